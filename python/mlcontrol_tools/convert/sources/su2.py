"""SU2's meshes. The markers are numbered in their order."""

from __future__ import annotations

import re
from pathlib import Path

from ...launch import BadInput
from .. import shapes
from ..model import Block, Group, Mesh
from . import text_of

SHAPES = {3: shapes.LINE, 5: shapes.TRIANGLE, 9: shapes.QUADRILATERAL, 10: shapes.TETRAHEDRON,
          12: shapes.HEXAHEDRON, 13: shapes.PRISM, 14: shapes.PYRAMID}


def rows_of(key: str, text: str) -> list[list[str]]:
    count, *rows = [line.split() for line in text.split("\n") if line.strip()]
    if len(rows) != int(count[0]):
        raise BadInput(f"{key} announces {count[0]} lines, but {len(rows)} follow.")
    return rows


def add_cells(mesh: Mesh, rows: list[list[str]]) -> list[Block]:
    kinds = list(dict.fromkeys(row[0] for row in rows))
    if unknown := [kind for kind in kinds if int(kind) not in SHAPES]:
        raise BadInput(f"cells of the type {unknown[0]} cannot be converted.")
    return [mesh.add(shape, [[int(word) for word in row[1:1 + shape.n_corners]]
                             for row in rows if row[0] == kind])
            for kind in kinds for shape in [SHAPES[int(kind)]]]


def read(path: Path, _: list[Path]) -> list[Mesh]:
    pieces = re.split(r"(?m)^[ \t]*([A-Z_]+)[ \t]*=", re.sub("%.*", "", text_of(path)))
    sections = list(zip(pieces[1::2], pieces[2::2]))
    given = dict(sections)
    if int(given.get("NZONE", 1)) > 1:
        raise BadInput("a mesh of several zones cannot be converted. Write each to its own file.")
    dim = int(given["NDIME"])
    mesh = Mesh([[float(word) for word in row[:dim]] for row in rows_of("NPOIN", given["NPOIN"])])
    add_cells(mesh, rows_of("NELEM", given["NELEM"]))
    number = 0
    for key, text in sections:
        if key == "MARKER_TAG":
            name = text.strip()
            number = int(name) if name.isdecimal() else number + 1
            mesh.groups.append(Group("" if name.isdecimal() else name, number))
        elif key == "MARKER_ELEMS":
            mesh.groups[-1].blocks = add_cells(mesh, rows_of(key, text))
    if len(mesh.groups) != int(given.get("NMARK", 0)):
        raise BadInput("it is truncated: it does not have the markers that NMARK announces.")
    return [mesh]
