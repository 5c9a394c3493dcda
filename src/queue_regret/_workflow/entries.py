"""The entries of a config's list of policies, and the user's files that each depends on."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from .._engine.policy import Policy, held_by
from .._errors import InputError
from .._experiments.setups import require_distinct
from .._settings import parsing
from .._user_code.contents import named_files
from ..policies._files import imported_files
from ..policies._registry import label_of, make, policy_file, policy_list


class Entry(NamedTuple):
    """One policy in a config: its name or FILE.py:NAME, and the parameters given beside it."""

    text: str
    parameters: dict[str, Any]

    def made(self, **varied: Any) -> Policy:
        """Build the policy, with its own parameters and those that a sweep varies."""
        if twice := self.parameters.keys() & varied.keys():
            raise InputError(
                f"{min(twice)} is both set and varied. Leave one of them out, or vary it in one "
                f"policy, as in NAME.{min(twice)}."
            )
        return make(self.text, **self.parameters, **varied)


def safe_name(setting: str, name: object) -> str:
    """Return a name as text, or refuse it if it is unsafe in a path, shell or spreadsheet."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", str(name)):
        hint = "Use up to 60 letters, digits, - and _, and start with a letter or a digit."
        raise parsing.refuse(setting, name, hint)
    return str(name)


def typed(value: Any) -> Any:
    """Convert the config's text to numbers and Booleans where possible, also in lists and dicts."""
    if isinstance(value, list):
        return [typed(item) for item in value]
    if isinstance(value, Mapping):
        return {key: typed(item) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    for convert in (int, float):
        with suppress(ValueError):
            return convert(value)
    return {"true": True, "false": False}.get(value.lower(), value)


def named_entries(policies: Any) -> dict[str, Entry]:
    """Parse a config's list of policies into a dict from distinct names to entries.

    Each item is a text, or a mapping with the key `policy`, an optional `name`, and parameters.
    """
    named = []
    for listed in policy_list(policies):
        given = {"policy": listed} if isinstance(listed, str) else dict(listed)
        text, name = str(given.pop("policy")), given.pop("name", None)
        entry = Entry(text, typed(given))
        named.append((label_of(entry.made()) if name is None else safe_name("name", name), entry))
    require_distinct([name for name, _ in named], "List it once, or give a name.")
    return dict(named)


def files_of(entry: Entry, policy: Policy) -> list[Path]:
    """Return the files that a policy given as FILE.py:NAME depends on.

    They are its source files, the files in its `data_files`, and the files that it refers to by
    name. A built-in policy has none.
    """
    found = policy_file(entry.text)
    if found is None:
        return []
    files = imported_files(found[0])
    for item in held_by(policy):
        declared = item.data_files if isinstance(item, Policy) else ()
        for name in [declared] if isinstance(declared, str | Path) else declared:
            places = [path for path in (Path(name), files[0].parent / name) if path.is_file()]
            if not places:
                raise InputError(
                    f"{label_of(policy)} lists '{name}' in data_files, but there is no such file. "
                    "Check the path, and list files, not folders."
                )
            files += places
    return files + named_files(policy)
