"""The manual's simulated numbers against the committed tables, and the code that makes those."""

import math
import re
import runpy
import sys

import numpy as np
import pytest
from support import ROOT, rows_of

import queue_regret as qr

sys.path.append(str(ROOT / "workflow/scripts"))

import evidence

EVIDENCE = ROOT / "docs/evidence"
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
BEST = "best rival"
PANELS = ["10a", "10b", "10c", "11a", "11b", "11c"]


def table(name):
    return rows_of(EVIDENCE / f"{name}.csv")


def row_of(name, **cells):
    """The one row of docs/evidence/NAME.csv that has these cells."""
    (row,) = [row for row in table(name) if cells.items() <= row.items()]
    return row


def summary_of(study, versus=BEST):
    return row_of(f"{study}.summary", versus=versus)


def mean_of(summary):
    return summary["geometric_mean"], summary["stderr"]


def best_of(summary):
    return summary["best_ratio"], summary["best_stderr"]


def worst_of(summary):
    return summary["worst_ratio"], summary["worst_stderr"]


def regret_of(row):
    return row["regret"], row["stderr"]


def ratio_of(row):
    return row["ratio"], row["ratio_stderr"]


def percent_of_worst_run(row):
    return 100 * float(row["share_of_worst_run"])


def the_same(rows, column):
    """A setting that the prose states once for all rows."""
    (value,) = {row[column] for row in rows}
    return value


def rounds_to(value, printed):
    places = len(printed.partition(".")[2])
    return f"{float(value):,.{places}f}" == printed


class Page:
    """A page of prose, which remembers the passages that have been held to a source."""

    def __init__(self, text):
        self.text = text
        self._unclaimed = text

    @classmethod
    def read(cls, name):
        return cls((ROOT / name).read_text("utf-8"))

    def says(self, passage, *sources):
        """The passage occurs once, and each {} in it is its source, rounded as printed.

        A source is a number, or a pair for "a ± b". The words tie each number to its row.
        """
        words = passage.split("{}")
        pattern = re.escape(words[0])
        values = []
        for source, following in zip(sources, words[1:], strict=True):
            parts = source if isinstance(source, tuple) else (source,)
            pattern += " ± ".join([f"({NUMBER})"] * len(parts)) + re.escape(following)
            values += parts
        found = list(re.finditer(pattern, self.text))
        assert len(found) == 1, f"{passage!r} occurs {len(found)} times"
        match = found[0]
        for value, printed in zip(values, match.groups(), strict=True):
            assert rounds_to(value, printed), f"{match[0]!r} has {printed} for {value}"
        start, end = match.span()
        self._unclaimed = self._unclaimed[:start] + " " * (end - start) + self._unclaimed[end:]

    def unsourced(self, *headings):
        """Each ± on the page that no passage covers, and each number in the sections named."""
        left = re.findall(rf"{NUMBER}\s*±\s*{NUMBER}", self._unclaimed)
        for heading in headings:
            start = self.text.index(f"{heading}\n") + len(heading)
            following = re.compile(r"^#+ |\Z", re.MULTILINE).search(self.text, start)
            section = self._unclaimed[start : following.start()]
            # Code, links' addresses and names such as UCB1 or 11b are no results.
            section = re.sub(r"`[^`]*`|\]\([^)]*\)|\b1[01][abc]\b", "", section)
            left += re.findall(rf"(?<![\w.]){NUMBER}", section)
        return left


def scouts_summaries(page):
    page.says("The {} baselines are", len(table("random.summary")) - 1)
    page.says("a win is a ratio below 1.")
    page.says("| Runs of each | Slots | Against | Geometric mean | Wins | Best problem | Worst")
    studies = {
        "random": "{} random ones, not used in tuning",
        "panels": "The paper's {}, seen during tuning",
        "long": "The paper's {}, for longer",
    }
    baselines = {BEST: "the best baseline", "ucb-le": "UCB-LE", "ucb-le-tuned": "tuned UCB-LE"}
    baselines["lee-kim-tuned"] = "Lee and Kim, tuned"
    for study, problems in studies.items():
        slots = the_same(table(study), "horizon")
        for versus, baseline in baselines.items():
            row = summary_of(study, versus)
            assert row["policy"] == "scout"
            passage = "| " + problems + " | {} | {} | " + baseline + " | {} | {} | {} | {} |"
            cells = mean_of(row), row["wins"], best_of(row), worst_of(row)
            page.says(passage, row["problems"], row["runs"], slots, *cells)


