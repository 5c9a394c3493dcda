"""Packets from a recording."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._model.arrivals import Arrivals, are_counts
from .._model.built_in import BuiltIn
from .._reading.layout import log_layout_from
from .._settings import parsing
from .._system.arrays import Counts
from .._user_code.arguments import remember


def _may_lack_slots(counts: Any) -> bool:
    """Counts from pandas' `groupby` or `value_counts` lack the slots that had no packet."""
    index = getattr(counts, "index", None)
    if index is None or not hasattr(index, "is_monotonic_increasing"):
        return False
    if index.dtype.kind in "mM":  # `resample` leaves a frequency, and fills the empty slots
        return getattr(index, "freq", None) is None or not index.is_monotonic_increasing
    return index.dtype.kind not in "iuf" or bool((np.diff(index) != 1).any())


def _checked_counts(counts: ArrayLike) -> Counts:
    hint = "Give the packets of each slot, as in [0, 0, 3]. For a log of times, use Recorded.read."
    try:
        array = np.ma.filled(np.ma.asarray(counts, np.float64), np.nan)
    except (TypeError, ValueError):
        raise parsing.refuse("counts", counts, hint) from None
    is_time = np.asarray(counts).dtype.kind in "mM"
    if is_time or array.ndim != 1 or not 0 < array.size <= parsing.MAX_CELLS:
        raise parsing.refuse("counts", counts, hint)
    if _may_lack_slots(counts):
        raise InputError(
            "The index of the counts may leave out empty slots, or be out of order. Once it is "
            "sorted and has 0 for each empty slot, give the values alone, as in counts.to_numpy()."
        )
    valid = are_counts(array)
    if not valid.all():
        slot = int(valid.argmin())
        raise parsing.refuse(f"counts[{slot}]", array[slot], hint)
    if not array.any():
        raise parsing.refuse("counts", counts, "Give at least one packet.")
    checked: Counts = array.astype(np.int32)
    checked.flags.writeable = False
    return checked


class Recorded(BuiltIn, Arrivals):
    """Entry t of a list of counts, in every run. After the last, it starts over."""

    _incidental = ("summary", "_file")
    _file: Path | None = None

    def __init__(self, counts: ArrayLike) -> None:
        self.counts = _checked_counts(counts)
        self.summary = f"{self.counts.sum(dtype=np.int64):,} packets in {self.length:,} slots"
        """What was read, for a person to check."""
        if type(self) is Recorded:
            remember(self, self._arguments())  # which frees the counts that were given

    @classmethod
    def read(cls, path: Any, slot_seconds: float | str | None = None, **layout: Any) -> Recorded:
        """From a log with a row for each arrival. Slot 0 starts at the earliest time or slot.

        It takes the files and objects that `channels.Table.read` does. The options say what the
        log is: `header`, `row_names`, `sheet`, `time_column`, `time_format`, `time_unit`,
        `count_column`, `slot_column` and `sort`. Print `summary` to see what was read.
        """
        from .._reading.logs.packets import read_packets  # which brings pandas

        counts, summary = read_packets(path, slot_seconds, log_layout_from(layout))
        recorded = cls(counts)
        recorded.summary = summary
        if isinstance(path, str | os.PathLike):
            recorded._file = Path(path).expanduser()
        return recorded

    @property
    def mean(self) -> float:  # type: ignore[override]
        return float(np.mean(self.counts))

    @property
    def length(self) -> int:  # type: ignore[override]
        return len(self.counts)

    def packets(self, t: int) -> int:
        return int(self.counts[t % len(self.counts)])

    def _fill(self, first: int, table: Counts) -> None:
        slots = np.arange(first, first + len(table)) % len(self.counts)
        table[:] = np.take(self.counts, slots)[:, np.newaxis]

    def __str__(self) -> str:
        kind = "recorded" if type(self) is Recorded else type(self).__name__
        return f"{kind} arrivals over {self.length:,} slots, λ = {self.mean:.3g}"
