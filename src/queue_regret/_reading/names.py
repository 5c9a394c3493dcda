"""What the name of a column suggests. A name is only ever taken together with the values."""

import re

_UNIT = r"( *[(\[].*|[ _](s|ms|us|ns|secs?|seconds|min|minutes|h|hours|utc|local))?"
_AND_MORE = r"([ _.(\[].*)?"

UNNAMED_IN_PANDAS = "0"
"""What it calls a series that has no name, such as the result of groupby(...).size()."""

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
    """Than seconds, in any of its words, as time_ms and timeInMillis have."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return any(_OTHER_UNIT.fullmatch(word.lower()) for word in words)


def is_another_unit(word: str) -> bool:
    """Whether it is one, such as ms, and no name in its own right, such as time_ms or slot."""
    return _OTHER_UNIT.fullmatch(word) is not None and not word.startswith(("time", "slot", "day"))


def is_any_unit(word: str) -> bool:
    return word == "s" or is_another_unit(word)


def pattern_of(name: str) -> str:
    """The same for names that differ only in a number or a last letter, as ch1 and ch2 do."""
    return re.sub(r"\d+|(?<![^\W\d_])[^\W\d_]$", "#", name)
