"""Tells the search which page is the main one for a name from the paper or the library.

Sphinx ranks a main index entry above any match in a page's text.
"""

from docutils import nodes
from pages import api, figures
from sphinx import addnodes
from sphinx.application import Sphinx

TERMS = {
    "notebooks/00-model": ["Notation", "Drift identity", "Queue length regret", "Genie", "UCB1"],
    "notebooks/01-theorem1": ["Theorem 1"],
    "notebooks/02-theorem2": [
        *("Theorem 2", "Assumption 1", "Proposition 1", "Figure 2", "π1", "pi1"),
        *("Lemma 1", "Lemma 2", "Lemma 3", "Lemma 4"),
    ],
    "notebooks/03-theorem3": [
        *("Theorem 3", "Assumption 2", "Figure 5", "π2", "pi2", "Lemma 5", "Lemma 7"),
    ],
    "notebooks/04-lemma6": ["Lemma 6"],
    "notebooks/05-theorem4": ["Theorem 4", "Assumption 3", "Figure 7", "Figure 8", "π3", "pi3"],
    "notebooks/05b-lemma8": ["Lemma 8", "Lemma 9", "Lemma 10"],
    "notebooks/06-theorem5": ["Theorem 5"],
    "notebooks/07-heuristics": [
        *("UCB-LE", "UCB-UE", "UCB-WE", "Figure 9"),
        *("Figure 10 lecture", "Figure 11 lecture"),  # a partial match ranks below a whole one
    ],
    "docs/getting-started": ["Install", "Installation", "Reproduce", "Verify"],
    "docs/method": ["Heavy tails", "Coupling"],
    "notebooks/extensions/09-floor": ["Bayesian lower bound"],
    "docs/which-policy": ["q-imed"],
    "docs/scout": ["scout"],
    "docs/changing-channels": ["rover"],
}


def _terms() -> dict[str, list[str]]:
    terms = dict(TERMS)
    for number in figures.NUMBERS:
        panels = ["", "a", "b", "c"] if number in figures.SIMULATED else [""]
        terms[f"figures/fig{number}"] = [
            f"{word} {number}{panel}" for word in ("Figure", "Fig.") for panel in panels
        ]
    terms |= {page: [name] for name, page in api.PAGES.items()}
    for heuristic in ("UCB-LE", "UCB-UE", "UCB-WE"):
        terms[api.PAGES[f"qr.policies.{heuristic.replace('-', '')}"]].append(f"{heuristic} class")
    return terms


def _add_index_entries(app: Sphinx, page: nodes.document) -> None:
    terms = _terms().get(app.env.docname, ())
    page += addnodes.index(entries=[("single", term, "", "main", None) for term in terms])


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _add_index_entries)
