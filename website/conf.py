"""Sphinx's settings."""

from typing import Any

from sphinx.application import Sphinx

import queue_regret

project, release = "queue-regret", queue_regret.__version__
extensions = ["myst_nb", "sphinx_copybutton"]
extensions += ["sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
extensions += [f"extensions.{name}" for name in ("api_links", "cells", "formulas", "search")]
exclude_patterns = ["static"]
smartquotes_action = "D"  # only dashes, since curled quotes cannot be pasted into code
highlight_language = "text"  # a docstring's literal blocks are mostly formulas

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_output_stderr = "show"
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"  # the tag hide-input

default_role = "py:obj"
add_module_names = False
autodoc_typehints = "none"
autosummary_generate = False  # its file names, such as Study and study, clash on macOS
napoleon_attr_annotations = napoleon_google_docstring = False
toc_object_entries_show_parents = "hide"

# A copied example has neither its prompts nor its output.
copybutton_prompt_text = r">>> |\.\.\.(?: |$)|\$ "
copybutton_prompt_is_regexp = True
copybutton_line_continuation_character = "\\"
copybutton_selector = "div:not(.output) > div.highlight > pre"

html_theme, html_title = "furo", "queue-regret"
html_static_path = ["static"]
html_css_files = ["site.css", "explorer.css"]
html_js_files = [("page.js", {"defer": "defer"})]
html_copy_source = html_show_copyright = False

SCRIPTS = {
    "explorer": ["data", "address", "chart", "curves"],
    "watch": ["data", "address", "chart", "watch"],
}


def _add_scripts(app: Sphinx, page: str, *_: Any) -> None:
    for script in SCRIPTS.get(page, ()):
        app.add_js_file(f"{script}.js", loading_method="defer")


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _add_scripts)
