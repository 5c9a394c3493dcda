"""The LaTeX tables: their numbers, labels, bold entries and daggers."""

import re
import shutil

import pytest
from support import TWO, run

import queue_regret as qr
from queue_regret._results import latex

SIZES = {"horizon": 1_200, "runs": 200}
ODD = r"[a_b] 5% & #1 $x$ {y} ~^\ <*> --π3 λ é"


def cells_of(table):
    lines = [line for line in table.splitlines() if line.endswith(r"\\")]
    return [line.removesuffix(r" \\").split(" & ") for line in lines]


def numbers_in(cell):
    return [float(n) for n in re.findall(r"-?[\d.]+", cell.replace("{,}", ""))]


def assert_shows(cell, estimate):
    value, half_width = numbers_in(cell)
    assert half_width == pytest.approx(estimate.interval()[1] - estimate.value, rel=0.05)
    assert value == pytest.approx(estimate.value, abs=half_width / 19)


def test_a_comparison_has_its_numbers_and_differences(tmp_path):
    policies = {"slow": "fixed(0)", "le": "ucb-le", "ucb1": "ucb1"}
    results = qr.compare(TWO, policies, horizon=1_200, runs=5_000)
    table = results.to_latex(tmp_path / "a.tex", labels={"LE": r"$\epsilon$"})
    assert (tmp_path / "a.tex").read_text() == table
    header, *rows = cells_of(table)
    assert header == ["Policy", "$R(1{,}200)$", "Minus slow"]
    assert [row[0] for row in rows] == ["slow", r"$\epsilon$", "ucb1"]
    assert ["mathbf" in row[1] for row in rows] == [False, True, False]
    for name, row in zip(results, rows, strict=True):
        assert_shows(row[1], results[name].at())
    assert_shows(rows[2][2], results.difference("ucb1", "slow"))
    with pytest.raises(qr.InputError, match="Did you mean 'slow'"):
        results.to_latex(labels={"slw": "x"})


def test_a_difference_within_the_noise_is_not_bold():
    class Twin(qr.policies.UCBUE):
        def choose(self, state):
            qr.rules.uniform_server(state)  # so that its later draws differ
            return super().choose(state)

    policies = ["ucb-ue", Twin, "ucb1"]
    assert "mathbf" not in qr.compare(TWO, policies, **SIZES).to_latex()
    assert "mathbf" not in qr.study([TWO] * 5, policies, **SIZES).to_latex()
    assert "mathbf" not in qr.compare(TWO, ["ucb1", "ucb-le"], horizon=99, runs=1).to_latex()


def test_a_sweep_has_a_row_and_a_bold_entry_for_each_point():
    vary = {"service_rates": [(0.5, 0.7), (0.7, 0.5)]}
    swept = qr.sweep(TWO, {"a": "fixed(0)", "b": "fixed(1)"}, vary, **SIZES)
    span, header, *rows = cells_of(
        swept.to_latex(measure="mean_delay", labels={"service_rates": r"$\mu$"})
    )
    assert span == ["", r"\multicolumn{2}{c}{Mean delay after $1{,}200$ slots}"]
    assert header == [r"$\mu$", "a", "b"]
    assert [["mathbf" in cell for cell in row[1:]] for row in rows] == [
        [False, True],
        [True, False],
    ]
    assert rows[1][0] == "0.7 0.5"
    assert_shows(rows[0][1], swept.at(service_rates=(0.5, 0.7))["a"].at(measure="mean_delay"))


def test_a_study_has_its_ratios():
    study = qr.study(qr.random_problems(8, servers=3), ["ucb1", "scout", "q-ucb"], **SIZES)
    span, _, *rows = cells_of(study.to_latex())
    assert span[-1] == r"\multicolumn{4}{c}{ucb1 against each baseline}"
    assert [row[0] for row in rows] == ["ucb1", "scout", "q-ucb", "best baseline"]
    assert str(study).splitlines()[-1].startswith("best baseline ")
    for label in ("Best", "best rival"):  # the key of that row is the name that the CSV has
        assert cells_of(study.to_latex(labels={"best rival": label}))[-1][0] == label
    assert ["mathbf" in row[1] for row in rows] == [False, True, False, False]
    ratio = study.ratio("ucb1", "scout")
    assert numbers_in(rows[1][2]) == pytest.approx([ratio.value, *ratio.interval()], rel=0.02)
    assert rows[1][3] == "0 of 8"
    _, _, *rows = cells_of(study.to_latex(by_problem=True, labels={3: "third"}))
    assert rows[3][0] == "third"
    assert_shows(rows[3][2], study.at(problem=3)["scout"].at())


def test_a_policy_named_best_rival_keeps_its_name():
    study = qr.study([TWO] * 2, {"mine": "ucb-le", "best rival": "ucb1"}, **SIZES)
    assert cells_of(study.to_latex())[-1][0] == "best rival"
    assert str(study).splitlines()[-1].startswith("best rival ")


def test_a_heavy_tail_is_marked_and_never_bold():
    results = qr.compare(qr.Problem(0.5, (0.1, 0.3, 0.5, 0.7)), ["ucb1", "scout"], **SIZES)
    assert [result.heavy_tailed for result in results.values()] == [False, True]
    table = results.to_latex()
    assert [row[1].endswith(r"\dagger$") for row in cells_of(table)[1:]] == [False, True]
    assert "A few runs dominate this mean" in table
    assert "mathbf" not in table


