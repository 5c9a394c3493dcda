"""Tables of rates, as people save them."""

import gzip

import pytest

import queue_regret as qr
from queue_regret.channels import Table

ROWS = [[0.25, 0.8, 1], [0.573, 0, 0.5], [0.9, 0.1, 0.5]]
BARE = "0.25,0.8,1\n0.573,0,0.5\n0.9,0.1,0.5\n"
CLEAN = "a,b,c\n" + BARE


def with_first(*cells, text=CLEAN):
    return "".join(f"{cell},{line}\n" for cell, line in zip(cells, text.splitlines(), strict=True))


def read(content, folder):
    (file := folder / "rates.csv").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return Table.read(file)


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
    "time and channel numbers": with_first("time", 0, 900, 1800, text="11,12,13\n" + BARE),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_table(name, tmp_path):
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


def test_it_says_what_it_read(tmp_path):
    table = read(SAME["index and time"].replace("a,b", "007,1e5"), tmp_path)
    assert table.names == ["007", "1e5", "c"]
    assert "3 rows of 3 servers (007, 1e5, c)" in table.summary
    assert table.summary.endswith("Left out: column 1, 't'.")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.8", ""), r"row 2, column 2 \('b'\), is empty.*Fill in"),
        (BARE.replace("0.25", ""), "row 1, column 1, is empty"),
        (BARE.replace("0.25", "O.25"), "row 1, column 1, is empty, or no number"),
        ("a,b,Time (h)\n0.5,0.6,0\n0.5,0.7,0.25\n", "column 3.*tells the time"),
        ("a,b,remarks\n0.5,0.6,rain\n", "column 3.*no server, delete it"),
        ("NaN,NaN,NaN\n" + BARE, "row 1, column 1"),
        (CLEAN.replace("0.9,", ""), "row 4, column 3.*ragged: 2 cells, not 3"),
        (CLEAN + "0.1,0.2,0.3,0.4\n", "row 5, column 4.*ragged"),
        ("a,b\n25,80\n57,10\n12,40\n", r"row 2, column 1 \('a'\), holds 25.*add %"),
        ("a,b,c\n25,80,1\n57,10,1\n", "add %"),
        ("t,a,b\n0,-71,-80\n", "row 2, column 2.*signal strength"),
        ("a,b,c\n0.2,0.5,0.5\n0.5,0.5,0.5\n1.5,0.5,0.5\n", "row 4, column 1.*holds 1.5"),
        ("0,0.5,0.6\n1,0.7,0.2\n", "could start an index or a server.*header"),
        ("x,fast,slow\n0,0.5,0.6\n0.1,0.7,0.2\n0.2,0.7,0.2\n", "could start an index or a server"),
        ("0,1\n0.5,0.6\n0.7,0.2\n", "could start a header or rates"),
        (with_first("t", 0, 1, "Mean"), "row 4.*summary"),
        ("t,a\n0,0.5\n", "two servers"),
        ("just words\n", "holds no rates"),
        (b"PK\x03\x04", "Save its table as CSV"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged gzip"),
    ],
)
def test_refusals(content, message, tmp_path):
    with pytest.raises(qr.InputError, match=message):
        read(content, tmp_path)
