"""A blocking MQTT connection for the step loop: paho on a bare socket, without a thread in between."""

import select
import socket
import ssl
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from paho.mqtt import client as mqtt
from paho.mqtt.enums import CallbackAPIVersion

from broker.url import BrokerError, BrokerUrl

_RECONNECT_S = 0.2
_HANDSHAKE_S = 10.0
_KEEPALIVE_S = 10
"""A connection that has died without a word is given up after twice this. It also bounds a TLS handshake."""


class Connection:
    """Everything goes at QoS 0 and may be lost. It reconnects by itself, and drops retained messages."""

    def __init__(self, url: BrokerUrl, topics: Sequence[str] = ()) -> None:
        self.url, self._topics = url, topics
        self._inbox: deque[tuple[str, bytes]] = deque()
        self.ready = False
        """Connected and subscribed."""
        self.problem = "no answer"
        """Why it is not ready."""
        self._refused = False
        self._tried_s = self._kept_s = 0.0
        client = self._client = mqtt.Client(CallbackAPIVersion.VERSION2)
        client.on_connect, client.on_message = self._on_connect, self._on_message
        client.on_subscribe = self._on_subscribe
        client.on_disconnect = lambda *_: setattr(self, "ready", False)
        if url.user is not None:
            client.username_pw_set(url.user, url.password)
        if url.tls:
            client.tls_set_context(url.tls_context())
        client.connect_async(url.host, url.port, keepalive=_KEEPALIVE_S)

    def wait_until_ready(self, patience_s: float) -> None:
        """Keep trying for this long. Raises BrokerError, at once if the broker refuses us."""
        deadline_s = time.monotonic() + patience_s
        while not self.ready:
            self._pump(0.05)
            if self._refused or (not self.ready and time.monotonic() > deadline_s):
                raise BrokerError(self.url.trouble(self.problem))

    def publish(self, topic: str, payload: bytes | str) -> None:
        """Send a message, or drop it if there is no connection."""
        if self.ready:
            self._client.publish(topic, payload)

    def receive(self, timeout_s: float) -> tuple[str, bytes] | None:
        """The next message as (topic, payload). None if none came, possibly before the time is up."""
        if not self._inbox:
            self._pump(timeout_s)
        return self._inbox.popleft() if self._inbox else None

    def close(self) -> None:
        """Send what is queued, and disconnect."""
        deadline_s = time.monotonic() + 1.0
        self._client.disconnect()
        while self._client.socket() is not None and self._client.want_write() and time.monotonic() < deadline_s:
            self._pump(0.05)
        if (sock := self._client.socket()) is not None:
            sock.close()

    def _pump(self, timeout_s: float) -> None:
        client, now_s = self._client, time.monotonic()
        sock = client.socket()
        if sock is None or (not self.ready and now_s > self._tried_s + _HANDSHAKE_S):
            self._reconnect(now_s, timeout_s)
            return
        if now_s > self._kept_s + 1.0:
            self._kept_s = now_s
            client.loop_misc()
            if client.socket() is None:  # a ping that cannot be sent closes it, yet counts as a success
                return
        # TLS may hold decrypted bytes that select cannot see.
        buffered = isinstance(sock, ssl.SSLSocket) and sock.pending()
        readable, writable, _ = select.select(
            [sock], [sock] if client.want_write() else [], [], 0 if buffered else timeout_s
        )
        if readable or buffered:
            client.loop_read()
        if writable and client.socket() is not None:
            client.loop_write()

    def _reconnect(self, now_s: float, timeout_s: float) -> None:
        self.ready = False
        if now_s < self._tried_s + _RECONNECT_S:
            time.sleep(min(timeout_s, _RECONNECT_S))
            return
        self._tried_s = now_s
        try:
            self._client.reconnect()
        except (OSError, UnicodeError) as error:
            self.problem = str(getattr(error, "strerror", None) or error)
            self._refused = isinstance(error, ssl.SSLCertVerificationError)
            return
        sock = self._client.socket()
        if isinstance(sock, socket.socket):
            with suppress(OSError):
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _on_connect(self, client: mqtt.Client, data: Any, flags: Any, reason: Any, properties: Any) -> None:
        self._refused = reason.is_failure
        if reason.is_failure:
            self.problem = f"it refused the connection ({reason})"
        elif self._topics:
            client.subscribe([(topic, 0) for topic in self._topics])
        else:
            self.ready = True

    def _on_subscribe(self, client: mqtt.Client, data: Any, mid: int, reasons: Any, properties: Any) -> None:
        self._refused = any(reason.is_failure for reason in reasons)
        self.ready = not self._refused
        self.problem = "it refused a subscription under wrsn/" if self._refused else "no answer"

    def _on_message(self, client: mqtt.Client, data: Any, message: mqtt.MQTTMessage) -> None:
        if not message.retain:
            self._inbox.append((message.topic, bytes(message.payload)))
