"""Warnings for random draws that the runs share, or that the seed does not determine.

They apply to policies, channels and arrivals.
"""

import inspect
import math
import pickle
import random
import threading
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._engine.watch import Clock
from .._errors import warn
from .._system import internals
from .._system.processes import WATCHER
from .._user_code.contents import reachable
from .._user_code.origins import is_installed_file

_SHORT_REPLAY = 500  # slots to replay if another thread is the likely user of `random`


class UnseededWarning(UserWarning):
    """A policy, channels or arrivals drew random numbers that the seed does not determine."""


class Draws:
    """A record of the random draws at each line of a user's code, to detect shared draws.

    Arrays that have an axis for the runs are not recorded, since each run has its own entry.
    """

    def __init__(self, clock: Clock, runs: int, servers: int, queues: int) -> None:
        self._clock, self._runs, self._servers = clock, runs, servers
        self._whole_runs = runs // queues  # a central policy draws once for all queues of a run
        # For each line: the last slot in which it drew, and its calls and numbers in that slot.
        self._latest: dict[object, tuple[int, int, int]] = {}
        self._earlier: dict[object, set[tuple[int, int]]] = defaultdict(set)
        self.any = False

    def note(self, line: object, shape: tuple[int, ...]) -> None:
        """Record that a line of code drew an array of this shape in the current slot."""
        self.any, size = True, math.prod(shape)
        if self._runs in shape or self._whole_runs in shape:
            return
        if size in (0, self._runs * self._servers):
            return
        t, calls, numbers = self._latest.get(line, (self._clock.t, 0, 0))
        if t != self._clock.t:
            self._earlier[line].add((calls, numbers))
            calls = numbers = 0
        self._latest[line] = self._clock.t, calls + 1, numbers + size

    def are_shared(self) -> bool:
        """Return whether some line appears to draw random numbers that several runs share.

        A line is accepted if it is called once for each run in some slot, or draws arrays whose
        length varies. A loop over only some of the runs counts as shared, because it cannot be
        distinguished from a loop over something else.
        """
        for line, (_, last_calls, last_numbers) in self._latest.items():
            amounts = self._earlier[line] | {(last_calls, last_numbers)}
            for_each_run = any(calls >= self._whole_runs for calls, _ in amounts)
            draws_arrays = any(numbers > calls for calls, numbers in amounts)
            if not (for_each_run or (draws_arrays and len(amounts) > 1)):
                return True
        return False


class WatchedGenerator(np.random.Generator):
    """A NumPy generator that records the shape of each draw in a `Draws` object."""

    def __init__(self, bits: np.random.BitGenerator, draws: Draws) -> None:
        super().__init__(bits)
        self.draws = draws

    def spawn(self, n_children: int) -> list[Any]:
        return [WatchedGenerator(bits, self.draws) for bits in self.bit_generator.spawn(n_children)]


