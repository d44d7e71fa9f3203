import csv
import json
import os
import signal
from statistics import mean
from subprocess import PIPE

import pytest
from typer.testing import CliRunner

import wrsn
from wrsn import sweep
from wrsn.cli.sweep import app
from wrsn.errors import InputError

MINE = "fleet.scheduler=mine.py:Mine"


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_each_variant_is_paired_with_its_own_baseline(home, inline):
    result = sweep("tiny", {"fleet.speed": [1, "1 cm/s"], "fleet.scheduler": ["edf", "mine.py:Mine"]}, seeds=[4, 9])

    def driven_m(scheduler, seed):
        settings = {"fleet.speed": 0.01, "fleet.scheduler": scheduler}
        return wrsn.run("tiny", settings=settings, seed=seed, link="memory").summary["distance_m"]

    theirs, ours = ([driven_m(scheduler, seed) for seed in (4, 9)] for scheduler in ("edf", "mine.py:Mine"))
    assert theirs != ours
    assert [row["distance_m"] for row in result.runs[4:]] == theirs + ours
    assert [row["mean"] for row in result.means if row["metric"] == "distance_m"][2:] == [mean(theirs), mean(ours)]
    _, slow = (row for row in result.differences if row["metric"] == "distance_m")
    assert (slow["fleet.speed"], slow["baseline"]) == ("1 cm/s", "fleet.scheduler=edf")
    assert slow["mean"] == pytest.approx(mean(ours) - mean(theirs))
    starts_j = [row["energy_j.initial"] for row in result.runs]
    assert starts_j == starts_j[:2] * 4
    assert starts_j[0] != starts_j[1]
    assert sorted(path.name for path in home.iterdir()) == ["mine.py", "sites.csv", "tiny.toml"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": ["radio.loss=0,2"]}, r"--vary: radio.loss: .*variant radio.loss=2"),
        ({"vary": ["radio.los=0"]}, "--vary: radio.los: unknown key; did you mean loss"),
        ({"vary": ["fleet.scheduler=edf,absent.py:Mine"]}, "cannot read"),
        ({"vary": ["schedulers.Mine.fualt=1"], "settings": [MINE]}, "unknown option"),
        ({"vary": ["duration=1d,2d"], "duration": "3d"}, "both varied and set"),
        ({"vary": ["radio.loss=0,1"], "seeds": 60_000}, "120,000 runs"),
        ({"metrics": ["survivers"]}, "did you mean survivors"),
        ({"out": "."}, "other files"),
        ({"out": "mine.py"}, "not a folder"),
    ],
)
def test_bad_input_is_refused_before_any_run(home, inline, options, message):
    with pytest.raises(InputError, match=message):
        sweep("tiny", **{"out": "out"} | options)
    assert not inline.ran
    assert not (home / "out").exists()


@pytest.mark.parametrize("options", [{"workers": 0}, {"cluster": " "}, {"workers": 2, "cluster": "here"}])
def test_bad_places_to_run_are_refused(options):
    with pytest.raises(InputError, match=r"--workers|--cluster"):
        sweep("demo", **options)


def test_the_command_writes_its_folder_despite_failures_and_nulls(home, inline):
    vary = ["--set", MINE, "--vary", "schedulers.Mine.fault=<b>$x^$,raise", "--seeds", "2"]
    done = CliRunner().invoke(app, ["tiny", *vary, "--metric", "charges,emergency_response_h"], catch_exceptions=False)
    folder = home / "sweeps" / "tiny-fault"
    assert done.exit_code == 1
    assert "2 of 4 runs failed" in done.stderr
    assert "fault=raise, seeds 1, 2: " in done.stderr
    assert "Means over 2 seeds" in done.stdout
    runs = rows(folder / "runs.csv")
    assert [("oops" in row["error"], bool(row["charges"])) for row in runs] == [(False, True)] * 2 + [(True, False)] * 2
    means = {(row["schedulers.Mine.fault"], row["metric"]): row for row in rows(folder / "means.csv")}
    assert float(means["<b>$x^$", "charges"]["mean"]) == mean(int(row["charges"]) for row in runs[:2])
    assert [means["<b>$x^$", "emergency_response_h"][column] for column in ("n", "mean")] == ["0", ""]
    assert {row["n"] for row in rows(folder / "differences.csv")} == {"0"}
    assert sorted(path.name for path in (folder / "figures").iterdir()) == ["charges.pdf", "charges.svg"]
    assert b"/FontFile2" in (folder / "figures" / "charges.pdf").read_bytes()  # TrueType, not Type 3
    report = (folder / "report.html").read_text()
    assert all(part in report for part in ("oops", "No run has a value", "&lt;b&gt;", 'src="data:image/svg+xml'))
    assert not any(part in report for part in ("<b>", "://", "<script"))

    (folder / "figures" / "mine.svg").touch()
    vary[3] = "schedulers.Mine.fault=<b>$x^$"
    done = CliRunner().invoke(app, ["tiny", *vary, "--metric", "emergency_response_h", "--json"])
    printed, stored = json.loads(done.stdout), json.loads((folder / "sweep.json").read_text())
    assert done.exit_code == 0
    assert printed == stored | {"reused": 2, "folder": "sweeps/tiny-fault"}
    assert [path.name for path in (folder / "figures").iterdir()] == ["mine.svg"]


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_leaves_no_process_and_continues(home, inline, start, until, ended, number):
    marks, scratch = home / "marks", home / "scratch"
    marks.mkdir()
    scratch.mkdir()
    vary, settings = "schedulers.Mine.fault=no,hang", [MINE, f"schedulers.Mine.marks={marks}"]
    options = [f"--vary={vary}", *(f"--set={each}" for each in settings), "--seeds=2", "--workers=1", "--out=out"]
    process = start("wrsn", "sweep", "tiny", *options, stderr=PIPE, env=os.environ | {"TMPDIR": str(scratch)})
    (mark,) = until(lambda: list(marks.iterdir()))
    until(lambda: list(home.glob("out/run-cache/*.json")))
    os.killpg(process.pid, number)
    said = process.communicate(timeout=30)[1]
    assert "Traceback" not in said
    if number == signal.SIGINT:
        assert (process.returncode, "the same command continues" in said, ended(int(mark.name))) == (130, True, True)
    until(lambda: ended(int(mark.name)))
    assert not list(scratch.iterdir())
    mark.unlink()
    marks.rmdir()
    result = sweep("tiny", [vary], settings=settings, seeds=2, out="out", metrics=["emergency_response_h"])
    assert (result.reused, len(inline.ran), result.failed) == (1, 3, [])
