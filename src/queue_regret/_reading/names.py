"""Patterns for what the name of a column suggests about its contents.

A name is only a hint, which callers combine with the column's values.
"""

import re

_UNIT = r"( *[(\[].*|[ _](s|ms|us|ns|secs?|seconds|min|minutes|h|hours|utc|local))?"
_AND_MORE = r"([ _.(\[].*)?"

UNNAMED_IN_PANDAS = "0"
"""The column name that pandas gives an unnamed series, such as ``groupby(...).size()``."""

TIME = re.compile(rf"(t|(?i:ts|time ?(stamp)?|date ?(time)?|elapsed|zeit|datum)){_UNIT}")
PERHAPS_TIME = re.compile(
    r"(?i)(t|step|snapshot|tick|epoch|day|hours?|minutes?|min|seconds?|secs?"
    rf"|elapsed.*|time.*|date.*|zeit|datum){_AND_MORE}"
)
SLOT = re.compile(rf"(?i)(time|[a-z]+[ _(]+)?slots?\)?{_AND_MORE}")
COUNTER = re.compile(
    rf"(?i)(|#|n|nr|no|id|idx|index|row|sample|frame|seq|unnamed:? ?\d*){_AND_MORE}"
)
REMARKS = re.compile(r"(?i)(remark|comment|note)s?")
SERVER = re.compile(
    r"(?i)(ch|chan|channel|server|arm|link|freq|frequency)([ _]?(id|no|nr|number|[mg]hz))?"
)
ONE_SERVER = re.compile(r"(?i)(ch|channel|server|link|arm)[ _-]?\d.*")
OUTCOME = re.compile(r"(?i)ack(ed)?|success|outcome|delivered|received|reward|pdr|prr")
SUMMARY = re.compile(
    r"(?i)\s*(total|sum|mean|average|avg|median|max|min|std|sd|count|best)(imum)?:?\s*"
)
ARRIVAL_TIME = re.compile(rf"(?i)(arrival|arrived|sent|rx|tx)([ _]?(time|at))?{_UNIT}")
GAP = re.compile(r"(?i).*(inter[ _-]?arrival|delta|gap|diff|duration|taken|latency|delay).*")
COUNT = re.compile(
    r"(?i)n|num|qty|quantity|((n|num|number|total)[ _]?(of )?|.*[ _.])?"
    rf"(count|cnt|packet|pkt|arrival|request|event|batch|burst|hit)s?{_AND_MORE}"
)
DEPARTURE = re.compile(r"(?i)\s*(depart(ure|ed|s)?|dequeued?)\s*")
DAY = re.compile(rf"(?i)(week)?(day|date|month){_AND_MORE}")
_OTHER_UNIT = re.compile(
    r"(time|timestamp)?([mnuµ]s(ecs?)?|(milli|micro|nano)\w*|min(ute)?s?|h|hrs?|hours?|days?|slots?)"
)
NO_RATE = re.compile(r"(?i)run|trial|seed|episode|.+[ _](std|sd|stderr|err|var)")


def has_another_unit(name: str) -> bool:
    """Return whether a column's name contains a time unit other than seconds.

    Examples are time_ms and timeInMillis.
    """
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return any(_OTHER_UNIT.fullmatch(word.lower()) for word in words)


def is_another_unit(word: str) -> bool:
    """Return whether a word is just a time unit other than seconds, such as ms.

    Words that could name a column by themselves, such as time_ms, slot or day, do not count.
    """
    return _OTHER_UNIT.fullmatch(word) is not None and not word.startswith(("time", "slot", "day"))


def is_any_unit(word: str) -> bool:
    """Return whether a word is just a time unit, such as s or ms."""
    return word == "s" or is_another_unit(word)


def pattern_of(name: str) -> str:
    """Return a column's name with each number, and any single letter at its end, replaced by #.

    Names of one family, such as ch1 and ch2, or link_a and link_b, then have the same pattern.
    """
    return re.sub(r"\d+|(?<![^\W\d_])[^\W\d_]$", "#", name)
