"""Draws the convergence, the fields and the histories of mlcontrol's runs, and the trade-off of a
sweep."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any, Iterator

from .charts import draw_convergence, draw_sweep
from .course import animate, draw_history, ranges_of
from .fields import draw_fields
from .runs import read_history, read_moments, read_pieces, read_summary, read_sweep, title_of
from .surfaces import choose_plane, components_of, surface_of


def plot_run(directory: Path, summary: dict[str, Any], options: argparse.Namespace,
             suffix: str) -> Iterator[Path]:
    def named(stem: str, extension: str = "png") -> Path:
        return Path(options.output or directory) / f"{stem}{suffix}.{extension}"

    title, dim = title_of(directory, summary), summary["dimension"]
    pieces = read_pieces(directory / "solution.vtu")
    plane = choose_plane(pieces, options.slice) if pieces and dim == 3 else None
    if pieces:
        draw_fields(pieces, summary, title, plane, options.components, options.adjoint,
                    named("fields"))
        yield named("fields")
    if not summary.get("end_time"):
        return

    moments, ranges = {}, {}
    for time, file in read_moments(directory).items():
        pieces = read_pieces(file)
        moments[time] = [surface_of(pieces, c, plane)
                         for c in range(len(components_of(pieces[0], dim)))]
        ranges[time] = ranges_of(pieces, dim)
    if draw_history(read_history(directory), ranges, summary, title, named("history")):
        yield named("history")
    if len(moments) > 1:
        axis_names = "".join("xyz"[d] for d in range(dim) if plane is None or d != plane.axis)
        animate(moments, title, axis_names, named("animation", "gif"))
        yield named("animation", "gif")


def plot(options: argparse.Namespace) -> Iterator[Path]:
    output = options.output
    sweeps = {directory: read_sweep(directory) for directory in options.directories
              if (directory / "sweep.csv").exists()}
    runs = [(directory, read_summary(directory)) for directory in options.directories
            if directory not in sweeps]
    if output:
        output.mkdir(parents=True, exist_ok=True)
    for number, (directory, sweep) in enumerate(sweeps.items(), start=1):
        name = f"sweep_{number}.png" if output and len(sweeps) > 1 else "sweep.png"
        draw_sweep(*sweep, (output or directory) / name)
        yield (output or directory) / name
    if runs:
        draw_convergence(runs, target := (output or runs[0][0]) / "convergence.png")
        yield target
    for number, run in enumerate(runs, start=1):
        yield from plot_run(*run, options, f"_{number}" if output and len(runs) > 1 else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("directories", nargs="+", type=Path, metavar="OUTPUT_DIR",
                        help="several runs share one convergence picture, in the first")
    parser.add_argument("--output", type=Path, metavar="DIR", help="put the pictures here instead")
    parser.add_argument("--slice", default="z", metavar="PLANE",
                        help="in 3D, such as y=0.25; an axis alone is the middle (default: z)")
    parser.add_argument("--components", action="store_true",
                        help="draw a row for each component, in place of a vector")
    parser.add_argument("--adjoint", action="store_true",
                        help="draw the adjoint also where the row is full without it")
    for picture in plot(parser.parse_args()):
        print(picture)
