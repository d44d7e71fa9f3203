"""How a run's end is shown."""

from pathlib import Path
from typing import Any

import typer

from wrsn.cli.common import err, out, print_json
from wrsn.cli.terminal import printable
from wrsn.models.clock_time import format_time

_NAMED = 8


def conclude(summary: dict[str, Any], folder: Path, as_json: bool) -> None:
    """Print the summary. A run that was stopped early exits with status 1."""
    show_summary(summary, as_json)
    if not as_json:
        out.print(f"\nResults are in {folder}; open {folder / 'report.html'}")
    if not summary["complete"]:
        err.print(f"Stopped early. `wrsn resume {folder}` continues the run.", style="yellow")
        raise typer.Exit(1)


def show_summary(summary: dict[str, Any], as_json: bool) -> None:
    """Print a summary as JSON, or its gist in words."""
    if as_json:
        print_json(summary)
        return
    pace = f"{format_time(summary['sim_seconds'])} in {summary['wall_seconds']:.1f} s"
    out.print("\n" + printable(f"{summary['scenario']}, scheduler {summary['scheduler']}: {pace}"), style="bold")
    for label, text in _lines(summary):
        out.print(f"  {label:<12} {printable(text)}")


def _lines(summary: dict[str, Any]) -> list[tuple[str, str]]:
    energy, overhead, response_h = summary["energy_j"], summary["overhead"], summary["emergency_response_h"]
    down = f"{summary['nonfunctional_share']:.1%} down at equilibrium, {summary['nonfunctional_peak']:.1%} at worst"
    emergencies = f"{summary['emergencies']}, {summary['emergencies_unanswered']} unanswered"
    swaps = sum(vehicle["swaps"] for vehicle in summary["vehicles"])
    lines = [
        ("sensors", f"{summary['survivors']} of {summary['nodes']} work at the end; {down}"),
        (
            "charges",
            f"{summary['charges']:,}, over {summary['distance_m']:,.0f} m of driving and {swaps} battery swaps",
        ),
        ("emergencies", emergencies + ("" if response_h is None else f"; mean response {response_h:.2f} h")),
        ("energy", f"{energy['consumed'] / 1e3:,.1f} kJ consumed, {energy['delivered'] / 1e3:,.1f} kJ delivered"),
        ("packets", f"{summary['frames']:,} frames, {overhead['bits_per_node_s']:.2f} bit/s a sensor"),
    ]
    if unreachable := summary["unreachable"]:
        more = f" and {len(unreachable) - _NAMED} more" if unreachable[_NAMED:] else ""
        lines.append(("unreachable", f"{', '.join(unreachable[:_NAMED])}{more}: cut off from the others by radio"))
    return [*lines, ("digest", summary["digest"])]
