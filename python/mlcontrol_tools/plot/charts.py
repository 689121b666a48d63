"""The errors of runs against their nodes, and the trade-off of a sweep."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import matplotlib.figure
import numpy as np

from ..launch import Array
from .panels import plain
from .runs import FIELDS, title_of, verdict_of


def histories(summary: dict[str, Any]) -> dict[str, list[tuple[float, float]]]:
    """Nodes and values: the exact errors where they are known, and the estimates otherwise."""
    levels = summary["levels"]
    columns = {f"{name} error": [level["errors"][name] for level in levels] for name in FIELDS}
    if not any(any(column) for column in columns.values()):
        columns = {name: [level[key] for level in levels]
                   for name, key in (("discretisation error", "discretization_error"),
                                     ("algebraic error", "algebraic_error"),
                                     ("estimate", "estimate"))}
    return {name: [(level["nodes"], value) for level, value in zip(levels, column) if value]
            for name, column in columns.items() if any(column)}


def draw_convergence(runs: list[tuple[Path, dict[str, Any]]], target: Path) -> None:
    curves = [histories(summary) for _, summary in runs]
    names = list(dict.fromkeys(name for run in curves for name in run)) or ["no error to show"]
    figure = matplotlib.figure.Figure(figsize=(4 * len(names), 3.8), layout="constrained")
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names):
        axes.set(title=name, xlabel="nodes")
        axes.grid(alpha=0.3)
        slopes: dict[tuple[int, int], list[tuple[float, float]]] = {}
        for index, ((directory, summary), run) in enumerate(zip(runs, curves)):
            if name in run:
                nodes, values = np.array(run[name]).T
                axes.loglog(nodes, values, marker="os^vD"[index % 5], markersize=4,
                            color=f"C{index}", label=title_of(directory, summary))
                kind = summary["dimension"], summary.get("degree", 1)
                slopes.setdefault(kind, []).extend(run[name])
        for (dim, degree), points in slopes.items():
            order = degree if name == "estimate" else degree + 1
            if name == "algebraic error":
                break
            ends = np.array([min(points)[0], max(points)[0]])
            lowest = min(value * n ** (order / dim) for n, value in points)
            exponent = "1" if order == dim else f"{order}/{dim}"
            axes.loglog(ends, 0.5 * lowest * ends ** (-order / dim),
                        "--" if dim == 2 else ":", color=str(0.2 * (degree - 1)), linewidth=1,
                        label=f"order {order}: nodes$^{{-{exponent}}}$")
        if slopes:
            axes.legend(fontsize="small")
    figure.savefig(target, dpi=110)


def draw_sweep(key: str, runs: dict[str, dict[str, Any]], target: Path) -> None:
    """Misfit against cost, and the actuators' values if there are any."""
    names = list(dict.fromkeys(name for run in runs.values() for name in run["actuators"]))
    labels = [plain(value) + verdict_of(run) for value, run in runs.items()]
    figure = matplotlib.figure.Figure(figsize=(10.4 if names else 5.6, 4.2), layout="constrained")
    figure.suptitle(key)
    axes, *others = figure.subplots(1, 2 if names else 1, squeeze=False)[0]
    costs, misfits = (np.array([run[column] for run in runs.values()], dtype=float)
                      for column in ("control_distance", "misfit"))
    axes.plot(costs, misfits, "o-", markersize=4)
    for label, place in zip(labels, zip(costs, misfits)):
        axes.annotate(label, place, xytext=(5, 4), textcoords="offset points", fontsize="small")

    def scale(values: Array) -> str:
        return "log" if 0 < 8 * np.nanmin(values) < np.nanmax(values) else "linear"

    axes.set(xlabel="size of the control, $\\Vert u - u_d \\Vert$", ylabel="misfit",
             xscale=scale(costs), yscale=scale(misfits))
    axes.margins(0.12)
    axes.grid(alpha=0.3)
    for axes in others:
        values = np.array([[run["actuators"].get(name) for name in names]
                           for run in runs.values()], dtype=float)
        axes.plot(values, "o-", markersize=4)
        axes.set_xticks(range(len(labels)), labels)
        axes.set(title="actuators", yscale=scale(values))
        axes.grid(alpha=0.3)
        if len(names) <= 10:
            axes.legend([plain(name) for name in names], fontsize="small")
    figure.savefig(target, dpi=110)
