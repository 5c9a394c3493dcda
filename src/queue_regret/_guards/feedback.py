"""Warnings for policies that cannot learn when empty slots give no observation."""

import numpy as np

from .._engine.controller import Controller
from .._errors import AssumptionWarning, warn

_AMPLE_SAMPLES = 100  # per server, on average; a run with this many has had time to explore


def warn_of_needing_empty_slots(controller: Controller) -> bool:
    """Warn if the policy finds its leader from empty slots alone, and return whether it does.

    Call this only if empty slots give no observation.
    """
    followers = controller.history.followers
    if not any(getattr(follower, "_needs_empty_slots", False) for follower in followers):
        return False
    warn(
        f"{type(controller.policy).__name__} finds its leader from samples taken in empty slots, "
        "but empty slots give no sample here. It cannot learn that way; try q-imed.",
        AssumptionWarning,
    )
    return True


def warn_of_not_learning(controller: Controller, problems: int) -> None:
    """Warn if the policy needs samples from empty slots, or often sampled only one server.

    Call this at the end of a block in which empty slots gave no observation. `problems` is the
    number of problems in the block, with each of several queues counted separately.
    """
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
