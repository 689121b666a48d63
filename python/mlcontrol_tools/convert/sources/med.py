"""MED 2 to 4, from its HDF5 groups. Tables are stored by columns."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..model import Block, Group, Mesh
from . import name_in

SHAPES = {name: shape for shape, names in (
    (shapes.POINT, "PO1"), (shapes.LINE, "SE2 SE3"), (shapes.TRIANGLE, "TR3 TR6 TR7"),
    (shapes.QUADRILATERAL, "QU4 QU8 QU9"), (shapes.TETRAHEDRON, "TE4 T10"),
    (shapes.PYRAMID, "PY5 P13"), (shapes.PRISM, "PE6 P15 P18"), (shapes.HEXAHEDRON, "HE8 H20 H27"))
    for name in names.split()}
LAYOUTS = {**shapes.USUAL, shapes.HEXAHEDRON:
           "01 12 23 30 45 56 67 74 04 15 26 37 0123 0154 1265 2376 3047 4567 01234567"}


def rows_of(table: Any) -> Array:
    return table[:].reshape(-1, table.attrs["NBR"]).T


def families_by_group(families: Any) -> dict[str, list[int]]:
    """A family is a combination of groups, which may be empty."""
    found: dict[str, list[int]] = {}
    for family in families.values():
        for name in family["GRO/NOM"][:].reshape(-1, 80) if "GRO" in family else []:
            found.setdefault(name_in(name.tobytes()), []).append(int(family.attrs["NUM"]))
    return dict(sorted(found.items()))


def add_field(file: Any, name: str, mesh: Mesh, blocks: dict[str, Block]) -> None:
    """Of its last step. A profile lists the nodes or cells that have a value."""
    field = file["CHA"][name]
    step = max(field.values(), key=lambda own: (own.attrs["NDT"], own.attrs["NOR"]))
    for place, lists in step.items():
        block = blocks.get(place.removeprefix("MAI."))
        for profile, data in lists.items():
            if block is None and place != "NOE" or data.attrs.get("NGA", 1) > 1:
                mesh.leave_out(f"the values '{name}', which are on points within each cell")
                continue
            given = data["CO"][:].reshape(field.attrs["NCO"], -1).T
            size = len(block.nodes if block else mesh.points)
            values = (block or mesh).values.setdefault(name, np.full((size, len(given.T)), np.nan))
            is_partial = f"PROFILS/{profile}/PFL" in file
            values[file[f"PROFILS/{profile}/PFL"][:] - 1 if is_partial else slice(None)] = given


def read(path: Path, _: list[Path]) -> list[Mesh]:
    with h5py.File(path, "r") as file:
        if len(file.get("ENS_MAA", [])) != 1:
            raise BadInput(f"it must hold one mesh, but has {list(file.get('ENS_MAA', []))}.")
        (mesh_name, top), = file["ENS_MAA"].items()
        if top.attrs.get("TYP", 0) != 0 or top.attrs.get("REP", 0) != 0:
            raise BadInput("only an unstructured mesh in Cartesian coordinates can be converted.")
        has_steps = "NOE" not in top
        step = top[min(top)] if has_steps else top
        mesh = Mesh(rows_of(step["NOE/COO"]))

        blocks, labels = {}, {}
        for kind, cells in step.get("MAI", {}).items():
            if kind not in SHAPES or "NOD" not in cells:
                raise BadInput(f"cells of the type {kind}, such as polygons and polyhedra, cannot "
                               "be converted.")
            blocks[kind] = mesh.add(SHAPES[kind], rows_of(cells["NOD"]) - 1, LAYOUTS[SHAPES[kind]])
            labels[kind] = cells["FAM"][:] if "FAM" in cells else np.zeros(len(blocks[kind].nodes))

        families = top.get("FAS") or file.get(f"FAS/{mesh_name}", {})
        for name, members in families_by_group(families.get("ELEME", {})).items():
            mesh.groups.append(Group(name, None, [block.only(np.isin(labels[kind], members))
                                                  for kind, block in blocks.items()]))
        for name, members in families_by_group(families.get("NOEUD", {})).items():
            of_nodes = step["NOE/FAM"][:] if "NOE/FAM" in step else []
            mesh.groups.append(Group(name, nodes=np.flatnonzero(np.isin(of_nodes, members))))
        for name in (name for name, field in file.get("CHA", {}).items() if len(field) > 0):
            if has_steps:
                add_field(file, name, mesh, blocks)
            else:
                mesh.leave_out(f"the values '{name}', which are in the layout of MED 2")
    return [mesh]
