"""The same spellings and mistakes, through the API, the flags and the config."""

import numpy as np
import pytest
from support import ROOT, SMALL_CONFIG, TWO, plan_from

import queue_regret as qr
from queue_regret._cli.main import main

CLEAN = {"arrival_rate": "0.4", "service_rates": "0.5,0.6", "policy": "pi3", "runs": "10"}
CLEAN |= {"horizon": "100", "seed": "1"}


def by_api(settings, *_):
    problem = qr.Problem(settings.pop("arrival_rate"), settings.pop("service_rates"))
    policy = settings.pop("policy")
    if "alpha" in settings:
        policy = qr.policies.make(policy, alpha=settings.pop("alpha"))
    return qr.simulate(problem, policy, **settings)


def by_flags(settings, _, capsys):
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in settings.items()]
    code = main(["simulate", *flags, "--csv", "-"])
    printed = capsys.readouterr()
    if code:
        assert (printed.out, printed.err.count("\n")) == ("", 1)
        raise qr.InputError(printed.err)
    return printed.out


def by_config(settings, folder, _):
    text = """
    {{runs: "{runs}", horizon: "{horizon}", seed: "{seed}", outdir: ., shard_runs: 1, panels: {{
      a: {{arrival_rate: "{arrival_rate}", service_rates: "{service_rates}"}}}},
      policies: [{{policy: "{policy}"{extra}}}]}}"""
    extra = f', alpha: "{settings["alpha"]}"' if "alpha" in settings else ""
    return meaning_of(plan_from(text.format(**settings, extra=extra), folder)["a"])


def meaning_of(panel):
    """The title states the problem."""
    policies = {name: vars(entry.made()) for name, entry in panel.settings["policies"].items()}
    return panel.title, panel.runs, panel.settings["sizes"], policies


ways = pytest.mark.parametrize("way", [by_api, by_flags, by_config])


@ways
@pytest.mark.parametrize(
    "change",
    [
        *({"horizon": text} for text in ("1e2", "1_00", "100.0", " 100 ", "0100")),
        *({"policy": text} for text in ("π3", "PI3", "pi_3", "π₃", " Pi-3 ")),
        *({"policy": text} for text in ("pi3()", "PI3 ( 2 )", "pi3(schedule = 2e0,)")),
        *(
            {"service_rates": t}
            for t in ("0.5, 0.6", "0.5 0.6", "[0.5, 0.6]", "(.5;.6)", "5e-1,0.6,")
        ),
    ],
    ids=str,
)
def test_ordinary_spellings(way, change, tmp_path, capsys):
    assert way(CLEAN | change, tmp_path, capsys) == way(dict(CLEAN), tmp_path, capsys)


