# Reads the config into `plan`, and defines the names that the rules share.

import gc
import json
import os
import re
import shlex
import sys
from pathlib import Path

from queue_regret._system.files import digest
from queue_regret._workflow import guards, progress
from queue_regret._workflow.config import read_config, read_yaml
from queue_regret._workflow.manifest import manifest
from queue_regret._workflow.plan import Plan, within
from queue_regret._workflow.settings import library_code, settings_file

# Paths are relative where they can be, so that a moved checkout redoes no work.
root = Path(os.path.relpath(workflow.basedir))
scripts = root / "workflow/scripts"
python = shlex.quote(sys.executable.removeprefix(f"{Path.cwd()}/"))
shell.prefix("set -euo pipefail; exec ")  # a job is then Snakemake's child, and ends with it
sys.path.append(str(scripts))

import report_sweeps

with guards.refusing_in_one_line():
    gallery = read_yaml(root / "workflow/report/gallery.yaml")
    notebooks = {stem.partition("-")[2]: stem for stem in gallery["notebooks"]}
    PARTS = ["illustrations", "notebooks"]
    FILES = ["claims", "controls", "map", "shards", "studies", "traces"]
    # The library reads config/config.yaml itself, so that it can refuse bad input in one line.
    given = read_config(
        [root / "config/config.yaml", *workflow.overwrite_configfiles],
        workflow.config_settings.config,
        root / "workflow/schemas/config.schema.yaml",
        workflow.config_settings.config_args or (),
    )
    taken = (*PARTS, *FILES, *notebooks, *gallery["illustrations"])
    plan = Plan(given, taken)
    with within("map"):
        report_sweeps.add_map(plan, gallery["map"])
    with within("explorer"):
        explorer_sweeps = report_sweeps.add_explorer(plan)
    with within("studies"):
        studies = report_sweeps.add_studies(plan)
    with within("links"):
        links = report_sweeps.plan_links(plan)

    PAPERS_FIGURES = [name for name in plan.figures if re.fullmatch("fig1[01][a-c]?", name)]
    LECTURES = [name for name, stem in notebooks.items() if re.match("0[0-7]", stem)]
    MAKEABLE = [*plan.figures, "illustrations", *notebooks]
    GROUPS = {"paper": [*PAPERS_FIGURES, "illustrations", *LECTURES], "notebooks": [*notebooks]}
    GROUPS["extensions"] = [name for name in MAKEABLE if name not in GROUPS["paper"]]
    selected = plan.selected(MAKEABLE, GROUPS | {stem: [name] for name, stem in notebooks.items()})

results, figures, logs = (plan.outdir / part for part in ("results", "figures", "logs"))
VERIFY_LOG = f"{logs}/verify.log"  # `finish_run` recognises the job `verify` by this log
link_source = {key: given.get("links", {}).get(key, "") for key in ("source", "sha256")}
progress.show_progress(workflow)
gc.freeze()  # else collecting all that was imported delays the exit after Ctrl-C by a second


def one_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


def notebook_file(stem):
    """Return the path of a notebook.

    A copy in notebooks/ takes precedence over notebooks/extensions/, because `reproduce` leaves
    it there if the user has edited it.
    """
    usual, extension = (root / f"notebooks/{folder}{stem}.ipynb" for folder in ("", "extensions/"))
    return extension if extension.exists() and not usual.exists() else usual


def notebook_cells(stem):
    try:
        cells = json.loads(notebook_file(stem).read_bytes())["cells"]
        return [[cell["source"], cell["metadata"]] for cell in cells]
    except (OSError, ValueError, KeyError):
        return []  # the job will say what is wrong with it


def further_pictures(name):
    """Return the title and caption of each picture that a notebook draws besides `figure`.

    The picture NAME.KEY is the notebook's variable KEY, which a cell with that tag defines.
    """
    listed = gallery["notebooks"][notebooks[name]].get("further", {})
    cells = notebook_cells(notebooks[name]) if listed else []
    tags = {tag for _, metadata in cells for tag in metadata.get("tags", ())}
    return {f"{name}.{key}": words for key, words in listed.items() if key in tags}


def script(name, *helpers):
    """Return a rule's inputs for a script and the modules it imports, so that edits rerun it."""
    imported = [scripts / f"{helper}.py" for helper in ("job", *helpers)]
    return {"script": scripts / f"{name}.py", "imported": imported}


def command(flags):
    """Return the shell command of a rule's script. Its stderr goes to the log and the terminal."""
    start = python.replace("{", "{{").replace("}", "}}")
    settings = "--settings {input.settings:q}"
    return " ".join([start, "{input.script:q}", settings, flags, "2> >(tee {log:q} >&2)"])


def settings(name, /, **values):
    """Return the path of a JSON file with a job's settings. It is rewritten only if they change."""
    return settings_file(workflow, plan.outdir, name, values)


def simulation(experiment):
    """Return an experiment's settings, with a hash of the library code that can affect them."""
    unused = ["checks", "plots"]
    if not experiment.files:  # with no table, log or code of the user's, nothing is read
        unused.append("_reading")
    return experiment.settings | {"code": library_code(*unused)}


