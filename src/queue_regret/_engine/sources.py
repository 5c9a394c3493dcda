"""Runs a problem's sources, which are its channels and arrivals, in part of a block."""

from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from .._errors import InputError
from .._model.problem import Problem
from .._model.sources import Source
from .._user_code.copying import copy_for_a_block
from . import faults
from .streams import RandomStreams
from .watch import Watch


class RunningSource:
    """A started copy of one problem's channels or arrivals, with the runs that it covers.

    `t` is the last slot that was requested. `runs_differ` says whether the source has ever returned
    a separate value for each run.
    """

    def __init__(
        self, source: Source, runs: range, sequence: np.random.SeedSequence, watch: Watch
    ) -> None:
        self.source: Any = source
        self.runs, self.t, self.runs_differ = runs, -1, False
        bits = np.random.PCG64(sequence)
        rng = watch.generator(bits, self, getattr(source, "servers", 1), len(runs))
        try:
            self.source = copy_for_a_block(source)
            self.source.start(len(runs), rng)
        except Exception as error:
            self._raise_input_error(error, 0)

    def _raise_input_error(self, error: Exception, t: int) -> NoReturn:
        """Raise an `InputError` for an exception in the source's code in slot t."""
        if isinstance(error, InputError):
            raise error
        raise self.fault(t, f"raised {faults.describe(error)}.") from error

    def fault(self, t: int, what: str) -> InputError:
        """Return an `InputError` whose message is the source's name, the slot, and then `what`."""
        name = type(self.source).__name__
        return InputError(f"The {self.source._name_in_a_problem} {name}, in slot {t}, {what}")


def runs_by_problem(
    problems: Sequence[Problem], randomness: RandomStreams, purpose: int
) -> Iterator[tuple[Problem, range, np.random.SeedSequence]]:
    """Yield each problem of a block, with its range of runs and the seed for its source.

    `purpose` is `streams.CHANNELS` or `streams.ARRIVALS`, and selects the kind of source.
    """
    each = randomness.runs // len(problems)
    for place, sequence in enumerate(randomness.source_seeds(purpose, len(problems))):
        yield problems[place], range(place * each, (place + 1) * each), sequence
