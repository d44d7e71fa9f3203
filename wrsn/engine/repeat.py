"""Playing a stored run again, from its scenario and its journal."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from wrsn.engine.envelopes import fingerprint
from wrsn.engine.memory import memory_link
from wrsn.engine.play import Watcher
from wrsn.engine.run import prepare
from wrsn.engine.session import Session
from wrsn.errors import InputError, RunError
from wrsn.results.digests import DailyDigests
from wrsn.results.folder import RunFolder
from wrsn.scenario.schema import Scenario


def killed_run(parent: Path, scenario: Scenario) -> RunFolder | None:
    """The latest run under ``parent``, if it is of this scenario and was killed before it could write a summary."""
    latest = max(parent.glob("*/run.json"), key=lambda path: path.stat().st_mtime_ns, default=None)
    if latest is None:
        return None
    with suppress(InputError, OSError):
        folder = RunFolder.open(latest.parent)
        folder.require_same_behaviour()
        if folder.summary is None and fingerprint(folder.scenario()) == fingerprint(scenario):
            return folder
    return None


def replay(path: Path, watcher: Watcher | None = None) -> dict[str, Any]:
    """Run it in memory as far as it had come, and return the summary. Raises RunError unless the digests agree."""
    folder = RunFolder.open(path)
    folder.require_same_behaviour()
    stored = folder.summary
    if stored is None:
        raise InputError("the run was killed before it wrote a summary; `wrsn resume` finishes it", str(path))
    scenario = folder.scenario()
    field, _ = prepare(scenario)
    until_us = round(stored["sim_seconds"] * 1e6)
    with memory_link(scenario, field) as link:
        digests = DailyDigests(path / "digests.csv", extend=False)
        session = Session(scenario, field, link, journal=folder.journal(), digests=digests)
        if watcher is not None:
            watcher.started(session, "in memory")
        while not session.advance_for(until_us, 0.05):
            if watcher is not None:
                watcher.progressed(session)
        summary = session.summary()
    if summary["digest"] != stored["digest"]:
        raise RunError(f"{path}: the replay's digest is {summary['digest']}, but the run's was {stored['digest']}")
    return summary
