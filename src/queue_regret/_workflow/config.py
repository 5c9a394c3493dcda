"""Reading config files, and checking their shape against the schema."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from .._errors import InputError
from .._settings import parsing
from .._system.text import read_text

_TRAFFIC = {"arrival_rate", "arrivals"}


class _Loader(yaml.SafeLoader):
    """Leaves scalars as text, for YAML reads 010 as 8 and `no` as false; refuses repeated keys."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key.value for key, _ in node.value]
        for place, (key, _) in enumerate(node.value):
            if key.value in keys[:place]:
                raise yaml.MarkedYAMLError(
                    None, None, f"{key.value!r} is set twice", key.start_mark
                )
        return super().construct_mapping(node, deep)


for _kind in ("int", "float", "bool", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", lambda _, node: node.value)


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        settings = yaml.load(read_text(path), _Loader)
    except yaml.YAMLError as error:
        mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        where = f"'{path}', line {mark.line + 1}," if mark else f"'{path}'"
        raise InputError(f"{where} is not valid: {cause}. Mend it; indent with spaces.") from None
    if not isinstance(settings, dict | None):
        raise InputError(f"'{path}' holds no settings. Write lines such as 'runs: 10000'.")
    return settings or {}


def _merged(base: Any, override: Any, place: tuple[str, ...] = ()) -> Any:
    """Mappings merge and anything else replaces, as in Snakemake."""
    if not isinstance(override, Mapping):
        return override
    merged = dict(base) if isinstance(base, dict) else {}
    is_in_a_problem = len(place) > 1 and place[0] in ("panels", "sweeps")
    if is_in_a_problem and override.keys() & _TRAFFIC:  # it sets or varies one or the other
        for displaced in _TRAFFIC - override.keys():
            merged.pop(displaced, None)
    for key, value in override.items():
        merged[str(key)] = _merged(merged.get(key), value, (*place, str(key)))
    return merged


def with_the_panels_keys(panel: Mapping[str, Any], queue: Mapping[str, Any]) -> dict[str, Any]:
    """They hold for each queue that does not set its own."""
    merged: dict[str, Any] = _merged(panel, queue, ("panels", "queues"))
    return merged


def _schema_error(error: Any) -> InputError:
    place = ".".join(map(str, error.absolute_path)) or "the config"
    if error.validator == "additionalProperties":
        known = error.schema["properties"]
        key = next(key for key in error.instance if key not in known)
        return parsing.refuse(f"A key of {place}", key, parsing.suggestion(key, known))
    if error.validator == "required":
        key = next(key for key in error.validator_value if key not in error.instance)
        return InputError(f"{key} is missing from {place}. Add it.")
    if error.instance is None:
        return InputError(f"{place} cannot be empty. {error.schema['description']}")
    return parsing.refuse(place, error.instance, error.schema["description"])


def _require_as_typed(overrides: Mapping[str, Any], words: Sequence[str]) -> None:
    """Snakemake turns `--config outdir=2024_01_15` into a number before we see it."""
    given = [word.removeprefix("outdir=") for word in words if word.startswith("outdir=")]
    if (
        given
        and not isinstance(folder := overrides.get("outdir", ""), str)
        and str(folder) != given[-1]
    ):
        raise parsing.refuse(
            "outdir", given[-1], f"It would be misread. Write ./{given[-1]} instead."
        )


def read_config(
    files: Sequence[str | Path],
    overrides: Mapping[str, Any],
    schema: Path,
    words: Sequence[str] = (),
) -> dict[str, Any]:
    """Later files override earlier ones, and `overrides` overrides them all."""
    if not schema.is_file():
        raise InputError(f"'{schema}' is missing. Restore it.")
    _require_as_typed(overrides, words)
    rules = yaml.safe_load(schema.read_bytes())
    config = {
        key: rule["default"] for key, rule in rules["properties"].items() if "default" in rule
    }
    for layer in (*(read_yaml(Path(file)) for file in files), overrides):
        config = _merged(config, layer)
    # jsonschema would spend two seconds on a grammar for web addresses, if that is installed.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import jsonschema

    validator = jsonschema.Draft202012Validator(rules)
    # A misspelt key also leaves one missing; the misspelling is the better message.
    errors = sorted(validator.iter_errors(config), key=lambda e: e.validator == "required")
    if errors:
        raise _schema_error(errors[0])
    return config
