"""An aiomqtt client for the JSON topics of a live run."""

import asyncio
import json
import os
import secrets
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import aiomqtt

from broker.topics import ANY_STATUS, Topics, is_safe
from broker.url import BrokerError, BrokerUrl
from wrsn.errors import InputError, RunError
from wrsn.live.registry import local_runs

_LISTEN_S = 1.2
"""Every live run speaks at least twice in this time, unless it is in a long step."""
_REPEAT_S = 2.0


class RunEnded(RunError):
    """The run that was being talked to is over."""


def parse_broker(text: str) -> BrokerUrl:
    """A ``--broker`` option."""
    try:
        return BrokerUrl.parse(text)
    except ValueError as error:
        raise InputError(str(error), place="--broker") from None


def parse_run(run: str) -> Topics:
    """A ``--run`` option."""
    try:
        return Topics(run)
    except ValueError as error:
        raise InputError(str(error), place="--run") from None


def locate(broker: str | None, run: str | None) -> tuple[BrokerUrl, str | None]:
    """The broker to use: the one given, that of ``WRSN_BROKER``, or that of the one local ``wrsn run``."""
    if broker := broker or os.environ.get("WRSN_BROKER"):
        return parse_broker(broker), run
    runs = {name: url for name, url in local_runs().items() if run in (None, name)}
    if not runs:
        raise RunError("no live run was found here. Start one, such as `wrsn run demo --speed 600`, or pass --broker")
    if len(runs) > 1:
        raise InputError(f"several runs are live; choose one with --run: {', '.join(runs)}")
    ((run, url),) = runs.items()
    return url, run


@asynccontextmanager
async def mqtt_client(url: BrokerUrl) -> AsyncIterator[aiomqtt.Client]:
    """A connected client. A failure of the connection, then or later, is a RunError."""
    try:
        async with aiomqtt.Client(
            url.host,
            url.port,
            username=url.user,
            password=url.password,
            tls_context=url.tls_context(),
            max_queued_incoming_messages=1000,
        ) as client:
            yield client
    except (aiomqtt.MqttError, BrokerError) as error:
        raise RunError(f"cannot use the broker at {url}: {error}") from error


def document_of(message: aiomqtt.Message) -> Any:
    """A message's JSON; None if it is retained, and so stale, or no JSON."""
    with suppress(ValueError, RecursionError):
        if not message.retain and isinstance(message.payload, bytes):
            return json.loads(message.payload)
    return None


async def find_run(client: aiomqtt.Client, patience_s: float = 10.0) -> str:
    """The one run that is live on a broker."""
    runs: set[str] = set()
    await client.subscribe(ANY_STATUS)
    with suppress(TimeoutError):
        async with asyncio.timeout(patience_s) as listening:
            async for message in client.messages:
                run = message.topic.value.split("/")[1]
                if is_safe(run) and isinstance(document_of(message), dict):
                    if not runs:
                        listening.reschedule(asyncio.get_running_loop().time() + _LISTEN_S)
                    runs.add(run)
    await client.unsubscribe(ANY_STATUS)
    if len(runs) > 1:
        raise InputError(f"the broker carries several runs; choose one with --run: {', '.join(sorted(runs))}")
    if not runs:
        raise RunError("no run is live on this broker")
    return runs.pop()


class LiveRun:
    """Sends commands to one run, one at a time."""

    def __init__(self, client: aiomqtt.Client, topics: Topics) -> None:
        self._client, self.topics = client, topics

    async def command(self, do: str, patience_s: float = 15.0, **arguments: object) -> dict[str, Any]:
        """The reply, without ``id`` and ``ok``. Raises InputError for a refusal, and RunError if the run falls silent.

        The command is repeated under one id until it is answered, so it takes effect once.
        """
        ticket, loop = secrets.token_hex(8), asyncio.get_running_loop()
        heard_s = loop.time()
        while loop.time() < heard_s + patience_s:
            await self._client.publish(self.topics.command, json.dumps({"do": do, "id": ticket, **arguments}))
            with suppress(TimeoutError):
                async with asyncio.timeout(_REPEAT_S):
                    async for message in self._client.messages:
                        reply = document_of(message)
                        if not isinstance(reply, dict):
                            continue
                        heard_s = loop.time()
                        if reply.pop("id", None) == ticket:
                            if not reply.pop("ok", False):
                                raise InputError(str(reply.get("error")))
                            return reply
                        if reply.get("state") in ("finished", "stopped", "failed"):
                            raise RunEnded(f"run {self.topics.run} has {reply['state']}")
        raise RunError(f"run {self.topics.run} did not answer within {patience_s:g} s")


@asynccontextmanager
async def connect(broker: str | None = None, run: str | None = None) -> AsyncIterator[LiveRun]:
    """Find a live run and connect to it."""
    url, run = locate(broker, run)
    async with mqtt_client(url) as client:
        topics = parse_run(run or await find_run(client))
        await client.subscribe([(topics.reply, 0), (topics.status, 0)])
        yield LiveRun(client, topics)
