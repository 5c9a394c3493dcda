"""Write figures/README.md: each picture under its title and finding, and then the verdicts."""

import csv
from pathlib import Path

from job import job, write

PLAIN = str.maketrans({mark: f"\\{mark}" for mark in "\\*_[]<>`$|"} | {"\n": " "})


def picture(name: str, words: dict[str, str]) -> str:
    links = f"[PDF]({name}.pdf)"
    if "notebook" in words:
        links = f"[notebook](../notebooks/{words['notebook']}.ipynb), {links}"
    title, caption = words["title"].translate(PLAIN), words["caption"].translate(PLAIN)
    return f"### {title}\n\n{caption} ({links})\n\n![{title}]({name}.png)"


def table_line(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def verdicts(kind: str, file: Path) -> str:
    lines = [table_line([kind, "What it says", "Verdict"]), table_line(["---"] * 3)]
    for row in csv.DictReader(file.read_text("utf-8").splitlines()):
        cells = [row["claim"], row["statement"], row["in_words"]]
        lines.append(table_line([cell.translate(PLAIN) for cell in cells]))
    return "\n".join(lines)


with job("claims", "controls", "page") as (files, settings):
    sections = [
        "# Gallery",
        "Each picture stands under its finding. After the pictures come the verdicts on all "
        "[claims](#claims), and on their [controls](#controls).",
        "## Pictures",
        *(picture(name, words) for name, words in settings["pictures"].items()),
        "## Claims",
        "Simulation is evidence, not proof. A claim holds if its estimate, give or take four "
        "standard errors, meets the criterion. Here a ± b gives one standard error.",
        verdicts("Claim", files.claims),
        "## Controls",
        "A control puts a check to a system of which the claim is false. It should fail.",
        verdicts("Control", files.controls),
        "## How this page was made",
        "The workflow wrote it. Regret curves average {runs:,} runs of {horizon:,} slots, from "
        "seed {seed}. Bands are pointwise 95% intervals. Each notebook states its own sizes. The "
        "findings under the titles describe the default settings. The sample paths are real runs, "
        "picked to show every kind of slot, so they differ from the paper's.".format(**settings),
    ]
    write(files.page, "\n\n".join(sections) + "\n")
