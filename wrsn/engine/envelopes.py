"""The msgpack messages between physics and hosts. Each is an array that starts with its kind.

| From    | Kind      | Then                                                         |
|---------|-----------|--------------------------------------------------------------|
| physics | `step`    | epoch, number, the Step                                      |
| physics | `inspect` | ticket, agent                                                |
| physics | `beat`    |                                                              |
| physics | `end`     |                                                              |
| host    | `hello`   | name, the scenario's fingerprint, its agents                 |
| host    | `done`    | name, epoch, number, the Outcome                             |
| host    | `failed`  | name, epoch, number, why                                     |
| host    | `lost`    | name, epoch, number: it never saw the steps before this one  |
| host    | `state`   | name, ticket, the agent's snapshot                           |

An epoch is one pass through the run. A host's steps are numbered from 0 within it, so a repeat or a straggler is
recognised. No message names code: each process loads what its own scenario says, and `hello` compares the two.
"""

import hashlib
from pathlib import Path
from typing import Any

import msgpack

from wrsn.runtime.plugins import with_references
from wrsn.scenario.dump import dump_scenario
from wrsn.scenario.schema import Scenario

MAX_ENVELOPE_BYTES = 64 << 20
BEAT_S = 1.0
PATIENCE_S = 120.0
"""How long a peer may stay away before the run ends."""

_SHAPES: dict[str, tuple[Any, ...]] = {
    "step": (int, int, tuple),
    "inspect": (int, int),
    "beat": (),
    "end": (),
    "hello": (str, str, tuple),
    "done": (str, int, int, tuple),
    "failed": (str, int, int, str),
    "lost": (str, int, int),
    "state": (str, int, dict),
}


def seal(*message: object) -> bytes:
    """One envelope."""
    envelope: bytes = msgpack.packb(message)
    return envelope


def unseal(envelope: bytes) -> tuple[Any, ...] | None:
    """The message in an envelope; None if it is none of the above."""
    if len(envelope) > MAX_ENVELOPE_BYTES:
        return None
    try:
        message: tuple[Any, ...] = msgpack.unpackb(envelope, use_list=False, strict_map_key=False)
        shape = _SHAPES[message[0]]
        fits = type(message) is tuple and len(message) == len(shape) + 1 and all(map(isinstance, message[1:], shape))
    except (ValueError, TypeError, LookupError, msgpack.UnpackException):
        return None
    return message if fits else None


def fingerprint(scenario: Scenario) -> str:
    """The same for the same settings and the same users' code, wherever its files lie."""
    portable = with_references(scenario, lambda path: hashlib.sha256(Path(path).read_bytes()).hexdigest())
    return hashlib.sha256(dump_scenario(portable).encode()).hexdigest()
