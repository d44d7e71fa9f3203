import itertools
import math
import re
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wrsn.errors import InputError
from wrsn.models.coils import Circuit
from wrsn.planning.coils import TABLE_I
from wrsn.scenario.load import load_scenario
from wrsn.scenario.schema import Coil

CALIBRATION = Circuit.of(Coil())
REAL = {"turns": 20, "radius": 0.15, "wire": 0.002, "frequency": 2e6, "resistance": 1.5, "load": 6.0}
REAL_HENRY = 3.315e-4  # 400 × 4π·1e-7 × 0.15 × (ln 600 − 2), by hand
CHAIN = [(0.8 * hop, 0.0, 0.0) for hop in range(5)]
CLUSTER = [(0, 0, 0), (0.7, 0.3, 0.1), (0.2, -0.9, 0), (-0.5, 0.45, 0.3), (1.3, -0.4, 0), (0.9, 1.0, -0.2)]

circuits = st.builds(Circuit, st.floats(0.01, 1), st.floats(0.1, 1e7), st.none() | st.floats(1e-3, 1e4))
coordinate = st.sampled_from([0.0, 1.0]) | st.floats(-3, 3)
clusters = st.lists(st.tuples(coordinate, coordinate, coordinate), min_size=2, max_size=9)


def line(spacing_m, hops):
    return [[(hop * spacing_m, 0, 0) for hop in range(hops + 1)]]


def spice_efficiency(program, folder, places, radius_m, henry, hertz, loss_ohm, load_ohm):
    """Series RLC loops with coupled inductors: the power in the last resistor over the power that the source gives."""
    last = len(places) - 1
    cards = ["coils"]
    for i in range(len(places)):
        cards += [
            f"V{i} a{i} 0 DC 0 AC {int(i == 0)}",
            f"R{i} a{i} b{i} {loss_ohm + (load_ohm if i == last else 0)!r}",
            f"L{i} b{i} c{i} {henry!r}",
            f"C{i} c{i} 0 {1 / (henry * (math.tau * hertz) ** 2)!r}",
        ]
    for i, j in itertools.combinations(range(len(places)), 2):
        cards.append(f"K{i}_{j} L{i} L{j} {radius_m**3 / 2 / math.dist(places[i], places[j]) ** 3!r}")
    share = f"{load_ohm or loss_ohm!r} * mag(i(V{last}))^2 / (0 - real(i(V0)))"
    cards += [".control", "set numdgt=12", f"ac lin 1 {hertz} {hertz}", f"let share = {share}", "print share", ".endc"]
    (folder / "coils.cir").write_text("\n".join([*cards, ".end\n"]))
    printed = subprocess.run([program, "-b", "coils.cir"], cwd=folder, capture_output=True, text=True, timeout=30)
    return float(re.search(r"share = (\S+)", printed.stdout)[1])


@pytest.mark.parametrize("places", [CHAIN, CLUSTER], ids=["chain", "cluster"])
def test_agrees_with_ngspice(places, need, tmp_path):
    expected = spice_efficiency(need("ngspice"), tmp_path, places, 0.1, 0.05, 1e6, math.tau * 1e6 * 0.05 / 5752, 0)
    assert expected > 0.01
    assert CALIBRATION.efficiencies([places])[0] == pytest.approx(expected, abs=1e-6)

    henry = 20**2 * 4e-7 * math.pi * 0.15 * (math.log(600) - 2)
    expected = spice_efficiency(need("ngspice"), tmp_path, places, 0.15, henry, 2e6, 1.5, 6.0)
    assert expected > 0.01
    assert Circuit.of(Coil(**REAL)).efficiencies([places])[0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("distance_m", [0.3, 0.9, 1.7, 4.0])
def test_two_coils_follow_the_closed_form(distance_m):
    squared = (5752 * 0.1**3 / 2 / distance_m**3) ** 2
    assert CALIBRATION.efficiencies(line(distance_m, 1))[0] == pytest.approx(squared / (1 + squared), abs=1e-6)

    real = Circuit.of(Coil(**REAL))
    assert real.quality == pytest.approx(math.tau * 2e6 * REAL_HENRY / 1.5, rel=1e-3)
    reflected_ohm = (real.quality * 1.5 * 0.15**3 / 2 / distance_m**3) ** 2 / 7.5
    expected = reflected_ohm / (1.5 + reflected_ohm) * 6 / 7.5
    assert real.efficiencies(line(distance_m, 1))[0] == pytest.approx(expected, abs=1e-6)


def test_the_calibration_matches_fourteen_cells_of_table_one():
    cells = [(d, hops) for d in TABLE_I for hops in (1, 2, 3) if hops == 1 or d >= 0.75]
    assert len(cells) == 14
    for spacing_m, hops in cells:
        published = TABLE_I[spacing_m][hops - 1]
        assert CALIBRATION.efficiencies(line(spacing_m, hops))[0] == pytest.approx(published, abs=0.015)


@given(circuits, clusters)
def test_efficiency_is_a_rounded_share_even_for_coincident_coils(circuit, places):
    (share,) = circuit.efficiencies([places]).tolist()
    assert 0 <= share <= 1
    assert share == round(share, 6)


@given(circuits, clusters)
def test_no_coil_is_charged_beyond_the_reach(circuit, places):
    (share,) = circuit.efficiencies([places])
    nearest_m = max(2 * circuit.radius_m, min(math.dist(places[-1], place) for place in places[:-1]))
    assert share == 0 or nearest_m <= circuit.reach_m(share, len(places) - 1) * (1 + 1e-6)


@pytest.mark.parametrize("circuit", [CALIBRATION, Circuit.of(Coil(**REAL))])
def test_the_direct_reach_is_where_efficiency_meets_the_threshold(circuit):
    assert circuit.efficiencies(line(circuit.reach_m(0.3), 1))[0] == pytest.approx(0.3, abs=2e-6)


def test_a_load_that_takes_less_than_the_threshold_has_no_reach():
    assert Circuit.of(Coil(resistance=9, load=1)).reach_m(0.3) == 0


def test_coils_beyond_the_clearance_hardly_matter():
    source, target = (0, 0, 0), (1.4, 0, 0)
    others = [(1.4 + CALIBRATION.clearance_m + 0.3 * i, 0.5 * (i % 2), 0) for i in range(6)]
    alone = CALIBRATION.efficiencies([[source, target]])[0]
    assert CALIBRATION.efficiencies([[source, *others, target]])[0] == pytest.approx(alone, abs=1e-3)


@pytest.mark.parametrize("key", ["load", "resistance"])
def test_half_a_real_coil_is_refused(key):
    with pytest.raises(InputError, match=r"charging\.coil.*both"):
        load_scenario("demo", {f"charging.coil.{key}": 5})
