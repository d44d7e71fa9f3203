"""What the page shows, as named parts of which only the latest is kept.

A tab asks for whatever changed since its last answer. Nothing is queued for it, so a slow tab skips frames and a
closed one costs nothing.
"""

import asyncio
import json
import secrets
from contextlib import suppress


class Board:
    """A cursor names a board and a version, so a tab that outlives the server starts afresh."""

    def __init__(self) -> None:
        self._id, self._version = secrets.token_hex(4), 0
        self._parts: dict[str, tuple[int, str]] = {}
        self._changed = asyncio.Event()

    def post(self, **parts: object) -> None:
        """Replace some parts."""
        for name, value in parts.items():
            text = json.dumps(value, separators=(",", ":"), allow_nan=False)
            if name not in self._parts or text != self._parts[name][1]:
                self._version += 1
                self._parts[name] = self._version, text
                self._changed.set()
                self._changed = asyncio.Event()

    async def since(self, cursor: str, patience_s: float) -> str:
        """A JSON object of the parts newer than ``cursor``, and the next cursor. Waits a while if there is none."""
        board, _, number = cursor.partition("-")
        seen = int(number) if board == self._id and number.isdecimal() and len(number) < 20 else 0
        if seen == self._version:
            with suppress(TimeoutError):
                async with asyncio.timeout(patience_s):
                    await self._changed.wait()
        parts = "".join(f',"{name}":{text}' for name, (version, text) in self._parts.items() if version > seen)
        return f'{{"cursor":"{self._id}-{self._version}"{parts}}}'
