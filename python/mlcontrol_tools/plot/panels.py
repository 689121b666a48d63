"""The parts of a picture of fields."""

from __future__ import annotations

from typing import Any

import matplotlib.tri
import numpy as np

from ..launch import Array
from .surfaces import EDGES, Plane, Surface, is_on_boundary, on_grid, smooth_indicator

NO_FIELD = {"cmap": "Greys", "vmin": -1, "vmax": 3.5, "shading": "gouraud"}


def plain(text: str) -> str:
    """A user's name, which is no formula."""
    return text.replace("$", r"\$")


def scale_of(values: Array) -> dict[str, Any]:
    low, high = (np.nanmin(values), np.nanmax(values)) if np.isfinite(values).any() else (0, 0)
    size = max(-low, high)
    if size == 0 or min(high, -low) > 0.05 * size:
        return {"cmap": "RdBu_r", "vmin": -size or -1, "vmax": size or 1}
    return {"vmin": low, "vmax": high} if high > low else {"vmin": low - size, "vmax": low + size}


def colours_for(surface: Surface, names: list[str]) -> dict[str, dict[str, Any]]:
    """The state and its target share their colours, unless the state would lose its own."""
    zero = [0.0] * surface.has_lengths
    colours = {name: scale_of(np.append(surface.masked(name), zero)) for name in names}
    if "desired_state" in names:
        both = np.concatenate([surface.masked(name) for name in ("state", "desired_state")])
        if np.nanmax(both) - np.nanmin(both) < 4 * np.ptp(surface.values["state"]):
            colours["state"] = colours["desired_state"] = scale_of(np.append(both, zero))
    return colours


def uniform_target(surface: Surface) -> float | None:
    """One number for the whole domain needs no picture."""
    target = surface.masked("desired_state")
    return float(target[0]) if np.all(target == target[0]) else None


def shown_fields(surface: Surface, least: int) -> list[str]:
    """The state, its target and the control, if there are such. The adjoint fills the row."""
    names = ["state"]
    if surface.values["has_target"].any() and uniform_target(surface) is None:
        names.append("desired_state")
    if surface.acts().any():
        names.append("control")
    return names + ["adjoint"] * (len(names) < least)


def draw_field(surface: Surface, name: str, colours: dict[str, Any], axes: Any,
               title: str = "{}") -> None:
    """The body is grey where a target does not count, and where a control cannot act."""
    values = surface.masked(name)
    has_value = np.isfinite(values)
    if not has_value.all():
        axes.tripcolor(*surface.points.T, surface.triangles, np.zeros(len(values)), **NO_FIELD)
    # What lives on the boundary is drawn as a thick line.
    if not has_value.any() or is_on_boundary(has_value, surface.triangles):
        image = axes.scatter(*surface.points[has_value].T, c=values[has_value], marker="s",
                             clip_on=False, zorder=3, **colours)
    else:
        image = axes.tripcolor(*surface.points.T,
                               surface.triangles[has_value[surface.triangles].all(axis=1)],
                               surface.values[name], shading="gouraud", **colours)
    width, height = np.ptp(surface.points, axis=0)
    axes.figure.colorbar(image, ax=axes, shrink=0.8, aspect=min(20, 5 + 20 * height / width))
    label = title.format("target" if name == "desired_state" else name)
    if name == "state" and (target := uniform_target(surface)) is not None:
        label += f", with the target {target:g}"
    axes.set(title=label, aspect="equal")
    axes.margins(0)


def draw_row(surface: Surface, row: dict[str, Any], title: str, axis_names: str) -> list[str]:
    """Fills the axes for each field. Returns the kinds of edges that it shows."""
    for name, colours in colours_for(surface, list(row)).items():
        draw_field(surface, name, colours, row[name], title)
        row[name].set(xlabel=axis_names[0], ylabel=axis_names[1] * (name == "state"))

    grid = matplotlib.tri.Triangulation(*surface.points.T, surface.triangles)
    shown = []
    for name, field in (("active_set", "control"), ("contact", "state")):
        kinds = set(np.unique(surface.values[name]))
        if len(kinds) > 1 and not (field == "control" and
                                   is_on_boundary(surface.acts(), surface.triangles)):
            shown.append(name)
            for kind in kinds - {0}:
                row[field].tricontour(grid, smooth_indicator(surface, surface.values[name] == kind),
                                      levels=[0], colors=EDGES[name][0], linewidths=1.2)
    # The state often touches a bound at mere points.
    if 0 < (touches := surface.values["contact"] != 0).mean() < 0.002:
        row["state"].scatter(*surface.points[touches].T, s=20, c=EDGES["contact"][0], clip_on=False)
    if f"convection_{axis_names[0]}" in surface.values:
        extent = np.ptp(surface.points, axis=0)
        draw_lines(surface, [surface.values[f"convection_{axis}"] for axis in axis_names],
                   row["state"], color="white", density=(0.6 * extent / extent.max()).clip(0.2))
    return shown


def draw_lines(surface: Surface, velocity: list[Array], axes: Any, **style: Any) -> None:
    x, y, values = on_grid(surface, np.column_stack(velocity))
    axes.streamplot(x, y, *np.moveaxis(values, 2, 0), linewidth=0.6,
                    arrowsize=0.7, **style)


