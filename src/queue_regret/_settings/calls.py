"""Text such as ucb-we(b=0.5), as labels spell it. It is parsed, and never evaluated."""

import ast
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from .parsing import refuse

_EXAMPLE = "Write parameters as in ucb-we(b=0.5) or pi2(alpha=[0.3, 0.7])."
_WORDS = {"true": True, "false": False, "none": None}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Call:
    name: str
    arguments: list[Any] = field(default_factory=list)
    keywords: dict[str, Any] = field(default_factory=dict)


def _outside_brackets(text: str) -> Iterator[tuple[int, str]]:
    """The characters that no bracket encloses, opening brackets included, with their places."""
    waiting: list[str] = []
    # A quote starts only where a value can, so the apostrophe in a folder's name is none.
    for token in re.finditer(r"""(?<=[=(\[{,:])\s*(?:'[^']*'|"[^"]*")|.""", text, re.DOTALL):
        if not waiting:
            yield token.start(), token[0]
        if token[0] in _CLOSERS:
            waiting.append(_CLOSERS[token[0]])
        elif waiting and token[0] == waiting[-1]:
            waiting.pop()


def split_at_commas(text: str) -> list[str]:
    """Commas within brackets or quotes do not count."""
    cuts = [-1, *(place for place, mark in _outside_brackets(text) if mark == ","), len(text)]
    return [text[start + 1 : stop].strip() for start, stop in pairwise(cuts)]


def parse_value(text: str) -> Any:
    """A number, a quoted text, True, False, None, a list of such, or else a bare name."""
    plain = text.strip().replace("\N{MINUS SIGN}", "-")
    for convert in (int, float):
        try:
            return convert(plain)
        except ValueError:
            continue
    if plain.lower() in _WORDS:
        return _WORDS[plain.lower()]
    if plain[:1] + plain[-1:] in ("[]", "()"):
        inner = plain[1:-1].strip().removesuffix(",")
        items = [parse_value(item) for item in split_at_commas(inner)] if inner else []
        return items if plain[0] == "[" else tuple(items)
    if re.fullmatch(r"(?s)([^\W\d_]|[./~]*/)[\w./:-]*(\(.*\))?", plain):
        return plain
    try:
        if plain[:1] in ("'", '"', "{"):
            return ast.literal_eval(plain)
    except (SyntaxError, TypeError, ValueError, RecursionError):
        pass
    hint = "Give a number, a name, text in quotes or a list. Nothing is calculated."
    raise refuse("A parameter's value", text.strip(), hint)


def parse_call(text: str) -> Call:
    """NAME or NAME(VALUE, ..., KEY=VALUE, ...), where NAME may be a path with brackets in it."""
    whole = text.strip()
    place, mark = [(0, ""), *_outside_brackets(whole)][-1]
    if mark != "(" or not whole.endswith(")"):
        if re.search(r"[=(]", re.split(r"/|\.py(?=:)", whole)[-1]):
            raise refuse("policy", text, _EXAMPLE)
        return Call(whole)
    call = Call(whole[:place].strip())
    if whole.count("(") + whole.count("[") > 50:
        raise refuse("policy", text, "It has too many brackets. Set its parameters in Python.")
    if re.fullmatch(r"\d+,\d+", whole[place + 1 : -1].strip()):
        raise refuse("policy", text, "Decimals take a point. Between two values, add a space.")
    for item in filter(None, split_at_commas(whole[place + 1 : -1])):
        if keyword := re.fullmatch(r"(?s)(\w+)\s*=(.*)", item):
            if keyword[1] in call.keywords:
                raise refuse("policy", text, f"Give {keyword[1]} once.")
            call.keywords[keyword[1]] = parse_value(keyword[2])
        elif call.keywords:
            raise refuse("policy", text, f"{_EXAMPLE} Decimals take a point.")
        else:
            call.arguments.append(parse_value(item))
    return call