@ways
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrival_rate": "0,4"}, "arrival_rate cannot be '0,4'.*point"),
        ({"service_rates": "0,5 0,6"}, "service_rates cannot be '0,5 0,6'.*point"),
        ({"service_rates": "0,5,0,6"}, "service_rates.*decimal point"),
        ({"service_rates": "0,1; 0,1"}, "service_rates.*point"),
        ({"service_rates": "0.5,,0.6"}, "empty"),
        ({"arrival_rate": "0"}, "arrival_rate.*above 0"),
        ({"arrival_rate": "1.1"}, "arrival_rate cannot be '1.1'"),
        ({"arrival_rate": "nan"}, "finite"),
        ({"service_rates": "0.5,nan"}, "service_rates.*finite"),
        ({"service_rates": "0.5,-0.1"}, "from 0 to 1"),
        ({"service_rates": "0.5"}, "two servers"),
        ({"service_rates": "0.5," * 1_001}, "limit is 1,000"),
        ({"policy": "pi2", "alpha": "0.2,0.3,0.5"}, "alpha.*2 weights"),
        ({"policy": "pi2", "alpha": "0.5,0.6"}, "alpha.*sum to 1"),
        ({"alpha": "0.5,0.5"}, "alpha"),
        ({"runs": "0"}, "runs cannot be '0'"),
        ({"runs": "2.5"}, "whole number"),
        ({"runs": "10,000"}, "comma"),
        ({"runs": "10.000"}, "ambiguous"),
        ({"runs": "1e8"}, "10,000,000"),
        ({"horizon": "1e10"}, "1,000,000,000"),
        ({"horizon": "1e999999"}, "finite"),
        ({"seed": "-1"}, "seed"),
        ({"policy": "tompson"}, "Did you mean 'thompson'"),
        ({"policy": "ucb-we:b=0.5"}, r"as in ucb-we\(b=0.5\)"),
        ({"policy": "ucb-we(b=0.5"}, "Write parameters"),
        ({"policy": "ucb-we(b=0,5)"}, "Write decimals with a point"),
        ({"policy": "ucb-we(0,5)"}, "Write decimals with a point"),
        ({"policy": "ucb-we(b=1/2)"}, "Expressions are not evaluated"),
        ({"policy": "ucb-we(b=__import__('os'))"}, "Expressions are not evaluated"),
        ({"policy": "ucb-we(b=1, b=2)"}, "once"),
        ({"policy": "ucb-we(1, b=2)"}, "twice"),
        ({"policy": "ucb-we(bb=1)"}, "Did you mean 'b'"),
        ({"policy": "ucb-we(b=)"}, "value cannot be"),
        ({"policy": "ucb1(3)"}, "takes none"),
        ({"policy": "absent.py:Mine"}, "no such file"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_mistakes(way, change, message, tmp_path, capsys):
    with pytest.raises(qr.InputError, match=message):
        way(CLEAN | change, tmp_path, capsys)


def test_numpy_values_and_names():
    assert qr.Problem(np.float32(0.4), np.array([0.3, 0.7], np.float32)) == TWO
    clean = qr.simulate(TWO, "ucb-le", horizon=10, runs=10)
    for name in ("UCB-LE", "ucb_le", "ucble"):
        assert qr.simulate(TWO, name, horizon=np.int64(10), runs=1e1, seed=np.array(1)) == clean
    for rates in ({0.3, 0.7}, np.ones((2, 2)), [True, False], None):
        with pytest.raises(qr.InputError, match="service_rates"):
            qr.Problem(0.4, rates)


@pytest.mark.parametrize(
    "content",
    [
        SMALL_CONFIG.encode("utf-8-sig"),
        SMALL_CONFIG.encode("utf-16"),
        SMALL_CONFIG.replace("\n", "\r\n"),
        SMALL_CONFIG.replace("[ucb1, ucb-le]", "UCB1, ucb_le"),
        SMALL_CONFIG.replace("seed: 1\noutdir: .\nshard_runs: 5000\n", ""),
        SMALL_CONFIG.replace("300", "3e2").replace("100", "0100"),
        SMALL_CONFIG.replace("[0.5, 0.6]", "['0.5', \"0.6\"]"),
    ],
    ids=["mark", "utf-16", "crlf", "text", "defaults", "numbers", "quotes"],
)
def test_configs_as_people_save_them(content, tmp_path):
    saved, clean = (plan_from(text, tmp_path)["small"] for text in (content, SMALL_CONFIG))
    assert meaning_of(saved) == meaning_of(clean)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((SMALL_CONFIG + "# é").encode("cp1252"), "Save it as UTF-8"),
        (SMALL_CONFIG.encode("utf-16-le"), "Save it as UTF-8"),
        (SMALL_CONFIG + "runs: 5", "line 13.*'runs' is set twice"),
        (SMALL_CONFIG + "\tx: [", "line 13"),
        ("just words", "no settings"),
        (SMALL_CONFIG.replace("horizon", "horizn"), "Did you mean 'horizon'"),
        (SMALL_CONFIG.replace("arrival_", "arival_"), "panels.small.*Did you mean 'arrival_rate'"),
        (SMALL_CONFIG.replace("300", ""), "runs cannot be empty"),
        (SMALL_CONFIG.replace("0.5, 0.6", "0,5, 0,6"), "in panels.small.*decimal point"),
        (SMALL_CONFIG.replace("[small]", "[smal]"), "Did you mean 'small'"),
        (SMALL_CONFIG.replace("ucb-le", "UCB1"), "Two policies"),
        (SMALL_CONFIG.replace("ucb-le", "{policy: ucb-we, bb: 1}"), "Did you mean 'b'"),
        (SMALL_CONFIG.replace("ucb-le", "{policy: ucb-we, name: '=1+1'}"), "name cannot be"),
        (SMALL_CONFIG.replace("outdir: .", f"outdir: {ROOT}/README.md"), "not a folder"),
        (SMALL_CONFIG.replace("ucb-le", "{policy: ucb-we, b: [1, 2]}"), "b is a list.*use a sweep"),
        (SMALL_CONFIG + "figures: {f: {panels: [smell]}}", "Did you mean 'small'"),
        *(
            (SMALL_CONFIG.replace("  small:", f"  '{name}':"), "name cannot be")
            for name in ("../out", "/tmp/x", "a;b", "$(id)", "{x}", "-rf", "claims", "Theorem1")
        ),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_faulty_configs(content, message, tmp_path):
    with pytest.raises(qr.InputError, match=message):
        plan_from(content, tmp_path)
