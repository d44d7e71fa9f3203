"""The forwarder's tables. None holds a timer: entries expire when they are next looked at."""

from collections.abc import Callable

from wrsn.ndn.faces import Face
from wrsn.ndn.names import Name
from wrsn.ndn.packets import Data, Interest

NextHops = dict[Face, int]
"""The hop count through each face."""


class Fib:
    """Forwarding information base."""

    def __init__(self) -> None:
        self.routes: dict[Name, NextHops] = {}

    def best(self, key: Name, besides: Face) -> Face | None:
        """The shortest way to the longest matching prefix, but never back through ``besides``."""
        best, fewest = None, 1 << 30
        while True:
            if key in self.routes:
                for face, hops in self.routes[key].items():
                    if hops < fewest and face != besides:
                        best, fewest = face, hops
            if best is not None or not key:
                return best
            key = key[:-1]

    def forget(self, face: Face) -> None:
        """Remove a neighbour that no longer answers."""
        for next_hops in self.routes.values():
            next_hops.pop(face, None)


class Pending:
    """One PIT entry: who waits for a name."""

    __slots__ = ("collects", "consumers", "expiry_us", "faces", "interest")

    def __init__(self, interest: Interest, expiry_us: int, collects: bool) -> None:
        self.interest, self.expiry_us = interest, expiry_us
        self.collects = collects
        """It stays until it expires and takes every Data under its name."""
        self.faces: list[Face] = []
        self.consumers: list[Callable[[Data], None]] = []


class Pit:
    """Pending Interest table."""

    def __init__(self) -> None:
        self.entries: dict[Name, Pending] = {}
        self._prefix_lengths: tuple[int, ...] = ()
        """The lengths of name that have been asked for with CanBePrefix."""

    def insert(self, entry: Pending) -> None:
        """Add an entry, in place of any other of its name."""
        name = entry.interest.name
        self.entries[name] = entry
        if entry.interest.can_be_prefix and len(name) not in self._prefix_lengths:
            self._prefix_lengths += (len(name),)

    def satisfy(self, name: Name, now_us: int) -> list[Pending]:
        """The live entries that Data of this name answers. They leave the table unless they collect."""
        entries, found = self.entries, []
        for length in (len(name), *self._prefix_lengths):
            entry = entries.get(name[:length])
            if entry is None or entry.expiry_us <= now_us or entry in found:
                continue
            if entry.interest.can_be_prefix or length == len(name):
                found.append(entry)
                if not entry.collects:
                    del entries[name[:length]]
        return found

    def purge(self, now_us: int) -> None:
        """Remove what has expired."""
        self.entries = {name: entry for name, entry in self.entries.items() if entry.expiry_us > now_us}


class ContentStore:
    """A small cache of Data, oldest out first."""

    CAPACITY = 64

    def __init__(self) -> None:
        self.entries: dict[Name, tuple[Data, int]] = {}

    def insert(self, data: Data, now_us: int) -> None:
        """Keep ``data``, which is fresh for its freshness period from now."""
        self.entries.pop(data.name, None)
        self.entries[data.name] = data, now_us + data.freshness_ms * 1000
        if len(self.entries) > self.CAPACITY:
            del self.entries[next(iter(self.entries))]

    def find(self, interest: Interest, now_us: int) -> Data | None:
        """The newest Data that answers ``interest``."""
        name = interest.name
        if interest.can_be_prefix:
            matches = [other for other in reversed(self.entries) if other[: len(name)] == name]
        else:
            matches = [name] if name in self.entries else []
        for match in matches:
            data, stale_us = self.entries[match]
            if stale_us > now_us or not interest.must_be_fresh:
                return data
        return None

    def purge(self, now_us: int) -> None:
        """Remove what has gone stale."""
        self.entries = {name: entry for name, entry in self.entries.items() if entry[1] > now_us}