def scouts_panels(page):
    columns = {
        "scout": "`scout`",
        "ucb-le": "UCB-LE",
        "ucb-le-tuned": "Tuned UCB-LE",
        "ucb-le(fallback=thompson)": "UCB-LE, then Thompson",
        "thompson": "Thompson",
        "lee-kim-tuned": "Lee and Kim, tuned",
        "ucb1": "UCB1",
    }
    page.says(f"| Panel | {' | '.join(columns.values())} | `scout` ÷ best baseline |")
    best = {row["best_other"] for row in table("panels")}
    assert best == {"ucb-le(fallback=thompson)", "ucb-le-tuned"}
    for name, against_best in zip(PANELS, table("panels"), strict=True):
        regrets = {}
        for row in table("panels.regrets"):
            if row["problem"] == f"fig{name}":
                regrets[row["policy"]] = float(row["regret"]), float(row["stderr"])
        cells = [regrets[policy] for policy in columns]
        page.says(f"| {name} |" + " {} |" * 8, *cells, ratio_of(against_best))
        assert regrets["ucb-le"] < min(regrets["ucb-ue"], regrets["ucb-we"])
        ratio, stderr = map(float, ratio_of(against_best))
        assert (ratio + 2 * stderr > 1) == name.startswith("11")
    page.says("The wins on 11a, 11b and 11c are within the noise.")


def scouts_rare_runs(page):
    tails = table("tails")
    page.says("In {} runs of {} slots on each", the_same(tails, "runs"), the_same(tails, "horizon"))
    *_, second, first = sorted(zip(map(percent_of_worst_run, tails), PANELS, strict=True))
    passage = (
        "accounts for {}% of `scout`'s regret on " + first[1] + ", and no more than {}% elsewhere"
    )
    page.says(passage, first[0], second[0])


def scouts_hard_cases(page):
    hard = table("hard")
    page.says("Each has {} runs of {} slots", the_same(hard, "runs"), the_same(hard, "horizon"))
    for row in hard:
        page.says("| " + row["problem"] + " | {} |", ratio_of(row))
    worst = max(table("random"), key=lambda row: float(row["ratio"]))
    page.says(f"Its worst random problem is of that kind: {worst['problem']}.")


def test_the_evidence_for_scout():
    page = Page.read("docs/evidence/scout.md")
    scouts_summaries(page)
    scouts_panels(page)
    scouts_rare_runs(page)
    scouts_hard_cases(page)
    assert page.unsourced("## The evidence", "## Hard cases") == []


def outcome(summary):
    mean, stderr = map(float, mean_of(summary))
    if abs(mean - 1) < 2 * stderr:
        return "ties"
    return "wins" if mean < 1 else "loses"


def rovers_baselines(page, families):
    assert [outcome(summary_of(study)) for study in families] == ["wins", "loses", "ties"]
    baselines = {
        "forgetful-tuned": "Forgetful, tuned as `rover` was",
        "forgetful-for-links": "Forgetful, tuned on links alone",
        "forgetful-for-changes": "Forgetful, tuned on synthetic changes alone",
        "glr-klucb-tuned": "GLR-klUCB, tuned",
        "lee-kim-tuned": "Lee and Kim, tuned",
        "d-ucb-tuned": "`d-ucb`, tuned",
        "d-thompson-tuned": "`d-thompson`, tuned",
    }
    baselines |= {name: f"`{name}`" for name in ("d-ucb(0.998)", "d-thompson(0.998)", "ucb1")}
    for baseline, words in baselines.items():
        cells = [mean_of(summary_of("links", baseline.replace("(", "(discount=")))]
        cells += [mean_of(summary_of(study, baseline)) for study in list(families)[1:]]
        page.says("| " + words + " | {} | {} | {} |", *cells)
    not_won = {}
    for study in families:
        for row in table(f"{study}.summary")[1:]:
            if outcome(row) != "wins":
                not_won[study, row["versus"]] = outcome(row)
    assert not_won == {
        ("rover-swaps", "glr-klucb-tuned"): "ties",
        ("rover-swaps", "forgetful-for-changes"): "ties",
        ("rover-markov", "forgetful-for-changes"): "ties",
    }


