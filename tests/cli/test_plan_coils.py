import json

import pytest
from typer.testing import CliRunner

from wrsn.cli.plan_coils import app
from wrsn.errors import InputError


@pytest.fixture
def coils(tmp_path):
    """Runs the command on three sensors in a line, a metre apart."""
    scenario = tmp_path / "line.toml"
    scenario.write_text("".join(f'[[field.sensors]]\nid = "{x}"\nx = {x}\ny = 0\n' for x in range(3)))
    return lambda *options: CliRunner().invoke(app, [str(scenario), *options], catch_exceptions=False).stdout


def test_it_prints_the_table_beside_the_papers_and_the_sets(coils):
    printed = coils()
    assert " 1.00 m   0.892 (0.89)   0.418 (0.41)" in printed
    assert "3.00 (2.33 without repeaters)" in printed
    assert "0.418 via /" in printed
    assert "charging.mode=multi-hop" in printed


def test_json_lists_every_cell_and_every_chain(coils):
    document = json.loads(coils("--json"))
    assert len(document["table"]) == 24
    first, second, third = document["sets"][0]["members"]
    assert (first["sensor"], third["relays"]) == (document["sets"][0]["anchor"], [second["sensor"]])
    assert document["reach_m"] == pytest.approx(1.64, abs=0.005)


def test_a_lossy_real_coil_reaches_nobody(coils):
    document = json.loads(coils("--json", "--set", "charging.coil.resistance=3000", "--set", "charging.coil.load=3000"))
    assert (document["calibrated"], document["mean_set_size"]) == (False, 1)


@pytest.mark.slow
def test_it_plots(coils, tmp_path):
    coils("--out", str(tmp_path / "coils.svg"))
    assert "Charging sets: 3.0 sensors on average" in (tmp_path / "coils.svg").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "cause"), [("coils.txt", "picture format"), ("absent/coils.svg", "cannot write")])
def test_a_plot_that_cannot_be_written_says_why(coils, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        coils("--out", str(tmp_path / name))
