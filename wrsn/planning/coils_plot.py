"""The picture of ``wrsn plan coils``."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from wrsn.errors import InputError
from wrsn.planning.coils import TABLE_HOPS, TABLE_I, CoilPlan, line_efficiencies


def plot_coils(plan: CoilPlan, path: Path) -> None:
    """Draw efficiency by spacing beside the layout's charging sets. The suffix of ``path`` decides the format."""
    figure = Figure(figsize=(13, 6), layout="constrained")
    formats = figure.canvas.get_supported_filetypes()
    if path.suffix[1:].lower() not in formats:
        raise InputError("a plot's name must end in a picture format such as .png, .svg or .pdf", str(path))
    curves, layout = figure.subplots(1, 2, width_ratios=(1, 1.15))
    _draw_curves(curves, plan)
    _draw_layout(layout, plan)
    try:
        figure.savefig(path, dpi=130)
    except OSError as error:
        raise InputError(f"cannot write the plot: {error.strerror}", str(path)) from error


def _draw_curves(axes: Axes, plan: CoilPlan) -> None:
    spacings_m = np.linspace(2 * plan.circuit.radius_m, max(2.0, 1.2 * plan.reach_m, 6 * plan.circuit.radius_m), 200)
    for hops in TABLE_HOPS:
        colour, label = f"C{hops - 1}", "1 hop" if hops == 1 else f"{hops} hops"
        axes.plot(spacings_m, line_efficiencies(plan.circuit, hops, spacings_m.tolist()), color=colour, label=label)
        axes.plot(list(TABLE_I), [row[hops - 1] for row in TABLE_I.values()], "o", color=colour, fillstyle="none")
    axes.plot([], [], "ko", fillstyle="none", label="Wang et al., Table I")
    axes.axhline(plan.charging.threshold, color="grey", linestyle=":", label=f"τ = {plan.charging.threshold:g}")
    axes.set(title="Coils in a straight line", xlabel="spacing (m)", ylabel="efficiency", ylim=(-0.02, 1.02))
    axes.legend()


def _draw_layout(axes: Axes, plan: CoilPlan) -> None:
    places = np.array(plan.positions)[:, :2]
    direct: set[tuple[int, int]] = set()
    relayed: set[tuple[int, int]] = set()
    for anchor, chains in enumerate(plan.sets):
        for sensor, chain in chains.items():
            if chain.relays:
                relayed.update(pairwise((anchor, *chain.relays, sensor)))
            elif sensor != anchor:
                direct.add((anchor, sensor))
    for links, colour, width, label in ((direct, "0.7", 2.2, "direct"), (relayed, "C3", 0.8, "hop of a relay chain")):
        segments = [places[list(link)] for link in sorted(links)]
        axes.add_collection(LineCollection(segments, colors=colour, linewidths=width, label=label))
    sizes = [len(chains) for chains in plan.sets]
    dots = axes.scatter(places[:, 0], places[:, 1], c=sizes, s=12, vmin=1, vmax=max(2, *sizes), zorder=3)
    axes.figure.colorbar(dots, label="sensors in the set of a vehicle docked here", ticks=MaxNLocator(integer=True))
    axes.set(title=f"Charging sets: {plan.mean_size:.1f} sensors on average", xlabel="x (m)", ylabel="y (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.09), ncols=2, frameon=False)
