import pytest

from wrsn.ndn.faces import BROADCAST, FLEET, long_range
from wrsn.scenario.schema import Fault

FAR = {"base": [500, 500, 0]}


def spent_mj(b):
    return [round(1000 * joules) for joules in b.world.batteries.all_frames_j()]


def test_range_counts_height_and_every_neighbour_pays_for_a_broadcast(bench):
    b = bench([(0, 0, 0), (3, 4, 12), (3, 4, 12.1), (13, 0, 0)], radio={"range": 13, "send": 0.005}, field=FAR)
    b.act(0, "send", BROADCAST, b"x")
    b.run(1)
    assert b.heard == [(0.01, b"x", [1, 3])]
    assert spent_mj(b) == [5, 2, 0, 2]


def test_only_the_addressee_pays_for_a_unicast(bench):
    b = bench([(0, 0), (1, 0), (2, 0)], field=FAR)
    b.act(0, "send", 2, b"x")
    b.run(1)
    assert (b.heard, spent_mj(b)) == ([(0.01, b"x", [2])], [2, 0, 2])


def test_a_sensor_that_is_down_neither_hears_nor_sends(bench):
    b = bench([(0, 0), (1, 0)], radio={"retries": 2}, field=FAR)
    b.world.faults.start(Fault(do="drain", target="n1", level=0))
    b.act(1, "send", 0, b"from the dead")
    b.act(0, "send", 1, b"x")
    b.run(1)
    assert (b.heard, b.world.record.frames, spent_mj(b)) == ([], 3, [6, 0])
    assert b.told(0) == [(0.03, "undelivered")]


@pytest.mark.parametrize(("face", "arrives"), [(BROADCAST, 0.6), (1, 1 - 0.4**2)])
def test_loss_and_retries(bench, face, arrives):
    b = bench([(0, 0), (1, 0)], radio={"loss": 0.4, "retries": 1}, field=FAR)
    for _ in range(4000):
        b.act(0, "send", face, b"x")
    b.run(1)
    assert len(b.heard) / 4000 == pytest.approx(arrives, abs=0.025)


@pytest.mark.parametrize(("status", "heard"), [("netwrap", [[2]]), ("on-demand", [[1, 2], [2], [0]])])
def test_sensors_have_a_long_range_radio_only_on_demand(bench, status, heard):
    b = bench(protocol={"status": status}, field=FAR)
    b.act(0, "send", FLEET, b"x")
    b.act(1, "send", FLEET, b"x")
    b.act(2, "send", long_range(0), b"x")
    b.run(1)
    assert [receivers for _, _, receivers in b.heard] == heard


def test_a_vehicle_is_heard_where_it_is(bench):
    b = bench([(0, 0), (100, 0)])
    b.act(2, "drive", 1, (100.0, 0.0, 0.0))
    for time_s in (10, 50, 90):
        b.run(time_s)
        b.act(2, "send", BROADCAST, b"x")
    b.run(100)
    assert b.heard == [(10.01, b"x", [0, 3]), (90.01, b"x", [1])]


def test_a_one_way_cut_lasts_its_time(bench):
    b = bench([(0, 0), (1, 0)], field=FAR)
    b.world.faults.start(Fault(do="cut", target="n0", other="n1", one_way=True, lasting=5))
    for time_s in (1, 6):
        b.run(time_s)
        b.act(0, "send", BROADCAST, b"east")
        b.act(1, "send", BROADCAST, b"west")
    b.run(7)
    assert b.heard == [(1.01, b"west", [0]), (6.01, b"east", [1]), (6.01, b"west", [0])]
