"""Results are whole or absent, and never replaced unasked."""

import json
from pathlib import Path

import pytest

from tests.live.rig import KILL, Threads, cli, results, tiny
from wrsn.errors import RunError

FULL = Path("/dev/full")
needs_full_device = pytest.mark.skipif(not FULL.exists(), reason="writes to /dev/full, as to a full disk")


def run(folder, *options):
    return cli("run", tiny(folder), "--link", "memory", "--duration", "2h", *options)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_folder_is_replaced_only_when_asked_and_then_keeps_other_files(tmp_path):
    out = tmp_path / "out"
    assert run(tmp_path, "--out", out, "--pcap")[0] == 0
    (out / "notes.txt").write_text("mine")
    before = contents(out)
    status, _, errors = run(tmp_path, "--out", out, "--seed", 2)
    assert (status, "--overwrite" in errors, contents(out)) == (2, True, before)
    assert run(tmp_path, "--out", out, "--overwrite", "--set", "radio.range=-1")[0] == 2
    assert contents(out) == before
    assert run(tmp_path, "--out", out, "--seed", 2, "--overwrite")[0] == 0
    assert (results(out)["seed"], before.keys() - contents(out).keys()) == (2, {"air.pcap"})


def test_a_folder_that_is_no_runs_keeps_its_files_even_with_overwrite(tmp_path):
    (tmp_path / "nodes.csv").write_text("my layout")
    status, _, errors = run(tmp_path, "--out", tmp_path, "--overwrite")
    assert (status, "nodes.csv is not overwritten" in errors) == (2, True)
    assert (tmp_path / "nodes.csv").read_text() == "my layout"


def test_without_out_each_run_gets_a_folder_of_its_own_inside_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [run(tmp_path, "--set", "name=../x")[0] for _ in range(2)] == [0, 0]
    assert sorted(path.name for path in (tmp_path / "runs").iterdir()) == ["---x-seed1", "---x-seed1-2"]


@needs_full_device
@pytest.mark.parametrize("name", ["events.csv", "air.pcap", "nodes.csv", "summary.json"])
def test_a_full_disk_is_reported_leaves_no_half_file_and_the_run_resumes(tmp_path, name):
    (out := tmp_path / "out").mkdir()
    (out / f"{name}.partial").symlink_to(FULL)
    status, _, errors = run(tmp_path, "--out", out, "--overwrite", "--pcap")
    assert (status, errors.splitlines()[-1]) == (1, f"error: cannot write {out / name}: No space left on device")
    assert not [path for path in out.iterdir() if path.name in (name, "summary.json") or path.suffix == ".partial"]
    assert cli("resume", out, "--link", "memory")[0] == run(tmp_path, "--out", tmp_path / "calm")[0] == 0
    assert results(out) == results(tmp_path / "calm")


@needs_full_device
def test_a_command_that_cannot_be_journalled_is_neither_acknowledged_nor_in_the_results(url, tmp_path):
    journal = tmp_path / "out" / "journal.jsonl"
    with Threads(url, tiny(tmp_path)) as threads, threads.operated(tmp_path / "out") as (operator, physics):
        operator("step", by="1 h")
        journal.unlink()
        journal.symlink_to(FULL)
        operator.connection.publish(operator.topics.command, json.dumps(KILL | {"id": "kill"}))
        with pytest.raises(RunError, match=r"journal\.jsonl: No space left"):
            physics.result()
        heard = iter(lambda: operator.connection.receive(0.2), None)
        assert not [payload for _, payload in heard if json.loads(payload).get("id") == "kill"]
    journal.unlink()
    assert not journal.with_name("summary.json").exists()
    assert json.loads(cli("resume", journal.parent, "--link", "memory", "--json")[1])["survivors"] == 12


def test_a_line_that_a_crash_cut_short_is_no_command(tmp_path):
    out = tmp_path / "out"
    run(tmp_path, "--out", out)
    before = results(out)
    (out / "summary.json").unlink()
    (out / "journal.jsonl").write_text('{"time_us": 10000, "command": {"do": "kill", "target": "/a')
    assert cli("resume", out, "--link", "memory")[0] == 0
    assert (results(out), (out / "journal.jsonl").read_text()) == (before, "")


def test_a_run_of_another_behaviour_is_read_but_not_repeated(tmp_path):
    out = tmp_path / "out"
    run(tmp_path, "--out", out)
    (out / "run.json").write_text(json.dumps(json.loads((out / "run.json").read_text()) | {"behaviour": -1}))
    assert cli("report", out)[0] == 0
    (out / "summary.json").unlink()
    for command in ("replay", "resume"):
        status, _, errors = cli(command, out)
        assert (status, "behaviour -1" in errors) == (2, True)
