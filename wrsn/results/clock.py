"""How a live run's clock was left. The file stays behind only if the run was killed or failed."""

from pathlib import Path

from pydantic import BaseModel, Field

from wrsn.results.files import write_text

CLOCK_FILE = "clock.json"


class SavedClock(BaseModel):
    """The commands that move the clock decide nothing, so they are not journalled. A restart still honours them."""

    run: str
    time_us: int = Field(0, ge=0)
    paused: bool = False
    speed: str | None = None
    """As last commanded."""
    done: list[str] = []
    """The latest of these commands, by which a repeat is recognised."""

    def save(self, folder: Path) -> None:
        """Have it on disk on return."""
        write_text(folder / CLOCK_FILE, self.model_dump_json() + "\n")


def read_clock(folder: Path) -> SavedClock | None:
    """None if there is none to read."""
    try:
        return SavedClock.model_validate_json((folder / CLOCK_FILE).read_bytes())
    except (OSError, ValueError):
        return None
