"""Lays a sweep's settings out on a figure: one along the axis, one as the series, and the rest as panels."""

from collections.abc import Sequence
from itertools import product

from matplotlib.figure import Figure

from wrsn.scenario.units import UNITS, factor
from wrsn.studies.figures import interval_figure
from wrsn.studies.grid import QUANTITY, label, short
from wrsn.studies.metrics import label_of
from wrsn.studies.results import Findings

MAX_PANELS = 24


def chart(findings: Findings, metric: str, *, differences: bool = False) -> Figure | None:
    """The means of a metric, or their differences from the baseline. None if there is nothing to draw, or too much."""
    measure = findings.difference if differences else findings.mean
    variants = findings.compared if differences else findings.variants
    if not any(measure(variant, metric).n for variant in variants):
        return None
    axes = {key: list(dict.fromkeys(variant[key] for variant in variants)) for key in findings.axes}
    along, series, others = _roles(findings)
    fixed = {key: values[0] for key, values in axes.items()}
    panels = {}
    for values in product(*(axes[key] for key in others)):
        panel = dict(zip(others, values, strict=True))
        panels[label(panel)] = {
            name: [measure(fixed | panel | {series: value, along: at}, metric) for at in axes.get(along, [""])]
            for value, name in zip(axes.get(series, [""]), short(axes.get(series, [""])), strict=True)
        }
    if len(panels) > MAX_PANELS:
        return None
    numeric, setting = _numbers(axes.get(along, ())), along
    names = [_named(along, value) for value in short(axes[along])] if along else [findings.scenario]
    if numeric and numeric[1]:
        setting += f" ({numeric[1]})"
    text = label_of(metric)
    if differences and findings.baseline:
        key, value = findings.baseline
        text += f",\nminus that of {_named(key, *short([value]))}"
    return interval_figure(
        panels,
        numeric[0] if numeric else names,
        setting=setting,
        metric=text,
        legend=series,
        zero=differences,
        styles=[findings.axes[series].index(value) for value in axes[series]] if series else None,
    )


def _roles(findings: Findings) -> tuple[str, str, list[str]]:
    """The longest list of numbers goes along the axis. The compared setting makes the series, if it is another."""
    axes, compared = findings.axes, findings.baseline[0] if findings.baseline else ""
    keys = [key for key in axes if len(axes[key]) > 1]
    numeric = [key for key in keys if _numbers(axes[key])]
    along = max(numeric or keys, key=lambda key: len(axes[key]), default="")
    series, *others = sorted((key for key in keys if key != along), key=lambda key: key != compared) or [""]
    return along, series, others


def _numbers(values: Sequence[str]) -> tuple[list[float], str] | None:
    """Several quantities in the unit that most of them have, and that unit."""
    matches = [match for value in values if (match := QUANTITY.fullmatch(value))]
    if len(matches) < max(2, len(values)):
        return None
    units = [match[2] for match in matches if match[2]]
    unit = max(units, key=units.count, default="")
    if all(match[2] == unit for match in matches):
        return [float(match[1]) for match in matches], unit
    for kind in UNITS:
        try:
            return [float(m[1]) * (factor(m[2], kind) if m[2] else 1) / factor(unit, kind) for m in matches], unit
        except ValueError:
            continue
    return None


def _named(key: str, value: str) -> str:
    """A name speaks for itself. A number, a list or a switch needs its key."""
    return value if value[:1].isalpha() and value.lower() not in ("true", "false", "none") else f"{key} = {value}"
