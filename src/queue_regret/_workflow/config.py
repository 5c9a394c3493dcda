"""Reads and merges the workflow's config files, and validates them against the schema."""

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
    """A YAML loader that keeps numbers, Booleans and dates as text, and refuses repeated keys.

    Ordinary YAML would read 010 as 8, and `no` as false.
    """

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
        raise InputError(
            f"{where} is not valid YAML: {cause}. Check the syntax, and indent with spaces."
        ) from None
    if not isinstance(settings, dict | None):
        raise InputError(f"'{path}' holds no settings. Write lines such as 'runs: 10000'.")
    return settings or {}


def _merged(base: Any, override: Any, place: tuple[str, ...] = ()) -> Any:
    """Return `base` with `override` applied: mappings are merged, and other values are replaced.

    This is Snakemake's rule, except that in a panel or a sweep `arrivals` and `arrival_rate`
    replace each other. `place` is the sequence of keys that leads to these values in the config.
    """
    if not isinstance(override, Mapping):
        return override
    merged = dict(base) if isinstance(base, dict) else {}
    is_in_a_problem = len(place) > 1 and place[0] in ("panels", "sweeps")
    if is_in_a_problem and override.keys() & _TRAFFIC:  # a problem has only one of the two keys
        for displaced in _TRAFFIC - override.keys():
            merged.pop(displaced, None)
    for key, value in override.items():
        merged[str(key)] = _merged(merged.get(key), value, (*place, str(key)))
    return merged


def with_the_panels_keys(panel: Mapping[str, Any], queue: Mapping[str, Any]) -> dict[str, Any]:
    """Return one queue's settings, with the panel's value for each key that it does not set."""
    merged: dict[str, Any] = _merged(panel, queue, ("panels", "queues"))
    return merged


def _schema_error(error: Any) -> InputError:
    """Translate a jsonschema validation error into an `InputError` that names the key."""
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


def _refuse_misread_outdir(overrides: Mapping[str, Any], words: Sequence[str]) -> None:
    """Raise `InputError` if Snakemake has changed the `outdir` that the user typed in `words`.

    For example, it reads `--config outdir=2024_01_15` as the number 20240115.
    """
    given = [word.removeprefix("outdir=") for word in words if word.startswith("outdir=")]
    if (
        given
        and not isinstance(folder := overrides.get("outdir", ""), str)
        and str(folder) != given[-1]
    ):
        raise parsing.refuse(
            "outdir", given[-1], f"Snakemake reads it as {folder}. Write ./{given[-1]} instead."
        )


def read_config(
    files: Sequence[str | Path],
    overrides: Mapping[str, Any],
    schema: Path,
    words: Sequence[str] = (),
) -> dict[str, Any]:
    """Return the merged config, after validating it against the schema.

    The schema's defaults come first. Each file overrides what came before, and `overrides`
    overrides all files. `words` are the arguments of --config as the user typed them.
    """
    if not schema.is_file():
        raise InputError(f"'{schema}' is missing. Restore it.")
    _refuse_misread_outdir(overrides, words)
    rules = yaml.safe_load(schema.read_bytes())
    config = {
        key: rule["default"] for key, rule in rules["properties"].items() if "default" in rule
    }
    for layer in (*(read_yaml(Path(file)) for file in files), overrides):
        config = _merged(config, layer)
    # Block this optional URL grammar, which jsonschema would spend two seconds importing.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import jsonschema

    validator = jsonschema.Draft202012Validator(rules)
    # A misspelt key also causes a "required" error. The misspelling is the more useful report.
    errors = sorted(validator.iter_errors(config), key=lambda e: e.validator == "required")
    if errors:
        raise _schema_error(errors[0])
    return config
