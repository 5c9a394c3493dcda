"""Opens the schedulers that releases 1.1 and 1.2 pickled, as versions 1 and 2.

A user's own class brings along that release's wrappers of its hooks, which read `state._audit`.
"""

from typing import Any

from .._engine.state import State
from .._user_code import pickling


class FormerState(State):
    """`_audit` is the former name of its nesting."""

    __slots__ = ()
    _audit = State._nesting  # type: ignore[misc]


def loads(pickled: bytes) -> dict[str, Any]:
    saved: dict[str, Any] = pickling.loads(pickled, {State: FormerState})
    # The state of one run has no `_audit`, so those wrappers could not report what is awaited.
    saved["_controller"].state._nesting.unobserved.clear()
    return saved
