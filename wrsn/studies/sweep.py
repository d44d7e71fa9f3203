"""``wrsn.sweep``: every combination of some settings' values, at the same seeds."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from wrsn.engine.run import Settings
from wrsn.errors import InputError
from wrsn.physics.world import World
from wrsn.results.summary import summarise
from wrsn.scenario.field import build_field
from wrsn.scenario.schema import Scenario
from wrsn.scenario.text import did_you_mean, shown
from wrsn.studies import grid
from wrsn.studies.executors import choose_executor
from wrsn.studies.metrics import HEADLINE, metrics_of
from wrsn.studies.output import open_folder, write_folder
from wrsn.studies.progress import note
from wrsn.studies.results import Findings, SweepResult
from wrsn.studies.runner import run_all

_WARNINGS_SHOWN = 3


def sweep(
    scenario: str | Path | Scenario,
    vary: grid.Vary = (),
    *,
    seeds: int | str | Iterable[int] = 10,
    settings: Settings = (),
    duration: str | float | None = None,
    baseline: str | None = None,
    metrics: Sequence[str] = (),
    out: str | Path | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    progress: bool = True,
) -> SweepResult:
    """Run every combination of the values in ``vary`` at each seed, as ``wrsn sweep`` does.

    ``seeds`` is a count, from the scenario's own seed on, or the seeds themselves. ``baseline`` is the ``KEY=VALUE``
    that differences are taken from, and ``metrics`` are those to draw. Only with a folder ``out`` is anything written,
    and only then can a later call continue. Bad input raises InputError before any run. A run that fails raises
    nothing: look at ``failed`` in the result.
    """
    executor = choose_executor(workers, cluster)
    axes, fixed = grid.read_vary(vary), grid.read_settings(settings, duration)
    compared = grid.read_baseline(baseline, axes)
    variants, numbers = grid.variants_of(scenario, axes, fixed, seeds)
    drawn, warnings = _chosen(metrics, variants), _warnings(variants)
    folder = None if out is None else Path(out)
    cache = None if folder is None else open_folder(folder)
    if progress:
        for warning in warnings[:_WARNINGS_SHOWN]:
            note(f"warning: {warning}")
        if len(warnings) > _WARNINGS_SHOWN:
            note(f"{len(warnings) - _WARNINGS_SHOWN} more warnings will be in the results.")
    name = variants[0].scenario.name
    # Seed by seed, so that a variant that cannot run shows early, and the time left is estimated from all variants.
    runs = (variant.scenario.model_copy(update={"seed": seed}) for seed in numbers for variant in variants)
    outcomes = run_all(runs, executor, cache=cache, progress=name if progress else None)
    by_variant = {tuple(each.values.values()): outcomes[n :: len(variants)] for n, each in enumerate(variants)}
    result = SweepResult(Findings(name, fixed, axes, numbers, compared, drawn, warnings, by_variant), folder)
    if folder is not None:
        write_folder(folder, result)
    return result


def _chosen(metrics: Sequence[str], variants: Sequence[grid.Variant]) -> list[str]:
    """A misspelt metric is refused now, not after the runs. A world that has not begun tells which there are."""
    parts = [metrics] if isinstance(metrics, str) else metrics
    wanted = list(dict.fromkeys(name.strip() for part in parts for name in part.split(",")))
    known: dict[str, float | None] = {}
    for variant in variants:
        if known.keys() >= set(wanted):
            break
        known |= metrics_of(summarise(World(variant.scenario, build_field(variant.scenario)), 0.0))
    for name in wanted:
        if name not in known:
            hint = did_you_mean(name, known) or f"; the metrics are {', '.join(known)}"
            raise InputError(f"{shown(name)} is unknown{hint}", "--metric")
    return wanted or list(HEADLINE)


def _warnings(variants: Sequence[grid.Variant]) -> list[str]:
    """Each once, with the values that the variants that earn it have in common."""
    earners: dict[str, list[dict[str, str]]] = {}
    for variant in variants:
        for warning in variant.warnings:
            earners.setdefault(warning, []).append(variant.values)
    warnings = []
    for warning, (first, *others) in earners.items():
        shared = {key: value for key, value in first.items() if all(other[key] == value for other in others)}
        warnings.append(f"{grid.label(shared)}: {warning}" if shared else warning)
    return warnings
