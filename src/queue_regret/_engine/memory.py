"""The base class of memories: objects in which a policy keeps what it has learned.

A memory learns in its method `_step`, and not in the policy's `observe`. This is how π1, π2 and π3
learn, through `rules.Probes` and `rules.Learner`. The engine reaches `_step` as follows.

1. The policy creates the memory in its `start`. `Memory.__init__` registers it in the list
   `history.followers`. Pickles hold that name, so it must stay.
2. `History.update_memories` calls `_step` on each registered memory, once per slot. It is called
   when the policy first uses a memory or `rules.by_period` in the slot, or else by
   `Controller.choose` just before the slot is played.

So a memory sees every slot, even if its policy is not asked to choose, and the only hook that it
depends on is `start`.
"""

from .._errors import PolicyError
from .state import State, history_of


class Memory:
    """A policy's learned statistics, which the engine updates by calling `_step` once per slot."""

    def __init__(self, state: State) -> None:
        self._state, self._history = state, history_of(state)
        self._slot_seen = state.t - 1
        self._history.followers.append(self)
        self._history.followers_behind += 1

    def _step(self) -> None:
        """Learn from the outcome of the previous slot, and prepare the choices for this slot."""
        raise NotImplementedError

    def _catch_up(self, state: State) -> None:
        """Update all memories for this slot, after checking that this one belongs to `state`."""
        history = history_of(state)
        if not any(memory is self for memory in history.followers):
            name = type(self).__name__
            raise PolicyError(
                f"This {name} object was created for other runs. Create a new one in the policy's "
                "start method."
            )
        history.update_memories()
