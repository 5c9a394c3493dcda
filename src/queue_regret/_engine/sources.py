"""One problem's channels or arrivals, at work in some of a block's runs."""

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
            self._blame(error, 0)

    def _blame(self, error: Exception, t: int) -> NoReturn:
        if isinstance(error, InputError):
            raise error
        raise self.fault(t, f"raised {faults.describe(error)}. Mend their code.") from error

    def fault(self, t: int, what: str) -> InputError:
        name = type(self.source).__name__
        return InputError(f"The {self.source._name_in_a_problem} {name}, in slot {t}, {what}")


def shares_of_a_block(
    problems: Sequence[Problem], randomness: RandomStreams, purpose: int
) -> Iterator[tuple[Problem, range, np.random.SeedSequence]]:
    """Each problem, with its runs and the seed of its source."""
    each = randomness.runs // len(problems)
    for place, sequence in enumerate(randomness.of_sources(purpose, len(problems))):
        yield problems[place], range(place * each, (place + 1) * each), sequence
