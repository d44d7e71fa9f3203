"""``wrsn.run``: a scenario from start to finish."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wrsn.engine.memory import memory_link
from wrsn.engine.session import Session
from wrsn.results.folder import RunFolder
from wrsn.runtime.loop import NEVER
from wrsn.runtime.plugins import check_plugins
from wrsn.scenario.checks import check_scenario
from wrsn.scenario.field import build_field
from wrsn.scenario.load import load_scenario
from wrsn.scenario.schema import Scenario


@dataclass(frozen=True)
class Result:
    """What a run leaves."""

    summary: dict[str, Any]
    folder: Path | None


def run(
    scenario: str | Path | Scenario,
    *,
    settings: Mapping[str, object] | Sequence[str] = (),
    seed: int | None = None,
    duration: str | float | None = None,
    link: str = "mqtt",
    out: str | Path | None = None,
    pcap: bool = False,
) -> Result:
    """Run a scenario."""
    loaded = load_scenario(scenario, settings, seed=seed, duration=duration)
    field = build_field(loaded)
    check_scenario(loaded, field)
    check_plugins(loaded, field)
    folder = None if out is None else RunFolder.create(Path(out), loaded, pcap=pcap)
    with memory_link(loaded, field) as hosts:
        session = Session(loaded, field, hosts, folder)
        session.conductor.advance(NEVER)
        return Result(session.finish(), folder.path if folder else None)
