"""``wrsn plan coils``."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from wrsn.cli.common import JsonOption, ScenarioArgument, SeedOption, SetOption, out, print_json

if TYPE_CHECKING:
    from wrsn.planning.coils import CoilPlan

app = typer.Typer()

_LISTED_SETS = 2
_LISTED_MEMBERS = 12


@app.command()
def coils(
    scenario: ScenarioArgument,
    settings: SetOption = None,
    seed: SeedOption = None,
    as_json: JsonOption = False,
    plot: Annotated[Path | None, typer.Option("--out", metavar="FILE", help="Plot to a .png, .svg or .pdf.")] = None,
) -> None:
    """Show charging efficiency by hops and spacing. It also finds the layout's charging sets."""
    from wrsn.fleet.network import Network
    from wrsn.planning.coils import CoilPlan
    from wrsn.scenario.field import build_field
    from wrsn.scenario.load import load_scenario

    loaded = load_scenario(scenario, settings or (), seed=seed)
    field = build_field(loaded)
    plan = CoilPlan.of(loaded.charging, field, Network.of(loaded, field).efficiency)
    if plot is not None:
        from wrsn.planning.coils_plot import plot_coils

        plot_coils(plan, plot)
    if as_json:
        print_json(plan.document())
        return
    _print_table(plan)
    _print_sets(plan)
    if loaded.charging.mode == "single":
        out.print("\nThis scenario charges one sensor at a time. To use the sets: --set charging.mode=multi-hop")
    if plot is not None:
        out.print(f"\nPlot: {plot}")


def _print_table(plan: "CoilPlan") -> None:
    from wrsn.planning.coils import TABLE_HOPS, TABLE_I

    kind = "calibrated to Table I, loaded" if plan.circuit.load is None else "as given,"
    out.print(f"Coils: {kind} Q = {plan.circuit.quality:,.0f}")
    out.print("\nEfficiency along a straight line (in brackets: Wang et al., Table I)", style="bold")
    out.print("spacing" + "".join(f"{f'hop {hops}':>15}" for hops in TABLE_HOPS))
    for spacing_m, row in plan.table.items():
        cells = (f"{ours:8.3f} ({published:.2f})" for ours, published in zip(row, TABLE_I[spacing_m], strict=True))
        out.print(f"{spacing_m:5.2f} m" + "".join(cells))


def _print_sets(plan: "CoilPlan") -> None:
    charging = plan.charging
    out.print(f"\nCharging sets at τ = {charging.threshold:g}, charging.hops = {charging.hops}", style="bold")
    out.print(
        f"Direct reach: {plan.reach_m:.2f} m. Sets on one band need {plan.circuit.clearance_m:.1f} m between them."
    )
    out.print(f"Mean size with the anchor: {plan.mean_size:.2f} ({plan.mean_direct_size:.2f} without repeaters)")
    sizes = Counter(map(len, plan.sets))
    out.print("Sets by size: " + ", ".join(f"{sizes[size]} of {size}" for size in sorted(sizes)))
    shared = (anchor for anchor, chains in enumerate(plan.sets) if len(chains) > 1)
    largest = sorted(shared, key=lambda anchor: -len(plan.sets[anchor]))[:_LISTED_SETS]
    if largest:
        out.print("\nThe largest (--json lists all)", style="bold")
    for anchor in largest:
        members = [(sensor, chain) for sensor, chain in plan.sets[anchor].items() if sensor != anchor]
        out.print(f"{plan.names[anchor]} charges")
        for sensor, chain in sorted(members, key=lambda member: -member[1].efficiency)[:_LISTED_MEMBERS]:
            via = " via " + ", ".join(plan.names[relay] for relay in chain.relays) if chain.relays else ""
            out.print(f"  {plan.names[sensor]:<12} {chain.efficiency:.3f}{via}")
        if len(members) > _LISTED_MEMBERS:
            out.print(f"  and {len(members) - _LISTED_MEMBERS} more")
