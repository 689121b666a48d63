"""The picture of a run's fields."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import matplotlib.figure
import matplotlib.lines
import numpy as np

from .panels import (draw_actuators, draw_arrows, draw_deformed, draw_row, draw_sensors,
                     draw_streamlines, shown_fields, zoom_to_control)
from .solid import draw_solid
from .surfaces import EDGES, Plane, components_of, is_vector, magnitudes, surface_of


def draw_fields(pieces: list[Any], summary: dict[str, Any], title: str, plane: Plane | None,
                by_component: bool, with_adjoint: bool, target: Path) -> None:
    dim = summary["dimension"]
    as_vector = is_vector(pieces[0]) and not by_component
    parts = [surface_of(pieces, c, plane) for c in range(len(components_of(pieces[0], dim)))]
    surfaces = [magnitudes(parts)] if as_vector else parts
    directions = [d for d in range(dim) if plane is None or d != plane.axis]
    axis_names = "".join("xyz"[d] for d in directions)
    is_elastic = "von_mises" in parts[0].values
    is_flow = "pressure" in parts[0].values and is_vector(pieces[0])

    width, height = np.ptp(surfaces[0].points, axis=0)
    is_long = surfaces[0].is_long()
    names = [shown_fields(surface, least=4 if with_adjoint else 2 if is_long else 3)
             for surface in surfaces]
    if is_long:
        heights = [len(row) * (0.9 + 10 * height / width) for row in names]
    else:
        n_columns = max(3, *map(len, names))
        heights = [0.8 + 8.7 / n_columns * min(max(height / width, 0.3), 2)] * len(surfaces)
    is_one_solid = plane is not None and len(parts) == 1
    heights += [3.4] * is_elastic + [4.0] * is_one_solid
    heights += [1.5 + 30 * height / width if is_long else heights[0]] * is_flow
    # In time, the history has the actuators.
    has_bars = bool(summary.get("actuators")) and not summary.get("end_time")
    heights += [1.6] * has_bars
    figure = matplotlib.figure.Figure(figsize=(12, 0.3 + sum(heights)), layout="constrained")
    figure.suptitle(title + (f", at {plane.name}" if plane else "")
                    + (f", t = {summary['end_time']:g}" if summary.get("end_time") else ""))
    panels = figure.subfigures(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    if has_bars:
        draw_actuators(summary["actuators"], panels[-1].subplots())
    if plane is not None and is_one_solid:
        draw_solid(pieces, [components_of(piece, dim)[0] for piece in pieces], parts[0], plane,
                   panels[1])
    if is_elastic:
        draw_deformed([parts[d] for d in directions], axis_names, panels[len(surfaces)].subplots())
    if is_flow:
        draw_streamlines([parts[d] for d in directions], magnitudes(parts), axis_names,
                         panels[len(surfaces)])

    labels = summary.get("components") or ("xyz" if is_elastic or is_flow else range(len(parts)))
    rows = [dict(zip(row, panel.subplots(len(row), 1, squeeze=False)[:, 0] if is_long else
                     panel.subplots(1, len(row), sharey=True)))
            for row, panel in zip(names, panels)]
    shown = set()
    for label, surface, row in zip(labels, surfaces, rows):
        name = "|{}|" if as_vector else "{}" + f" [{label}]" * (len(rows) > 1)
        shown.update(draw_row(surface, row, name, axis_names))
        if is_long and "control" in row:
            zoom_to_control(surface, row["control"])
    if as_vector:
        draw_arrows([parts[d] for d in directions], surfaces[0], rows[0])
    # Under a tall body the numbers have no room side by side.
    for axes in figure.axes:
        if height > 3 * width and axes.get_aspect() == 1:
            axes.tick_params(axis="x", labelrotation=90)

    legend = draw_sensors(summary, plane, rows[0]["state"])
    legend += [matplotlib.lines.Line2D([], [], color=colour, label=label)
               for name, (colour, label) in EDGES.items() if name in shown]
    if legend:
        figure.legend(handles=legend, loc="upper right", frameon=False, ncol=len(legend),
                      fontsize="small")
    figure.savefig(target, dpi=110)
