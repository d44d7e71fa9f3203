import pytest

from wrsn.ndn.faces import APP, BROADCAST
from wrsn.ndn.forwarder import Forwarder
from wrsn.ndn.packets import Data, Interest
from wrsn.ndn.tables import ContentStore

NAME = ("a", "b")


class Link:
    now_us = 0

    def __init__(self):
        self.sent = []

    def send(self, face, packet):
        self.sent.append((face, type(packet).__name__))


@pytest.fixture
def link():
    return Link()


@pytest.fixture
def node(link):
    forwarder = Forwarder(link, lambda interest, face: False)
    forwarder.fib.routes["a",] = {7: 2, 8: 3}
    return forwarder


def interest(nonce, name=NAME, **options):
    return Interest.build(name, nonce, **{"lifetime_ms": 1000, "must_be_fresh": True} | options)


def test_data_follows_the_interest_back_once(node, link):
    node.on_interest(interest(1), 1, False)
    node.on_data(Data.build(NAME, b""), 7)
    node.on_data(Data.build(NAME, b""), 7)
    assert link.sent == [(7, "Interest"), (1, "Data")]
    assert node.drops["unsolicited"] == 1


def test_the_longest_prefix_wins_and_nothing_goes_back(node, link):
    node.fib.routes[NAME] = {9: 20}
    node.on_interest(interest(1), 1, False)
    node.on_interest(interest(2, ("a", "c")), 7, False)
    node.on_interest(interest(3, ("z",)), 1, False)
    assert link.sent == [(9, "Interest"), (8, "Interest")]
    assert node.drops["no route"] == 1


def test_a_second_face_is_aggregated_but_a_retransmission_travels_on(node, link):
    for nonce, face in ((1, 1), (2, 2), (3, 1)):
        node.on_interest(interest(nonce), face, False)
    node.on_data(Data.build(NAME, b""), 7)
    assert link.sent == [(7, "Interest"), (7, "Interest"), (1, "Data"), (2, "Data")]


def test_a_pending_interest_expires(node, link):
    node.on_interest(interest(1), 1, False)
    link.now_us = 1_000_000
    node.on_data(Data.build(NAME, b""), 7)
    node.on_interest(interest(2), 2, False)
    assert link.sent == [(7, "Interest"), (7, "Interest")]


def test_a_subareas_data_does_not_answer_the_area_above(node, link):
    node.on_interest(interest(1, ("a",)), 1, False)
    node.on_data(Data.build(NAME, b""), 7)
    assert (1, "Data") not in link.sent


def test_a_flood_is_passed_on_once_and_ends_at_its_hop_limit(node, link):
    for face in (1, 2, 3):
        node.on_interest(interest(1, lifetime_ms=0), face, True)
    node.on_interest(interest(2, lifetime_ms=0, hop_limit=1), 1, True)
    assert link.sent == [(BROADCAST, "Interest")]
    assert dict(node.drops) == {"duplicate": 2, "hop limit": 1}
    assert not node.pit.entries


def test_the_store_answers_only_while_fresh(node, link):
    node.on_interest(interest(1), 1, False)
    node.on_data(Data.build(NAME, b"", freshness_ms=500), 7)
    link.sent.clear()
    link.now_us = 499_000
    node.on_interest(interest(2), 2, False)
    link.now_us = 500_000
    node.on_interest(interest(3, must_be_fresh=False), 3, False)
    node.on_interest(interest(4), 4, False)
    assert link.sent == [(2, "Data"), (3, "Data"), (7, "Interest")]


def test_a_collecting_interest_takes_every_answer(node):
    node.strategy.collects = lambda name: True
    heard = []
    node.express(interest(1, can_be_prefix=True), BROADCAST, lambda data: heard.append(data.name[-1]))
    for member in "123":
        node.on_data(Data.build((*NAME, member), b""), int(member))
    assert heard == ["1", "2", "3"]


def test_an_undelivered_interest_takes_the_next_best_way(node, link):
    node.express(interest(1), None, print)
    node.on_undelivered(interest(1), 7)
    node.on_undelivered(interest(1), 8)
    assert link.sent == [(7, "Interest"), (8, "Interest")]
    assert node.drops["no route"] == 1


def test_later_copies_of_an_announcement_add_other_ways(link):
    node = Forwarder(link, lambda announcement, face: node.learn(("x",), announcement, face))
    first = interest(1, lifetime_ms=0)
    node.on_interest(first, 4, True)
    node.on_interest(first.relayed().relayed(), 5, True)
    assert node.fib.routes["x",] == {4: 1, 5: 3}


def test_tables_stay_bounded_over_a_long_time(node, link):
    for second in range(3000):
        link.now_us = second * 1_000_000
        name = ("a", str(second))
        node.on_interest(interest(second, name), 1, False)
        if second % 2:
            node.on_data(Data.build(name, b"", freshness_ms=10**9), APP)
    sizes = node.table_sizes()
    assert sizes["pit"] <= 61
    assert sizes["nonces"] <= 121
    assert sizes["store"] == ContentStore.CAPACITY
