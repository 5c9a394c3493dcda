"""Arrivals that replay a recorded number of packets in each slot."""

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
    """Return whether the counts are a pandas series whose index may skip slots or be out of order.

    Counts from `groupby` or `value_counts` omit the slots in which no packet arrived.
    """
    index = getattr(counts, "index", None)
    if index is None or not hasattr(index, "is_monotonic_increasing"):
        return False
    if index.dtype.kind in "mM":  # `resample` fills in the empty slots, and sets `freq`
        return getattr(index, "freq", None) is None or not index.is_monotonic_increasing
    return index.dtype.kind not in "iuf" or bool((np.diff(index) != 1).any())


def _checked_counts(counts: ArrayLike) -> Counts:
    """Validate the packet counts of a recording, and return them as a read-only int32 array."""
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
    """Arrivals that replay a list of packet counts, the same in every run.

    Entry t of the list is the number of packets that arrive in slot t. After the last entry, the
    list repeats from the start. Pass this to `Problem` in place of the arrival rate. It is not in
    the paper.

    Parameters
    ----------
    counts
        The number of packets in each slot, as a one-dimensional sequence of whole numbers from 0
        up. There must be at least one packet, and at most 5 × 10⁷ slots. A pandas series is refused
        if its index may skip slots or is out of order. The attribute `counts` is a read-only array
        of shape (length,).

    Attributes
    ----------
    summary
        Text that gives the numbers of packets and slots. After `read`, it also says how the log was
        interpreted.

    See Also
    --------
    Recorded.read : Read the counts from a log of arrival times.

    Notes
    -----
    A saved result keeps the counts only if there are at most 100,000 slots. To simulate a longer
    recording again, you need the original object.

    Examples
    --------
    >>> import queue_regret as qr
    >>> recorded = qr.arrivals.Recorded([0, 0, 3, 0, 1])
    >>> recorded.mean, recorded.length
    (0.8, 5)
    >>> [recorded.packets(t) for t in range(8)]
    [0, 0, 3, 0, 1, 0, 0, 3]
    """

    _incidental = ("summary", "_file")
    _file: Path | None = None

    def __init__(self, counts: ArrayLike) -> None:
        self.counts = _checked_counts(counts)
        self.summary = f"{self.counts.sum(dtype=np.int64):,} packets in {self.length:,} slots"
        if type(self) is Recorded:
            # Record the converted array as the argument, so that the caller's can be freed.
            remember(self, self._arguments())

    @classmethod
    def read(cls, path: Any, slot_seconds: float | str | None = None, **layout: Any) -> Recorded:
        """Read arrivals from a log, and count the packets in each slot.

        The log can have one of three forms. Slot 0 starts at its earliest time or slot.

        - Each row has a time of arrival. Give `slot_seconds`. The times may be dates, clock times
          or numbers, but not the gaps between arrivals. Clock times may continue past midnight.
        - Each row has the number of its slot, in a column named ``slot`` or given as `slot_column`.
        - Each row is one slot. Give `count_column`.

        In the first two forms, each row is one packet unless you give `count_column`. Always print
        `summary` afterwards, to check that the log was interpreted as you meant.

        Parameters
        ----------
        path
            The path of a CSV, JSON Lines, ``.xlsx`` or ``.npy`` file, or else an open file, an
            array or a data frame. A file may be compressed with gzip, and may hold up to 1 GiB.
        slot_seconds
            The duration of a slot, as a number of seconds or as text such as ``"100ms"``. It is in
            seconds whatever the `time_unit`. Leave it out if the log has slots instead of times.
        **layout
            The options below, which describe the log. The reader infers any that you leave out.
            Give a column by its name, or by its position counted from 1, as in ``"column 2"``.

        Returns
        -------
        Recorded
            The arrivals, with one count for each slot from the first row to the last.

        Other Parameters
        ----------------
        time_column : str
            The column of arrival times. Give ``"none"`` to ignore any times in a log that you read
            without `slot_seconds`.
        time_format : str
            The format of the dates or clock times, in the codes of `datetime.datetime.strptime`, as
            in ``"%d/%m/%Y %H:%M:%S"``. If milliseconds follow a comma, as Python's logging writes
            them, end the format with ``,%f``.
        time_unit : str
            The unit of the times if they are plain numbers: ``"ns"``, ``"us"``, ``"ms"``, ``"s"``,
            ``"min"``, ``"h"`` or ``"d"``. The default is seconds.
        count_column : str
            The column with the number of packets in each row, or ``"none"`` to confirm that each
            row is one packet.
        slot_column : str
            The column with the slot number of each row, for a log that you read without
            `slot_seconds`. By default it is a column named ``slot``, if there is one. Give
            ``"none"`` to confirm that each row is the next slot.
        sort : bool
            Whether to accept rows in any order. By default they must be sorted, oldest or newest
            first, to within 1% of the time that the log spans. Do not set it if the column holds
            gaps between arrivals, or numbers that start over: convert those to cumulative times
            first.
        header : bool
            Whether the file has a row of column names. By default this is detected.
        row_names : bool
            Which name is missing if the header is one cell shorter than the rows. Give True if the
            first column has no name, as in files that R writes, and False if the last column has
            none. If the last column holds text, the default is False, so give True for a file from
            R. Otherwise it is True if the first column holds words, or row numbers from 1. In any
            other case you must give it.
        sheet : str
            The name of the sheet to read from an ``.xlsx`` workbook. It is required if several
            sheets contain data.

        Raises
        ------
        InputError
            If the log cannot be read, or could be interpreted in more than one way. The message
            names the cell or the option that is needed.

        Warns
        -----
        UserWarning
            If the result looks wrong, for example because the times are coarser than a slot.

        Notes
        -----
        Some mistakes cannot be detected, and show only in `summary`:

        - Plain numbers are taken as seconds. With another unit, you may get no warning unless the
          mean is under 0.01 or over 5 packets per slot. Set `time_unit`.
        - Milliseconds after a comma can be lost if a slot lasts a second or more. Set
          `time_format`.
        - Milliseconds without their leading zeros are misread. Pad them.
        - Times can be misread if the date is missing or is in another column. Put the date and the
          time in one column.
        - A change to or from summer time can go unnoticed. Convert the times to UTC.
        - A column of counts with an unusual name can be ignored. Set `count_column`.
        - Rounded times can put packets into too few slots. Use slots that are no shorter than the
          coarsest resolution of the times.
        - Floating-point error can move a time into the neighbouring slot. Round the times, or give
          `slot_column`.

        Examples
        --------
        >>> import queue_regret as qr
        >>> with open("requests.csv", "w") as file:
        ...     print("time,user", file=file)
        ...     print("2026-03-02 09:00:00.05,ann", file=file)
        ...     print("2026-03-02 09:00:00.07,bob", file=file)
        ...     print("2026-03-02 09:00:00.61,ann", file=file)
        >>> recorded = qr.arrivals.Recorded.read("requests.csv", slot_seconds=0.1)
        >>> recorded.counts.tolist()
        [2, 0, 0, 0, 0, 1]
        >>> print(recorded.summary)
        Read 3 packets in 6 slots, up to 2 in one, from 'requests.csv'. The times are in 'time'.
        Each row is one packet.
        """
        from .._reading.logs.packets import read_packets  # imported late, because it loads pandas

        counts, summary = read_packets(path, slot_seconds, log_layout_from(layout))
        recorded = cls(counts)
        recorded.summary = summary
        if isinstance(path, str | os.PathLike):
            recorded._file = Path(path).expanduser()
        return recorded

    @property
    def mean(self) -> float:  # type: ignore[override]
        """The mean number of packets per slot, λ, over the whole recording."""
        return float(np.mean(self.counts))

    @property
    def length(self) -> int:  # type: ignore[override]
        """The number of slots in the recording, which is the default horizon of a simulation."""
        return len(self.counts)

    def packets(self, t: int) -> int:
        return int(self.counts[t % len(self.counts)])

    def _fill(self, first: int, table: Counts) -> None:
        """Fill `table`, of shape (slots, runs), with the arrivals from slot `first` on."""
        slots = np.arange(first, first + len(table)) % len(self.counts)
        table[:] = np.take(self.counts, slots)[:, np.newaxis]

    def __str__(self) -> str:
        kind = "recorded" if type(self) is Recorded else type(self).__name__
        return f"{kind} arrivals over {self.length:,} slots, λ = {self.mean:.3g}"
