"""Memories that the engine keeps up to date, so that they depend on no hook but `start`."""

from .._errors import PolicyError
from .state import State, history_of


class Memory:
    """Takes one `_step` in every slot: when first used, or else just before the slot is played."""

    def __init__(self, state: State) -> None:
        self._state, self._history = state, history_of(state)
        self._slot_seen = state.t - 1
        self._history.followers.append(self)
        self._history.followers_behind += 1

    def _step(self) -> None:
        """Learn from the slot before, and get ready for this one."""
        raise NotImplementedError

    def _catch_up(self, state: State) -> None:
        history = history_of(state)
        if not any(follower is self for follower in history.followers):
            name = type(self).__name__
            raise PolicyError(f"This {name} belongs to other runs. Make a new one in start.")
        history.update_memories()
