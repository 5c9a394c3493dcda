"""The policies of a config, and the files behind them."""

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
from ..policies._files import files_behind
from ..policies._registry import label_of, make, policy_file, policy_list


class Entry(NamedTuple):
    text: str
    parameters: dict[str, Any]

    def made(self, **varied: Any) -> Policy:
        if twice := self.parameters.keys() & varied.keys():
            raise InputError(
                f"{min(twice)} is both set and varied. Leave one of them out, or vary it in one "
                f"policy, as in NAME.{min(twice)}."
            )
        return make(self.text, **self.parameters, **varied)


def safe_name(setting: str, name: object) -> str:
    """A name that is harmless in a path, a shell, a label and a spreadsheet."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", str(name)):
        hint = "Use up to 60 letters, digits, - and _, and start with a letter or a digit."
        raise parsing.refuse(setting, name, hint)
    return str(name)


def typed(value: Any) -> Any:
    """A parameter as a user's policy expects it, since the config keeps scalars as text."""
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
    """From texts, and from mappings such as {policy, name, parameters...}."""
    named = []
    for listed in policy_list(policies):
        given = {"policy": listed} if isinstance(listed, str) else dict(listed)
        text, name = str(given.pop("policy")), given.pop("name", None)
        entry = Entry(text, typed(given))
        named.append((label_of(entry.made()) if name is None else safe_name("name", name), entry))
    require_distinct([name for name, _ in named], "List it once, or give a name.")
    return dict(named)


def files_of(entry: Entry, policy: Policy) -> list[Path]:
    """A user's code, the data files that it declares, and those that it names."""
    found = policy_file(entry.text)
    if found is None:
        return []
    files = files_behind(found[0])
    for item in held_by(policy):
        declared = item.data_files if isinstance(item, Policy) else ()
        for name in [declared] if isinstance(declared, str | Path) else declared:
            places = [path for path in (Path(name), files[0].parent / name) if path.is_file()]
            if not places:
                raise InputError(
                    f"{label_of(policy)} lists '{name}' in data_files. It is missing, or is a "
                    "folder. List each file."
                )
            files += places
    return files + named_files(policy)