def rovers_parts(page):
    parts = {}
    for row in table("rover-parts"):
        parts.setdefault(row["without"], []).append(ratio_of(row))
    for part, cells in parts.items():
        page.says("| " + part[0].upper() + part[1:] + " | {} | {} | {} |", *cells)
    page.says("with {} runs of each link.", table("rover-parts")[0]["runs"])


def test_the_evidence_for_rover():
    page = Page.read("docs/evidence/rover.md")
    page.says("`d-thompson` and `d-ucb` with the discounts 0.998 and 0.9995.")
    page.says("a win is a multiple below 1.")
    page.says("| Runs of each | Geometric mean | Wins | Best problem | Worst problem |")
    families = {
        "links": "measured links",
        "rover-swaps": "in which five servers swap their rates",
        "rover-markov": "with five Gilbert–Elliott servers",
    }
    for study, words in families.items():
        row = summary_of(study)
        cells = row["problems"], row["runs"], mean_of(row), row["wins"], best_of(row), worst_of(row)
        page.says("| {} " + words + " | {} | {} | {} | {} | {} |", *cells)
        assert (row["policy"], row["error_over"]) == ("rover", "problems")
        assert len(table(f"{study}.summary")) == 1 + 15
    page.says("The {} baselines are", 15)
    rovers_baselines(page, families)
    rovers_parts(page)
    benchmark = runpy.run_path(str(ROOT / "benchmarks/rover_evidence.py"))
    page.says("The synthetic problems have {} slots.", benchmark["HORIZON"])

    regrets = rows_of(ROOT / "notebooks/links.csv")
    links = {}
    for row in regrets:
        link = links.setdefault(f"{row['sender']} to {row['receiver']}", {})
        link[row["policy"]] = float(row["regret_per_slot"])
    page.says("That leaves {} links.", len(links))
    page.says("from {} runs of each link.", the_same(regrets, "runs"))
    held_out = evidence.held_out_links(ROOT / "notebooks/links.csv")
    far_behind = sum(links[name]["rover"] > 1.5 * min(links[name].values()) for name in held_out)
    page.says("over 1.5 times the best baseline's regret on {} links.", far_behind)
    worst = links[summary_of("links")["worst_problem"]]
    page.says("`scout` keeps the mean backlog within {} packets", worst["scout"])
    page.says("and `rover` within {}.", worst["rover"])

    panels, constant = table("rover-panels"), summary_of("rover-panels", "scout")
    page.says("with {} runs of {} slots,", the_same(panels, "runs"), the_same(panels, "horizon"))
    page.says("it has {} times `scout`'s regret in geometric mean", mean_of(constant))
    panel = constant["worst_problem"].removeprefix("fig")
    page.says("{} times on the worst, which is " + panel, worst_of(constant))
    page.says("The costliest run accounts for at most {}%", max(map(percent_of_worst_run, panels)))
    assert page.unsourced("## The evidence") == []


