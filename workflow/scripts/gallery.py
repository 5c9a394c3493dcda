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


def rows_of(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


def verdicts(kind: str, file: Path, claims: Path) -> str:
    statements = {row["claim"]: row["statement"] for row in rows_of(claims)}
    lines = [table_line([kind, "What it says", "Verdict"]), table_line(["---"] * 3)]
    for row in rows_of(file):
        says = row["statement"].translate(PLAIN)
        if claim := statements.get(row["control_of"]):  # to which a control's words refer
            says = f"*{claim.translate(PLAIN)}* {says}"
        cells = [row["claim"].translate(PLAIN), says, row["in_words"].translate(PLAIN)]
        lines.append(table_line(cells))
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
        verdicts("Claim", files.claims, files.claims),
        "## Controls",
        "A control puts a check to a system of which the claim is false. It should fail. "
        "The claim stands first, in italics.",
        verdicts("Control", files.controls, files.claims),
        "## How this page was made",
        "The workflow wrote it. Regret curves average {runs:,} runs of {horizon:,} slots, from "
        "seed {seed}. Bands are pointwise 95% intervals. Each notebook states its own sizes. The "
        "findings under the titles describe the default settings. The sample paths are real runs, "
        "picked to show every kind of slot, so they differ from the paper's.".format(**settings),
    ]
    write(files.page, "\n\n".join(sections) + "\n")
