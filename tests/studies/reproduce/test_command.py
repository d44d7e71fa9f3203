import csv
import json
import os
import signal
from pathlib import Path
from statistics import mean
from subprocess import PIPE

import pytest
from typer.testing import CliRunner

import wrsn
from wrsn.cli.reproduce import app
from wrsn.errors import InputError, RunError
from wrsn.studies.reproduce.cases import Case
from wrsn.studies.reproduce.measures import late, share
from wrsn.studies.reproduce.reproduce import STUDIES
from wrsn.studies.reproduce.study import Chart, Claim, Reason, Study
from wrsn.studies.reproduce.verdicts import about, above, below


def doubled_speed(scenario, refuse):
    if refuse:
        raise RunError("no answer")
    return {"speed": 2 * scenario.fleet.speed_m_per_s}


def tiny(form, drawn=False):
    base = Case("tiny", (), form.count(2, 3, 4))
    slow, traced = base.but("fleet.speed=0.01"), base.with_trace()
    right = Reason("There are five.", "Sensors", about(5), base["nodes"])
    wrong = Reason("There are fifty.", "Sensors", about(50), base["nodes"])
    distances = {"": [slow["distance_m"], base["distance_m"]]}
    return Study(
        "A tiny <paper>",
        "Five sensors.",
        [
            Claim("Fig. 1", "Distance (m)", above(-1e6), base["distance_m"], wrong),
            Claim("Fig. 2", "Sensors", about(9), slow["nodes"], right),
            Claim("Fig. 3", "Down (%)", below(-1e6), late(traced, share("down")), wrong),
            Claim("Eq. 1", "Twice the speed", about(2), Case("tiny").calculate(doubled_speed, 0)["speed"]),
            Claim("Fig. 4", "Two vehicles", about(5), base.but("fleet.vehicles=2", when=form.full)["nodes"]),
            *[Chart("fig-1", "Fig. 1: driving", "Speed", "Metres", (0.01, 1), distances, tabulated=True)] * drawn,
        ],
        ["Fig. 5 is a photograph."],
    )


def broken(form):
    raising = Case("tiny", ("fleet.scheduler=mine.py:Mine", "schedulers.Mine.fault=raise"), 1)
    measures = (raising["nodes"], Case("tiny").calculate(doubled_speed, 1)["speed"], Case("tiny", (), 2)["nodes"])
    return Study("Broken", "", [Claim("Fig. 1", "Five", about(5), measure) for measure in measures])


@pytest.fixture
def command(home, inline, monkeypatch):
    monkeypatch.setitem(STUDIES, "tiny", tiny)
    monkeypatch.setitem(STUDIES, "broken", broken)
    monkeypatch.setattr("wrsn.studies.executors.choose_executor", lambda *_: inline)
    return lambda *words: CliRunner().invoke(app, words, catch_exceptions=False)


def test_a_study_from_its_runs_to_its_files(command, inline, monkeypatch):
    monkeypatch.setitem(STUDIES, "tiny", lambda form: tiny(form, drawn=True))
    result = command("tiny", "--json")
    (study,) = json.loads(result.stdout)["studies"]
    assert result.exit_code == 0
    assert [(claim["verdict"], claim["reason"]) for claim in study["claims"]] == [
        ("agrees", None),
        ("differs", 1),
        ("differs", 2),
        ("agrees", None),
        ("not run", None),
    ]
    assert [reason["verdict"] for reason in study["reasons"]] == ["agrees", "differs"]
    assert len(inline.ran) == 4  # the traced runs stand in for the same without a trace

    direct = [wrsn.run("tiny", seed=seed, link="memory").summary for seed in (1, 2)]
    distance = study["claims"][0]
    assert distance["ours"]["mean"] == pytest.approx(mean(summary["distance_m"] for summary in direct))
    assert distance["runs"] == "1 d × 2, ideal status"
    assert study["cases"][distance["cases"][0]]["digests"] == [summary["digest"] for summary in direct]

    folder = Path("reproduction/tiny-quick")
    assert json.loads((folder / "study.json").read_text()) == study
    with (folder / "claims.csv").open(newline="") as file:
        row = list(csv.DictReader(file))[1]
    assert [row[key] for key in ("band_low", "band_high", "mean", "verdict")] == ["8.1", "9.9", "5.0", "differs"]
    assert sorted(path.name for path in (folder / "figures").iterdir()) == ["fig-1.pdf", "fig-1.svg"]
    report = (folder / "report.html").read_text()
    assert "<h1>A tiny &lt;paper&gt;</h1>" in report
    assert report.count("<img") == 1
    assert "Fig. 1: driving. Metres, from 1 d × 2, ideal status:" in report


