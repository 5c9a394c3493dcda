"""Write figures/verdicts.md: every claim and negative control, with a link to its notebook."""

from job import job, write
from markdown_pages import plain, rows_of, tally

RULES = """\
Simulation is evidence, not proof. Here a ± b is an estimate with one standard error, and a check \
uses the interval a ± 4b. A claim holds by one of two rules.

1. **An inequality** holds if the whole interval satisfies it.
2. **An equality, or a bound that the true value may attain,** holds if the interval reaches the \
predicted value and is narrow enough, usually within ±15%. If the estimate itself misses, the \
verdict says "within the noise".

A claim fails if the whole interval misses, and is inconclusive otherwise. A value without ± is \
exact, or a count. For the frequency of an event in n runs, the check uses b = √(p(1 − p) / n), \
where p is the predicted probability, and fails only if an exact binomial test also rejects p. A \
frequency of 0 ± 0 means that no run had the event, which agrees with a tiny probability but does \
not measure it.

A negative control applies a claim's check to a case in which the claim is false. Its statement \
is false on purpose, so it should fail."""


def line(row: dict[str, str], link: str, prefix: str = "") -> str:
    name = f"{prefix}[{plain(row['claim'])}]({link})"
    return f"| {name} | {plain(row['statement'])} | {plain(row['in_words'])} |"


def table(claims: list[dict[str, str]], controls: list[dict[str, str]], link: str) -> str:
    """Return a notebook's table, in which each claim is followed by its negative controls."""
    groups: dict[str, list[str]] = {claim["claim"]: [line(claim, link)] for claim in claims}
    for control in controls:
        group = groups.setdefault(control["control_of"], [])
        group.append(line(control, link, "Negative control: "))
    lines = [text for group in groups.values() for text in group]
    return "\n".join(["| Check | Statement | Verdict |", "| --- | --- | --- |", *lines])


with job("claims+", "controls+", "page") as (files, settings):
    all_claims, all_controls, sections = [], [], []
    for section, *tables in zip(settings["sections"], files.claims, files.controls, strict=True):
        claims, controls = map(rows_of, tables)
        all_claims += claims
        all_controls += controls
        sections += [f"## {plain(section['title'])}", table(claims, controls, section["notebook"])]
    parts = ["# Verdicts", tally(all_claims, all_controls), RULES, *sections]
    write(files.page, "\n\n".join(parts) + "\n")
