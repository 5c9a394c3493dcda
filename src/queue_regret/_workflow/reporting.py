"""Jobs that present finished work."""

from pathlib import Path

from .._base.files import write_atomically
from .._results.tables import markdown, read_csv


def gallery(
    inputs: list[Path],
    outputs: list[Path],
    captions: dict[str, str],
    runs: int,
    horizon: int,
    seed: int,
) -> None:
    """figures/README.md. The first two inputs are the claims and the controls."""
    claims, controls = (
        markdown(
            ["Name", "In words", "Verdict"],
            ([r["claim"], r["statement"], r["in_words"]] for r in read_csv(path)),
        )
        for path in inputs[:2]
    )
    escapes = str.maketrans({mark: f"\\{mark}" for mark in "\\*_[]<>`$"} | {"\n": " "})
    pictures = (
        f"### {name}\n\n{caption.translate(escapes)} ([PDF]({name}.pdf))\n\n![{name}]({name}.png)"
        for name, caption in captions.items()
    )
    sections = [
        "# Figures and claims",
        f"The workflow writes this page. Regret curves average {runs:,} runs of {horizon:,} slots, "
        f"from seed {seed}, and bands are pointwise 95% intervals. Each notebook states its own "
        "sizes. The sample paths are real runs of this engine, picked to show every kind of slot, "
        "so they differ from the paper's.",
        "## Claims",
        "Simulation is evidence, not proof. Estimates are ± one standard error. Where a claim has "
        "several parts, the worst is shown.",
        claims,
        "## Controls",
        "The same checks, where the claim is false. Each should fail.",
        controls,
        "## Gallery",
        *pictures,
    ]
    write_atomically(outputs[0], "\n\n".join(sections) + "\n")


def copy_into(inputs: list[Path], _: list[Path], folder: str) -> None:
    for path in inputs:
        write_atomically(Path(folder, path.name), path.read_bytes())