def draw_arrows(in_plane: list[Surface], whole: Surface, row: dict[str, Any]) -> None:
    """One for each square of a grid over the field's region, at the point nearest to its centre."""
    for name, axes in row.items():
        axes.set_title(axes.get_title(), pad=14)
        if not (size := whole.values[name].max()):
            continue
        region = np.flatnonzero(np.isfinite(whole.masked(name)))
        points = whole.points[region]
        spacing = max(np.ptp(points, axis=0).max() / 16, np.ptp(whole.points, axis=0).max() / 90)
        scaled = (points - points.min(axis=0)) / (spacing * (1 + 1e-9))
        order = np.argsort(np.linalg.norm(scaled % 1 - 0.5, axis=1))
        shown = region[order[np.unique(np.floor(scaled[order]) @ [1, 16], return_index=True)[1]]]
        axes.quiver(*whole.points[shown].T, *(part.values[name][shown] for part in in_plane),
                    color="white", edgecolor="black", linewidth=0.3, pivot="middle", angles="xy",
                    scale_units="xy", scale=size / spacing, units="xy", width=spacing / 9,
                    minlength=0, clip_on=False, in_layout=False, zorder=4)


def zoom_to_control(surface: Surface, axes: Any) -> None:
    """If it acts on a small part of a long body."""
    points = surface.points[surface.acts()]
    size = np.ptp(points, axis=0).max()
    if 0 < size < np.ptp(surface.points[:, 1]) / 2:
        x, y = (points.min(axis=0) + points.max(axis=0)) / 2
        axes.set(xlim=(x - 2 * size, x + 2 * size), ylim=(y - 0.75 * size, y + 0.75 * size))


def draw_deformed(in_plane: list[Surface], axis_names: str, axes: Any) -> None:
    """The stress on the displaced body, over the body at rest."""
    body = in_plane[0]
    shift = np.column_stack([part.values["state"] for part in in_plane])
    reach = 0.1 * np.ptp(body.points, axis=0).max() / (np.abs(shift).max() or 1)
    factor = max(float(f"{reach:.1g}"), 1.0)
    axes.tripcolor(*body.points.T, body.triangles, 0 * shift[:, 0], **NO_FIELD)
    # A corner's stress has no limit, and would leave all else one colour.
    stress = body.values["von_mises"]
    image = axes.tripcolor(*(body.points + factor * shift).T, body.triangles, stress, vmin=0,
                           shading="gouraud", cmap="plasma", vmax=np.quantile(stress, 0.998) or 1)
    axes.figure.colorbar(image, shrink=0.8, extend="max", label="von Mises stress")
    axes.set(title="deformed" + (f", {factor:g} times enlarged" if factor > 1 else ""),
             aspect="equal", xlabel=axis_names[0], ylabel=axis_names[1])


def draw_streamlines(in_plane: list[Surface], whole: Surface, axis_names: str, panel: Any) -> None:
    """Over the speed: without the control if the run found that flow, and with it."""
    titles = {name: title for name, title in (("uncontrolled_state", "without the control"),
                                              ("state", "with the control"))
              if name in whole.values}
    shape = (len(titles) + 1, 1) if whole.is_long() else (1, len(titles) + 1)
    *flows, last = panel.subplots(*shape, sharex=True, sharey=True)
    fastest = max(whole.values[name].max() for name in titles)
    for axes, (name, title) in zip(flows, titles.items()):
        image = axes.tripcolor(*whole.points.T, whole.triangles, whole.values[name], vmin=0,
                               vmax=fastest or 1, shading="gouraud", cmap="Blues")
        # The flow without the control is solved to three digits of the one with it.
        moves = whole.values[name].max() > 1e-3 * fastest
        if moves:
            draw_lines(whole, [part.values[name] for part in in_plane], axes, color="black",
                       density=(1.2, 0.8 if shape[0] > 1 else 1.2))
        axes.set(title=title if moves else f"{title}: at rest")
        panel.colorbar(image, ax=axes, shrink=0.8, label="speed")
    # As a stress, the pressure has no limit at a corner.
    pressure = in_plane[0].values["pressure"]
    image = last.tripcolor(*whole.points.T, whole.triangles, pressure, shading="gouraud",
                           **scale_of(np.quantile(pressure, [0.002, 0.998])))
    panel.colorbar(image, ax=last, shrink=0.8, extend="both")
    last.set(title="pressure", xlabel=axis_names[0])
    for axes in (*flows, last):
        axes.set(aspect="equal", ylabel=axis_names[1])
        axes.margins(0)


def draw_sensors(summary: dict[str, Any], plane: Plane | None, axes: Any) -> list[Any]:
    """Returns what the legend needs."""
    points = np.array([observation["point"] for observation in summary.get("observations", [])])
    if plane is not None and len(points) > 0:
        is_near = np.abs(points[:, plane.axis] - plane.height) <= plane.thickness
        points = np.delete(points[is_near], plane.axis, axis=1)
    if len(points) == 0:
        return []
    is_sparse = len(points) <= 200
    return [axes.scatter(*points.T, s=25 if is_sparse else 200 / len(points) ** 0.7, zorder=4,
                         c="white" if is_sparse else "black", edgecolors="black",
                         linewidths=0.8 if is_sparse else 0, clip_on=False, label="sensors")]


def draw_actuators(values: dict[str, float], axes: Any) -> None:
    bars = axes.bar(range(len(values)), [value or 0 for value in values.values()])
    step = 1 + len(values) // 25
    names = [plain(name) for name in values]
    axes.set_xticks(range(0, len(values), step), names[::step])
    if step == 1:
        axes.bar_label(bars, fmt="%.4g")
    axes.set(title="actuators")
    axes.margins(x=0.01 + 2 * (len(values) == 1), y=0.2)
