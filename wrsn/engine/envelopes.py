"""The msgpack messages between physics and hosts. Each is an array that starts with its kind.

| From    | Kind      | Then                                                                    |
|---------|-----------|-------------------------------------------------------------------------|
| physics | `step`    | epoch, number, the Step                                                 |
| physics | `inspect` | ticket, agent                                                           |
| physics | `beat`    |                                                                         |
| physics | `end`     | epoch, whether the run failed                                           |
| host    | `hello`   | name, the scenario's fingerprint, its agents, messages dropped, at work |
| host    | `done`    | name, epoch, number, the CRC of the envelope that it ran, the Outcome   |
| host    | `failed`  | name, epoch, number, that CRC, why                                      |
| host    | `lost`    | name, epoch, number: it does not have the steps before this one         |
| host    | `state`   | name, ticket, the agent's snapshot                                      |
| host    | `bye`     | name                                                                    |

An epoch is one pass through the run. A host's steps are numbered from 0 within it, so a repeat or a straggler is
recognised. No message names code: each process loads what its own scenario says, and `hello` compares the two.
"""

import hashlib
from collections.abc import Set
from pathlib import Path
from typing import Any

import msgpack

import wrsn
from broker.topics import MAX_ENVELOPE_BYTES
from wrsn.physics.record import BEHAVIOUR
from wrsn.runtime.plugins import with_references
from wrsn.scenario.dump import dump_scenario
from wrsn.scenario.schema import Scenario

BEAT_S = 1.0
PATIENCE_S = 120.0
"""How long a peer may stay away before the run ends."""

_SHAPES: dict[str, tuple[Any, ...]] = {
    "step": (int, int, tuple),
    "inspect": (int, int),
    "beat": (),
    "end": (int, bool),
    "hello": (str, str, tuple, int, bool),
    "done": (str, int, int, int, tuple),
    "failed": (str, int, int, int, str),
    "lost": (str, int, int),
    "state": (str, int, dict),
    "bye": (str,),
}


def seal(*message: object) -> bytes:
    """One envelope."""
    envelope: bytes = msgpack.packb(message, default=_plain, unicode_errors="surrogatepass")
    return envelope


def _plain(value: Any) -> object:
    """What stands in for an object of a user's agent, such as a numpy number or something that it shows."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, Set) else repr(value)


def unseal(envelope: bytes) -> tuple[Any, ...] | None:
    """The message in an envelope; None if it is none of the above."""
    if len(envelope) > MAX_ENVELOPE_BYTES:
        return None
    try:
        message: tuple[Any, ...] = msgpack.unpackb(
            envelope, use_list=False, strict_map_key=False, unicode_errors="surrogatepass"
        )
        shape = _SHAPES[message[0]]
        fits = type(message) is tuple and len(message) == len(shape) + 1 and all(map(isinstance, message[1:], shape))
    except (ValueError, TypeError, LookupError, msgpack.UnpackException):
        return None
    return message if fits else None


def is_step(step: tuple[Any, ...], agents: frozenset[int]) -> bool:
    """Whether this has the form of a Step for these agents."""
    try:
        time_us, gauges, signals, frames = step
        forms = type(time_us) is int and type(gauges) is type(signals) is type(frames) is tuple
        concerned = [agent for agent, _, _ in gauges] + [signal[0] for signal in signals]
        return forms and all(type(agent) is int and agent in agents for agent in concerned)
    except (TypeError, ValueError, LookupError):
        return False


def is_outcome(outcome: tuple[Any, ...], agents: frozenset[int], now_us: int) -> bool:
    """Whether this has the form of these agents' Outcome of a step at ``now_us``."""
    try:
        acts, wake_us, waking = outcome
        forms = type(wake_us) is int and wake_us >= now_us and type(acts) is type(waking) is tuple
        actors = [act[0] if type(act) is tuple and type(act[1]) is str else None for act in acts]
        return forms and agents.issuperset(actors) and agents.issuperset(waking)
    except (TypeError, ValueError, LookupError):
        return False


def fingerprint(scenario: Scenario) -> str:
    """The same for the same release, settings and users' code, wherever its files lie."""
    portable = with_references(scenario, lambda path: hashlib.sha256(Path(path).read_bytes()).hexdigest())
    return hashlib.sha256(f"{wrsn.__version__} {BEHAVIOUR} {dump_scenario(portable)}".encode()).hexdigest()
