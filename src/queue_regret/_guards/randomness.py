"""Warnings for the ways in which the randomness of a policy, or of its problem, spoils a result."""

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

_SHORT_REPLAY = 500  # slots


class UnseededWarning(UserWarning):
    """Some draws do not follow from the seed."""


class Draws:
    """What each line of a user's code has drawn, other than arrays with an axis for the runs."""

    def __init__(self, clock: Clock, runs: int, servers: int, queues: int) -> None:
        self._clock, self._runs, self._servers = clock, runs, servers
        self._whole_runs = runs // queues  # a central policy draws once for all queues of a run
        self._latest: dict[object, tuple[int, int, int]] = {}  # a line's slot, calls and numbers
        self._earlier: dict[object, set[tuple[int, int]]] = defaultdict(set)
        self.any = False

    def note(self, line: object, shape: tuple[int, ...]) -> None:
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
        """Unless a line is called once for each run, or draws arrays whose length varies.

        A loop over some of the runs cannot be told from one over something else, so it counts.
        """
        for line, (_, last_calls, last_numbers) in self._latest.items():
            amounts = self._earlier[line] | {(last_calls, last_numbers)}
            for_each_run = any(calls >= self._whole_runs for calls, _ in amounts)
            draws_arrays = any(numbers > calls for calls, numbers in amounts)
            if not (for_each_run or (draws_arrays and len(amounts) > 1)):
                return True
        return False


class WatchedGenerator(np.random.Generator):
    """A NumPy generator that notes the shape of each draw."""

    def __init__(self, bits: np.random.BitGenerator, draws: Draws) -> None:
        super().__init__(bits)
        self.draws = draws

    def spawn(self, n_children: int) -> list[Any]:
        return [WatchedGenerator(bits, self.draws) for bits in self.bit_generator.spawn(n_children)]


def _watched(method: Callable[..., Any]) -> Callable[..., Any]:
    def draw(self: WatchedGenerator, *arguments: Any, **keywords: Any) -> Any:
        drawn = method(self, *arguments, **keywords)
        caller = getattr(inspect.currentframe(), "f_back", None)
        if caller and caller.f_code is not draw.__code__:  # else one of NumPy's methods has called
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
        f"them, the intervals are too narrow. Draw for each run, as with {hint}. For a "
        "generator of its own, whose draws can be checked too, use rng.spawn(1)[0]."
    )


def global_states() -> dict[str, bytes]:
    """Return the states of the global generators. Only Numba's belong to a single thread."""
    states = {
        "numpy": np.random.get_state(legacy=False),  # noqa: NPY002
        "random": random.getstate(),
        "numba": internals.numbas_generators(),
    }
    return {name: pickle.dumps(state) for name, state in states.items()}


def _can_reach_pythons_generator(owner: object) -> bool:
    return any(item is random or isinstance(item, random.Random) for item in reachable(owner))


def warn_of_unseeded(who: str, source: str) -> None:
    message = f"{who} uses {source}, which the seed does not fix."
    warn(f"{message} Use state.rng, or in channels and arrivals start's rng.", UnseededWarning)


def _has_other_threads() -> bool:
    """Our own thread in a worker, and the one behind a progress bar, draw nothing."""
    others = (t for t in threading.enumerate() if t is not threading.current_thread())
    return any(t.name != WATCHER and not type(t).__module__.startswith("tqdm") for t in others)


@contextmanager
def watching_unseeded_sources(
    who: str, owner: object, draws_in_replays: Callable[[float], bool]
) -> Iterator[None]:
    """Watch the global generators, and any new one that asks the operating system for its seed.

    Other threads may draw from the global ones too. If there are any, `draws_in_replays` decides,
    from so many slots. Dask's threads use `random` all the time, so that replay is kept short
    unless the code of `owner` can reach that module.
    """
    before, is_alone = global_states(), not _has_other_threads()
    askers: set[str] = set()
    with internals.hearing_of_system_seeds(askers.add):
        yield
    moved = {name for name, state in global_states().items() if state != before[name]}
    is_guilty = bool(moved)
    if moved and "numba" not in moved and (not is_alone or _has_other_threads()):
        is_likely = "numpy" in moved or _can_reach_pythons_generator(owner)
        is_guilty = draws_in_replays(math.inf if is_likely else _SHORT_REPLAY)
    if is_guilty:
        warn_of_unseeded(who, "np.random or random")
    elif not all(map(is_installed_file, askers)):  # copying a generator asks too
        warn_of_unseeded(who, "a generator of its own")


def _own_generators(owner: object, seeds: Sequence[int]) -> Iterator[tuple[object, object]]:
    """The origin and the state of each that it holds, unless it plainly comes from the seed."""
    for item in reachable(owner):
        if isinstance(item, np.random.BitGenerator):
            origin: Any = item.seed_seq
            entropy = getattr(origin, "entropy", -1)
            is_a_seed = isinstance(entropy, int) and entropy in seeds
            spawned = is_a_seed and getattr(origin, "spawn_key", None)
            if not (spawned or isinstance(entropy, np.ndarray)):  # the second: drawn for each run
                yield item.state if origin is None else entropy, item.state
        elif type(item) is random.Random and not internals.is_a_global_generator(item):
            yield item.getstate(), item.getstate()


def own_generators(owner: object, seeds: Sequence[int]) -> set[bytes]:
    return {pickle.dumps(state) for _, state in _own_generators(owner, seeds)}


def origins_of_own_generators(owner: object, seeds: Sequence[int]) -> set[bytes]:
    return {pickle.dumps(origin) for origin, _ in _own_generators(owner, seeds)}


def global_bits() -> object:
    return np.random.get_bit_generator()  # type: ignore[attr-defined, unused-ignore]