def q_imeds_study(page):
    def across(versus):
        cases = ("paper", "bursts", "busy", "busy-long", "overload")
        return [row_of("q-imed.summary", case=case, versus=versus) for case in cases]

    baselines = {
        "scout": "`scout`",
        "thompson": "Thompson",
        "thompson-for-the-case": "Thompson, prior tuned for the case",
        "imed": "IMED",
        "kl-ucb": "KL-UCB",
        "ucb1": "UCB1",
        "ucb-le": "UCB-LE",
        "ucb-le-for-the-case": "UCB-LE, bonus tuned for the case",
        "ucb-le-tuned": "UCB-LE, tuned as `scout` was",
        "ucb-le(fallback=thompson)": "UCB-LE, then Thompson",
        BEST: "Each problem's best baseline",
    }
    for versus, name in baselines.items():
        page.says(f"| {name} |" + " {} |" * 5, *map(mean_of, across(versus)))
    page.says("that best baseline |" + " {} |" * 5, *(row["wins"] for row in across(BEST)))
    page.says("against it |" + " {} |" * 5, *map(worst_of, across(BEST)))
    rows = table("q-imed.summary")
    page.says("Each column has {} problems", the_same(rows, "problems"))
    page.says("any tuning, with {} runs", the_same(rows, "runs"))
    page.says(
        "at most about twice the regret of that setting's best policy, and no baseline stayed"
    )
    ratios = np.array([row["geometric_mean"] for row in rows if row["versus"] != BEST], float)
    regrets = np.column_stack([np.ones(5), 1 / ratios.reshape(5, -1)])  # over q-imed's
    own, *others = (regrets / regrets.min(axis=1, keepdims=True)).max(axis=0)
    assert own < 2 < min(others)
    page.says("**Without free samples** it beats each single baseline.")
    for row in rows:
        if row["case"].startswith("busy") and row["versus"] != BEST:
            assert float(row["geometric_mean"]) + 4 * float(row["stderr"]) < 1


def test_the_advice():
    page = Page.read("docs/which-policy.md")
    q_imeds_study(page)
    rare_runs = Page(page.text.partition("## Rare runs")[2])
    names = {
        "thompson": "Thompson",
        "ucb-le(fallback=thompson)": "UCB-LE, then Thompson",
        "q-imed": "`q-imed`",
        "ucb-le": "UCB-LE",
    }
    for policy, name in names.items():
        cells = []
        for row in (row for row in table("unlucky") if row["policy"] == policy):
            cells += [regret_of(row), (row["of_rare_runs"], row["of_rare_runs_stderr"])]
        rare_runs.says(f"| {name} |" + " {} |" * 4, *cells)
    assert rare_runs.unsourced() == []
    assert len(page.unsourced()) == 4 * len(names)


def test_the_regrets_on_a_real_log():
    page, rows = Page.read("docs/traffic.md"), table("requests")
    page.says("R({}) from {} runs", the_same(rows, "horizon"), the_same(rows, "runs"))
    for feedback in ("always", "busy"):
        own = [row for row in rows if row["feedback"] == feedback]
        page.says("| Feedback | " + " | ".join(f"`{row['policy']}`" for row in own) + " |")
        page.says(f"| `{feedback}` |" + " {} |" * len(own), *map(regret_of, own))
    assert page.unsourced() == []


def test_the_links_summary_is_that_of_the_committed_table():
    rows = evidence.links_summary(ROOT / "notebooks/links.csv")
    assert (EVIDENCE / "links.summary.csv").read_text("utf-8") == evidence.as_csv(rows)


@pytest.mark.parametrize("study", ["panels", "random", "long", "rover-panels"])
def test_a_summary_agrees_with_its_problems(study):
    ratios = np.array([float(row["ratio"]) for row in table(study)])
    summary = summary_of(study)
    columns = ["problems", "wins", "geometric_mean", "best_ratio", "worst_ratio"]
    mean = ratios.prod() ** (1 / len(ratios))
    expected = [len(ratios), sum(ratios < 1), mean, ratios.min(), ratios.max()]
    assert [float(summary[column]) for column in columns] == pytest.approx(expected, rel=1e-5)
    assert summary["error_over"] == ("problems" if study == "random" else "runs")


def test_a_page_refuses_wrong_and_unsourced_numbers():
    page = Page("## A\nOne has 0.50 ± 0.02, two 1,200 and UCB1 7.\n## B\nIn 2016, 3 ± 1.")
    for wrong in ((0.506, 0.02), (0.5, 0.026), (0.02, 0.5), 0.5):
        with pytest.raises(AssertionError):
            page.says("One has {}, two", wrong)
    page.says("One has {}, two {} and", (0.504, 0.0151), 1199.6)
    assert page.unsourced("## A") == ["3 ± 1", "7"]


def estimates_of(runs, policies=("own", "x", "y")):
    """From an array of problems, policies and runs."""
    regrets = {}
    for number, problem in enumerate(runs):
        regrets[f"p{number}"] = dict(zip(policies, map(qr.mean, problem), strict=True))
    return regrets