def test_the_text_says_which_reasons_hold_and_what_is_left_out(command):
    page = command("tiny", "--markdown").stdout
    assert "| Fig. 2 | Sensors | 9 (8.1 to 9.9) | 5 ± 0 | 1 d × 2, ideal status | differs [1] |" in page
    assert "Two vehicles" not in page
    for text in (page, " ".join(command("tiny").stdout.split())):
        assert "[1] There are five. Confirmed." in text
        assert "[2] There are fifty. NOT confirmed." in text
        assert "For 1 that differs, no run shows the cause." in text
        assert "wrsn sweep tiny --seeds 2" in text
        assert "This form leaves out some claims of Fig. 4." in text
        assert "Fig. 5 is a photograph." in text


def test_it_continues_after_an_interruption(command, inline, monkeypatch):
    def interrupted(jobs):
        yield next(inline(jobs))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("wrsn.studies.executors.choose_executor", lambda *_: interrupted)
        stopped = command("tiny", "--json")
    assert (stopped.exit_code, stopped.stdout, len(inline.ran)) == (130, "", 1)
    assert "the same command continues" in stopped.stderr
    waiting = json.loads(command("tiny", "--list", "--json").stdout)["tiny"]
    assert waiting == {"runs": 4, "days": 4, "calculations": 1}
    assert "of which 2 are finished" in command("tiny").stderr
    assert len(inline.ran) == 4

    command("tiny", "--medium")
    assert [job.scenario.seed for job in inline.ran[4:]] == [3, 3]
    assert {"tiny-quick", "tiny-medium"} < {path.name for path in Path("reproduction").iterdir()}


def test_a_failed_run_loses_no_other_claim(command):
    result = command("broken")
    study = json.loads(Path("reproduction/broken-quick/study.json").read_text())
    assert result.exit_code == 1
    assert [claim["verdict"] for claim in study["claims"]] == ["failed", "failed", "agrees"]
    assert "2 runs failed" in result.stderr
    report = Path("reproduction/broken-quick/report.html").read_text()
    assert "oops" in report
    assert "no answer" in report


def test_a_list_runs_and_writes_nothing(command, inline):
    result = command("tiny", "--list", "--full", "--seeds", "5")
    assert result.stdout == "tiny: 15 runs (15 simulated days) and 1 calculation\n"
    assert not inline.ran
    assert not Path("reproduction").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["netwarp"], "STUDY: .*netwarp.* is unknown; did you mean netwrap"),
        (["tiny", "zzz"], "the studies are netwrap, book, repeaters, deployment, p2s, protocol"),
        (["--seeds", "0"], "--seeds: takes 1 to 1,000, not 0"),
        (["--seeds", "1001", "--list"], "--seeds: takes 1 to 1,000"),
        (["--medium", "--full"], "--medium: cannot be combined with --full"),
        (["--json", "--markdown"], "--markdown: cannot be printed together"),
        (["tiny", "--out", "mine.py"], "this is a file, not a folder"),
        (["tiny", "--out", "."], "holds other files than those of wrsn reproduce"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(command, inline, home, words, message):
    with pytest.raises(InputError, match=message):
        command(*words)
    assert not inline.ran
    assert sorted(path.name for path in home.iterdir()) == ["mine.py", "sites.csv", "tiny.toml"]


@pytest.mark.slow
def test_a_published_study_survives_ctrl_c(home, start, until):
    words = ("wrsn", "reproduce", "p2s", "--seeds", "1", "--workers", "1", "--json")
    first = start(*words, stdout=PIPE, stderr=PIPE)
    until(lambda: len(list(home.glob("reproduction/reproduce-cache/*.json"))) >= 4)
    os.killpg(first.pid, signal.SIGINT)
    _, errors = first.communicate()
    assert first.returncode == 130
    assert "Traceback" not in errors

    second = start(*words, stdout=PIPE, stderr=PIPE)
    output, errors = second.communicate()
    assert second.returncode == 0
    assert "are finished" in errors
    (study,) = json.loads(output)["studies"]
    ours = {claim["claim"]: claim["ours"]["mean"] for claim in study["claims"]}
    assert ours["Metres a charge, EDF"] == pytest.approx(560, rel=0.2)  # the paper's Table III
    assert ours["Charges in a tour, L"] == pytest.approx(9.16, rel=0.01)  # its Section IV
