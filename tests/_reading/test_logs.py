"""Tests of reading logs of arrivals in the many formats that users have."""

import gzip
import io
import time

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
    "a title of two cells": lines("Time,UTC\narrival,user\n", "{},ann"),
    "a padded title": lines("Requests per day,\ncreated_at,user\n", "{},ann", DATES),
    "newest first": lines("size,timestamp\n", "64,{}", SECONDS[::-1]),
    "a late row": lines("time\n", "{}", [0.05, 0, 4, 11]),
    "since 1970": lines("ts\n", "{}", np.add(SECONDS, 1.7e9 + 0.1)),
    "decimal commas": lines("Zeit;Quelle\n", "{},0;a"),
    "dates": lines("TIMESTAMP,tokens\n", "{}.9799600,7", DATES),
    "months in words": lines("time,user\n", "{:%d %b %Y %H:%M:%S},ann", DATES),
    "a line of fields": lines("#Fields: date time ip\n", "{} 10.0.0.1", DATES),
    "methods that look like zones": lines("", "{} GET", DATES).replace("58 GET", "58 POST"),
    "a zone in whole hours": lines("ts\n", "{}.5+01", DATES),
    "dates alone": lines("arrived\n", "{}", DATES),
    "dates alone, with no header": lines("", "{}", DATES),
    "dates and words, with no header": lines("", "{},GET", DATES),
    "a date and a clock": lines("day,clock\n", "{0:%Y-%m-%d},{0:%H:%M:%S}", DATES),
    "the same, with spaces": lines("", "{} GET", DATES),
    "a clock past midnight": lines("", "{:%H:%M:%S}", DATES),
    "beside a duration": lines("time_taken,arrival_time\n", "0.{0},{0}"),
    "an address beside a clock": lines("time,src\n", "{:%H:%M:%S},10.0.0.1", DATES),
    "a tiny latency": pd.DataFrame({"time": SECONDS, "latency": [1.5e-5, 2e-5, 1e-5, 3e-5]}),
    "the same, in a file": lines("elapsed,latency\n", "{},1.5e-05"),
    "twelve hours": lines("", "{:%m/%d/%Y %I:%M:%S %p} ann", DATES + pd.Timedelta("20D 12h")),
    "gzip": gzip.compress(lines("time\n", "{}").encode(), mtime=0),
    "a list": SECONDS,
    "dates in an array": DATES.to_numpy(),
    "a series": pd.Series(DATES),
    "an index": pd.DataFrame({"size": [1.5, 2, 2, 3]}, DATES),
}


@pytest.mark.parametrize("name", SAME)
def test_each_format_gives_the_same_counts(name):
    assert read(SAME[name]) == COUNTS


