import json
import sys

import pytest

from wrsn.cli.main import main
from wrsn.scenario.load import load_scenario, presets


@pytest.fixture
def wrsn(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["wrsn", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return run


def test_scenarios_lists_every_preset(wrsn):
    assert [line.split()[0] for line in wrsn("scenarios")[1].splitlines()] == list(presets())
    assert list(json.loads(wrsn("scenarios", "--json")[1])) == list(presets())


def test_a_printed_preset_can_be_saved_and_used(wrsn, tmp_path):
    (tmp_path / "mine.toml").write_text(wrsn("scenarios", "p2s-80")[1], encoding="utf-8")
    assert load_scenario("mine.toml") == load_scenario("p2s-80")


@pytest.mark.parametrize("preset", presets())
def test_every_preset_passes_the_check(wrsn, preset):
    status, printed, errors = wrsn("check", preset)
    assert (status, errors) == (0, "")
    assert ("what the fleet can charge" in printed) == (preset in ("netwrap-800", "p2s-80"))


def test_check_gives_positions_in_file_order(wrsn, tmp_path):
    (tmp_path / "f.csv").write_text("x,y,z\n50,1,2\n3,4,0\n5,4,0")
    status, printed, _ = wrsn("check", "netwrap-500", "--set", "field.layout=f.csv", "--seed", "9", "--json")
    document = json.loads(printed)
    assert (status, document["nodes"], document["seed"], document["cut_off"]) == (0, 3, 9, ["/b/1"])
    assert document["positions"] == [[50, 1, 2], [3, 4, 0], [5, 4, 0]]


def test_bad_input_is_one_line_and_status_2(wrsn):
    expected = "error: --set: radio.rang: unknown key; did you mean range?\n"
    assert wrsn("check", "demo", "--set", "radio.rang=3", "--json") == (2, "", expected)


def test_check_loads_the_scheduler(wrsn):
    status, _, errors = wrsn("check", "demo", "--set", "fleet.scheduler=netwarp")
    assert status == 2
    assert "fleet.scheduler" in errors


def test_a_guessed_code_page_is_one_line_of_warning(wrsn, tmp_path):
    (tmp_path / "f.csv").write_text("id,x,y\nPlzeň,1,2\nBrno,3,4", encoding="cp1250")
    status, printed, errors = wrsn("check", "netwrap-500", "--set", "field.layout=f.csv", "--json")
    assert (status, json.loads(printed)["nodes"], errors.count("\n")) == (0, 2, 1)
    assert errors.startswith("warning: ")
    assert "f.csv: line 2: the id reads 'Plzeò'" in errors
