"""A parser for text in the form of a call, such as ``ucb-we(b=0.5)``.

Policies' labels have the same form. The text is never evaluated as Python code.
"""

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
    """A parsed call: a name, with its positional and keyword arguments."""

    name: str
    arguments: list[Any] = field(default_factory=list)
    keywords: dict[str, Any] = field(default_factory=dict)


def _outside_brackets(text: str) -> Iterator[tuple[int, str]]:
    """Yield (index, token) for each part of the text that is not inside brackets.

    A token is one character or a whole quoted string. An outermost opening bracket is yielded too.
    """
    expected_closers: list[str] = []
    # A quoted string may start only where a value can, so an apostrophe in a path is ignored.
    for token in re.finditer(r"""(?<=[=(\[{,:])\s*(?:'[^']*'|"[^"]*")|.""", text, re.DOTALL):
        if not expected_closers:
            yield token.start(), token[0]
        if token[0] in _CLOSERS:
            expected_closers.append(_CLOSERS[token[0]])
        elif expected_closers and token[0] == expected_closers[-1]:
            expected_closers.pop()


def split_at_commas(text: str) -> list[str]:
    """Split the text at each comma that is not inside brackets or quotes, and strip the parts."""
    cuts = [-1, *(place for place, mark in _outside_brackets(text) if mark == ","), len(text)]
    return [text[start + 1 : stop].strip() for start, stop in pairwise(cuts)]


def parse_value(text: str) -> Any:
    """Parse the text of one argument.

    It may be a number, a quoted string, True, False, None, a list or tuple of values, or a dict
    literal. An unquoted name or path is returned as a string.
    """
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
    hint = "Give a number, a name, text in quotes or a list. Expressions are not evaluated."
    raise refuse("A parameter's value", text.strip(), hint)


def parse_call(text: str) -> Call:
    """Parse text of the form ``NAME`` or ``NAME(VALUE, ..., KEY=VALUE, ...)``.

    NAME may be a path that itself contains brackets.
    """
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
        hint = "Write decimals with a point. For two values, add a space after the comma."
        raise refuse("policy", text, hint)
    for item in filter(None, split_at_commas(whole[place + 1 : -1])):
        if keyword := re.fullmatch(r"(?s)(\w+)\s*=(.*)", item):
            if keyword[1] in call.keywords:
                raise refuse("policy", text, f"Give {keyword[1]} once.")
            call.keywords[keyword[1]] = parse_value(keyword[2])
        elif call.keywords:
            raise refuse("policy", text, f"{_EXAMPLE} Write decimals with a point.")
        else:
            call.arguments.append(parse_value(item))
    return call
