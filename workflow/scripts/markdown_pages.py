"""Helpers for the two generated Markdown pages, the gallery and the verdicts."""

import csv
from pathlib import Path

_ESCAPES = str.maketrans({mark: f"\\{mark}" for mark in "\\*_[]<>`$|"} | {"\n": " "})


def plain(text: str) -> str:
    """Escape a text, so that Markdown shows it as it is."""
    return text.translate(_ESCAPES)


def rows_of(file: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


def tally(claims: list[dict[str, str]], controls: list[dict[str, str]]) -> str:
    """Say how many claims hold, and how many negative controls fail."""
    holding = sum(row["verdict"] == "holds" for row in claims)
    failing = sum(row["verdict"] == "fails" for row in controls)
    return (
        f"{holding} of {len(claims)} claims hold, and {failing} of {len(controls)} negative "
        "controls fail, as they should."
    )