def _watched(method: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a method of NumPy's generator, so that it records each draw's shape and caller."""

    def draw(self: WatchedGenerator, *arguments: Any, **keywords: Any) -> Any:
        drawn = method(self, *arguments, **keywords)
        caller = getattr(inspect.currentframe(), "f_back", None)
        if caller and caller.f_code is not draw.__code__:  # skip calls between NumPy's methods
            shuffled = arguments[0] if drawn is None and arguments else drawn
            shape = (len(shuffled),) if isinstance(shuffled, list) else np.shape(shuffled)
            self.draws.note((id(caller.f_code), caller.f_lasti), shape)
        return drawn

    return draw


for _name, _method in vars(np.random.Generator).items():
    if callable(_method) and not _name.startswith("_") and _name != "spawn":
        setattr(WatchedGenerator, _name, _watched(_method))


def warn_of_shared_draws(owner: object, hint: str) -> None:
    warn(
        f"{type(owner).__name__} draws numbers that are not one for each run. If the runs share "
        f"them, the confidence intervals are too narrow. Draw separately for each run, as with "
        f"{hint}. For a separate generator whose draws are also checked, use rng.spawn(1)[0]."
    )


def global_states() -> dict[str, bytes]:
    """Return the pickled states of the global generators of NumPy, `random` and Numba.

    Numba's generators belong to one thread. The other two are shared by all threads.
    """
    states = {
        "numpy": np.random.get_state(legacy=False),  # noqa: NPY002
        "random": random.getstate(),
        "numba": internals.numbas_generators(),
    }
    return {name: pickle.dumps(state) for name, state in states.items()}


def _can_reach_pythons_generator(owner: object) -> bool:
    """Return whether an object or its code refers to the `random` module or a `random.Random`."""
    return any(item is random or isinstance(item, random.Random) for item in reachable(owner))


def warn_of_unseeded(who: str, source: str) -> None:
    message = f"{who} uses {source}, which the seed does not fix."
    warn(
        f"{message} Use state.rng in a policy, or the rng given to start in channels and arrivals.",
        UnseededWarning,
    )


def _has_other_threads() -> bool:
    """Return whether another thread is running that might draw random numbers.

    This library's thread in a worker, and the thread of a progress bar, are ignored: they never
    draw.
    """
    others = (t for t in threading.enumerate() if t is not threading.current_thread())
    return any(t.name != WATCHER and not type(t).__module__.startswith("tqdm") for t in others)


@contextmanager
def watching_unseeded_sources(
    who: str, owner: object, draws_in_replays: Callable[[float], bool]
) -> Iterator[None]:
    """Warn if the enclosed code uses a global generator, or creates one without a seed.

    `who` is the subject of the warning, and `owner` holds the user's objects. Other threads may
    also use the global generators. If there are any, `draws_in_replays(slots)` decides, by
    simulating that many slots again. Dask's threads use `random` constantly, so if only `random`
    was used, the replay is short unless the code of `owner` can reach that module.
    """
    before, is_alone = global_states(), not _has_other_threads()
    requesting_files: set[str] = set()
    with internals.reporting_system_seeds(requesting_files.add):
        yield
    moved = {name for name, state in global_states().items() if state != before[name]}
    uses_global_generator = bool(moved)
    if moved and "numba" not in moved and (not is_alone or _has_other_threads()):
        is_likely = "numpy" in moved or _can_reach_pythons_generator(owner)
        uses_global_generator = draws_in_replays(math.inf if is_likely else _SHORT_REPLAY)
    if uses_global_generator:
        warn_of_unseeded(who, "np.random or random")
    elif not all(map(is_installed_file, requesting_files)):  # copying also requests a seed
        warn_of_unseeded(who, "a generator of its own")


def _own_generators(owner: object, seeds: Sequence[int]) -> Iterator[tuple[object, object]]:
    """Yield the origin and the current state of each random generator that `owner` holds.

    The origin is the generator's seed if that is known, and otherwise its state. Generators that
    are clearly derived from one of `seeds` are skipped.
    """
    for item in reachable(owner):
        if isinstance(item, np.random.BitGenerator):
            origin: Any = item.seed_seq
            entropy = getattr(origin, "entropy", -1)
            is_a_seed = isinstance(entropy, int) and entropy in seeds
            spawned = is_a_seed and getattr(origin, "spawn_key", None)
            # A seed that is an array is assumed to have been drawn from the rng, for each run.
            if not (spawned or isinstance(entropy, np.ndarray)):
                yield item.state if origin is None else entropy, item.state
        elif type(item) is random.Random and not internals.is_a_global_generator(item):
            yield item.getstate(), item.getstate()


def own_generators(owner: object, seeds: Sequence[int]) -> set[bytes]:
    """Return the pickled states of the generators in `owner` that may not come from `seeds`."""
    return {pickle.dumps(state) for _, state in _own_generators(owner, seeds)}


def origins_of_own_generators(owner: object, seeds: Sequence[int]) -> set[bytes]:
    """Return the pickled origins of the generators in `owner` that may not come from `seeds`."""
    return {pickle.dumps(origin) for origin, _ in _own_generators(owner, seeds)}


def global_bits() -> object:
    """Return the bit generator behind the functions of `np.random`."""
    return np.random.get_bit_generator()  # type: ignore[attr-defined, unused-ignore]
