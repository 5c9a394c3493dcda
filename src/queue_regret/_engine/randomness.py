"""Warnings for the two ways in which a policy's own randomness spoils a result."""

import random
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


class WatchedGenerator(np.random.Generator):
    """A NumPy generator that warns of a single draw, which all runs would share."""


def _watched(method: Callable[..., Any]) -> Callable[..., Any]:
    def draw(self: np.random.Generator, *arguments: Any, **keywords: Any) -> Any:
        drawn = method(self, *arguments, **keywords)
        if np.isscalar(drawn):
            warnings.warn(
                "A policy drew a single number from state.rng. If the runs share it, they are not "
                "independent and the intervals are too narrow. Draw with size=state.runs.",
                stacklevel=2,
            )
        return drawn

    return draw


for _name, _method in vars(np.random.Generator).items():
    if callable(_method) and not _name.startswith("_"):
        setattr(WatchedGenerator, _name, _watched(_method))


def _global_state() -> str:
    key = np.random.get_state(legacy=False)["state"]  # noqa: NPY002
    return str((key["key"][0], key["pos"], hash(random.getstate())))


@contextmanager
def watching_global_generators(policy: str) -> Iterator[None]:
    before = _global_state()
    yield
    if _global_state() != before:
        message = f"{policy} uses np.random or random, which the seed does not fix. Use state.rng."
        warnings.warn(message, stacklevel=1)
