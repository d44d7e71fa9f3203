import itertools
import random

import pytest

from wrsn.models.relays import Chain, Repeaters
from wrsn.scenario.schema import Charging


def along(*xs_m, docked=1.0, **charging):
    return Repeaters([(x, 0.0, 0.0) for x in xs_m], [docked] * len(xs_m), Charging(**charging))


def test_a_line_is_charged_as_far_as_table_one_stays_above_the_threshold():
    chains = along(0, 1, 2, 3, 4).chains(0)
    assert [chain.relays for chain in chains.values()] == [(), (), (1,), (1, 2)]
    assert [chain.efficiency for chain in chains.values()] == pytest.approx([1, 0.89, 0.41, 0.34], abs=0.01)


def test_hops_limit_the_chain():
    assert list(along(0, 1, 2, 3, hops=2).chains(0)) == [0, 1, 2]
    assert list(along(0, 1, 2, 3, hops=1).chains(0)) == [0, 1]


def test_a_detuned_repeater_cuts_off_what_lies_behind_it():
    assert list(along(0, 1, 2, 3).chains(0, tuned={1, 3})) == [0, 1]
    assert list(along(0, 1, 2, 3).chains(0, tuned=set())) == [0]


def test_the_docked_efficiency_scales_the_set_without_shrinking_it():
    chains = along(0, 1, 2, docked=0.1).chains(0)
    assert [chain.efficiency for chain in chains.values()] == pytest.approx([0.1, 0.089, 0.041], abs=0.001)


def test_coincident_coils_are_charged_as_if_they_touched():
    assert along(0, 0, 0).chains(0) == dict.fromkeys((1, 2), along(0, 0.2).chains(0)[1]) | {0: Chain(1.0)}


@pytest.mark.parametrize("coil", [{}, {"resistance": 20, "load": 100}], ids=["calibration", "real"])
@pytest.mark.parametrize("seed", range(4))
def test_chains_are_the_best_of_all_orders_of_the_tuned_coils(seed, coil):
    chance = random.Random(seed)
    places = [(0, 0, 0)] + [(chance.uniform(-1, 3), chance.uniform(-1, 2), chance.random()) for _ in range(6)]
    repeaters = Repeaters(places, [1.0] * 7, Charging(coil=coil))
    shares = {}
    for hops in range(1, 5):
        paths = list(itertools.permutations(range(1, 7), hops))
        solved = repeaters.circuit.efficiencies([[places[i] for i in (0, *path)] for path in paths])
        shares |= {p: s for p, s in zip(paths, solved, strict=True) if s >= 0.3 and (hops == 1 or p[:-1] in shares)}
    for tuned in (set(range(7)), set(chance.sample(range(1, 7), 4))):
        expected = {0: 1.0}
        for path, share in shares.items():
            if tuned.issuperset(path):
                expected[path[-1]] = max(share, expected.get(path[-1], 0))
        assert {sensor: chain.efficiency for sensor, chain in repeaters.chains(0, tuned).items()} == expected


def test_a_heap_of_coils_is_searched_without_trying_every_order():
    assert len(along(*(0.02 * i for i in range(30)), hops=8).chains(0)) == 30


def test_a_second_set_on_the_same_band_takes_its_share():
    # Source, member and foreign anchor form a triangle with equal couplings x. The source's current drives the two
    # others alike: (1 + jx) I = -jx I0.
    repeaters = Repeaters([(0, 0, 0), (1, 0, 0), (0.5, 0.75**0.5, 0)], [1.0] * 3, Charging())
    ratio = 2.876**2 / (1 + 2.876**2)
    left = repeaters.disturbed(0, repeaters.chains(0, {1}), others=[2])
    assert left == {0: Chain(1.0), 1: Chain(pytest.approx(ratio / (1 + 2 * ratio), abs=1e-6))}


def test_a_disturbed_relay_takes_its_chain_with_it():
    places = [(0, 0, 0), (1, 0, 0), (2, 0, 0), (0.5, 1, 0)]
    repeaters = Repeaters(places, [1.0] * 4, Charging())
    source, relay, end, foreign = places
    solve = repeaters.circuit.efficiencies
    assert solve([[source, foreign, relay]])[0] < 0.3 < solve([[source, foreign, relay, end]])[0]
    assert list(repeaters.disturbed(0, repeaters.chains(0, {1, 2}), others=[3])) == [0]


def test_a_set_beyond_the_clearance_changes_nothing():
    repeaters = along(0, 1, 2, 9, 10, 8)
    chains = repeaters.chains(0)
    assert repeaters.disturbed(0, chains, others=[3, 4]) == chains
    assert not repeaters.close(chains, [3, 4])
    assert repeaters.close(chains, [5])
