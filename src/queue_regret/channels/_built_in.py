"""What the built-in channels share: their attributes are their arguments, and say all of them."""

import json
from typing import Any

from .._base.arguments import Arguments, signature_of
from .._base.channels import Channels
from .._base.files import digest


def fingerprint_of(description: dict[str, Any]) -> str:
    """Unlike one of the code, it stays the same in later releases."""
    return digest([json.dumps(description, sort_keys=True)])


class BuiltIn(Channels):
    def _is_exactly_built_in(self) -> bool:
        """A subclass may keep anything, and so may an object whose method a user has replaced."""
        return type(self).__base__ is BuiltIn and not any(map(callable, vars(self).values()))

    def _arguments(self) -> Arguments:
        if not self._is_exactly_built_in():
            return super()._arguments()
        names = signature_of(type(self)).parameters
        return Arguments((), {name: getattr(self, name) for name in names})

    def _fingerprint(self) -> str | None:
        if self._is_exactly_built_in():
            return fingerprint_of(self._description())
        return super()._fingerprint()
