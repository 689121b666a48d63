"""The pictures of a run in time: its histories, and an animation."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import matplotlib.backends.backend_agg
import matplotlib.figure
import numpy as np
import PIL.Image

from ..launch import Array
from .panels import colours_for, draw_field, plain, shown_fields
from .surfaces import Surface, components_of, masked

# The largest and the least value of each field, or NaN if it counts nowhere.
Ranges = dict[str, Array]


def curves_of(history: dict[str, Array], summary: dict[str, Any]) -> dict[str, list[str]]:
    """The columns for each panel. Each component has panels of its own, as it has its own unit."""
    names = [name for name in list(history)[1:] if ":" not in name]
    actuators = list(history)[1:1 + len(summary["actuators"])]
    panels: dict[str, list[str]] = {}
    for name in (name for name in names if name not in actuators):
        kind, _, *words = name.split(" ")
        panels.setdefault(" ".join(["state"] * (kind == "sensor") + words), []).append(name)
    # With actuators, the control at a probe only repeats them.
    hidden = ("adjoint", "control") if actuators else ("adjoint",)
    moving = [name for name in actuators if np.ptp(history[name]) > 0]
    return {**{title: curves for title, curves in panels.items() if not title.startswith(hidden)},
            **({"actuators": actuators} if moving else {})}


def with_readings(history: dict[str, Array], summary: dict[str, Any]) -> dict[str, Array]:
    """For each sensor's column, the times and values that were observed at single moments."""
    readings: dict[tuple[float, ...], list[list[float]]] = {}
    for seen in summary["observations"]:
        if seen.get("time") is not None:
            readings.setdefault(tuple(seen["point"]), []).append(
                [seen["time"], *np.array(seen["value"], dtype=float, ndmin=1)])
    n_lasting = sum(seen.get("time") is None for seen in summary["observations"])
    found = {}
    for number, rows in enumerate(readings.values(), start=n_lasting + 1):
        columns = [name for name in history
                   if name.split(" ")[:2] == ["sensor", str(number)] and ":" not in name]
        found.update({name: np.array(rows)[:, [0, c]] for c, name in enumerate(columns, start=1)})
    return found


def draw_curves(history: dict[str, Array], names: list[str], readings: dict[str, Array],
                axes: Any) -> None:
    times = next(iter(history.values()))
    for index, name in enumerate(names):
        colour = f"C{index}"
        label = " ".join(name.split(" ")[:2]) if name.startswith(("probe ", "sensor ")) else name
        axes.plot(times, history[name], color=colour, label=plain(label.removeprefix("'")))
        if name in readings:
            axes.plot(*readings[name].T, ".", color=colour, markersize=4, alpha=0.6)
        elif f"{name}:target" in history:
            axes.plot(times, history[f"{name}:target"], "--", color=colour, linewidth=1)
    # A bound that is far away would flatten the curves.
    low, high = axes.get_ylim()
    for index, name in enumerate(names):
        for side in ("lower", "upper"):
            bound = history.get(f"{name}:{side}", np.array([np.nan]))
            if np.any(np.abs(2 * bound - low - high) < 3 * (high - low)):
                axes.plot(times, bound, ":", color=f"C{index}", linewidth=1.2)
    styles = {line.get_linestyle() for line in axes.lines}
    handles = axes.get_legend_handles_labels()[0][:12]
    handles += [axes.plot([], [], style, color="grey", label=label)[0]
                for style, key, label in (("--", "--", "target"), (":", ":", "bound"),
                                          (".", "None", "reading")) if key in styles]
    axes.legend(handles=handles, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))


def ranges_of(pieces: list[Any], dim: int) -> list[Ranges]:
    """For each component, over the whole body and not only the section that the pictures show."""
    def range_of(name: str, parts: tuple[dict[str, Array], ...]) -> Array:
        values = np.concatenate([masked(fields, name) for fields in parts])
        return np.array([np.fmax.reduce(values), np.fmin.reduce(values)])

    return [{name: range_of(name, parts) for name in ("state", "desired_state", "control")}
            for parts in zip(*(components_of(piece, dim) for piece in pieces))]


