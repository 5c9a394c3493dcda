"""The workflow on channels, and the study of measured links, here on made-up ones."""

import hashlib
import runpy
import tarfile
import threading
import zipfile
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pytest
import yaml
from support import ROOT, SNAKEMAKE, rows_of, run

import queue_regret as qr


@pytest.mark.slow
def test_a_panel_takes_other_traffic_and_feedback(project):
    (project / "log.csv").write_text("time\n0\n0.2\n40.1\n")
    panel = {"arrivals": "log.csv(0.5)", "service_rates": [0.5, 0.6], "feedback": "busy"}
    (project / "extra.yaml").write_text(yaml.safe_dump({"panels": {"log": panel}}))
    run([*SNAKEMAKE, "results/log.csv", "--configfile", "extra.yaml"], cwd=project)
    arrivals = qr.arrivals.Recorded([2, *[0] * 79, 1])
    problem = qr.Problem(arrivals, [0.5, 0.6], feedback="busy")
    assert qr.load(project / "results/log.npz") == qr.compare(problem, ["ucb1", "ucb-le"], runs=300)


def test_panels_take_channels_and_follow_their_file(project):
    panels = {
        "small": {"shuffle": True},
        "file": {"arrival_rate": 0.4, "channels": "a.csv", "slots_per_row": 7},
    }
    panels["markov"] = {
        "arrival_rate": 0.4,
        "service_rates": [0.9, 0.8],
        "bad_rates": [0, 0.1],
        "to_bad": 0.1,
        "to_good": 0.2,
    }
    (project / "extra.yaml").write_text(yaml.safe_dump({"panels": panels, "only": list(panels)}))
    command = [
        *SNAKEMAKE,
        *(f"results/{name}.csv" for name in panels),
        "--configfile",
        "extra.yaml",
    ]
    for rows, jobs in (([[0.2, 0.8], [0.9, 0.1]], 3), ([[0.2, 0.8], [0.9, 0.3]], 1)):
        np.savetxt(project / "a.csv", rows, delimiter=",")
        printed = run(command, cwd=project)
        assert (printed.count("Simulating"), printed.count("Read 2 rows of 2 servers")) == (jobs, 1)
        direct = qr.simulate(qr.Problem(0.4, qr.channels.Table(rows, 7)), "ucb-le", runs=300)
        assert float(rows_of(project / "results/file.csv")[-1]["regret"]) == pytest.approx(
            direct.regret[-1]
        )


@pytest.mark.slow
def test_each_point_of_a_sweep_has_its_own_tables_length(project):
    (project / "a.csv").write_text("ch,09:00,09:15\nx,0.9,0.8\ny,0.2,0.3\n")
    sweep = {"arrival_rate": 0.4, "channels": "a.csv", "transposed": True}
    sweep["vary"] = {"slots_per_row": [10, 50]}
    (project / "extra.yaml").write_text(yaml.safe_dump({"sweeps": {"rows": sweep}}))
    run([*SNAKEMAKE, "results/rows.csv", "--configfile", "extra.yaml"], cwd=project)
    last = rows_of(project / "results/rows.csv")[-1]
    table = qr.channels.Table([[0.9, 0.2], [0.8, 0.3]], 50)
    direct = qr.simulate(qr.Problem(0.4, table), "ucb-le", runs=300)
    assert (last["horizon"], float(last["regret"])) == ("100", pytest.approx(direct.regret[-1]))


def test_links_are_read_from_a_zip_and_with_any_line_ends(tmp_path):
    read = runpy.run_path(ROOT / "workflow/scripts/tutornet.py")["read"]
    text = b"t=2016-04-12_10.00.00\nl0,0=0,95\nl1,0=40,0\n"
    (tmp_path / "tutornet_phd_01.dat").write_bytes(text.replace(b"\n", b"\r\n"))
    with zipfile.ZipFile(packed := tmp_path / "main.zip", "w") as archive:
        archive.writestr("x/tutornet_phd_01.dat", text)
    sha256 = hashlib.sha256(text).hexdigest()
    for source in (tmp_path, packed):
        assert read(str(source), sha256)[:, :, 0, 0].tolist() == [[0, 0.95], [0.4, 0]]
    packed.write_bytes(packed.read_bytes()[:-30])
    with pytest.raises(qr.InputError, match="is no whole"):
        read(str(packed), sha256)


def test_the_study_fetches_checks_and_tabulates(project, tmp_path):
    """Only channel 0 works at first, and only channel 1 later. The files are out of order."""
    (served := tmp_path / "served").mkdir()
    texts = [
        f"t=2016-04-12_1{hour}.00.00\n"
        + "".join(
            f"l{node},{c}={','.join(str(95 * (c == hour and to != node)) for to in range(3))}\n"
            for node in range(3)
            for c in range(16)
        )
        for hour in (0, 1)
    ]
    with tarfile.open(served / "data.tar.gz", "w:gz") as archive:
        for number, text in zip((2, 1), texts, strict=True):
            (served / f"tutornet_phd_0{number}.dat").write_text(text)
            archive.add(
                served / f"tutornet_phd_0{number}.dat", f"x/tutornet/tutornet_phd_0{number}.dat"
            )
    links = {"sha256": hashlib.sha256("".join(texts).encode()).hexdigest(), "runs": 4}

    def study(source, ok=True, **changes):
        settings = links | {"source": source, "policies": ["rover", "fixed(0)"]} | changes
        (project / "extra.yaml").write_text(yaml.safe_dump({"links": settings}))
        return run(
            [*SNAKEMAKE, "study_links", "--configfile", "extra.yaml"],
            cwd=project,
            ok=ok,
            env={"no_proxy": "*"},
        )

    assert "have the hash" in study(str(served), ok=False, sha256="a" * 64)
    with HTTPServer(
        ("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=served)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        study(f"http://127.0.0.1:{server.server_port}/data.tar.gz")
        server.shutdown()
    rows = rows_of(project / "results/studies/links.csv")
    assert [row["held_out"] for row in rows[:6]] == ["False"] * 2 + ["True"] * 2 + ["False"] * 2
    # From slot 300 of 600, channel 0 serves nothing, and the backlog grows by 0.665 a slot.
    stuck = np.mean([float(row["regret_per_slot"]) for row in rows[6:]])
    assert stuck == pytest.approx(0.665 * 300**2 / 2 / 600, rel=0.05)
    # The summary is of the two links whose sender is odd.
    own, rival = np.reshape([float(row["regret_per_slot"]) for row in rows], (2, 6))
    ratios = own[2:4] / rival[2:4]
    best, fixed = rows_of(project / "results/studies/links.summary.csv")
    assert (best["versus"], best["problems"], best["wins"]) == ("best rival", "2", "2")
    assert float(fixed["geometric_mean"]) == pytest.approx(np.sqrt(ratios.prod()), rel=1e-5)
    assert fixed["worst_problem"] == ["1 to 0", "1 to 2"][ratios.argmax()]
    assert (project / "figures/studies/links.png").exists()
