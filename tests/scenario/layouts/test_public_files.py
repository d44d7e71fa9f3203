import pytest

from wrsn.scenario.field import build_field
from wrsn.scenario.load import load_scenario


@pytest.mark.parametrize(
    ("file", "count", "first"),
    [
        ("layouts/intel_mote_locs.txt", 54, (21.5, 23, 0)),
        ("layouts/iotlab_grenoble.csv", 250, (4.25, 27.67, 1.98)),
        ("layouts/iotlab_strasbourg.csv", 240, (0.93, 0.98, 0.5)),
        ("layouts/hanoi1000n100.yaml", 98, (691.0994688035094, 526.7879548283975, 0)),
        ("tsplib/eil51.tsp", 51, (37, 52, 0)),
        ("tsplib/berlin52.tsp", 52, (565, 575, 0)),
        ("tsplib/kroA100.tsp", 100, (1380, 939, 0)),
    ],
)
def test_files_as_published(public_data, file, count, first):
    field = build_field(load_scenario("netwrap-500", {"field.layout": public_data / file}))
    assert (len(field.sites), field.positions[0]) == (count, first)
    assert (field.base == (500, 500, 0)) == ("hanoi" in file)


def test_mlsga_needs_two_settings_and_one_message_names_both(public_data, refusal):
    layout = f"field.layout={public_data / 'layouts/mlsga_g_100.txt'}"
    message = refusal(load_scenario, "netwrap-500", [layout])
    assert "field.columns" in message
    assert "field.base_row" in message
    assert "field.base_row" in refusal(load_scenario, "netwrap-500", [layout, "field.columns=x,y,drain,energy"])
    field = build_field(load_scenario("netwrap-500", [layout, "field.columns=x,y,drain,energy", "field.base_row=true"]))
    assert (len(field.sites), field.base, field.positions[0]) == (100, (500, 500, 0), (26, 23, 0))
    assert (field.drain_w[0], field.initial_j[0]) == (0.0364312000007, 9635.68799999)