def draw_ranges(moments: dict[float, list[Ranges]], component: int, name: str, axes: Any) -> None:
    """The least and the largest value of a field, beside those of its target."""
    for field, style, label in ((name, "-", name), ("desired_state", "--", "target")):
        rows = np.array([parts[component][field] for parts in moments.values()])
        if (field == name or name == "state") and np.isfinite(rows).all():
            for extremes, colour, word in zip(rows.T, ("C3", "C0"), ("largest", "least")):
                axes.plot(list(moments), extremes, style, color=colour,
                          marker="." * (field == name), label=f"{word} {label}")
    axes.legend(fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))


def draw_history(history: dict[str, Array], moments: dict[float, list[Ranges]],
                 summary: dict[str, Any], title: str, target: Path) -> bool:
    """Without probes, sensors or actuators the fields' ranges stand in. False if all is missing."""
    panels = curves_of(history, summary)
    parts: list[Ranges] = next(iter(moments.values()), [])
    ranges = [(c, name) for name in ("state", "control") for c, part in enumerate(parts)
              if not any(key.startswith(name) for key in panels) and np.isfinite(part[name]).all()
              and (name == "state" or not summary["actuators"])]
    if not (count := len(panels) + len(ranges)):
        return False
    figure = matplotlib.figure.Figure(figsize=(9, 0.6 + 2.4 * count), layout="constrained")
    constants = [] if "actuators" in panels else list(summary["actuators"].items())[:6]
    figure.suptitle(plain(", ".join([title] + [f"{name} = {u:.4g}" for name, u in constants])))
    rows = figure.subplots(count, 1, sharex=True, squeeze=False)[:, 0]
    readings = with_readings(history, summary)
    for axes, (name, curves) in zip(rows, panels.items()):
        draw_curves(history, curves, readings, axes)
        axes.set(ylabel=plain(name))
    labels = summary.get("components") or range(len(parts))
    for axes, (c, name) in zip(rows[len(panels):], ranges):
        draw_ranges(moments, c, name, axes)
        axes.set(ylabel=name + f" {labels[c]}" * (len(parts) > 1))
    for axes in rows:
        axes.grid(alpha=0.3)
        axes.margins(x=0)
    rows[-1].set(xlabel="t")
    figure.savefig(target, dpi=110)
    return True


def animate(moments: dict[float, list[Surface]], title: str, axis_names: str, target: Path) -> None:
    """A field keeps its colours through all moments, and a target has those of its state."""
    frames = []
    overall = [Surface(part.points, part.triangles,
                       {name: np.concatenate([parts[c].values[name] for parts in moments.values()])
                        for name in part.values})
               for c, part in enumerate(next(iter(moments.values())))]
    names = [shown_fields(part, least=1) for part in overall]
    colours = [colours_for(part, row) for part, row in zip(overall, names)]
    width, height = np.ptp(overall[0].points, axis=0)
    n_columns = max(map(len, names))
    size = 4 * n_columns, 0.4 + len(names) * (0.8 + 2.9 * min(max(height / width, 0.3), 2))
    layout: list[Any] = []
    for time, parts in moments.items():
        figure = matplotlib.figure.Figure(figsize=size, dpi=80, layout="constrained")
        figure.suptitle(f"{title}, t = {time:g}")
        for r, (part, row) in enumerate(zip(parts, names)):
            for c, name in enumerate(row):
                axes = figure.add_subplot(len(names), n_columns, r * n_columns + c + 1)
                draw_field(part, name, colours[r][name], axes)
                axes.set(xlabel=axis_names[0], ylabel=axis_names[1] * (c == 0))
        # All frames take the first one's layout, so that nothing trembles.
        if layout:
            figure.set_layout_engine("none")
            for axes, place in zip(figure.axes, layout):
                axes.set_position(place)
        canvas = matplotlib.backends.backend_agg.FigureCanvasAgg(figure)
        canvas.draw()
        layout = layout or [axes.get_position(original=True) for axes in figure.axes]
        frames.append(PIL.Image.fromarray(np.array(canvas.buffer_rgba())[..., :3]))
    frames[0].save(target, save_all=True, append_images=frames[1:], loop=0,
                   duration=max(4000 // len(frames), 40))
