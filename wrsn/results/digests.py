"""The digest at the end of each simulated day. A repeat of the run is held to them as it goes."""

from pathlib import Path

from wrsn.errors import RunError
from wrsn.physics.timeline import Priority
from wrsn.physics.world import World
from wrsn.results.files import reporting, whole_lines, write_text

_DAY_US = 86_400_000_000


class DailyDigests:
    """Kept in ``digests.csv`` if there is a path. With ``extend`` off, the file is only read."""

    def __init__(self, path: Path | None = None, *, extend: bool = True) -> None:
        self._known = [] if path is None else [line.partition(",")[2] for line in whole_lines(path)[1:]]
        self._path = path if extend else None
        if self._path is not None:
            rows = "".join(f"{day},{digest}\n" for day, digest in enumerate(self._known, 1))
            write_text(self._path, "day,digest\n" + rows)

    @property
    def until_us(self) -> int:
        """How far the run is known to have come."""
        return len(self._known) * _DAY_US

    def watch(self, world: World, day: int = 0) -> None:
        """Take or check a digest every day of this pass."""
        if day > len(self._known):
            self._known.append(world.record.digest)
            if self._path is not None:
                with reporting(self._path), self._path.open("a") as file:
                    file.write(f"{day},{world.record.digest}\n")
        elif day and self._known[day - 1] != world.record.digest:
            raise RunError(
                f"the run diverges from its record during day {day}. Was its code edited, does an agent use the wall"
                " clock or its own randomness, or was it made on another platform?"
            )
        world.timeline.at((day + 1) * _DAY_US, self.watch, world, day + 1, priority=Priority.WATCH)
