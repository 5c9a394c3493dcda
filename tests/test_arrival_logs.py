"""Logs of arrivals, as people save them."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import queue_regret as qr
from queue_regret.arrivals import Recorded

COUNTS, SECONDS = [2, 0, 1, 0, 0, 1], [0, 1, 4, 11]  # in slots of 2 seconds
DATES = pd.Timestamp("2026-03-02 23:59:57") + pd.to_timedelta(SECONDS, "s")


def lines(header, form, values=SECONDS):
    return header + "".join(form.format(value) + "\n" for value in values)


def read(content, slot_seconds=2, **options):
    if isinstance(content, str | bytes):
        content = io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
    return Recorded.read(content, slot_seconds, **options).counts.tolist()


SAME = {
    "one column": lines("time\n", "{}"),
    "no header": lines("", "{}"),
    "any name": lines("when\n", "{}"),
    "a title and a comment": lines("Lab 3\n\n# in May\nt,size\n", "{},1500"),
    "out of order": lines("size,timestamp\n", "64,{}", SECONDS[::-1][1:] + SECONDS[-1:]),
    "since 1970": lines("ts\n", "{}", np.add(SECONDS, 1.7e9 + 0.1)),
    "decimal commas": lines("Zeit;Quelle\n", "{},0;a"),
    "dates": lines("TIMESTAMP,tokens\n", "{}.9799600,7", DATES),
    "dates alone": lines("arrived\n", "{}", DATES),
    "dates alone, with no header": lines("", "{}", DATES),
    "dates and words, with no header": lines("", "{},GET", DATES),
    "a date and a clock": lines("day,clock\n", "{0:%Y-%m-%d},{0:%H:%M:%S}", DATES),
    "the same, with spaces": lines("", "{} GET", DATES),
    "a clock past midnight": lines("", "{:%H:%M:%S}", DATES),
    "beside a duration": lines("time_taken,arrival_time\n", "0.{0},{0}"),
    "gzip": gzip.compress(lines("time\n", "{}").encode(), mtime=0),
    "a list": SECONDS,
    "dates in an array": DATES.to_numpy(),
    "a series": pd.Series(DATES),
    "an index": pd.DataFrame({"size": [1.5, 2, 2, 3]}, DATES),
}


@pytest.mark.parametrize("name", SAME)
def test_it_is_read(name):
    assert read(SAME[name]) == COUNTS


MILLISECONDS = np.multiply(SECONDS, 1_000)
IN_DOUBT = [
    (lines("time_ms\n", "{}", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("Time (ms),a\n", "{},x", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("ts\n", "{}", MILLISECONDS + 17 * 10**11), "time_unit", {"time_unit": "ms"}),
    (lines("start,stop\n", "{0},1{0}"), "time_column", {"time_column": "start"}),
    (lines("a,b\n", "{0},{0}", DATES), "time_column", {"time_column": "b"}),
    ("time,packets\n0,2\n4,1\n11,1\n", "count_column", {"count_column": "packets"}),
    (lines("time,n\n", "{},7"), "count_column", {"count_column": "none"}),
    ("t,a\n0,2\n2,0\n4,1\n6,0\n8,0\n10,1\n", "count_column", {"count_column": "a"}),
    (
        lines("", "{}", COUNTS),
        "count_column and no slot_seconds",
        {"count_column": "column 1", "slot_seconds": None},
    ),
]


@pytest.mark.parametrize(("content", "message", "options"), IN_DOUBT)
def test_a_doubt_is_refused_with_the_option_that_settles_it(content, message, options):
    with pytest.raises(qr.InputError, match=message):
        read(content)
    assert read(content, **options) == COUNTS


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time\n", {}, "no arrivals"),
        ("time,a\n1,x\n,y\n", {}, "cannot be read as times"),
        ("time\n1\nsoon\n", {}, "cannot be read as times"),
        ("interarrival\n1\n2\n3\n", {}, "Which column"),
        ("time\n01/02/2026 10:00\n01/03/2026 10:00\n", {}, "time_format"),
        ("time\n1\n2\n", {"slot_seconds": 0}, "above 0"),
        ("time\n1\n2\n", {"slot_seconds": 1e-9}, "Raise it"),
        ("time\n1\n2\n", {"percent": True}, "An option"),
        ("time,n\n1,0.5\n", {"count_column": "n"}, "row 2, column 2.*no number of packets"),
        ("time,n\n1,1\n9,2\n", {"count_column": "n", "slot_seconds": None}, "has times"),
    ],
)
def test_a_fault_is_named(content, options, message):
    with pytest.raises(qr.InputError, match=message):
        read(content, **options)


@given(
    st.lists(st.integers(0, 3), max_size=30), st.sampled_from([0, 5, 1_700_000_000]), st.randoms()
)
def test_times_on_the_edges_of_slots_give_their_counts_back(middle, start, random):
    counts = [1, *middle, 1]
    tenths = np.repeat(np.arange(len(counts)), counts).tolist()
    random.shuffle(tenths)
    rows = [f"{start + tenth // 10}.{tenth % 10}" for tenth in tenths]
    assert read(lines("time\n", "{}", rows), 0.1) == counts
