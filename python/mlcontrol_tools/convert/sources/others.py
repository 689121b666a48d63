"""What meshio reads of the formats that have no module here, such as Tecplot's and Netgen's."""

from __future__ import annotations

import contextlib
import io
import re
from pathlib import Path

import meshio
import numpy as np

from ...launch import BadInput
from .. import shapes
from ..labels import groups_by_label
from ..model import Group, Mesh

SHAPES = {"vertex": shapes.POINT, "line": shapes.LINE, "triangle": shapes.TRIANGLE,
          "quad": shapes.QUADRILATERAL, "tetra": shapes.TETRAHEDRON, "pyramid": shapes.PYRAMID,
          "wedge": shapes.PRISM, "hexahedron": shapes.HEXAHEDRON}
BOOKKEEPING = re.compile("gmsh:|medit:|netgen:|tetgen:")


def read(path: Path, _: list[Path]) -> list[Mesh]:
    # It prints what it skips, and ends the program if no reader fits.
    with contextlib.redirect_stderr(io.StringIO()) as said, \
            contextlib.redirect_stdout(io.StringIO()):
        given = meshio.read(path)
    mesh = Mesh(given.points, may_have_labels=True)
    if complaint := " ".join(said.getvalue().split()):
        mesh.remarks.append(f"meshio says: {complaint}")
    mesh.values = {name: np.array(values, dtype=float) for name, values in given.point_data.items()
                   if not BOOKKEEPING.match(name)}
    for index, cells in enumerate(given.cells):
        shape = SHAPES.get(cells.type.rstrip("0123456789"))
        if shape is None or cells.data.shape[1] > len(shape.at(shapes.USUAL[shape])):
            raise BadInput(f"cells of the type {cells.type} cannot be converted.")
        block = mesh.add(shape, cells.data, shapes.USUAL[shape])
        block.values = {name: np.array(arrays[index]) for name, arrays in given.cell_data.items()
                        if name != "gmsh:geometrical"}

    # These formats name the numbers of their groups.
    names = {tuple(value): name for name, value in given.field_data.items()
             if np.shape(value) == (2,)}
    for array in {"gmsh:physical", "netgen:index"} & set(given.cell_data):
        mesh.may_have_labels = False
        for block in mesh.blocks:
            for group in groups_by_label(block, block.values.pop(array)):
                group.name = names.get((group.number, block.shape.dim), "")
                mesh.groups.append(group)
    for name, choices in given.cell_sets.items():
        if not name.startswith("gmsh:") and name not in given.field_data:
            mesh.groups.append(Group(name, None, [block.only(np.array(chosen, dtype=int))
                                                  for block, chosen in zip(mesh.blocks, choices)
                                                  if chosen is not None]))
    mesh.groups += [Group(name, nodes=np.array(nodes)) for name, nodes in given.point_sets.items()]
    return [mesh]
