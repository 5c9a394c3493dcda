"""The built-in kinds of channels."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base import parsing
from .._base.arrays import Floats
from .._base.channels import Channels
from .._base.errors import InputError
from .._base.files import FilePath, digest
from ._reading import MAX_CELLS, read_table

Rates = Iterable[float | str] | str

_MOST_CELLS_SAVED = 100_000


def _listed(rates: tuple[float, ...]) -> str:
    return f"({', '.join(f'{rate:g}' for rate in rates)})"


class Shuffled(Channels):
    """Constant rates, in an order that each run draws uniformly."""

    def __init__(self, service_rates: Rates) -> None:
        self.service_rates = parsing.rates("service_rates", service_rates)
        self.servers = len(self.service_rates)

    def start(self, runs: int, rng: np.random.Generator) -> None:
        orders = rng.random((runs, self.servers)).argsort(axis=1)
        self._rates: Floats = np.array(self.service_rates)[orders.T]

    def rates(self, t: int) -> Floats:
        return self._rates

    def steady_for(self, t: int) -> int:
        return parsing.MAX_HORIZON

    def __str__(self) -> str:
        return f"μ = {_listed(self.service_rates)}, shuffled"


class Table(Channels):
    """Row ⌊t / slots_per_row⌋ of a table with a column for each server. After the last row, it
    starts over. A recording of successes and failures is a table of 0s and 1s.
    """

    def __init__(
        self, rows: ArrayLike, slots_per_row: int = 1, names: Sequence[str] | None = None
    ) -> None:
        try:
            self.rows: Floats = np.array(rows, dtype=np.float64) + 0.0
        except (TypeError, ValueError):
            mend = "Give rows of numbers, all of one length. For a file, use Table.read."
            raise parsing.refuse("rows", rows, mend) from None
        if self.rows.ndim != 2 or not 0 < self.rows.size <= MAX_CELLS:
            mend = (
                f"Give a row for each time and a column for each server, up to {MAX_CELLS:,} cells."
            )
            raise parsing.refuse("The shape of rows", self.rows.shape, mend)
        if not (valid := (self.rows >= 0) & (self.rows <= 1)).all():
            row, column = np.argwhere(~valid)[0]
            raise parsing.refuse(
                f"rows[{row}][{column}]", self.rows[row, column], "Give rates from 0 to 1."
            )
        self.rows.flags.writeable = False
        self.servers = self.rows.shape[1]
        self.slots_per_row = parsing.whole("slots_per_row", slots_per_row, 1, parsing.MAX_HORIZON)
        self.names = [str(name) for name in (range(self.servers) if names is None else names)]
        if len(self.names) != self.servers:
            raise parsing.refuse("names", names, f"Give {self.servers}, one for each column.")
        self.summary = f"{len(self.rows):,} rows of {self.servers} servers"
        """What was read, for a person to check."""
        self._file: str | None = None
        self._digest = digest([self.rows.tobytes()])

    @classmethod
    def read(cls, path: FilePath, slots_per_row: int = 1) -> Table:
        """From a CSV file. Print its `summary`, to see that the file was understood."""
        rows, names, summary = read_table(path)
        table = cls(rows, slots_per_row, names)
        table.summary, table._file = summary, str(path)
        return table

    @property
    def length(self) -> int:  # type: ignore[override]
        return len(self.rows) * self.slots_per_row

    def rates(self, t: int) -> Floats:
        row: Floats = self.rows[t // self.slots_per_row % len(self.rows)]
        return row

    def steady_for(self, t: int) -> int:
        return self.slots_per_row - t % self.slots_per_row

    def __deepcopy__(self, memo: dict[int, Any]) -> Table:
        memo[id(self.rows)] = self.rows  # large, and read-only
        copied = copy.copy(self)
        vars(copied).update(copy.deepcopy(vars(self), memo))
        return copied

    def _description(self) -> dict[str, Any]:
        light = copy.copy(self)
        light.rows = self.rows[:0]
        description = Channels._description(light) | {
            "rows": len(self.rows),
            "digest": self._digest,
        }
        return {key: value for key, value in description.items() if key != "summary"}

    def __str__(self) -> str:
        return f"a table of {self.servers} servers over {self.length:,} slots"


class GilbertElliott(Channels):
    """Each server is good or bad, independently of the others, with a rate for each state.

    It starts in the stationary law. After each slot a good server turns bad with the chance
    `to_bad`, and a bad one turns good with the chance `to_good`.
    """

    def __init__(
        self, service_rates: Rates, bad_rates: Rates, to_bad: float, to_good: float
    ) -> None:
        self.service_rates = parsing.rates("service_rates", service_rates)
        self.servers, self.bad_rates = (
            len(self.service_rates),
            parsing.rates("bad_rates", bad_rates),
        )
        if len(self.bad_rates) != self.servers:
            raise parsing.refuse(
                "bad_rates", bad_rates, f"Give {self.servers}, one for each server."
            )
        self.to_bad, self.to_good = parsing.rate("to_bad", to_bad), parsing.rate("to_good", to_good)
        if not self.to_bad + self.to_good:
            raise InputError(
                "to_bad and to_good cannot both be 0. Leave both out for constant rates."
            )

    def start(self, runs: int, rng: np.random.Generator) -> None:
        from .._engine.chains import Chains  # which brings Numba

        self._chains = Chains(
            self.service_rates, self.bad_rates, self.to_bad, self.to_good, runs, rng
        )

    def rates(self, t: int) -> Floats:
        return self._chains.rates_at(t)

    def __str__(self) -> str:
        return f"μ = {_listed(self.service_rates)} or {_listed(self.bad_rates)}, by turns"


class Described(Channels):
    """Stands in, in a saved result, for channels of which only a description was kept."""

    def __init__(self, description: dict[str, Any], text: str) -> None:
        self._kept, self._text, self.servers = description, text, description["servers"]

    def start(self, runs: int, rng: np.random.Generator) -> None:
        raise InputError(
            f"A saved result keeps only the name of {self}. Give the channels themselves."
        )

    def rates(self, t: int) -> Floats:
        raise AssertionError

    def _description(self) -> dict[str, Any]:
        return self._kept

    def __str__(self) -> str:
        return self._text


def to_saved(channels: Channels) -> dict[str, Any]:
    saved = {"description": channels._description(), "text": str(channels)}
    if type(channels) is Table and channels.rows.size <= _MOST_CELLS_SAVED:
        arguments = {"rows": channels.rows.tolist(), "slots_per_row": channels.slots_per_row}
        return saved | {"arguments": arguments | {"names": channels.names}}
    if type(channels) in (Shuffled, GilbertElliott):
        return saved | {
            "arguments": {k: v for k, v in vars(channels).items() if k[0] != "_" and k != "servers"}
        }
    return saved


def from_saved(saved: dict[str, Any]) -> Channels:
    if "arguments" not in saved:
        return Described(saved["description"], saved["text"])
    kinds: dict[str, Any] = {kind.__name__: kind for kind in (Shuffled, Table, GilbertElliott)}
    channels: Channels = kinds[saved["description"]["kind"]](**saved["arguments"])
    return channels
