"""Reads what a run or a sweep has left in its directory."""

from __future__ import annotations

import csv
import json
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np

from ..launch import Array, BadInput

FORMAT_VERSION = 1
FIELDS = ("state", "adjoint", "control")


def read_summary(directory: Path) -> dict[str, Any]:
    path = directory / "summary.json"
    try:
        summary: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig"))
        if summary["format_version"] > FORMAT_VERSION:
            raise BadInput(f"{path} comes from a newer mlcontrol than this script.")
        if not all(level["nodes"] > 0 for level in summary["levels"]) or not summary["levels"]:
            raise ValueError("it has no levels")
        return summary
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}. Is this a finished run's output?") from error
    except (ValueError, KeyError, TypeError) as error:
        raise BadInput(f"{path} is not a summary of mlcontrol: {error}") from error


def verdict_of(summary: dict[str, Any]) -> str:
    return "" if summary["status"] == "converged" else " (NOT CONVERGED)"


def title_of(directory: Path, summary: dict[str, Any]) -> str:
    return directory.resolve().name + verdict_of(summary)


def read_sweep(directory: Path) -> tuple[str, dict[str, dict[str, Any]]]:
    """The key, and the summary for each of its values."""
    path = directory / "sweep.csv"
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            heading, *rows = filter(None, csv.reader(file))
        if heading[0] != "folder" or not rows:
            raise ValueError("it lists no runs")
        return heading[1], {row[1]: read_summary(directory / row[0]) for row in rows}
    except (ValueError, IndexError, csv.Error) as error:
        raise BadInput(f"{path} is not the list of a sweep: {error}") from error


def read_pieces(file: Path) -> list[Any]:
    """The meshes that the ranks wrote, from a .vtu or from the .pvtu beside it; none if neither."""
    index = file.with_suffix(".pvtu")
    files = [file] if file.exists() else []
    try:
        if index.exists():
            files = [file.parent / piece.attrib["Source"]
                     for piece in ElementTree.parse(index).iter("Piece")]
        return [meshio.vtu.read(str(piece)) for piece in files]
    except (OSError, KeyError, ValueError, ElementTree.ParseError, meshio.ReadError) as error:
        raise BadInput(f"cannot read the fields in {file.parent}: {error!r}") from error


def read_moments(directory: Path) -> dict[float, Path]:
    """The file for each time; none if the run wrote no fields."""
    index = directory / "solution.pvd"
    try:
        moments = {float(entry.attrib["timestep"]): directory / entry.attrib["file"] for entry in
                   (ElementTree.parse(index).iter("DataSet") if index.exists() else [])}
    except (KeyError, ValueError, ElementTree.ParseError) as error:
        raise BadInput(f"{index} is not a list of moments: {error!r}") from error
    if missing := [file for file in moments.values() if not file.exists()]:
        raise BadInput(f"{missing[0]} is missing, though {index.name} lists it.")
    return moments


def read_history(directory: Path) -> dict[str, Array]:
    """By column. An empty cell is NaN."""
    path = directory / "history.csv"
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            heading, *rows = filter(None, csv.reader(file))
        table = np.array([[float(cell or "nan") for cell in row] for row in rows])
        if heading[0] != "t" or table.shape[1:] != (len(heading),):
            raise ValueError("its rows do not have the columns of its header, from t on")
        return dict(zip(heading, table.T))
    except (OSError, ValueError, csv.Error) as error:
        raise BadInput(f"{path} is not the history of a run: {error}") from error