MILLISECONDS = np.multiply(SECONDS, 1_000)
AMBIGUOUS = [
    (lines("Time (ms)\n", "{}.5", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("Time in ms\n", "{}.5", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("Time [ms] user\n", "{}.5 a", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("Time in ms user\n", "{}.5 a", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("time ms user\n", "{}.5 a", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    ("Lab\ntime,0\n0,2\n4,1\n11,1\n", "count_column", {"count_column": "0"}),
    ("time,0\n0,2\n4,1\n11,1\n", "count_column", {"count_column": "0"}),
    ("0\n100\n101.5\n104\n111\n", "header", {"header": True}),
    ("time,num\n0,2\n4,1\n11,1\n", "count_column", {"count_column": "num", "slot_column": "none"}),
    ("time,rx_packets\n0,2\n4,1\n11,1\n", "count_column", {"count_column": "rx_packets"}),
    ("time,value\n0,1\n1,1\n4,1\n5,0\n11,1\n", "count_column", {"count_column": "value"}),
    (
        lines("time\n", "{}", 46_083.375 + np.array(SECONDS) / 86_400),
        "spreadsheet's dates",
        {"time_unit": "d"},
    ),
    (lines("time\n", "{}", [0, 4, 1, 11]), "row 4.*set sort to true", {"sort": True}),
    (lines("time\n", "{}", DATES[[0, 2, 1, 3]]), "set sort to true", {"sort": True}),
    (lines("time_ms\n", "{}", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("Time (ms),a\n", "{},x", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("ElapsedMilliseconds\n", "{}", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("time_msecs\n", "{}", MILLISECONDS), "time_unit", {"time_unit": "ms"}),
    (lines("0\n", "{}.5", np.add(SECONDS, 500)), "header", {"header": True}),
    (lines("offset_s,date\n", "{},2026-03-02"), "time_column", {"time_column": "offset_s"}),
    ("time,pkts\n0,2\n4,1\n11,1\n", "count_column", {"count_column": "pkts"}),
    (lines("ts\n", "{}", MILLISECONDS + 17 * 10**11), "time_unit", {"time_unit": "ms"}),
    (lines("start,stop\n", "{0},1{0}"), "time_column", {"time_column": "start"}),
    (lines("a,b\n", "{0},{0}", DATES), "time_column", {"time_column": "b"}),
    ("time,packets\n0,2\n4,1\n11,1\n", "count_column", {"count_column": "packets"}),
    (lines("time,n\n", "{},7"), "count_column", {"count_column": "none"}),
    ("t,a\n0,2\n2,0\n4,1\n6,0\n8,0\n10,1\n", "count_column", {"count_column": "a"}),
    (
        lines("", "{}", COUNTS),
        "count_column and leave out slot_seconds",
        {"count_column": "column 1", "slot_seconds": None},
    ),
]


@pytest.mark.parametrize(("content", "message", "options"), AMBIGUOUS)
def test_an_ambiguous_log_is_refused_with_the_option_that_resolves_it(content, message, options):
    with pytest.raises(qr.InputError, match=message):
        read(content)
    assert read(content, **options) == COUNTS


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("time\n", {}, "no arrivals"),
        ("time,a\n1,x\n,y\n", {}, "cannot be read as times"),
        ("time\n1\n2\nsoon\n", {}, "row 4.*holds 'soon'"),
        ("time,a\n,x\n1,y\n2,y\n", {}, "row 2, column 1.*cannot be read as times"),
        ("time,a\nabout 1,x\n2,y\n", {"time_column": "column 1"}, "row 2.*'about 1'"),
        ("time,event\n,arrival\n1,arrival\n", {"header": True}, "row 2, column 1"),
        ("arrival,a\n,x\n1.5,y\n", {"time_column": "column 1"}, "row 2.*cannot be read as times"),
        ("time,count\n0,5\n1,\n2,7\n", {}, "count_column"),
        ("day,time\nMon,09:00:00\nTue,13:00:00\n", {}, "the days of the times"),
        ("day,time\n1,09:00:00\n2,13:00:00\n", {}, "the days of the times"),
        ("date,time\n2 Mar 2026,09:00\n3 Mar 2026,10:30\n", {}, "the days of the times"),
        ("Mar  2 09:00:01 a\nMar  3 11:00:04 b\n", {}, "the days of the times"),
        ("09:00\n17:00\n10:00\n", {}, "row 3.*lacks the date"),
        ("date,time\n2026-03-02,100.5\n2026-03-02,200.5\n2026-03-03,150.5\n", {}, "lacks the date"),
        ("time\n0\n0.35\n0.72\n1.1\n0\n0.31\n0.75\n", {}, "row 6.*starts over"),
        ("time\n3600.05\n3600.1\n-1\n3600.35\n", {}, "row 4.*out of order"),
        ("delta\n0\n0.5\n0.2\n0.4\n", {"time_column": "delta"}, "gaps between"),
        ("time\n59:58\n59:59\n00:01\n00:02\n", {"time_format": "%M:%S"}, "starts over"),
        (
            "sfn,slot,n\n0,0,1\n0,1,0\n1,0,1\n1,1,0\n",
            {"count_column": "n", "slot_seconds": None},
            "starts over",
        ),
        (lines("Time\n", "0.{}", [3, 1, 4, 1, 5, 9, 2, 6] * 3), {}, "gaps between"),
        ('ms,u\n250,a\n"2,500",a\n', {"time_column": "ms", "time_unit": "ms"}, "row 3.*thousands"),
        ('time,n\n0,5\n9,"1,000"\n', {"count_column": "n"}, "row 3.*thousands"),
        ("0.1,0.5,0.9\n", {"time_column": "column 1"}, "the only row"),
        ("12:00:00.05 IP a > b: UDP, length 9\n" * 2, {}, "'12:00:00.05 IP.*only a time"),
        (lines("time\n", "{}00", [*range(50, 60), *range(100, 105)]), {}, "digits of a clock"),
        ("12:58\n12:59\n1:00\n1:01\n", {"sort": True}, "AM or PM"),
        (lines("", "{}:30", [*range(24)] * 2), {"sort": True}, "day of these times is ambiguous"),
        ("2026-03-02 09:00\n", {"time_format": "%Y-%m-%d %H:%m"}, "%M is minutes"),
        ("09:00:00 09\n", {"time_format": "%X %H"}, "cannot be read as times"),
        ("2026-03-02 09:00\n", {"time_format": 5}, "Give a string"),
        ("time,n\nMon 09:00,1\nTue 10:00,1\n", {"time_format": "%a %H:%M"}, "weekday"),
        ("2026-03-29 01:59:59 +0100\n2026-03-29 03:00:00 +0200\n".replace("\n", " a\n"), {}, "UTC"),
        ("2026-10-25 02:59:59 CEST\n2026-10-25 02:00:00 CET\n", {}, "row 2.*time zone"),
        ("2026-03-29 00:59:59 UTC\n2026-03-29 02:00:00 BST\n", {}, "row 2.*time zone"),
        ("time,half\n09:00,AM\n10:30,PM\n", {"time_format": "%I:%M"}, "cannot be read as times"),
        ("06:10\n12:30\n08:00\n", {"sort": True}, "24-hour clock, set time_format"),
        ("time;n\n0;950\n1;1.000\n", {"count_column": "n"}, "row 3.*thousands"),
        ("time;n\n0;5\n1;1.000\n", {"count_column": "n"}, "row 3.*thousands"),
        ("time\n1\n", {"time_column": "time", "slot_seconds": None}, "leave out time_column"),
        ("slot\n0\n900000000\n", {"slot_seconds": None}, "row 3.*would have over"),
        ("interarrival\n1\n2\n3\n", {}, "Which column"),
        ("time\n01/02/2026 10:00\n01/03/2026 10:00\n", {}, "time_format"),
        ("time\n1\n2\n", {"slot_seconds": 0}, "above 0"),
        ("time\n1\n2\n", {"slot_seconds": 1e-9}, "Increase it"),
        ("time\n1\n2\n", {"percent": True}, "An option"),
        ("time,n\n1,0.5\n", {"count_column": "n"}, "row 2, column 2.*not a number of packets"),
        ("time,n\n1,1\n9,2\n", {"count_column": "n", "slot_seconds": None}, "has times"),
    ],
)
def test_a_fault_is_named(content, options, message):
    with pytest.raises(qr.InputError, match=message):
        read(content, **options)


@pytest.mark.parametrize("header", ["#Fields: user time_ms", "Size (B) time_ms"])
def test_a_name_with_a_unit_is_not_joined_to_the_one_before(header):
    log = lines(f"{header}\n", "a {}", MILLISECONDS)
    with pytest.raises(qr.InputError, match="time_unit"):
        read(log, time_column="column 2")
    assert read(log, time_column="time_ms", time_unit="ms") == COUNTS


@pytest.mark.parametrize(
    ("top", "second", "header"), [("", "b7", None), ("", "77", False), ("id,at\n", "77", None)]
)
def test_a_first_row_that_ends_in_0_is_kept(top, second, header):
    log = f"{top}a3f,0\n123,1\n{second},4\n456,11\n"
    assert read(log, time_column="column 2", header=header) == COUNTS


@pytest.mark.parametrize("sign", "+-")
def test_a_signal_strength_is_no_time_zone(sign):
    log = "".join(f"{date} {sign}{10 + row}\n" for row, date in enumerate(DATES))
    assert read(log, count_column="none") == COUNTS


def test_a_row_of_units_is_not_read_as_an_arrival():
    log = lines("time,user\n(ms),(name)\n", "{},ann", MILLISECONDS)
    with pytest.raises(qr.InputError, match="time_unit"):
        read(log, time_column="column 1")
    assert read(log, time_column="column 1", time_unit="ms") == COUNTS


def test_a_fraction_after_a_comma_is_warned_of_and_can_be_read():
    log = lines("", "2026-03-02 09:00:0{} INFO got", ["0,050", "0,350", "1,650"])
    with pytest.warns(UserWarning, match="coarser than a slot.*time_format"):
        read(log, 0.1)
    counts = read(log, 0.1, time_format="%Y-%m-%d %H:%M:%S,%f")
    assert np.flatnonzero(counts).tolist() == [0, 3, 16]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("start", [0, 1.7e9])
def test_milliseconds_are_too_coarse_for_shorter_slots_only(start):
    moments = start + np.random.default_rng(1).exponential(0.002, 500).cumsum()
    log = lines("time\n", "{:.3f}", moments)
    assert sum(read(log, 0.001)) == 500
    with pytest.warns(UserWarning, match="coarser than a slot"):
        read(log, 0.000_125)


@pytest.mark.filterwarnings("error")
def test_periodic_sources_and_batches_are_not_taken_for_rounding():
    rng, periodic = np.random.default_rng(1), np.arange(200) * 0.02
    batches = np.repeat(rng.exponential(0.3, 30).cumsum(), rng.integers(1, 6, 30))
    for moments in (np.repeat(periodic, 2), np.r_[0, periodic], batches):
        assert sum(read(lines("time\n", "{:.6f}", moments), 0.005)) == len(moments)


def test_times_with_no_seconds_or_no_clock_are_warned_of():
    log = "time\n00:57\n00:58\n01:01\n01:08\n"
    with pytest.warns(UserWarning, match="coarser than a slot.*%M:%S"):
        read(log)
    assert read(log, time_format="%M:%S") == COUNTS
    with pytest.warns(UserWarning, match="coarser than a slot"):
        read("time\n2026-03-02\n2026-03-04\n", "1h")


@pytest.mark.filterwarnings("ignore:.*on average")
def test_days_that_are_taken_for_seconds_are_warned_of():
    with pytest.warns(UserWarning, match="most rows fall in one slot"):
        read(lines("time\n", "{}", 460 + np.arange(30) / 1_000), 0.1)


def test_numbers_never_start_over_but_a_clock_does():
    assert (
        len(read(lines("seconds\n", "{}.5", [*range(59)] * 2), 1, time_column="seconds", sort=True))
        == 59
    )
    assert read("23:59:58\n00:00:01\n", 1) == [1, 0, 0, 1]


def hours_of(clocks, **options):
    counts = read(lines("time\n", "{}", clocks.split()), "1h", **options)
    return np.repeat(np.arange(len(counts)), counts).tolist()


@pytest.mark.parametrize("options", [{}, {"time_format": "%H:%M"}])
@pytest.mark.parametrize(
    ("clocks", "hours"),
    [
        ("08:00 21:00", [0, 13]),
        ("01:00 01:10 23:00", [0, 0, 22]),
        ("17:00 12:00 09:00", [0, 3, 8]),
        ("09:02 09:00 17:00", [0, 0, 8]),
        ("23:00 00:30 01:00", [0, 1, 2]),
        ("01:00 00:30 23:00", [0, 1, 2]),
        ("23:00 00:00 23:59 01:00", [0, 0, 1, 2]),
        ("18:00 00:00 06:00 12:00 18:00", [0, 6, 12, 18, 24]),
    ],
)
def test_a_clock_passes_midnight_only_where_its_rows_say_so(clocks, hours, options):
    assert hours_of(clocks, **options) == hours


def test_a_morning_can_be_sorted_once_its_clock_is_known():
    assert hours_of("06:10 12:30 08:00", sort=True, time_format="%H:%M") == [0, 1, 6]
    assert hours_of("6:10AM 12:30PM 8:00AM", sort=True) == [0, 1, 6]


def test_a_format_takes_am_or_pm_from_the_next_column():
    counts = read("09:00 AM a\n01:30 PM a\n", "1h", time_format="%I:%M %p")
    assert counts == [1, 0, 0, 0, 1]


def test_sorting_does_not_undo_a_midnight():
    with pytest.raises(qr.InputError, match="out of order"):
        hours_of("23:00 00:01 23:50 01:00")
    assert hours_of("23:00 00:01 23:50 01:00", sort=True) == [0, 0, 1, 2]


@pytest.mark.parametrize(
    "clocks",
    [
        "21:00 08:00",
        "17:00 09:00",
        "01:00 01:10 00:59 23:00",
        "23:00 01:10 01:00",
        "09:00 10:00 09:00 10:00",
    ],
)
def test_a_clock_that_could_be_of_one_day_or_of_two_is_refused(clocks):
    with pytest.raises(qr.InputError, match=r"date.*set sort to true"):
        hours_of(clocks)
    assert len(hours_of(clocks, sort=True)) == len(clocks.split())


def test_a_log_with_the_newest_first_passes_midnight_without_rounding():
    log = "00:00:00.2\n00:00:00.1\n00:00:00.0\n23:59:59.9\n23:59:59.8\n"
    assert read(log, 0.1) == [1] * 5


@pytest.mark.filterwarnings("ignore:.*one slot")
@given(st.lists(st.integers(0, 24 * 60 - 1), min_size=1, max_size=12))
def test_the_sorted_clocks_of_one_day_are_always_read_as_they_stand(minutes):
    clocks = " ".join(f"{minute // 60:02}:{minute % 60:02}" for minute in sorted(minutes))
    assert hours_of(clocks) == [(minute - min(minutes)) // 60 for minute in sorted(minutes)]


@pytest.mark.parametrize(
    ("digits", "form"),
    [
        ("11557 11558 11601 11608", "%H%M%S"),
        ("011557.5 011558.5 011601.5 011608.5", "%H%M%S.%f"),
        ("005957 005958 010001 010008", "%H%M%S"),
        ("95957100 95958100 100001100 100008100", "%H%M%S%f"),
        ("93057100 93058100 93101100 93108100", "%H%M%S%f"),
        ("125957 125958 130001 130008", "%H%M%S"),
        ("20260302235957 20260302235958 20260303000001 20260303000008", "%Y%m%d%H%M%S"),
    ],
)
def test_the_digits_of_a_clock_do_not_pass_for_seconds(digits, form):
    log = lines("time\n", "{}", digits.split())
    with pytest.raises(qr.InputError, match="time_format"):
        read(log)
    assert read(log, time_format=form) == COUNTS


@pytest.mark.parametrize("fraction", ["1", "10", "1000"])
def test_digits_with_a_fraction_of_another_length_are_not_shifted(fraction):
    log = lines("time\n", "{}" + fraction, ["093057", "093058", "093101", "093108"])
    assert read(log, time_format="%H%M%S%f") == COUNTS
    with pytest.raises(qr.InputError, match="lost a leading 0"):
        read(lines("time\n", "{}" + fraction, [101500, 101501]), time_format="%H%M%S%f")


def test_a_year_has_lost_no_first_digit():
    log = lines("time\n", "{:%Y%m%d%H%M%S}10", DATES)
    assert read(log, time_format="%Y%m%d%H%M%S%f") == COUNTS


def test_counts_with_three_decimals_are_no_thousands():
    assert read(lines("n\n", "{:.3f}", COUNTS), None, count_column="n") == COUNTS


def test_digits_pass_midnight_too_and_can_be_called_seconds():
    assert read("time\n235957\n235958\n1\n8\n", time_format="%H%M%S") == COUNTS
    assert len(read("time\n11557\n11608\n", 1, time_unit="s")) == 52


def test_a_format_for_the_clock_alone_works_beside_one_date():
    log = lines("date,time\n", "2026-03-02,09:00:{:02}")
    assert read(log, time_format="%H:%M:%S") == COUNTS


def test_the_summary_says_whether_midnight_was_passed():
    assert "continue past midnight" in Recorded.read(["23:59", "00:01"], 60).summary
    assert "to be on one day" in Recorded.read(["00:01", "23:59"], 60).summary


def test_dates_with_no_year_do_not_pass_new_year_backwards():
    log = "time,a\nDec 30,x\nDec 31,x\nJan 01,x\n"
    with pytest.raises(qr.InputError, match="starts over"):
        read(log, "1d", time_format="%b %d")


def test_dates_with_no_year_are_read_on_every_python():
    assert read("time,a\nDec 28,x\nDec 28,x\nDec 30,x\n", "1d", time_format="%b %d") == [2, 0, 1]


def test_a_format_without_padding_is_read_where_python_knows_it():
    log, options = "time\n2/3/2026\n4/3/2026\n", {"time_format": "%-d/%-m/%Y"}
    try:
        time.strptime("2/3/2026", options["time_format"])
    except ValueError:
        with pytest.raises(qr.InputError, match="cannot be read as times"):
            read(log, "1d", **options)
    else:
        assert read(log, "1d", **options) == [1, 0, 1]


def test_a_column_of_slots_is_followed():
    assert read("slot,n\n7,2\n9,1\n12,1\n", None, count_column="n") == COUNTS
    assert read("timeslot,n\n7,2\n9,1\n12,1\n", None, count_column="n") == COUNTS
    assert read("slot\n7\n7\n9\n12\n", None) == COUNTS
    assert read("tti\n7\n7\n9\n12\n", None, slot_column="tti") == COUNTS


@pytest.mark.parametrize("slots", [[0, 0, 1, 1], [12, 9, 7], [9, 0, 5], [0.5, 2.5], "ab"])
def test_any_column_beside_the_counts_is_asked_about(slots):
    with pytest.raises(qr.InputError, match="slot_column to it: 'tti'"):
        read(lines("tti,n\n", "{},1", slots), None, count_column="n")


@pytest.mark.parametrize(
    "index",
    [
        [0, 7],
        [0, 20, 40],
        [2, 1, 0],
        [0.0, 0.5, 1.0],
        ["09:00", "09:02"],
        pd.to_datetime(["2026-03-02 09:00", "2026-03-02 09:02", "2026-03-02 09:04"]),
        pd.date_range("2026-03-02", periods=3)[::-1],
        pd.PeriodIndex(["2026-03-02", "2026-03-05"], freq="D"),
        pd.MultiIndex.from_tuples([(9, 0), (9, 2)]),
    ],
)
def test_an_index_that_may_skip_slots_is_asked_about(index):
    counts = pd.Series(1, index)
    with pytest.raises(qr.InputError, match="may leave out empty slots"):
        Recorded(counts)
    assert Recorded(counts.to_numpy()).length == len(index)


@pytest.mark.parametrize("zone", [None, "Europe/Oslo"])
def test_resampled_counts_and_those_of_successive_slots_are_taken_as_they_are(zone):
    moments = pd.Timestamp("2026-03-02", tz=zone) + pd.to_timedelta([0, 0, 2, 5], "s")
    assert Recorded(pd.Series(1, moments).resample("1s").sum()).counts.tolist() == COUNTS
    assert Recorded(pd.Series(COUNTS, range(10, 16))).counts.tolist() == COUNTS


def test_counts_from_pandas_do_not_lose_their_empty_slots():
    counts = pd.Series([0, 0, 2, 5]).value_counts().sort_index()
    with pytest.raises(qr.InputError, match="may leave out empty slots"):
        Recorded(counts)
    with pytest.raises(qr.InputError, match="slot_column to it: 'index'"):
        read(counts, None, count_column="count")
    assert read(counts, None, count_column="count", slot_column="index") == COUNTS
    whole = pd.Series(COUNTS, pd.date_range("2026-03-02", periods=6, freq="2s"))
    assert Recorded(whole).counts.tolist() == COUNTS
    assert read(whole.to_csv(), count_column="0") == COUNTS


def test_counts_in_order_of_size_are_not_taken_for_successive_slots():
    counts = pd.Series([2, 0, 0, 5]).value_counts().iloc[[1, 0, 2]]
    with pytest.raises(qr.InputError, match="slot_column to it: 'index'"):
        read(counts, None, count_column="count")
    assert read(counts, None, count_column="count", slot_column="index", sort=True) == COUNTS


def test_the_header_of_grouped_counts_from_pandas_is_no_row():
    log = pd.DataFrame({"time": DATES[[0, 0, 2, 3]]}).groupby("time").size().to_csv()
    with pytest.raises(qr.InputError, match="slot_seconds is missing"):
        read(log, None, count_column="column 2")
    assert read(log, count_column="column 2") == COUNTS


def test_counts_with_no_name_are_asked_about():
    counts = pd.Series([2, 1, 1], DATES[[0, 2, 3]])
    for content in (counts, counts.to_csv()):
        with pytest.raises(qr.InputError, match="could hold numbers of packets"):
            read(content)
        assert read(content, count_column="column 2") == COUNTS
    alone = pd.Series(COUNTS).to_csv(index=False)
    with pytest.warns(UserWarning, match="Set header"):
        read(alone, None, count_column="column 1")
    assert read(alone, None, count_column="column 1", header=True) == COUNTS
    assert read([0, 2, 1], None, count_column="column 1") == [0, 2, 1]


@pytest.mark.parametrize("cells", ['950 "1,024" 870', "3 0.5 2", "3 -1 2", "3_p/s 1_p/s 2_p/s"])
@pytest.mark.parametrize("name", ["count", "value"])
def test_counts_that_are_not_clean_are_not_passed_over(cells, name):
    rows = [f"{second},{cell.replace('_', ' ')}" for second, cell in enumerate(cells.split())]
    with pytest.raises(qr.InputError, match="could hold numbers of packets"):
        read(lines(f"time,{name}\n", "{}", rows))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rate", [0.2, 0.4, 0.7])
def test_sparse_counts_with_no_header_are_asked_about(rate):
    counts = np.trim_zeros(np.random.default_rng(1).poisson(rate, 300))
    rows = [f"{n:7} 09:{t // 60:02}:{t % 60:02}" for t, n in enumerate(counts) if n]
    log = lines("", "{}", rows)  # as uniq -c writes it
    with pytest.raises(qr.InputError, match="count_column to column 1"):
        read(log, 1)
    assert read(log, 1, count_column="column 1") == counts.tolist()


def test_an_index_with_gaps_does_not_get_in_the_way():
    moments = pd.Series(SECONDS, [0, 1, 5, 6], name="x")
    assert read(moments, count_column="none") == COUNTS
    frame = pd.DataFrame({"index": [7, 9, 12], "n": [2, 1, 1]}, [0, 1, 5])
    assert read(frame, None, count_column="n", slot_column="index") == COUNTS


def test_whole_numbers_beside_slots_are_asked_about_under_any_name():
    with pytest.raises(qr.InputError, match="count_column to 'load'"):
        read("slot,load\n0,5\n3,2\n9,7\n20,4\n", None)


def test_slots_are_followed_when_the_times_beside_them_are_passed_over():
    log = "slot,time,n\n7,0.7,2\n9,0.9,1\n12,1.2,1\n"
    with pytest.raises(qr.InputError, match="slot_column to the column of slots"):
        read(log, None, count_column="n")
    assert read(log, None, count_column="n", slot_column="slot") == COUNTS
    assert read(log, None, count_column="n", time_column="none") == COUNTS


def test_a_row_of_totals_is_not_read_as_packets():
    with pytest.warns(UserWarning, match="below row 3 is left out.*'Total'"):
        counts = read("day,n\na,2\nb,1\nTotal,3\n", None, count_column="n", slot_column="none")
    assert counts == [2, 1]


def test_slots_under_another_name_are_asked_about():
    log = "ASN,n\n7,2\n9,1\n12,1\n"
    with pytest.raises(qr.InputError, match=r"slot_column to it: 'ASN'. If each"):
        read(log, None, count_column="n")
    assert read(log, None, count_column="n", slot_column="ASN") == COUNTS
    assert read(log, None, count_column="n", slot_column="none") == [2, 1, 1]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (lines("time\n", "{}", [-1, *np.arange(30) + 3_600.5]), {}, "between rows 2 and 3"),
        (lines("time\n", "{}", 1.7e9 + 60 * np.array([0, 0, 1, 3, 4, 9])), {}, "coarser"),
        ("time,n\n0,100\n2,101\n4,103\n6,104\n", {"count_column": "n"}, "'n' never decreases"),
        ("user,time,n\nann,0.5,1\nmax,1.5,2\n", {"count_column": "n"}, "'max' seems"),
        ('n\n1\n""\n1\n', {"count_column": "n", "slot_seconds": None}, "row 3 has no count"),
        ("n\n1\n2\n\n1\n", {"count_column": "n", "slot_seconds": None}, "row 4 has no count"),
        ("room,time\ndm,0\n#general,1\ndm,3\n", {}, "row 3 starts with #"),
        ("room,time\n#general,1\ndm,3\ndm,4\n", {"time_column": "column 2"}, "row 2 starts with #"),
        ('time\ttext\n0\t"hi\n1\tb\n2\tbye"\n3\tc\n', {}, "row 2 has a quote"),
        (lines("time,n\n", "{},3", range(0, 50, 10)), {"count_column": "n"}, "5.00 slots apart"),
        (lines("time,n\n", "{},3", np.arange(5) * 2.5), {"count_column": "n"}, "1.25 slots"),
        (lines("time,n\n", "{},1", [0.001, 2, 4.001, 6, 8.001]), {"count_column": "n"}, "evenly"),
        ("n\n1\n0\n2\n1\n1\n5\n", {"count_column": "n", "slot_seconds": None}, "row 7 has the sum"),
        (lines("a\n", "{}", [0] * 30), {"slot_column": "a", "slot_seconds": None}, "one slot"),
        (lines("time\n", "{}", np.arange(900) / 86_400), {"slot_seconds": 0.001}, "82 packets on"),
        (lines("time,n\n", "{},3", [*range(0, 600, 10), 595]), {"count_column": "n"}, "5.00 slots"),
        ('time\ta\tb\n0\ta\t"hi\n1\tb\n2\tc\tx\n3\td\tbye"\n4\te\tc\n', {}, "row 2 has a quote"),
        (lines("slot,event\n", "{},idle", range(20)), {"slot_seconds": None}, "every slot has"),
        ('time,a\n0.1,"hi\n\n0.5,bye"\n3,c\n', {}, "row 2 has a quote"),
        ("time,event\n0.1,arrival\n0.3,departure\n", {}, "'event' also lists departures"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*on average")
def test_a_log_that_looks_wrong_is_warned_of(content, options, message):
    with pytest.warns(UserWarning, match=message):
        read(content, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rows_in_a_slot", [1, 2, 5])
def test_counts_that_fill_the_slots_evenly_give_no_warning(rows_in_a_slot):
    log = lines("time,n\n", "{:.1f},1", 1.7e9 + np.arange(300) / 10)
    assert set(read(log, rows_in_a_slot / 10, count_column="n")) == {rows_in_a_slot}
    assert sum(read(lines("time,n\n", "{},1", [0, 2, 4, 6, 7, 9]), 1, count_column="n")) == 6


@pytest.mark.filterwarnings("error")
def test_true_comments_and_remarks_of_two_lines_give_no_warning():
    log = '#version,2\ntime,a,text\n0,x,"one,\ntwo"\n1,x,b\n# off,3,c\n#later\n4,x,c\n11,x,d\n'
    assert read(log) == COUNTS
    assert read('time,text\n0,"Ann\nsee you\nbest, Bob"\n1,b\n4,c\n11,d\n') == COUNTS
    assert read('time,text\n0,"Hello,\nworld"\n1,b\n4,c\n11,d\n') == COUNTS


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("start", [0, 1.7e9])
def test_ordinary_logs_give_no_warning(start):
    rng = np.random.default_rng(1)
    for rows in [20, 200, 2_000] * 5:
        moments = start + rng.exponential(3, rows).cumsum()
        frame = pd.DataFrame({"time": moments, "bytes": rng.integers(60, 1_500, rows)})
        assert sum(read(frame.to_csv(index=False), 1)) == rows
    assert read(lines("time\n", "{}", range(0, 50, 10)), 5) == [1, 0] * 4 + [1]


@pytest.mark.filterwarnings("ignore:.*(coarser|one slot)")
@given(
    st.lists(st.integers(0, 3), max_size=30), st.sampled_from([0, 5, 1_700_000_000]), st.randoms()
)
def test_times_on_the_edges_of_slots_give_their_counts_back(middle, start, random):
    counts = [1, *middle, 1]
    tenths = np.repeat(np.arange(len(counts)), counts).tolist()
    random.shuffle(tenths)
    rows = [f"{start + tenth // 10}.{tenth % 10}" for tenth in tenths]
    assert read(lines("time\n", "{}", rows), 0.1, sort=True) == counts


@pytest.mark.parametrize("times", [("0.15", "1.42", "2.77"), ("09:00:00", "09:00:01", "09:00:02")])
def test_a_header_that_is_one_cell_short_is_asked_about(times):
    log = "time,size\n{},48,1\n{},100,1\n{},300,0\n".format(*times)
    with pytest.raises(qr.InputError, match=r"one cell short\. Set row_names"):
        read(log, 1)
    assert read(log, 1, row_names=False, count_column="none") == [1, 1, 1]


@pytest.mark.parametrize("form", ["{}", "{}.5s", "Dec 30 12:00:0{}"])
def test_no_kind_of_time_passes_for_the_row_names_of_r(form):
    with pytest.raises(qr.InputError, match="one cell short"):
        read(lines("time,size\n", form + ",48,1", [0, 1, 2]))


def test_the_row_names_of_r_are_a_count_or_words_or_else_are_stated():
    log = "time,user\n{},0,7\n{},0.5,9\n{},2.2,3\n".format
    assert read(log(1, 2, 3), 1) == read(log("a", "b", "c"), 1) == [2, 0, 1]
    assert read(log(3, 7, 8), 1, row_names=True) == [2, 0, 1]


def test_milliseconds_that_are_taken_for_seconds_are_warned_of(recwarn):
    log = "timestamp,size\n0,9\n40,7\n1310,5\n2954,6\n"
    assert read(log, 1, time_unit="ms") == [2, 1, 1]
    assert len(read(log, 1, time_unit="s")) == 2_955
    assert not recwarn
    with pytest.warns(UserWarning, match=r"only 0\.0014 packets on average.*Set time_unit"):
        read(log, 1)


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (SECONDS, {}),
        ([1_772_000_000_000 + 1_000 * second for second in SECONDS], {"time_unit": "ms"}),
        ([f'"{date.isoformat()}"' for date in DATES], {}),
    ],
)
def test_json_lines_are_read(times, options):
    form = '{{"ids": [1, 2], "timestamp": {}, "note": null, "to": {{"host": "a, b"}}}}\r\n'
    assert read(lines("", form, times), **options) == COUNTS


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ('{"time": 0}\n\n{"time": 1', "line 3 is not a JSON object"),
        ('# made today\n{"time": 0}', "line 1 is not a JSON object"),
        ('[{"time": 0}, {"time": 1}]', "line 1 is not a JSON object. Give JSON Lines"),
        ('{"time": 0}\n\n{"size": 1}\n{"time": 2}', "row 3, .*cannot be read as times"),
    ],
)
def test_a_fault_in_json_lines_is_named(log, message):
    with pytest.raises(qr.InputError, match=message):
        read(log)


def test_a_low_arrival_rate_gives_only_the_warning_about_the_unit(recwarn):
    read("timestamp,size\n0,9\n40,7\n1310,5\n2954,6\n", 0.1)
    assert ["Set time_unit" in str(warning.message) for warning in recwarn] == [True]


def test_row_numbers_from_r_beside_a_last_column_of_text_get_a_warning(tmp_path):
    file = tmp_path / "r.csv"
    file.write_text('"time","host"\n"1",0.5,"a"\n"2",7.2,"b"\n"3",7.4,"a"\n"4",20.1,"c"\n')
    with pytest.warns(UserWarning, match="set row_names to true"):
        qr.arrivals.Recorded.read(file, 1, count_column="none")
    assert qr.arrivals.Recorded.read(file, 1, row_names=True).mean == 4 / 20
