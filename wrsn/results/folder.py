"""A run folder: all that is needed to read a run, and to repeat it."""

import json
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

import wrsn
from wrsn.errors import InputError
from wrsn.physics.record import BEHAVIOUR
from wrsn.results.files import reporting, write_text
from wrsn.results.journal import Journal
from wrsn.runtime.plugins import with_references
from wrsn.scenario.dump import dump_scenario
from wrsn.scenario.load import load_scenario
from wrsn.scenario.schema import Scenario

FORMAT = 1
"""The version of the folder's files."""

_FILES = (
    *("run.json", "scenario.toml", "summary.json", "journal.jsonl", "digests.csv", "report.html", "air.pcap"),
    *("nodes.csv", "timeseries.csv", "charges.csv", "moves.csv", "events.csv"),
)


@dataclass(frozen=True)
class RunFolder:
    """``run.json`` marks a folder as a run's, and says which format and behaviour wrote it."""

    path: Path

    @classmethod
    def create(cls, path: Path, scenario: Scenario, *, pcap: bool, overwrite: bool = False) -> "RunFolder":
        """Start a run in an empty or new folder. ``overwrite`` replaces an earlier run's files, and no others."""
        if path.exists() and not path.is_dir():
            raise InputError("this is a file, not a folder", str(path))
        if path.is_dir() and any(path.iterdir()) and not overwrite:
            raise InputError("the folder is not empty; choose another, or pass --overwrite", str(path))
        with reporting(path):
            path.mkdir(parents=True, exist_ok=True)
            stored = _with_own_code(scenario, path)
            for name in _FILES:
                (path / name).unlink(missing_ok=True)
        write_text(path / "scenario.toml", dump_scenario(stored))
        about = {"format": FORMAT, "behaviour": BEHAVIOUR, "version": wrsn.__version__, "pcap": pcap}
        write_text(path / "run.json", json.dumps(about, indent=2) + "\n")
        return cls(path)

    @staticmethod
    def unused(parent: Path, scenario: Scenario) -> Path:
        """A new folder under ``parent``, named after the scenario and its seed."""
        stem = "".join(c if c.isalnum() or c in "-_" else "-" for c in scenario.name[:60]) + f"-seed{scenario.seed}"
        with reporting(parent):
            parent.mkdir(parents=True, exist_ok=True)
            for number in count(1):
                path = parent / (stem if number == 1 else f"{stem}-{number}")
                try:
                    path.mkdir()
                except FileExistsError:
                    continue
                return path
        raise AssertionError("unreachable")

    @classmethod
    def open(cls, path: Path) -> "RunFolder":
        """An existing run."""
        if not (path / "run.json").is_file():
            raise InputError("this is no run folder: it has no run.json", str(path))
        folder = cls(path)
        if folder.about.get("format") not in range(1, FORMAT + 1):
            raise InputError(f"its format is {folder.about.get('format')!r}; upgrade wrsn to read it", str(path))
        return folder

    @property
    def about(self) -> dict[str, Any]:
        """The contents of ``run.json``."""
        return self._json("run.json")

    @property
    def summary(self) -> dict[str, Any] | None:
        """The contents of ``summary.json``; None if the run was killed before it wrote one."""
        return self._json("summary.json") if (self.path / "summary.json").exists() else None

    def scenario(self) -> Scenario:
        """What was run."""
        return load_scenario(self.path / "scenario.toml")

    def journal(self) -> Journal:
        """The commands that it was given."""
        return Journal(self.path / "journal.jsonl")

    def require_same_behaviour(self) -> None:
        """Refuse to repeat a run that this release would play differently."""
        about = self.about
        if about.get("behaviour") != BEHAVIOUR:
            made = f"wrsn {about.get('version')} made this run with behaviour {about.get('behaviour')}"
            cause = f"{made}, and this release has behaviour {BEHAVIOUR}, so it would not be the same run"
            raise InputError(f"{cause}. `wrsn report` still reads it", str(self.path))

    def _json(self, name: str) -> dict[str, Any]:
        try:
            document = json.loads((self.path / name).read_bytes())
        except (OSError, ValueError) as error:
            raise InputError(f"cannot be read: {error}", str(self.path / name)) from error
        if not isinstance(document, dict):
            raise InputError("is not a JSON object", str(self.path / name))
        return document


def _with_own_code(scenario: Scenario, folder: Path) -> Scenario:
    """Copy the users' files that a scenario names into ``code/``, and name the copies instead."""
    copies: dict[str, str] = {}

    def copied(source: str) -> str:
        if source not in copies:
            copy = f"code/{Path(source).name}"
            copies[source] = f"code/{len(copies)}-{Path(source).name}" if copy in copies.values() else copy
            (folder / "code").mkdir(exist_ok=True)
            (folder / copies[source]).write_bytes(Path(source).read_bytes())
        return copies[source]

    return with_references(scenario, copied)
