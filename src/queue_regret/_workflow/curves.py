"""One policy on one problem, named after everything that its numbers depend on."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from .._base import parsing
from .._base.calls import parse_call
from .._base.errors import InputError
from .._base.files import PACKAGE, digest
from .._base.problem import Problem
from .._engine.policy import Policy, held_by
from .._experiments.setups import prepare
from .._experiments.simulation import VERSIONS
from ..channels._settings import settings_of
from ..policies._files import files_behind
from ..policies._registry import built_in_name, label_of, make, parameters_of, policy_file

Curve = dict[str, Any]


@cache
def library_code(*without: str) -> str:
    """A digest of the library, apart from some subpackages, and of the versions beneath it."""
    files = sorted(PACKAGE.glob("*/[!.]*.*"))
    skipped = {"__pycache__", "_cli", "_project", "_workflow", *without}
    return digest([*(f for f in files if f.parent.name not in skipped), json.dumps(VERSIONS)])


def safe_name(setting: str, name: object) -> str:
    """A name that is harmless in a path, a shell, a label and a spreadsheet."""
    if not re.fullmatch(r"[^\W_][\w-]{0,59}", str(name)):
        mend = "Use up to 60 letters, digits, - and _, and start with a letter or a digit."
        raise parsing.refuse(setting, name, mend)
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


def read_entry(entry: str | Mapping[str, Any]) -> tuple[str, dict[str, Any], str | None]:
    """The policy, parameters and name of a text, or of {policy, name, parameters...}."""
    given = {"policy": entry} if isinstance(entry, str) else dict(entry)
    text, name = str(given.pop("policy")), given.pop("name", None)
    return text, typed(given), None if name is None else safe_name("name", name)


def _own_files(text: str, policy: Policy) -> list[Path]:
    """A user's code, the data files that it declares, and those that its parameters name."""
    files = files_behind(found[0]) if (found := policy_file(text)) else []
    for item in held_by(policy) if files else ():
        declared = item.data_files if isinstance(item, Policy) else ()
        for name in [declared] if isinstance(declared, str | Path) else declared:
            places = [path for path in (Path(name), files[0].parent / name) if path.is_file()]
            if not places:
                raise InputError(f"{label_of(policy)} lists '{name}' in data_files. It is missing.")
            files += places[:1] + [path for path in places[1:] if not path.samefile(places[0])]
        with suppress(OSError, ValueError):
            files += [Path(item)] if isinstance(item, str | Path) and Path(item).is_file() else []
    return files


def plan_curve(
    text: str, parameters: dict[str, Any], problem: Problem, script: str, **sizes: int
) -> Curve:
    """What a job needs to simulate a curve, and its `key`. The sizes are horizon, seed, warmup."""
    policy = prepare(problem, make(text, **parameters), **sizes).policy
    built_in, label = built_in_name(parse_call(text).name), label_of(policy)
    curve = {
        "problem": repr(problem),
        "arrival_rate": problem.arrival_rate,
        "rates": settings_of(problem.service_rates),
        "servers": problem.servers,
        "policy": built_in or text,
        "parameters": parameters_of(policy) if built_in else parameters,
        "label": label,
        **sizes,
    }
    code = library_code("checks", "plots")
    fingerprint = digest(
        [json.dumps(curve, sort_keys=True), code, script, *_own_files(text, policy)]
    )
    return curve | {
        "key": re.sub(r"[^a-z0-9]+", "-", f"{label.lower():.30}-{fingerprint}").lstrip("-")
    }
