"""Reads a panel back from its shards."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import queue_regret as qr


def _shard(folder: Path, curve: dict[str, Any], start: int, stop: int) -> qr.Result:
    file = folder / curve["key"] / f"{start}-{stop}.npz"
    wanted = {key: curve[key] for key in ("horizon", "seed", "warmup")}
    wanted |= {"policy": curve["label"], "first_run": start, "runs": stop - start}
    with suppress(qr.InputError):
        part = qr.load(file)
        found = {key: getattr(part, key) for key in wanted}
        if found == wanted and repr(part.problem) == curve["problem"]:
            return part
    raise qr.InputError(f"'{file}' is damaged, or of other settings. Delete it and run again.")


def comparison(folder: Path, panel: dict[str, Any]) -> qr.Comparison:
    return qr.Comparison(
        {
            name: qr.merge([_shard(folder, curve, *runs) for runs in panel["shards"]])
            for name, curve in panel["curves"].items()
        }
    )
