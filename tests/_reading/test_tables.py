"""Tests of reading tables of rates in the many formats that users have."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import queue_regret as qr
from queue_regret._cli.main import main
from queue_regret.channels import Table

ROWS = [[0.25, 0.8, 1], [0.573, 0, 0.5], [0.9, 0.1, 0.5]]
BARE = "0.25,0.8,1\n0.573,0,0.5\n0.9,0.1,0.5\n"
CLEAN = "a,b,c\n" + BARE
BACKWARDS = "".join(BARE.splitlines(keepends=True)[::-1])


def with_first(*cells, text=CLEAN):
    return "".join(f"{cell},{line}\n" for cell, line in zip(cells, text.splitlines(), strict=True))


def read(content, folder, **options):
    (file := folder / "rates.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return Table.read(file, **options)


SAME = {
    "header": CLEAN,
    "no header": BARE,
    "title": "Lab 3, second floor\n\n" + CLEAN,
    "padded title, no header": "Lab 3,,\n" + BARE,
    "comment": "# measured in May\n" + CLEAN,
    "blank lines": "\n" + CLEAN.replace("\n", "\n\n") + ",,\n \n",
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": BARE.replace(",", "  "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "quotes": '"a","b","c"\n"0,25", "0.8","1"\n' + BARE.split("\n", 1)[1],
    "percent": "a;b;c\n25%;80 %;100%\n57,3%;0%;50%\n90%;10%;50%",
    "truth": CLEAN.replace(",1\n", ",TRUE\n").replace(",0,", ",false,"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "code page": CLEAN.replace("a", "é").encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "channel numbers": "11,12,13\n" + BARE,
    "pandas": with_first("", 0, 1, 2, text="0,1,2\n" + BARE),
    "pandas, no index": "0,1,2\n" + BARE,
    "R's row names": "a,b,c\n" + with_first('"1"', '"2"', '"3"', text=BARE),
    "index, no header": with_first(0, 1, 2, text=BARE),
    "time in fractions": with_first("Time (h)", 0, 0.25, 0.5),
    "dates": with_first("when", "2016-04-12 16:00", "2016-04-12 16:15", "2016-04-12 16:30"),
    "dates, no header": with_first("16:00", "16:15", "16:30", text=BARE),
    "index and time": with_first("", 1, 2, 3, text=with_first("t", 0, 0.1, 0.2)),
    "NumPy's savetxt": "# 11,12,13\n" + BARE,
    "NumPy's savetxt, with spaces": "# a b c\n" + BARE.replace(",", " ") + "# the end\n",
    "compass": "N,S,E\n" + BARE,
    "operators": "T Mobile,Verizon,ATT\n" + BARE,
    "frequencies": with_first("time", 0, 1, 2, text="868.1,868.3,868.5\n" + BARE),
    "channels out of order": with_first("time", 0, 1, 2, text="15,25,20\n" + BARE),
    "frequencies, no time": "2.412,2.437,2.462\n" + BARE,
    "time last": "a,b,c,Time (h)\n0.25,0.8,1,0\n0.573,0,0.5,0.25\n0.9,0.1,0.5,0.5\n",
    "remarks": "a,b,c,remarks\n0.25,0.8,1,rain\n0.573,0,0.5,\n0.9,0.1,0.5,dry\n",
    "a row of maxima": with_first("t", 0, 1, 2) + "max,0.9,0.8,1\n",
    "a separator in quotes": with_first('"x;1"', '"x;2"', '"x;3"', text=BARE),
    "excel's hint of a colon": "sep=:\n" + CLEAN.replace(",", ":"),
    "backwards": with_first("time", 2, 1, 0, text="a,b,c\n" + BACKWARDS),
    "backwards, by the clock": with_first("00:15", "00:00", "23:45", text=BACKWARDS),
    "past midnight": with_first("23:45", "00:00", "00:15", text=BARE),
    "hours past midnight": with_first("hour", 23, 0, 1),
    "minutes past the hour": with_first("min", 30, 45, 0),
    "hour, then day": with_first("hour", 22, 23, 0, text=with_first("day", 1, 1, 2)),
    "labels with a hash": with_first("id", "#1", "#2", "#3"),
    "a row that is commented out": with_first("id", 1, 2, 3) + "#4,0.9,0.1,0.2\n",
    "the same, with spaces": BARE.replace(",", " ") + "# 1 0.9 0.1\n",
    "a comment that starts with a number": "# 3 servers, load 0.5\n" + BARE.replace(",", " "),
    "a link and others": "link,backup,spare\n" + BARE,
    "day first": with_first("date", "31/01/2024", "01/02/2024", "02/02/2024"),
    "day or month first": with_first("date", "01/02/2024", "01/03/2024", "01/04/2024"),
    "clock and date": with_first(
        "00:15",
        "00:00",
        "23:45",
        text=with_first(*["2024-01-02"] * 2, "2024-01-01", text=BACKWARDS),
    ),
    "time and channel numbers": with_first("time", 0, 900, 1800, text="11,12,13\n" + BARE),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SAME)
def test_each_format_gives_the_same_table(name, tmp_path):
    assert read(SAME[name], tmp_path).rows.tolist() == ROWS


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("t,a,b\n0,1,0\n1,0,1\n", [[1, 0], [0, 1]]),
        (",a,b\n0,0.5,0.6\n", [[0.5, 0.6]]),
        ("ch1,ch2,ch3\n0,1,1\n1,0,1\n", [[0, 1, 1], [1, 0, 1]]),
        ("0,1\n1,0\n1,1\n", [[0, 1], [1, 0], [1, 1]]),
        ("0.5,0.6\n", [[0.5, 0.6]]),
    ],
)
def test_small_tables(content, rows, tmp_path):
    assert read(content, tmp_path).rows.tolist() == rows


def test_the_summary_says_what_was_read(tmp_path):
    table = read(SAME["index and time"].replace("a,b", "007,1e5"), tmp_path)
    assert table.names == ["007", "1e5", "c"]
    assert "3 rows of 3 servers (007, 1e5, c)" in table.summary
    assert table.summary.endswith("Left out: column 1, 't'.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.8", ""), r"row 2, column 2 \('b'\): the cell is empty.*Fill in"),
        (BARE.replace("0.25", ""), "row 1, column 1: the cell is empty"),
        (BARE.replace("0.25", "O.25"), "row 1, column 1: the cell is empty or not a number"),
        ("NaN,NaN,NaN\n" + BARE, "row 1, column 1"),
        (CLEAN.replace("0.9,", ""), "row 4, column 3.*is empty"),
        (CLEAN + "0.1,0.2,0.3,0.4\n", "row 5 has too many cells"),
        ("a,b\n25,80\n57,10\n12,40\n", r"row 2, column 1 \('a'\): the cell holds 25.*add %"),
        ("a,b,c\n25,80,1\n57,10,1\n", "add %"),
        ("t,a,b\n0,-71,-80\n", "row 2, column 2.*signal strength"),
        ("a,b,c\n0.2,0.5,0.5\n0.5,0.5,0.5\n1.5,0.5,0.5\n", "row 4, column 1.*holds 1.5"),
        ("0,0.5,0.6\n1,0.7,0.2\n", "time_column to column 1 or to none"),
        ("x,fast,slow\n0,0.5,0.6\n0.1,0.7,0.2\n0.2,0.7,0.2\n", "time_column to 'x' or to none"),
        ("0,1\n0.5,0.6\n0.7,0.2\n", "could be a header or rates"),
        ("time,channel,ack\n0,0,1\n0,1,0\n1,0,1\n1,1,1\n", "a log.*server_column"),
        ("time,channel,ack\n0,11,1\n0,15,0\n0,26,1\n", "a log.*server_column"),
        ("t,k,y\n0,0,1\n0,1,0\n1,0,1\n1,1,1\n", "a log.*times repeat"),
        ("frequency,pdr\n11,10.1\n12,8.6\n", "a log.*server_column"),
        ("channel,09:00,09:15\nch11,0.9,0.9\nch12,0.2,0.3\n", "Set transposed"),
        (",0,1,2\nnorth,0.9,0.9,1\nsouth,0.2,0.3,1\n", "Set transposed"),
        ("a,b,mean\n0.5,0.7,0.6\n", "column 3.*rate_columns"),
        ("time,a,b\n0.2,1,0\n0,0,1\n0.1,1,1\n", "time_column to 'time' or to none"),
        ("time,a,b\n09:00,,\n09:15,0.5,0.6\n", "row 2, column 2.*carry_forward"),
        ("date,a,b\n01/02/2024,1,0\n02/01/2024,0,1\n01/01/2024,1,1\n", "Set time_format"),
        ("slot,a,b\n0,1,0\n5,0,1\n5,1,1\n", "row 4.*repeats"),
        ("slot;a;b\n0;0,1;0,2\n500;0,3;0,4\n1.000;0,5;0,6\n", "row 4.*not a plain integer"),
        ("a,b\n0.1,0.9\n#DIV/0!,0.5\n0.3,0.2\n", "row 3, column 1"),
        (with_first("t", 0.9, 0.8, 0.3), "could hold times"),
        (with_first("T Mobile", 0.5, 55, 0.3), "holds 55"),
        (with_first("run", 1, 1, 1), "does not look like a server"),
        ("north,south,east\n0.1,0.9,0.5x\n", "column 3.*not a number"),
        ("north,.1,.2,.3\nsouth,.5,.6,.7\n", "Set transposed"),
        ("ch1,ch2,ch3\n0.5,0.6,down\n", "column 3.*not a number"),
        ("t,a\n0,0.5\n", "two servers"),
        ("just words\n", "no rates"),
        (b"PK\x03\x04", "Save its table as CSV"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged gzip"),
    ],
)
def test_refusals(content, message, tmp_path):
    with pytest.raises(qr.InputError, match=message):
        read(content, tmp_path)


LOG = "time,channel,ack\n0,11,1\n1,2,0\n2,11,0\n3,2,0\n10,2,1\n11,11,1\n"
AS_A_LOG = {"time_column": "time", "server_column": "channel", "outcome_column": "ack"}


@pytest.mark.parametrize(
    ("content", "options", "rows"),
    [
        ("0,1\n1,0\n1,1\n", {"header": True}, [[1, 0], [1, 1]]),
        ("0,1\n0.5,0.6\n", {"header": False}, [[0, 1], [0.5, 0.6]]),
        ("0,0.5,0.6\n1,0.7,0.2\n", {"time_column": "column 1"}, [[0.5, 0.6], [0.7, 0.2]]),
        ("0,0.5,0.6\n1,0.7,0.2\n", {"time_column": "none"}, [[0, 0.5, 0.6], [1, 0.7, 0.2]]),
        ("a,b,mean\n0.5,0.7,0.6\n", {"rate_columns": "b,a"}, [[0.7, 0.5]]),
        ("ch,09:00,09:15\nx,0.9,0.8\ny,0.2,0.3\n", {"transposed": True}, [[0.9, 0.2], [0.8, 0.3]]),
        ("time,11,15\n09:00,85,20\n", {"percent": True}, [[0.85, 0.2]]),
        ("n,s,e\n0,0.5,0.2\n1,0.3,0.2\n", {"time_column": "none"}, [[0, 0.5, 0.2], [1, 0.3, 0.2]]),
        (
            "channel,0,1,2\n11,0,.2,1\n26,1,.5,1\n",
            {"transposed": True},
            [[0, 1], [0.2, 0.5], [1, 1]],
        ),
        ("a,b\n25,80\n57,10\n", {"percent": True}, [[0.25, 0.8], [0.57, 0.1]]),
        ("a,b\n0.5,0.6\n,0.7\n", {"carry_forward": True}, [[0.5, 0.6], [0.5, 0.7]]),
        (LOG, AS_A_LOG | {"row_length": 10}, [[0, 0.5], [1, 1]]),
        (LOG, AS_A_LOG | {"row_length": 5, "carry_forward": True}, [[0, 0.5], [0, 0.5], [1, 1]]),
        (LOG, AS_A_LOG | {"time_column": "none"}, [[1 / 3, 2 / 3]]),
        (
            "t,a,b\n09:00,1,0\n09:05,0,0\n09:30,1,1\n",
            {"row_length": "15min", "carry_forward": "true"},
            [[0.5, 0], [0.5, 0], [1, 1]],
        ),
        ("t,a,b\n0.1,1,0\n0.2,0,1\n0.3,1,1\n", {"row_length": 0.1}, [[1, 0], [0, 1], [1, 1]]),
        ("d,a,b\n01/02/24,1,0\n02/01/24,0,1\n", {"time_format": "%d/%m/%y"}, [[0, 1], [1, 0]]),
    ],
)
def test_the_user_can_say_what_a_table_is(content, options, rows, tmp_path, capsys):
    assert read(content, tmp_path, **options).rows.tolist() == rows
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in options.items()]
    flags += ["--arrival-rate=0.4", "--policy=ucb1", "--runs=9", "--horizon=50", "--csv=-"]
    assert main(["simulate", f"--channels={tmp_path}/rates.csv", *flags]) == 0
    direct = qr.compare(qr.Problem(0.4, Table(rows)), ["ucb1"], runs=9, horizon=50)
    direct.to_csv(expected := io.StringIO())
    assert capsys.readouterr().out == expected.getvalue()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"row_length": 5}, "server 2 has no value in row 2 of 3.*carry_forward"),
        ({"row_length": 1, "carry_forward": True}, "no earlier value"),
        ({}, "row_length is missing"),
        ({"row_length": "15min"}, "unknown unit"),
        ({"row_length": 5, "time_column": None}, "time_column is missing"),
        ({"row_length": 5, "outcome_column": "acks"}, "Give one of 'time', 'channel', 'ack'"),
        ({"row_length": 5, "outcome_column": "time"}, "named twice"),
        ({"row_lenght": 5}, "Did you mean 'row_length'"),
    ],
)
def test_wrong_options_for_a_log_are_refused(options, message, tmp_path):
    with pytest.raises(qr.InputError, match=message):
        read(LOG, tmp_path, **AS_A_LOG | options)


@pytest.mark.parametrize(("times", "fault"), [("0 5 5", "repeat"), ("0 5 90", "long gap")])
def test_uneven_times_are_warned_of(times, fault, tmp_path):
    with pytest.warns(UserWarning, match=f"{fault}.*row_length"):
        assert read(with_first("time", *times.split()), tmp_path).rows.tolist() == ROWS


def test_rows_of_empty_cells_are_not_dropped_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="later rows to earlier slots"):
        assert len(read("a,b\n0.1,0.2\n,\n0.5,0.6\n", tmp_path).rows) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [("11,15\n85,20\n", "Set header"), ("a,b\n0.5,0.6\n", "Leave percent out")],
)
def test_ambiguous_percentages_are_refused(content, message, tmp_path):
    with pytest.raises(qr.InputError, match=message):
        read(content, tmp_path, percent=True)


@pytest.mark.parametrize("name", ["slot", "start_slot", "Time (slots)"])
def test_slots_are_change_points(name, tmp_path):
    content = f"{name},a,b\n0,1,0\n1000,1,1\n900,0,1\n"
    problem = qr.Problem(1, read(content, tmp_path))
    assert problem.channels.length == 1_100
    offered = qr.trace(problem, "fixed(1)", horizon=3_000).offered
    assert offered.tolist() == [0] * 900 + [1] * 2_100
    result = qr.simulate(problem, "fixed", runs=2)
    assert result.at(measure="bandit_regret").value == 100
    result.save(tmp_path / "saved.npz")
    assert qr.simulate(qr.load(tmp_path / "saved.npz").problem, "fixed", runs=2) == result
    with pytest.raises(qr.InputError, match="cannot be used with change points"):
        read(content, tmp_path, slots_per_row=300)


def test_a_name_of_two_lines_keeps_its_break(tmp_path):
    assert read('"north\nroof",b,c\n' + BARE, tmp_path).names == ["north\nroof", "b", "c"]


def test_frames_and_arrays_are_read_like_a_file():
    frame = pd.DataFrame({"time": [0.39, 0.2, 0], "north": [0.5, 0.6, 0.7], "south": [1, 0, 1]})
    for same in (frame, frame.set_index("time"), frame.to_records(index=False)):
        table = Table(same)
        assert (table.names, table.rows[:, 0].tolist()) == (["north", "south"], [0.7, 0.6, 0.5])
    masked = np.ma.masked_equal(ROWS, 0.1)
    for make in (Table, Table.read):
        with pytest.raises(qr.InputError, match=r"carry.*forward"):
            make(masked)
    assert Table.read(masked, carry_forward=True).rows[2].tolist() == [0.9, 0, 0.5]
    for table in (frame, np.array(ROWS), ROWS, "rates.csv", io.StringIO(CLEAN)):
        with pytest.raises(qr.InputError, match=r"Table\.read"):
            qr.Problem(0.3, table)


def test_a_workbook_with_two_sheets_asks_which(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame(ROWS, columns=[11, 12, 13]).to_excel(book, sheet_name="May", startcol=1)
        pd.DataFrame(ROWS[:1]).to_excel(book, sheet_name="June")
    with pytest.raises(qr.InputError, match="Set sheet to one of May, June"):
        Table.read(tmp_path / "a.xlsx")
    assert Table.read(tmp_path / "a.xlsx", sheet="May").rows.tolist() == ROWS


NAMES = [["a", "b", "c"], ["N", "S", "E"], ["11", "26", "15"], ["T Mobile", "id", "min 2"]]
TIMES = {
    "time": lambda n: np.arange(n) * 0.25,
    "seconds": lambda n: 5 + np.arange(n) * 900,
    "when": lambda n: pd.date_range("2024-01-31 23:30", periods=n, freq="15min"),
}


@st.composite
def frames(draw):
    """Draw rates, the name of a time column, and a frame of both with its rows shuffled."""
    servers, rate = draw(st.integers(2, 3)), st.sampled_from([0, 1, 0.25, 0.5, 0.573])
    row = st.lists(rate, min_size=servers, max_size=servers)
    rows = draw(st.lists(row, min_size=1, max_size=9))
    frame = pd.DataFrame(rows, columns=draw(st.sampled_from(NAMES))[:servers])
    time = draw(st.sampled_from(list(TIMES)))
    frame.insert(draw(st.integers(0, servers)), time, TIMES[time](len(rows)))
    return rows, time, frame.iloc[draw(st.permutations(range(len(rows))))]


def written(frame, way):
    if way == "frame":
        return frame
    if way == "xlsx":
        frame.to_excel(file := io.BytesIO(), index=False)
        return io.BytesIO(file.getvalue())
    return io.StringIO(frame.to_csv(index=False, sep=way, decimal="," if way == ";" else "."))


ways = st.sampled_from([",", ";", "\t", "frame", "xlsx"])


@given(frames(), ways, st.booleans())
def test_without_options_a_table_comes_back_or_is_refused(drawn, way, transposed):
    rows, time, frame = drawn
    if transposed:
        frame = frame.set_index(time).rename(columns="ch {}".format).T.reset_index(names="server")
    try:
        table = Table.read(written(frame, way))
    except qr.InputError:
        return
    assert table.rows.tolist() == rows


@given(frames(), ways, st.sampled_from(["plain", "transposed", "log"]))
def test_with_its_layout_given_a_table_comes_back(drawn, way, layout):
    rows, time, frame = drawn
    names = [name for name in frame if name != time]
    options = {"time_column": time, "header": True, "rate_columns": names}
    if layout == "transposed" and way != "frame":
        frame = frame.set_index(time).T.reset_index(names=time)
        options["transposed"] = True
    if layout == "log":
        frame = frame.melt(time, var_name="radio", value_name="share")
        length = {"time": 0.25, "seconds": 900, "when": "15min"}[time]
        options = {"time_column": time, "server_column": "radio", "outcome_column": "share"}
        options["row_length"] = length
    table = Table.read(written(frame, way), **options)
    assert table.rows[:, [table.names.index(name) for name in names]].tolist() == rows


@given(frames())
def test_a_saved_array_comes_back(drawn):
    np.save(file := io.BytesIO(), drawn[0])
    assert Table.read(io.BytesIO(file.getvalue()), time_column="none").rows.tolist() == drawn[0]


def test_every_row_with_a_hash_in_its_label_is_read(tmp_path):
    table = read("label,a,b\n#1,0.5,0.7\n#2,1,1\n#3,0.2,0.3\n", tmp_path)
    assert table.rows.tolist() == [[0.5, 0.7], [1, 1], [0.2, 0.3]]


def test_a_whole_month_that_starts_in_its_middle_keeps_its_order(tmp_path):
    rows = [f"{day},{day / 100},0.7\n" for day in [*range(15, 32), *range(1, 15)]]
    with pytest.warns(UserWarning, match="keep their order.*'day' to sort by it"):
        table = read("day,a,b\n" + "".join(rows), tmp_path)
    assert table.rows[[0, -1], 0].tolist() == [0.15, 0.14]


def test_a_log_by_the_clock_may_go_back_for_the_next_server_but_not_for_the_next_day():
    options = {"time_column": "time", "server_column": "ch", "outcome_column": "ack"}
    day = "09:00,a,1\n10:00,a,0\n09:00,b,0\n10:00,b,1\n"
    table = Table.read(io.StringIO(f"time,ch,ack\n{day}"), row_length="1h", **options)
    assert table.rows.tolist() == [[1, 0], [0, 1]]
    with pytest.raises(qr.InputError, match="day of these times is ambiguous"):
        Table.read(io.StringIO(f"time,ch,ack\n{day}{day}"), row_length="1h", **options)


def test_two_rows_around_midnight_keep_their_order():
    table = Table.read(io.StringIO("time,a,b\n23:45,0.1,0.2\n00:00,0.3,0.4\n"), 1)
    assert table.rows.tolist() == [[0.1, 0.2], [0.3, 0.4]]


@pytest.mark.parametrize("clocks", ["12:30 12:45 1:00", "18:00 06:00", "22:00 02:00 08:00"])
def test_rows_whose_day_is_ambiguous_keep_their_order_as_in_release_1_1(clocks):
    text = "".join(f"{clock},0.{n + 1},0.9\n" for n, clock in enumerate(clocks.split()))
    with pytest.warns(UserWarning, match="keep their order.*add the whole date"):
        table = Table.read(io.StringIO(text), 1)
    assert (np.diff(table.rows[:, 0]) > 0).all()
    with pytest.raises(qr.InputError, match="day of these times is ambiguous"):
        Table.read(io.StringIO(text), 1, time_column="column 1")


def test_a_row_whose_label_makes_it_a_comment_is_warned_of():
    with pytest.warns(UserWarning, match="row 3 starts with #"):
        Table.read(io.StringIO("site,a,b\nlab,0.1,0.9\n#day,0.2,0.9\nyard,0.3,0.9\n"), 1)


@pytest.mark.filterwarnings("error")
def test_a_header_in_a_comment_below_a_title_is_no_lost_row():
    table = Table.read(io.StringIO("Run A\n#time,11,12\n0,0.1,0.2\n1,0.3,0.4\n"), 1)
    assert table.names == ["11", "12"]


def test_slots_with_three_decimals_are_no_thousands():
    table = Table.read(io.StringIO("slot;a;b\n 0.000;.1;.2\n 5.000;.3;.4\n"))
    assert table.starts.tolist() == [0, 5]


def test_a_short_header_does_not_shift_a_table():
    text = "time,a,b\n10,0.2,0.8,1\n20,0.9,0.1,0\n"
    with pytest.raises(qr.InputError, match="one cell short"):
        Table.read(io.StringIO(text))
    table = Table.read(io.StringIO(text), row_names=False, rate_columns="a,b")
    assert table.rows.tolist() == [[0.2, 0.8], [0.9, 0.1]]


def test_json_lines_hold_a_table_or_a_log_too():
    table = Table.read(io.StringIO('{"a": 0.2, "b": 0.8}\n{"b": 0.1, "a": 0.9}\n'))
    assert table.rows.tolist() == [[0.2, 0.8], [0.9, 0.1]]
    log = '{"ch": 11, "ack": true}\n{"ch": 26, "ack": false}\n{"ch": 11, "ack": false}\n'
    roles = {"time_column": "none", "server_column": "ch", "outcome_column": "ack"}
    assert Table.read(io.StringIO(log), **roles).rows.tolist() == [[0.5, 0]]


def test_a_table_may_have_the_unnamed_index_of_pandas():
    text = pd.DataFrame({"a": [0.1, 0.2], "b": [0.5, 0.6]}).to_csv(index_label=False)
    assert Table.read(io.StringIO(text)).rows.tolist() == [[0.1, 0.5], [0.2, 0.6]]


@pytest.mark.parametrize("form", ["csv", "json", "frame"])
def test_a_flag_beside_rates_is_warned_of(form, recwarn):
    frame = pd.DataFrame({"a": [0.3, 0.4], "b": [0.6, 0.5], "valid": [True, True]})
    texts = {
        "csv": frame.to_csv(index=False).lower(),
        "json": frame.to_json(orient="records", lines=True),
    }

    def read(**layout):
        return qr.channels.Table.read(
            io.StringIO(texts[form]) if form in texts else frame, **layout
        )

    assert read(rate_columns=["a", "b"]).servers == 2
    assert qr.channels.Table.read(frame > 0.35).servers == 3
    assert not recwarn
    with pytest.warns(UserWarning, match="'valid' holds true or false.*rate_columns"):
        read()


@pytest.mark.parametrize(
    ("text", "layout", "message"),
    [
        ("a,b\n30,60\n100.9,50\n", {"percent": True}, "holds 100.9, which exceeds 100"),
        (
            '{"t": 5, "rates": {"a": 0.3}}\n{"t": 6, "rates": {"a": 0.4}}\n',
            {},
            "'rates'.*holds nested values",
        ),
        ('{"rates": [0.3, 0.6]}\n' * 2, {}, "'rates'.*holds nested values"),
        ("[0.3, 0.6]\n[0.4, 0.5]\n", {}, "line 1 is an array"),
    ],
)
def test_a_refusal_names_its_true_cause(text, layout, message):
    with pytest.raises(qr.InputError, match=message):
        qr.channels.Table.read(io.StringIO(text), **layout)
