"""Warnings for policies that do not suit a queue whose empty slots give no sample."""

import dis
import inspect
from collections.abc import Iterator
from itertools import pairwise
from types import FunctionType

import numpy as np

from .._engine.controller import Controller
from .._engine.policy import Policy, held_by
from .._errors import AssumptionWarning, warn

_AMPLE_SAMPLES = 100  # for each server


def warn_of_needing_empty_slots(controller: Controller) -> bool:
    """Return whether it does."""
    followers = controller.history.followers
    if not any(getattr(follower, "_needs_empty_slots", False) for follower in followers):
        return False
    warn(
        f"{type(controller.policy).__name__} finds its leader from the samples of empty slots, "
        "and gets none. It cannot learn that way; try q-imed.",
        AssumptionWarning,
    )
    return True


def warn_of_not_learning(controller: Controller, problems: int) -> None:
    """At the end of a block, which holds so many problems."""
    if warn_of_needing_empty_slots(controller) or not controller.opens:
        return
    samples = controller.state.samples
    had_time = samples.sum(axis=0) >= _AMPLE_SAMPLES * len(samples)
    tried_one = np.count_nonzero(samples, axis=0) == 1
    if (had_time & tried_one).reshape(problems, -1).mean(axis=1).max() > 0.25:
        warn(
            f"In over a quarter of its runs, {type(controller.policy).__name__} never sampled a "
            "second server. Empty slots give no sample here, so it must explore in busy ones.",
            AssumptionWarning,
        )


def _uses_of(name: str, steps: list[dis.Instruction]) -> list[dis.Instruction]:
    """From Python 3.13 on, one instruction can load two names."""
    uses = []
    for step in steps:
        names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
        if name in names:
            uses.append(step)
    return uses


def _lies_in(step: dis.Instruction, other: dis.Instruction) -> bool:
    """In the source text."""
    inner, outer = step.positions, other.positions
    if inner is None or outer is None or None in (*inner, *outer):
        return False
    starts_in = (outer.lineno, outer.col_offset) <= (inner.lineno, inner.col_offset)
    ends_in = (inner.end_lineno, inner.end_col_offset) <= (outer.end_lineno, outer.end_col_offset)
    return starts_in and ends_in


def _compares(name: str, steps: list[dis.Instruction]) -> bool:
    comparisons = [step for step in steps if step.opname == "COMPARE_OP"]
    for step, following in pairwise(steps):
        if _uses_of(name, [step]):
            # An instruction that loads two names has the place of the first.
            is_second = isinstance(step.argval, tuple) and step.argval[0] != name
            if any(_lies_in(following if is_second else step, other) for other in comparisons):
                return True
    return False


def _counts_without_looking(observe: FunctionType) -> bool:
    """Whether it reads the outcome, and neither mentions IDLE nor compares the server."""
    code = observe.__code__
    if code.co_argcount < 4 or "IDLE" in code.co_names:
        return False
    server, offered = code.co_varnames[2:4]
    steps = list(dis.get_instructions(code))
    if _compares(server, steps):
        return False
    passed_on = len(_uses_of("observe", steps))
    return len(_uses_of(offered, steps)) > passed_on


def _own_observes(policy: Policy) -> Iterator[FunctionType]:
    """That of its class, and those of its parents as far as each passes the call on."""
    for kind in type(policy).__mro__:
        if kind is Policy or "observe" not in vars(kind):
            continue
        hook = inspect.unwrap(vars(kind)["observe"])
        if inspect.isfunction(hook):
            yield hook
            if "observe" not in hook.__code__.co_names:
                return


def warn_of_miscounting(controller: Controller) -> None:
    """A policy for all runs at once is told of the runs without a sample too."""
    for policy in held_by(controller.policy):
        if not isinstance(policy, Policy) or policy._for_one_run:
            continue
        if any(map(_counts_without_looking, _own_observes(policy))):
            warn(
                f"{type(policy).__name__}.observe does not look for IDLE. That is the server of a "
                "run without a sample, whose offered is False. Do not count it as a failure.",
                AssumptionWarning,
            )
