"""Which job simulates which curves. A job costs as much to start as a curve, so it has several."""

import json
import math
from pathlib import Path

from .._base.files import digest
from .curves import Curve
from .plan import Plan

_SLOTS_IN_A_BATCH = 10**9  # some ten seconds


class Batches:
    """A panel's curves make one batch. A sweep's points are grouped, as NAME/1, NAME/13, ...

    Each curve's shards lie in a folder named after its key, whichever batch made them.
    A batch's job leaves a list of them, which is what Snakemake keeps track of.
    """

    def __init__(self, plan: Plan, folder: str) -> None:
        self._plan, self._folder = plan, folder
        self.curves: dict[str, list[Curve]] = {}
        self._owner: dict[tuple[str, int], str] = {}
        sweep_of = {panel: sweep for sweep, panels in plan.sweeps.items() for panel in panels}
        batch = ""
        for name, panel in plan.panels.items():
            slots = min(panel.runs, plan.shard_runs) * sum(
                c["horizon"] for c in self.curves.get(batch, [])
            )
            if (
                name not in sweep_of
                or sweep_of.get(batch) != sweep_of[name]
                or slots >= _SLOTS_IN_A_BATCH
            ):
                batch = name
            for curve in panel.curves.values():
                if self._owner.setdefault((curve["key"], panel.runs), batch) == batch:
                    self.curves.setdefault(batch, []).append(curve)
        self._digests = {name: digest([json.dumps(c)])[:8] for name, c in self.curves.items()}

    def shard(self, curve: Curve, runs: range) -> Path:
        return Path(self._folder, curve["key"], f"{runs.start}-{runs.stop}.npz")

    def lists(self, *panels: str) -> list[str]:
        """The lists that cover some panels. One that names a deleted shard is made anew."""
        found: dict[str, None] = {}
        for panel in (self._plan.panels[name] for name in panels):
            for curve in panel.curves.values():
                batch = self._owner[curve["key"], panel.runs]
                for runs in self._plan.shards(panel):
                    file = Path(
                        self._folder,
                        f"{batch}.{self._digests[batch]}",
                        f"{runs.start}-{runs.stop}.txt",
                    )
                    if not self.shard(curve, runs).exists():
                        file.unlink(missing_ok=True)
                    found[str(file)] = None
        return list(found)

    def minutes(self, batch: str, runs: int) -> int:
        """A generous guess: 100 ns for each slot, run and server, and 50 µs for each slot."""
        sizes = ((c["horizon"], c["servers"]) for c in self.curves[batch])
        return 5 + math.ceil(sum(slots * (1e-7 * runs * n + 5e-5) for slots, n in sizes) / 60)

    def prune(self) -> int:
        """Delete the shards and lists that the plan does not use, and count them."""
        panels = self._plan.panels
        needed = {*map(Path, self.lists(*panels))}
        for panel in panels.values():
            needed |= {
                self.shard(c, runs)
                for c in panel.curves.values()
                for runs in self._plan.shards(panel)
            }
        found = (
            f for f in Path(self._folder).rglob("[0-9]*-[0-9]*.*") if f.suffix in (".npz", ".txt")
        )
        old = [file for file in found if file not in needed]
        for file in old:
            file.unlink()
            if not any(file.parent.iterdir()):
                file.parent.rmdir()
        return len(old)
