"""Writes a page for each of the paper's figures, with the published numbers behind it."""

import csv
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

import queue_regret as qr

SIMULATED, ILLUSTRATIONS = (10, 11), (1, 3, 4, 6)
NUMBERS = (*ILLUSTRATIONS, *SIMULATED)


def _rows_of(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _final_values(panels: Sequence[str], published: Path) -> str:
    """Return the section with each policy's regret at the horizon, and the downloads."""
    tables = json.loads((published / "manifest.json").read_text("utf-8"))["tables"]
    sizes = tables[panels[0]]["sizes"]
    cells: dict[str, list[str]] = {}
    downloads = []
    for panel in panels:
        for row in _rows_of(published / f"{panel}.summary.csv"):
            regret = qr.Estimate(float(row["regret"]), float(row["stderr"]), sizes["runs"])
            label = qr.plots.line_style(row["policy"])["label"]
            cells.setdefault(label, []).append(str(regret) + "†" * (row["heavy_tailed"] == "True"))
        given = tables[panel]["problem"]
        problem = qr.Problem(given["arrival_rate"], given["rates"]["service_rates"])
        files = (
            f"[{name}](../published/{name})" for name in (f"{panel}.csv", f"{panel}.summary.csv")
        )
        downloads.append([f"({panel[-1]})", problem, *files])
    values = _table(["Policy", *(row[0] for row in downloads)], ([k, *v] for k, v in cells.items()))
    dagger = " A † marks a heavy-tailed regret, whose error is unreliable." * ("†" in values)
    return f"""\
## Final values

The table gives the queue length regret R({sizes["horizon"]:,}) in each panel, as the mean of \
{sizes["runs"]:,} runs with seed {sizes["seed"]}. Each ± is one standard error, and the figure's \
bands are 95% confidence intervals.{dagger}

{values}

These are our numbers. The paper's text gives none, and we never saw its plots. It does not state \
the horizon either; [our choices](../docs/paper-map.md#where-the-paper-leaves-a-choice) are listed.

## Download the curves

{_table(["Panel", "Problem", "Curves", "Final values and quantiles"], downloads)}

[The reference](../docs/reference.md#tables) explains the columns. After you have \
[installed the project](../docs/getting-started.md), this command simulates the figure again, and \
compares the result with these files:

```sh
snakemake --cores all verify --config only={panels[0][:-1]}
```"""


def _busy_periods(name: str, published: Path) -> str:
    """Return the section with the busy periods of a figure's sample path, if it shows one."""
    slots = [row for row in _rows_of(published / "traces.csv") if row["figure"] == name]
    if not slots:
        return "This figure is a diagram, so it has no numbers."
    periods: dict[str, list[dict[str, str]]] = {}
    for slot in slots:
        if slot["backlog"] != "0":
            periods.setdefault(slot["period"], []).append(slot)
    rows = [
        [period, own[0]["t"], len(own), sum(int(slot["backlog"]) for slot in own)]
        for period, own in periods.items()
    ]
    return f"""\
## Busy periods

The figure shows one simulated run, so its sample path differs from the paper's. These are its \
busy periods.

{_table(["Period p", "First slot", "Length", "Integrated backlog"], rows)}

## Download the path

[traces.csv](../published/traces.csv) has the backlog, the server, the period and the kind of \
choice in each slot. This figure's rows start with `{name}`."""


def _warning(tables: Iterable[str], project: Path) -> str:
    """Return a warning if the workflow drew the picture from other numbers than the published."""
    for table in tables:
        own, published = (project / f"{folder}/{table}.csv" for folder in ("results", "published"))
        if own.exists() and own.read_bytes() != published.read_bytes():
            return (
                "**This picture is from a run whose numbers differ from the published ones. The "
                "table and the downloads below have the published numbers.**"
            )
    return ""


def _page(name: str, words: dict[str, Any], lecture: str, warning: str, numbers: str) -> str:
    title, caption = words.get("title", f"Figure {name[3:]}"), words.get("caption", "")
    return f"""\
# {title}

{caption} [The lecture](../notebooks/{lecture}.ipynb) has the background.

![{title}. {caption}]({name}.png)

{warning} Download the picture as [PDF]({name}.pdf).

{numbers}
"""


def write_pages(source: Path, project: Path) -> None:
    gallery = yaml.safe_load((project / "workflow/report/gallery.yaml").read_text("utf-8"))
    config = yaml.safe_load((project / "config/config.yaml").read_text("utf-8"))
    words = gallery["illustrations"] | (config.get("figures") or {})
    published = source / "published"
    for number in NUMBERS:
        name = f"fig{number}"
        if number in SIMULATED:
            tables = [name + letter for letter in "abc"]
            numbers = _final_values(tables, published)
        else:
            tables = [] if number == 1 else ["traces"]
            numbers = _busy_periods(name, published)
        lecture, warning = gallery["explained_in"][name], _warning(tables, project)
        page = _page(name, words.get(name, {}), lecture, warning, numbers)
        (source / f"figures/{name}.md").write_text(page, "utf-8")