def test_large_numbers_are_rounded_to_their_errors_too():
    results = qr.compare(qr.Problem(1, (0.1, 0.9)), ["fixed(0)"], **SIZES)
    value, half_width = numbers_in(cells_of(results.to_latex())[1][1])
    assert (value % 100, half_width % 100) == (0, 0)
    assert_shows(cells_of(results.to_latex())[1][1], results["fixed"].at())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"labels": {"ucb1": "$\beta$"}}, "as a raw string"),
        ({"labels": {"ucb1": r"$\beta"}}, "close each"),
        ({"labels": {"ucb1": "top 5%"}}, "It is LaTeX"),
        ({"labels": {"ucb1": "$\nu$"}}, "as a raw string"),
        ({"labels": {"ucb1": "ucb_1"}}, "It is LaTeX"),
        ({"labels": {"ucb1": r"\cite{a} my_rule \emph{b}"}}, "It is LaTeX"),
        ({"path": "mean_delay"}, "measure='mean_delay'"),
    ],
)
def test_bad_labels_and_paths_are_refused(arguments, message):
    results = qr.compare(TWO, ["ucb1"], horizon=9, runs=9)
    assert r"5\% \$ $a_1$" in results.to_latex(labels={"ucb1": r"5\% \$ $a_1$"})
    assert "frac" in results.to_latex(labels={"ucb1": r"\ensuremath{\frac{1}{t^{2}}}"})
    with pytest.raises(qr.InputError, match=message):
        results.to_latex(**arguments)


@pytest.mark.slow
def test_pdflatex_prints_names_as_they_are(tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex and pdftotext are not both on the path")
    policies, labels = {"eps": "ucb-le", ODD: "ucb1", "*": "scout"}, {"eps": r"$\epsilon$-greedy"}
    results = [
        qr.compare(TWO, policies, **SIZES),
        qr.compare(TWO, policies, horizon=9, runs=1),
        qr.sweep(TWO, policies, {"arrival_rate": [0.2, 0.5]}, **SIZES),
        qr.study({ODD: TWO, "b": TWO}, policies, **SIZES),
    ]
    tables = "\n\\bigskip\n\n".join(result.to_latex(labels=labels) for result in results)
    start = (
        r"\documentclass{article}\usepackage[landscape,margin=1cm]{geometry}\usepackage{booktabs}"
    )
    (tmp_path / "a.tex").write_text(
        f"{start}\\begin{{document}}\n{tables}\\end{{document}}", "utf-8"
    )
    run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"], cwd=tmp_path)
    text = run(["pdftotext", "-layout", "a.pdf", "-"], cwd=tmp_path)
    assert text.count("5% & #1 $x$ {y}") == text.count("--π3 λ") == 5  # once as a problem
    assert text.count("-greedy") >= 4


SYMBOLS = ["π₁", "ϵ-greedy", "ϕ", "≈ 5", "é²"]
LABELS = ["λ", "π1", "$λ_1$", "[12] UCB", "*Ours", r"UCB~\cite{auer_2002}", r"\(\pi_1\)"]


def labelled_table(names, labels):
    results = qr.compare(
        TWO, dict.fromkeys([*names, *map(str, range(len(labels)))], "ucb1"), horizon=9, runs=9
    )
    return results.to_latex(labels=dict(enumerate(labels)))


@pytest.mark.filterwarnings("error:pdflatex")
def test_symbols_become_commands_and_a_row_cannot_start_with_an_option():
    firsts = [row[0] for row in cells_of(labelled_table(SYMBOLS, LABELS))[1:]]
    assert firsts[:4] == [r"$\pi$${}_1$", r"$\epsilon$-greedy", r"$\phi$", r"$\approx$ 5"]
    assert firsts[5:8] == [
        r"\ensuremath{\lambda}",
        r"\ensuremath{\pi}1",
        r"$\ensuremath{\lambda}_1$",
    ]
    assert firsts[8:] == ["{}[12] UCB", "{}*Ours", *LABELS[-2:]]


@pytest.mark.parametrize(("names", "labels"), [(["μ̂"], []), ([], ["μ̂"])])
def test_a_character_that_pdflatex_lacks_is_named(names, labels):
    with pytest.warns(UserWarning, match="U.0302 COMBINING CIRCUMFLEX ACCENT in 'μ̂'"):
        labelled_table(names, labels)


def test_a_label_may_have_the_value_of_a_setting_as_its_key():
    swept = qr.sweep(TWO, "ucb1", {"load": [0.5, 1.0]}, horizon=9, runs=9)
    assert [row[0] for row in cells_of(swept.to_latex(labels={1.0: "full"}))[2:]] == ["0.5", "full"]


@pytest.mark.slow
@pytest.mark.filterwarnings("error:pdflatex")
def test_pdflatex_takes_every_character_that_gets_no_warning(tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex and pdftotext are not both on the path")
    signs = re.findall(".{1,30}", latex.KNOWN_TO_PDFLATEX + "".join(latex._SYMBOLS))
    tables = [labelled_table(SYMBOLS, LABELS), labelled_table(signs, signs)]
    tables.append(qr.tails(TWO, ["ucb1", "ucb-le"], **SIZES).to_latex())
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text("\n\n".join([start, *tables, r"\end{document}"]), "utf-8")
    run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a.tex"], cwd=tmp_path)
    text = run(["pdftotext", "-layout", "a.pdf", "-"], cwd=tmp_path)
    assert all(words in text for words in ("*Ours", "[12] UCB", "Backlog"))