def megabytes(*names):
    return 500 + sum(plan[name].runs * (plan[name].curves + 2) for name in names) // 2_000


def merged(names):
    return [f"{results}/{name}.npz" for name in names]


def pictures(*names):
    return [f"{figures}/{name}.{kind}" for name in names for kind in ("png", "pdf")]


def tables(*names):
    summaries = [f"{name}.summary" for name in names if name in plan.panels]
    return [f"{results}/{name}.csv" for name in (*names, *summaries)]


def files_of(name):
    if name == "illustrations":
        return pictures(*gallery["illustrations"]) + tables("traces")
    if name in notebooks:
        ends = ("html", "claims.csv", "controls.csv")
        return [f"{results}/notebooks/{notebooks[name]}.{end}" for end in ends] + pictures(name)
    return pictures(name) + tables(*plan.figures[name]["tables"])


def files_of_all(names):
    files = [file for name in names for file in files_of(name)]
    if {*names} >= {*notebooks}:
        files += tables("claims", "controls")
    if {*names} >= {*MAKEABLE}:
        files += [f"{figures}/README.md", f"{figures}/verdicts.md"]
    return files


def everything():
    return files_of_all(selected)


def priority_of(name):
    """Return a job's priority: Figures 10 and 11, then the lectures, then the other notebooks.

    The remaining jobs are short, so they keep the cores busy until the end.
    """
    order = [notebooks, LECTURES, PAPERS_FIGURES]
    return max((rank for rank, names in enumerate(order, 1) if name in names), default=0)


def published_experiments():
    names = [table for figure in plan.figures.values() for table in figure["tables"]]
    return {name: plan[name] for name in names}


def manifest_of(experiments):
    cells = {stem: notebook_cells(stem) for stem in notebooks.values()}
    sizes = {"runs": min(plan.runs, 10_000), "horizon": min(plan.horizon, 10_000)}
    return manifest(experiments, cells, {"seed": plan.seed, **sizes})


def notebook_settings(stem):
    """Return a notebook's settings file. It hashes the cells' sources, so new outputs rerun nothing."""
    cells = digest(map(json.dumps, notebook_cells(stem)))
    scales = {
        "run_scale": min(1, plan.runs / 10_000),
        "horizon_scale": min(1, plan.horizon / 10_000),
    }
    sizes = {"seed": plan.seed, **scales}
    return settings(f"notebooks/{stem}", sizes=sizes, cells=cells, code=library_code())


def local_link_files(wildcards):
    source = os.path.expanduser(link_source["source"])
    if os.path.isdir(source):
        return sorted(Path(source).rglob("tutornet_phd_*.dat"))
    return [source] if os.path.isfile(source) else []


def link_to_notebook(stem):
    return f"../{notebook_file(stem).relative_to(root).as_posix()}"


def verdict_page_settings(wildcards):
    sections = [
        {"title": words["title"], "notebook": link_to_notebook(stem)}
        for stem, words in gallery["notebooks"].items()
    ]
    return settings("verdict_page", sections=sections)


def gallery_settings(wildcards):
    grouped = set()
    for figure in plan.figures.values():
        if len(figure["tables"]) > 1:
            grouped.update(figure["tables"])
    drawn = {name: figure for name, figure in plan.figures.items() if name not in grouped}
    papers = {name: figure for name, figure in drawn.items() if name in ("fig10", "fig11")}
    leading, checked = {}, {}
    for name, stem in notebooks.items():
        link = {"notebook": stem, "link": link_to_notebook(stem)}
        checked[name] = gallery["notebooks"][stem] | link
        leading |= {key: words | link for key, words in further_pictures(name).items()}
    shown = leading | papers | checked | drawn | gallery["illustrations"]
    for name, stem in gallery.get("explained_in", {}).items():
        if name in shown:
            shown[name] = shown[name] | {"link": link_to_notebook(stem)}
    return settings("gallery", pictures=shown, runs=plan.runs, horizon=plan.horizon, seed=plan.seed)


def prune_shards():
    used = {Path(shard) for name in plan.panels | plan.sweeps for shard in plan.shards(name)}
    ranges = results.glob("shards/**/[0-9]*-[0-9]*.*")  # release 1.1 left lists, ending in .txt
    old = {file for file in ranges if file.suffix in (".npz", ".txt")} - used
    for shard in old:
        shard.unlink()
    print(f"Deleted {len(old)} old shards.")


def start_run():
    guards.guard_run(plan.outdir, remote=workflow.non_local_exec)


def finish_run():
    jobs = list(workflow.dag.jobs)
    files = {file for job in jobs for file in job.output}
    described = manifest_of(plan.panels | plan.sweeps)
    with guards.refusing_in_one_line():
        is_confirmed = progress.summarise(plan.outdir, files, described, root / "published")
    if not is_confirmed and any(VERIFY_LOG in job.log for job in jobs):
        sys.exit(1)


onsuccess:
    finish_run()
