"""Channels that replay a table of service rates."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._errors import InputError
from .._model.built_in import BuiltIn, is_exactly_built_in
from .._model.channels import Channels
from .._reading.layout import layout_from
from .._settings import parsing
from .._system.arrays import Floats, Integers
from .._system.files import digest
from .._user_code.arguments import Arguments, remember


def _checked_rows(rows: ArrayLike) -> Floats:
    """Validate a table of rates, and return a read-only copy of shape (rows, servers)."""
    try:
        array = np.ma.filled(np.ma.asarray(rows, np.float64), np.nan) + 0.0
    except (TypeError, ValueError):
        hint = "Give rows of numbers, all of one length. For a file, use Table.read."
        raise parsing.refuse("rows", rows, hint) from None
    if array.ndim != 2 or not 0 < array.size <= parsing.MAX_CELLS:
        most = f"{parsing.MAX_CELLS:,}"
        hint = f"Give a row for each time and a column for each server, up to {most} cells."
        raise parsing.refuse("The shape of rows", array.shape, hint)
    valid = (array >= 0) & (array <= 1)
    if not valid.all():
        row, column = np.argwhere(~valid)[0]
        hint = "Give rates from 0 to 1. Table.read can carry a value forward over a gap."
        raise parsing.refuse(f"rows[{row}][{column}]", array[row, column], hint)
    array = np.ascontiguousarray(array)
    array.flags.writeable = False
    return array


def _checked_starts(starts: ArrayLike, rows: int) -> Integers:
    """Validate the change points: one slot for each row, strictly increasing from 0."""
    slots = np.array([parsing.warmup(slot, "starts") for slot in np.ravel(starts).tolist()])
    if len(slots) != rows or slots[0] != 0 or (np.diff(slots) <= 0).any():
        hint = "Give the first slot of each row, in increasing order and starting at 0."
        raise parsing.refuse("starts", starts, hint)
    return slots


def _has_labels(rows: Any) -> bool:
    """Return whether `rows` is a structured array, or a data frame with column names or an index.

    The default integer labels of a data frame do not count. A table with labels needs `Table.read`.
    """
    if not hasattr(rows, "columns"):
        return getattr(getattr(rows, "dtype", None), "names", None) is not None
    index = getattr(rows, "index", np.arange(0))
    counted = index.dtype.kind in "iu" and not getattr(index, "name", None)
    return not counted or list(rows.columns) != list(range(len(rows.columns)))


class Table(BuiltIn, Channels):
    """Service rates from a table, with a row for each time and a column for each server.

    Slot t uses row ⌊t / slots_per_row⌋, in every run. After the last row, the table repeats from
    the start. If you give `starts`, each row instead begins at its own slot, and the last row
    applies forever.

    Pass this to `Problem` in place of the service rates. It is not in the paper.

    Parameters
    ----------
    rows
        The service probabilities, from 0 to 1, in a nested list or an array of shape (rows,
        servers). There may be at most 5 × 10⁷ cells. A data frame with labels is interpreted as
        `read` does. The attribute `rows` is a read-only array.
    slots_per_row
        The number of slots for which each row applies. It must be 1 if you give `starts`.
    names
        A name for each server. By default the names are a data frame's column labels, or else
        ``"0"``, ``"1"`` and so on.
    starts
        The change points: for each row, the slot at which it begins. They must start at 0 and be
        strictly increasing. The attribute `starts` is an array of shape (rows,), or None.

    Attributes
    ----------
    servers
        The number of servers N, which is the number of columns.
    summary
        Text that gives the numbers of rows and servers. After `read`, it also says how the file was
        interpreted.

    See Also
    --------
    Table.read : Read the table from a file.

    Notes
    -----
    A recording of successes and failures is a table of 0s and 1s. On such a table the genie knows
    the outcome of every slot in advance, because it chooses a server whose cell is 1 whenever there
    is one.

    A saved result keeps the rates only if there are at most 100,000 cells. To simulate a larger
    table again, you need the original object.

    Examples
    --------
    The two servers swap their rates every 500 slots.

    >>> import queue_regret as qr
    >>> table = qr.channels.Table([[0.7, 0.3], [0.3, 0.7]], slots_per_row=500)
    >>> table.rates(499).tolist(), table.rates(500).tolist()
    ([0.7, 0.3], [0.3, 0.7])
    >>> print(qr.Problem(0.4, table))
    λ = 0.4, a table of 2 servers over 1,000 slots

    Here they swap once, in slot 200.

    >>> once = qr.channels.Table([[0.7, 0.3], [0.3, 0.7]], starts=[0, 200])
    >>> once.rates(10_000).tolist()
    [0.3, 0.7]
    """

    rows: Floats
    slots_per_row: int
    names: list[str]
    summary: str
    starts: Integers | None = None
    _incidental = ("summary",)

    def __init__(
        self,
        rows: ArrayLike,
        slots_per_row: int = 1,
        names: Sequence[str] | None = None,
        starts: ArrayLike | None = None,
    ) -> None:
        summary = None
        if _has_labels(rows):
            read = Table.read(rows, None if slots_per_row == 1 else slots_per_row)
            rows, slots_per_row, summary = read.rows, read.slots_per_row, read.summary
            names = read.names if names is None else names
            starts = read.starts if starts is None else starts
        self.rows = _checked_rows(rows)
        self.servers = self.rows.shape[1]
        self.slots_per_row = parsing.whole("slots_per_row", slots_per_row, 1, parsing.MAX_HORIZON)
        self.names = [str(name) for name in (range(self.servers) if names is None else names)]
        if len(self.names) != self.servers:
            raise parsing.refuse("names", names, f"Give {self.servers} names, one for each column.")
        if starts is not None:
            self.starts = _checked_starts(starts, len(self.rows))
            if self.slots_per_row != 1:
                raise InputError(
                    "slots_per_row cannot be used with change points. Leave it out; or, for a "
                    "file, set time_column to its column of slots, which then only orders the rows."
                )
        self.summary = summary or f"{len(self.rows):,} rows of {self.servers} servers"
        if type(self) is Table:
            # Record the converted array as the argument, so that the caller's can be freed.
            remember(self, self._arguments())

    @classmethod
    def read(cls, path: Any, slots_per_row: int | None = None, **layout: Any) -> Table:
        r"""Read service rates from a table, or compute them from a log of measurements.

        A table has a row for each time and a column for each of at least two servers. Its cells are
        rates from 0 to 1, percentages such as ``57%``, or recorded outcomes 0 and 1.

        A log has a row for each measurement, with its time, its server and its outcome. To read
        one, give `time_column`, `server_column`, `outcome_column` and `row_length`. Each rate is
        then the mean outcome of one server during one interval of length `row_length`.

        Always print `summary` afterwards, to check that the file was interpreted as you meant.

        Parameters
        ----------
        path
            The path of a CSV, JSON Lines, ``.xlsx`` or ``.npy`` file, or else an open file, an
            array or a data frame. A file may be compressed with gzip, and may hold up to 1 GiB.
        slots_per_row
            The number of slots for which each row of the result applies. None means 1, unless a
            column of slots gives change points. It cannot be combined with change points that are
            spaced differently.
        **layout
            The options below, which describe the file. The reader infers what it can if you leave
            them out. Give a column by its name, or by its position counted from 1, as in
            ``"column 2"``.

        Returns
        -------
        Table
            The rates. Its `names` come from the header of a table, or from the server column of a
            log.

        Other Parameters
        ----------------
        rate_columns : list of str, or str
            The columns that hold the servers' rates, in the order in which to number the servers.
            Give a list, or names separated by commas. Other columns are then not read as servers.
        percent : bool
            Whether the rates are percentages from 0 to 100 that are written without ``%``.
        carry_forward : bool
            Whether a missing rate takes the previous rate of the same server. By default a missing
            rate is an error. One in the first row always is.
        transposed : bool
            Whether the table has a row for each server and a column for each time.
        time_column : str
            The column of times, which may be dates, clock times or numbers. Without `row_length`,
            the times only determine the order of the rows, and every row applies for equally many
            slots. Give ``"none"`` to keep the order of the file. For a log, ``"none"`` averages all
            the measurements into one row, and `row_length` must then be left out.
        time_format : str
            The format of the dates or clock times, in the codes of `datetime.datetime.strptime`, as
            in ``"%d/%m/%Y %H:%M"``.
        row_length : float or str
            The length of time that one row of the result covers. The rows of the file are grouped
            into intervals of this length, from the earliest time on, and each rate is the mean over
            its interval. For dates and clock times, give seconds or text such as ``"15min"``. For
            times that are plain numbers, give a number in their unit.
        slot_column : str
            The column of change points, with the slot at which each row begins, counted from the
            earliest. By default it is a column named ``slot``, if there is one. If the slots only
            count the rows, or are exactly `slots_per_row` apart, they are not treated as change
            points and the table repeats as usual. This option cannot be combined with
            `time_column`, `time_format`, `row_length` or `server_column`.
        server_column : str
            The column of a log that names the server of each measurement. The servers are sorted by
            name, with numbers in numerical order. It cannot be combined with `rate_columns`.
        outcome_column : str
            The column of a log that holds the outcome of each measurement: 0 or 1, true or false,
            or a rate from 0 to 1.
        header : bool
            Whether the file has a row of column names. By default this is detected, but a header of
            just ``0,1`` cannot be distinguished from data.
        row_names : bool
            Which name is missing if the header is one cell shorter than the rows. Give True if the
            first column has no name, as in files that R writes, and False if the last column has
            none. If the last column holds text, the default is False, so give True for a file from
            R. Otherwise it is True if the first column holds words, or row numbers from 0 or 1. In
            any other case you must give it.
        sheet : str
            The name of the sheet to read from an ``.xlsx`` workbook. It is required if several
            sheets contain data.

        Raises
        ------
        InputError
            If a cell is empty or is not a rate, the rows differ in length, or the file could be
            interpreted in more than one way. The message names the cell or the option that is
            needed.

        Warns
        -----
        UserWarning
            If times repeat or leave a long gap, since every row still applies for equally many
            slots. Also if the times may have started over, in which case the rows keep their order.

        Notes
        -----
        A text file may have a title, ``#`` comments, any common separator or encoding, and decimal
        commas if the separator is a semicolon. Columns of row numbers or remarks are left out, and
        so is a last row such as ``mean``. A column of valid rates is never left out because of its
        name alone.

        Examples
        --------
        >>> import queue_regret as qr
        >>> with open("rates.csv", "w") as file:
        ...     print("time,north,south", "09:00,0.8,0.6", "09:15,0.2,0.6", sep="\n", file=file)
        >>> table = qr.channels.Table.read("rates.csv", slots_per_row=1000)
        >>> print(table.summary)
        Read 2 rows of 2 servers (north, south) from 'rates.csv'. Left out: 'time'.

        This log has the outcomes of single transmissions on the channels 11 and 26.

        >>> lines = ["time,channel,ack", "0,11,1", "4,26,0", "9,26,1", "16,11,0", "21,26,1"]
        >>> with open("log.csv", "w") as file:
        ...     print(*lines, sep="\n", file=file)
        >>> table = qr.channels.Table.read(
        ...     "log.csv",
        ...     time_column="time",
        ...     server_column="channel",
        ...     outcome_column="ack",
        ...     row_length=15,
        ... )
        >>> table.names, table.rows.tolist()
        (['11', '26'], [[1.0, 0.5], [0.0, 1.0]])
        """
        from .._reading.tables.rates import read_rates  # imported late, because it loads pandas

        rates = read_rates(path, layout_from(layout))
        slots = 1
        if slots_per_row is not None:
            slots = parsing.whole("slots_per_row", slots_per_row, 1, parsing.MAX_HORIZON)
        steps = set() if rates.starts is None else set(np.diff(rates.starts).tolist())
        # Slots that count the rows, or that are slots_per_row apart, are not change points.
        if steps <= {1} or steps == {slots}:
            table = cls(rates.rows, slots, rates.names)
        else:
            table = cls(rates.rows, slots, rates.names, starts=rates.starts)
            rates.notes.append(
                f"The slots are change points. The last row stays in force, and the horizon is "
                f"{table.length:,} unless you give one."
            )
        table.summary = " ".join(rates.notes)
        return table

    @property
    def length(self) -> int:  # type: ignore[override]
        """The number of slots that the table covers, which is the default horizon of a simulation.

        With `starts`, the last row is counted as lasting as long as the row before it.
        """
        if self.starts is None or len(self.starts) == 1:
            return len(self.rows) * self.slots_per_row
        return int(2 * self.starts[-1] - self.starts[-2])

    def _row_at(self, t: int) -> int:
        """Return the index of the row that applies in slot t."""
        if self.starts is None:
            return t // self.slots_per_row % len(self.rows)
        return int(np.searchsorted(self.starts, t, side="right")) - 1

    def rates(self, t: int) -> Floats:
        row: Floats = self.rows[self._row_at(t)]
        return row

    def steady_for(self, t: int) -> int:
        if self.starts is None:
            return self.slots_per_row - t % self.slots_per_row
        following = self._row_at(t) + 1
        if following == len(self.starts):
            return parsing.MAX_HORIZON
        return int(self.starts[following]) - t

    def _arguments(self) -> Arguments:
        arguments = super()._arguments()
        if is_exactly_built_in(self) and np.shape(self.names) != np.shape(self.rows)[1:]:
            # The user changed the number of columns of `rows`, but did not update `names`.
            arguments.keywords["names"] = None
        return arguments

    def __deepcopy__(self, memo: dict[int, Any]) -> Table:
        if not self.rows.flags.writeable:
            memo[id(self.rows)] = self.rows  # share the read-only array, which may be large
        copied = copy.copy(self)
        vars(copied).update(copy.deepcopy(vars(self), memo))
        return copied

    def _description(self) -> dict[str, Any]:
        """Return the description for a saved result, with a count and a hash of the rows."""
        without_rows = copy.copy(self)
        without_rows.rows = np.empty(0)
        description = Channels._description(without_rows)
        return description | {"rows": len(self.rows), "digest": digest([self.rows.tobytes()])}

    def __str__(self) -> str:
        return f"a table of {self.servers} servers over {self.length:,} slots"
