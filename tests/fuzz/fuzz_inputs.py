"""Fuzz the readers of layouts, scenario files and settings. Needs ``pip install atheris``.

    python tests/fuzz/fuzz_inputs.py layout|scenario|settings [-max_total_time=60]

Any input must be read, or refused with a printable InputError. tests/scenario/test_damaged_input.py holds the same
readers to that on every test run.
"""

import sys
import tempfile
from pathlib import Path

from wrsn.errors import InputError

SEEDS = {
    "layout": [
        'Title\nid,x (m),y,z,drain_mw,energy,nodes,parent\n-,m,m,m,,,,\nbase,0,0,0,,,,\n"a",1.5,2,3,4,5 kJ,1,base\n',
        "# id;lat;lon\n1;21°0'54\"N;105,8\n2;21,02;105,81\n",
        "2\n1 1.234,5 3 m\n2 4 5 # note\n",
        '{"base": {"x": 1, "y": 2}, "nodes": [{"id": 1, "position": [1, 2]}, {"id": 2, "x": 3, "y": "4"}]}',
        '{"features": [{"properties": {"id": 1}, "geometry": {"coordinates": [1, 2]}}]}',
        '{"x": [1, 2], "y": {"0": 3, "1": 4}}',
        "base_station: &b\n- 5\n- 5\nnodes:\n- - 1\n  - 2\n- *b\n",
        "DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 1.1 2\n2 1.2 2\nDEPOT_SECTION\n1\n-1\nEOF\n",
    ],
    "scenario": [
        'extends = "demo"\nduration = "2 d"\n[field]\nnodes = 9\nsize = ["9 m", 5]\nbase = [1, 2]\n',
        "[schedulers.a]\nb = [1, {c = 'd'}]\n",
        '[field]\nsensors = [{id = "a", x = 1, y = 2, parent = "base"}]\n[agents.only]\n"/a" = "m.py:A"\n',
        'field.nodes = 5\n[[events]]\nat = "1 h"\ndo = "cut"\ntarget = "head:/a"\nother = "1,2,3"\n',
    ],
    "settings": [
        "radio.range=7,5 m\nbattery.initial=[20 %, 1]\nevents.1.target=/a/b/1\nfield.size=9m x 5m",
        "agents.only.1,2,3=m.py:A\nschedulers.a.b={c = 1}\nfleet.battery=none",
        'events=[{at = 1, do = "kill", target = "1"}]',
    ],
}


def read(kind, data, folder):
    """Feed ``data`` to a reader. Raises whatever it should not have."""
    from wrsn.scenario.dump import dump_scenario
    from wrsn.scenario.layouts import parse_layout
    from wrsn.scenario.load import load_scenario
    from wrsn.scenario.schema import FieldSettings

    path = folder / "input.toml"
    try:
        if kind == "layout":
            assert parse_layout(data, FieldSettings(base_row=data.endswith(b" ")), "input").sites
            return
        if kind == "scenario":
            path.write_bytes(data)
            scenario = load_scenario(path)
        else:
            scenario = load_scenario("demo", data.decode(errors="surrogateescape").split("\n"))
    except InputError as error:
        assert str(error).isprintable(), repr(str(error))
        return
    path.write_text(dump_scenario(scenario), encoding="utf-8")
    assert load_scenario(path) == scenario


def main():
    import atheris

    with atheris.instrument_imports(include=["wrsn.scenario"]):
        import wrsn.scenario.dump  # noqa: F401

    kind = sys.argv.pop(1)
    with tempfile.TemporaryDirectory() as scratch:
        (corpus := Path(scratch) / "corpus").mkdir()
        for number, seed in enumerate(SEEDS[kind]):
            (corpus / str(number)).write_text(seed, encoding="utf-8")
        atheris.Setup([*sys.argv, "-max_len=600", str(corpus)], lambda data: read(kind, data, Path(scratch)))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
