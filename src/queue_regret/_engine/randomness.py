"""Warnings for the ways in which a policy's own randomness spoils a result."""

import random
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np

from .._base.parsing import MAX_SEED
from .policy import Policy, held_by


class WatchedGenerator(np.random.Generator):
    """A NumPy generator that warns of a single draw, which all runs would share."""


def _watched(method: Callable[..., Any]) -> Callable[..., Any]:
    def draw(self: np.random.Generator, *arguments: Any, **keywords: Any) -> Any:
        drawn = method(self, *arguments, **keywords)
        if np.isscalar(drawn):
            warnings.warn(
                "A single number was drawn from state.rng, or the channels' rng. If the runs share "
                "it, the intervals are too narrow. Draw for each run, as with size=state.runs.",
                stacklevel=2,
            )
        return drawn

    return draw


for _name, _method in vars(np.random.Generator).items():
    if callable(_method) and not _name.startswith("_"):
        setattr(WatchedGenerator, _name, _watched(_method))


def _global_state() -> int:
    key = np.random.get_state(legacy=False)["state"]  # noqa: NPY002
    # Compiled code has generators of its own, which Numba shows in no public way.
    compiled_random = import_module("numba._helperlib")
    compiled = (
        compiled_random.rnd_get_state(pointer)
        for pointer in (
            compiled_random.rnd_get_np_state_ptr(),
            compiled_random.rnd_get_py_state_ptr(),
        )
    )
    words = [(place, *key) for place, key in compiled]
    return hash((key["key"].tobytes(), key["pos"], random.getstate(), *words))


def _warn(policy: Policy, source: str) -> None:
    message = f"{type(policy).__name__} uses {source}, which the seed does not fix. Use state.rng."
    warnings.warn(message, stacklevel=1)


@contextmanager
def watching_global_generators(policy: Policy, *, channels: bool) -> Iterator[None]:
    before = _global_state()
    yield
    if _global_state() != before:
        _warn(policy, "np.random or random" + ", or its channels do" * channels)


def warn_of_unseeded(policy: Policy) -> None:
    """Of a generator that the policy keeps, if the operating system's 128 bits seeded it."""
    for item in held_by(policy):
        if isinstance(item, np.random.Generator):
            entropy = getattr(item.bit_generator.seed_seq, "entropy", None)
            if isinstance(entropy, int) and entropy > MAX_SEED:
                _warn(policy, "a generator of its own")