def test_a_summary_of_drawn_problems_by_hand():
    means = np.array([[1.0, 8, 4], [6, 3, 12], [5, 10, 50]])
    runs = np.stack([means, means], axis=-1)
    runs[:, 0] += [-0.5, 0.5]  # the policy under study has a standard error of 0.5
    rows = evidence.summary(estimates_of(runs), drawn=True)
    by_hand = {
        BEST: ([1 / 4, 2, 1 / 2], 2, ("p0", 1 / 4, 0.5 / 4), ("p1", 2, 0.5 / 3)),
        "x": ([1 / 8, 2, 1 / 2], 2, ("p0", 1 / 8, 0.5 / 8), ("p1", 2, 0.5 / 3)),
        "y": ([1 / 4, 1 / 2, 1 / 10], 3, ("p2", 1 / 10, 0.5 / 50), ("p1", 1 / 2, 0.5 / 12)),
    }
    for row, (versus, (ratios, wins, best, worst)) in zip(rows, by_hand.items(), strict=True):
        mean = math.prod(ratios) ** (1 / 3)
        stderr = mean * np.log(ratios).std(ddof=1) / math.sqrt(3)
        expected = ["own", versus, 3, 2, wins, mean, stderr, "problems", *best, *worst]
        assert [row[column] for column in evidence.SUMMARY] == pytest.approx(expected)


def test_the_error_on_fixed_problems_is_that_of_a_bootstrap_over_runs():
    """Some noise is shared by policies and some by problems, so that both pairings matter."""
    rng = np.random.default_rng(1)
    means = np.array([[1.0, 8, 4], [6, 3, 12], [5, 10, 50], [70, 90, 80]])
    runs = means[..., None] * rng.gamma(30, size=(4, 3, 1_000))
    runs *= rng.gamma(2, size=(4, 1, 1_000)) * rng.gamma(8, size=(1, 3, 1_000))

    def geometric_means(sample):
        own, x, y = sample.mean(axis=2).T
        return np.prod(own / [np.minimum(x, y), x, y], axis=1) ** (1 / 4)

    again = [geometric_means(runs[..., rng.integers(1_000, size=1_000)]) for _ in range(2_000)]
    rows = evidence.summary(estimates_of(runs), drawn=False)
    assert [row["geometric_mean"] for row in rows] == pytest.approx(geometric_means(runs))
    assert [row["stderr"] for row in rows] == pytest.approx(np.std(again, axis=0), rel=0.06)
    assert the_same(rows, "error_over") == "runs"


def test_each_regret_has_its_own_row():
    runs = np.array([[[1.0, 3], [4, 12], [5, 5]], [[6, 12], [3, 3], [30, 60]]])
    assert evidence.as_csv(evidence.regret_rows(estimates_of(runs))).splitlines() == [
        "problem,policy,regret,stderr,ratio,ratio_stderr",
        *("p0,own,2,1,1,0", "p0,x,8,4,0.25,0", "p0,y,5,0,0.4,0.2"),
        *("p1,own,9,3,1,0", "p1,x,3,0,3,1", "p1,y,45,15,0.2,0"),
    ]


def test_a_ratio_from_a_table_adds_the_relative_errors_in_squares():
    ratio = qr.Estimate(10, 0.3, 16).unpaired_ratio(qr.Estimate(5, 0.2, 16))
    assert (ratio.value, ratio.stderr) == pytest.approx((2, 2 * 0.05))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("drawn", [False, True])
def test_no_regret_or_no_baseline_leaves_the_mean_empty(drawn):
    runs = np.array([[[0.0, 0], [0, 0]], [[1, 3], [4, 4]]])
    with pytest.warns(UserWarning, match="is 0 on problem p0"):
        rows = evidence.summary(estimates_of(runs, ["own", "=x"]), drawn=drawn)
    assert "\nown,'=x,2,2,1,,," in evidence.as_csv(rows)
    alone = evidence.summary(estimates_of(runs[:, :1], ["own"]), drawn=drawn)
    assert evidence.as_csv(alone, evidence.SUMMARY).endswith("\nown,,2,2" + "," * 10 + "\n")
