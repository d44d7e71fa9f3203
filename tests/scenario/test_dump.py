import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrsn.scenario.dump import dump_scenario
from wrsn.scenario.load import load_scenario, presets
from wrsn.scenario.schema import Scenario


@pytest.fixture(scope="module")
def reloaded(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "scenario.toml"

    def reload(scenario):
        path.write_text(dump_scenario(scenario), encoding="utf-8")
        return load_scenario(path.parent)

    return reload


@pytest.mark.parametrize("preset", presets())
def test_presets_load_back(reloaded, preset):
    assert reloaded(load_scenario(preset)) == load_scenario(preset)


def test_defaults_are_written_out_with_units():
    document = tomllib.loads(dump_scenario(Scenario()))
    assert (document["duration"], document["drain"]["mean"], document["fleet"]["battery"]) == ("30 d", "5.9 mW", "none")
    for table in ("battery", "drain", "radio", "protocol", "fleet", "charging", "traffic", "agents"):
        assert len(document[table]) == len(Scenario.model_fields[table].annotation.model_fields)


def text_of(controls):
    return st.lists(st.sampled_from("a.#'\"\\[{= \u00a0é北🔋" + controls)).map("".join)


@given(st.floats(1e-3, 1e7), st.floats(0, 1), text_of("\n\0\x7f\x85\u2028"), text_of(""))
def test_any_number_and_text_load_back(reloaded, number, share, text, name):
    settings = dict.fromkeys(["duration", "radio.range", "drain.mean", "traffic.rate", "battery.capacity"], number)
    settings |= {"radio.loss": share, "schedulers": {text: {text: [text, number, {"on": True}]}}}
    settings |= {"field.sensors": [{"id": f"n{name}", "x": -number, "y": share, "drain": share, "parent": "base"}]}
    scenario = load_scenario(Scenario(), settings | {"agents.only": {"/": "mine"}})
    assert reloaded(scenario) == scenario
