"""Medit's text format, and FreeFem's. Each row ends in a reference, which is its group."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..labels import groups_by_label
from ..model import Mesh
from . import text_of

KINDS = {"edges": (shapes.LINE, 2), "edgesp2": (shapes.LINE, 3),
         "triangles": (shapes.TRIANGLE, 3), "trianglesp2": (shapes.TRIANGLE, 6),
         "quadrilaterals": (shapes.QUADRILATERAL, 4), "quadrangles": (shapes.QUADRILATERAL, 4),
         "quadrilateralsq2": (shapes.QUADRILATERAL, 9), "tetrahedra": (shapes.TETRAHEDRON, 4),
         "tetrahedrap2": (shapes.TETRAHEDRON, 10), "pyramids": (shapes.PYRAMID, 5),
         "prisms": (shapes.PRISM, 6), "pentahedra": (shapes.PRISM, 6),
         "hexahedra": (shapes.HEXAHEDRON, 8), "hexaedra": (shapes.HEXAHEDRON, 8)}
OTHER_CELLS = re.compile(r"(triangles|quadrilaterals|\w+hedra|prisms|pyramids)[pq]\d\w*|poly\w+")


def rows_of(keyword: str, text: str, width: int) -> Array:
    count, *entries = text.upper().replace("D", "E").split()
    if len(entries) != int(count) * width:
        raise BadInput(f"the section {keyword} does not have the {count} rows that it announces.")
    return np.array(entries, dtype=float).reshape(-1, width)


def with_keywords(text: str) -> str:
    """FreeFem has the same rows after a line with their counts: vertices, cells and faces."""
    counts, *rows = filter(str.strip, text.split("\n"))
    dim = len(rows[0].split()) - 1
    sections = [f"dimension {dim}"]
    for keyword, count in zip(["vertices", *["tetrahedra", "triangles", "edges"][3 - dim:]],
                              map(int, counts.split())):
        sections += [f"{keyword} {count}", *rows[:count]]
        del rows[:count]
    return "\n".join(sections)


def read(path: Path, _: list[Path]) -> list[Mesh]:
    text = re.sub(r'"[^"]*"|#.*', "", text_of(path)).lower()
    text = text if "vertices" in text else with_keywords(text)
    pieces = re.split(r"(?<!\S)([a-z]{3}\w*)", text)
    sections = list(zip(pieces[1::2], pieces[2::2]))
    given = dict(sections)
    dim = int(given.get("dimension", 3))
    mesh = Mesh(rows_of("vertices", given["vertices"], dim + 1)[:, :-1])
    for keyword, entries in sections:
        if keyword in KINDS:
            shape, n = KINDS[keyword]
            if len(rows := rows_of(keyword, entries, n + 1).astype(np.int64)) > 0:
                block = mesh.add(shape, rows[:, :n] - 1, shapes.USUAL[shape])
                mesh.groups += groups_by_label(block, rows[:, n])
        elif OTHER_CELLS.fullmatch(keyword):
            raise BadInput(f"the section {keyword} cannot be converted.")
        elif keyword not in ("meshversionformatted", "dimension", "vertices", "end"):
            mesh.leave_out(f"the section {keyword}")
    return [mesh]
