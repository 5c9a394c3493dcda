"""One problem's channels or arrivals, at work in some of a block's runs."""

from collections.abc import Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from .._errors import InputError
from .._model.problem import Problem
from .._model.sources import Source
from .._user_code.copying import copy_for_a_block
from . import faults
from .randomness import Draws, WatchedGenerator, warn_of_shared_draws


class RunningSource:
    def __init__(self, source: Source, runs: range, sequence: np.random.SeedSequence) -> None:
        self.source: Any = source
        self.runs, self.t, self._runs_differ = runs, -1, False
        self._draws = Draws(self, len(runs), getattr(source, "servers", 1))
        try:
            self.source = copy_for_a_block(source)
            self.source.start(len(runs), WatchedGenerator(np.random.PCG64(sequence), self._draws))
        except Exception as error:
            self._blame(error, 0)

    def _blame(self, error: Exception, t: int) -> NoReturn:
        if isinstance(error, InputError):
            raise error
        raise self.fault(t, f"raised {faults.describe(error)}. Mend their code.") from error

    def fault(self, t: int, what: str) -> InputError:
        name = type(self.source).__name__
        return InputError(f"The {self.source._name_in_a_problem} {name}, in slot {t}, {what}")

    def finish(self) -> None:
        all_alike = self._draws.any and not self._runs_differ and len(self.runs) > 1
        if all_alike or self._draws.are_shared():
            size = "(servers, runs)" if self.source._name_in_a_problem == "channels" else "runs"
            warn_of_shared_draws(self.source, f"size={size}")


def shares_of_a_block(
    problems: Sequence[Problem], sizes: Sequence[int], sequence: np.random.SeedSequence
) -> Iterator[tuple[Problem, range, np.random.SeedSequence]]:
    """Each problem, with its runs and the seed of its source."""
    first = 0
    for problem, size, own in zip(problems, sizes, sequence.spawn(len(problems)), strict=True):
        yield problem, range(first, first + size), own
        first += size
