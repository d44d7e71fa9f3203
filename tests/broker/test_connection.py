import time
from contextlib import closing

from broker.connection import Connection
from broker.launch import local_broker
from tests.live.rig import until


def test_it_reconnects_when_a_ping_is_the_first_to_find_the_broker_gone(monkeypatch):
    monkeypatch.setattr("broker.connection._KEEPALIVE_S", 1)
    with local_broker() as (url, broker), closing(Connection(url)) as connection:
        connection.wait_until_ready(30)
        broker.process.kill()
        broker.process.wait()
        connection.publish("lost", "the reset that this draws makes the next write fail")
        time.sleep(1.1)
        assert (connection.receive(0.0), connection.ready) == (None, False)
        broker.start()
        until(lambda: connection.receive(0.1) or connection.ready)
