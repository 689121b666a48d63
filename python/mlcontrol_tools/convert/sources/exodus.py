"""Exodus II, from netCDF's variables."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..model import Block, Group, Mesh
from ..topology import Directory, faces_of
from . import name_in

# The first three letters of a name decide, and the number of nodes is given apart.
SHAPES = {start: shape for shape, starts in (
    (shapes.POINT, "SPH CIR POI NOD"), (shapes.LINE, "BAR BEA TRU EDG ROD LIN"),
    (shapes.TRIANGLE, "TRI"), (shapes.QUADRILATERAL, "QUA SHE"), (shapes.TETRAHEDRON, "TET"),
    (shapes.PYRAMID, "PYR"), (shapes.PRISM, "WED"), (shapes.HEXAHEDRON, "HEX"))
    for start in starts.split()}
SHELLS = {2: shapes.LINE, 3: shapes.TRIANGLE, 6: shapes.TRIANGLE}
SIDES = {shapes.TETRAHEDRON: "013 123 032 021", shapes.PYRAMID: "014 124 234 043 0321",
         shapes.PRISM: "0143 1254 0352 021 345", shapes.HEXAHEDRON: "0154 1265 2376 0473 0321 4567"}

# Where the nodes beyond the corners are not those of second order: how many of these it has.
N_OF_SECOND_ORDER = {(shapes.TRIANGLE, 4): 0, (shapes.QUADRILATERAL, 5): 0,
                     (shapes.TETRAHEDRON, 5): 0, (shapes.TETRAHEDRON, 8): 0,
                     (shapes.HEXAHEDRON, 9): 0, (shapes.PRISM, 16): 9, (shapes.PRISM, 20): 9,
                     (shapes.PRISM, 21): 9, (shapes.PYRAMID, 19): 8}
IRREGULAR = {(shapes.PRISM, 12): "01 12 20 34 45 53",
             (shapes.HEXAHEDRON, 16): "01 12 23 30 45 56 67 74"}


def names(file: Any, variable: str) -> list[str]:
    rows = file[variable][:] if variable in file.variables else []
    return [name_in(row.tobytes()) for row in rows]


def identities(file: Any, prefix: str) -> dict[int, Group]:
    """By the index that their variables end in."""
    numbers = file[f"{prefix}_prop1"][:] if f"{prefix}_prop1" in file.variables else []
    given = names(file, f"{prefix}_names") or [""] * len(numbers)
    return {index: Group(name, int(number))
            for index, (name, number) in enumerate(zip(given, numbers), start=1)}


def indices(file: Any, variable: str) -> Array:
    return np.array(file[variable][:] if variable in file.variables else [], dtype=np.int64) - 1


def add_block(mesh: Mesh, name: str, nodes: Array) -> Block:
    n = nodes.shape[1]
    shape = SHELLS[n] if name.startswith("SHE") and n in SHELLS else SHAPES.get(name[:3])
    if shape is None or n > 27 or (shape, n) not in N_OF_SECOND_ORDER and n in {
            shapes.TRIANGLE: (9, 10, 13), shapes.QUADRILATERAL: (12, 16),
            shapes.TETRAHEDRON: (16,)}.get(shape, ()):
        raise BadInput(f"cells of the type {name}, with {n} nodes, cannot be converted.")
    further = shapes.UPRIGHT_FIRST[shape].split()[:N_OF_SECOND_ORDER.get((shape, n))]
    return mesh.add(shape, nodes, IRREGULAR.get((shape, n), " ".join(further)))


def last_values(file: Any, mesh: Mesh) -> None:
    n_steps = len(file.dimensions.get("time_step", []))
    for index, name in enumerate(names(file, "name_nod_var") if n_steps > 0 else []):
        mesh.values[name] = np.array(
            file["vals_nod_var"][-1, index] if "vals_nod_var" in file.variables else
            file[f"vals_nod_var{index + 1}"][-1], dtype=float)
    for stem in [name[:-1] for name in mesh.values if name.endswith("X")]:
        if stem and f"{stem}Y" in mesh.values:
            mesh.values.setdefault(stem, np.column_stack(
                [mesh.values[stem + axis] for axis in "XYZ" if stem + axis in mesh.values]))
    if n_steps > 1:
        mesh.remarks.append(f"the values are those of the last of {n_steps} time steps")


def sides_of(block: Block, cells: Array, sides: Array, n_before: int) -> list[Block]:
    """A shell has its top and its bottom before its edges."""
    table = shapes.corner_lists(SIDES.get(block.shape, block.shape.edges))
    table = [list(range(block.shape.n_corners))] * n_before + table
    if not np.all((sides >= 0) & (sides < len(table))):
        raise BadInput(f"a side set names a side that {block.shape.plural} do not have.")
    return [block.only(cells[sides == side]).side(table[side]) for side in np.unique(sides)]


def n_sides_before(name: str, uses: list[tuple[Block, Array, Array]], has_depth: bool,
                   mesh: Mesh) -> int:
    """For all blocks of one type. Programs disagree on whether a TRI or a QUAD with three
    coordinates is a shell, so the sides that are used must show it."""
    shape, sides = uses[0][0].shape, np.concatenate([sides for _, _, sides in uses])
    if "SHELL" in name or shape.dim == 1:
        return 2
    if shape.dim == 3 or not has_depth:
        return 0
    if sides.max() >= shape.n_corners or mesh.dim() == 3:
        return 2
    edges = Directory(faces_of([block for block in mesh.blocks if block.shape.dim == 2]))
    flat, shell = (sum(np.sum(edges.occurrences(sides_of(*use, n)) > 1) for use in uses)
                   for n in (0, 2))
    is_top = all(len(cells) == len(block.nodes) for block, cells, _ in uses)
    return 2 if shell < flat and (sides.min() >= 2 or is_top) else 0


def add_side_sets(file: Any, mesh: Mesh, kinds: list[str]) -> list[Group]:
    groups = identities(file, "ss")
    lists = {index: (indices(file, f"elem_ss{index}"), indices(file, f"side_ss{index}"))
             for index in groups}
    uses: dict[str, list[tuple[int, tuple[Block, Array, Array]]]] = {}
    start = 0
    for block, name in zip(mesh.blocks, kinds):
        for index, (cells, sides) in lists.items():
            if (inside := (cells >= start) & (cells < start + len(block.nodes))).any():
                uses.setdefault(name, []).append(
                    (index, (block, cells[inside] - start, sides[inside])))
        start += len(block.nodes)
    for name, own in uses.items():
        n_before = n_sides_before(name, [use for _, use in own],
                                  len(file.dimensions["num_dim"]) == 3, mesh)
        for index, use in own:
            groups[index].blocks += sides_of(*use, n_before)
    if any(len(cells) > 0 and not 0 <= cells.min() <= cells.max() < start
           for cells, _ in lists.values()):
        raise BadInput("a side set names a cell that is not defined.")
    for group in groups.values():
        if any(block.shape.dim == mesh.dim() for block in group.blocks):
            mesh.leave_out(f"the tops and bottoms of shells in the side set {group.title()}")
            group.blocks = [block for block in group.blocks if block.shape.dim < mesh.dim()]
    return list(groups.values())


def read(path: Path, _: list[Path]) -> list[Mesh]:
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        if "num_nodes" not in file.dimensions:
            raise BadInput("it is a netCDF file, but has no nodes as Exodus has them.")
        if (n_parts := len(file.dimensions.get("num_processors", []))) > 1:
            raise BadInput(f"it is one of {n_parts} parts of a mesh. SEACAS's epu joins them.")
        mesh = Mesh(file["coord"][:].T if "coord" in file.variables else np.column_stack(
            [file[f"coord{axis}"][:] for axis in "xyz"[:len(file.dimensions["num_dim"])]]))
        last_values(file, mesh)

        materials, kinds = identities(file, "eb"), []
        for index, group in materials.items():
            if {f"ebepecnt{index}", f"facconn{index}"} & set(file.variables):
                raise BadInput("polygons and polyhedra cannot be converted.")
            if f"connect{index}" in file.variables:
                kinds.append(file[f"connect{index}"].elem_type.upper())
                group.blocks = [add_block(mesh, kinds[-1], indices(file, f"connect{index}"))]
                for number, name in enumerate(names(file, "name_elem_var"), start=1):
                    if len(steps := file.variables.get(f"vals_elem_var{number}eb{index}", [])):
                        group.blocks[0].values[name] = np.array(steps[-1], dtype=float)

        # Where two groups of faces have one number, the first keeps it.
        mesh.groups = add_side_sets(file, mesh, kinds) + list(materials.values())
        starts = np.cumsum([0] + [len(block.nodes) for block in mesh.blocks])
        for index, group in identities(file, "els").items():
            cells = indices(file, f"elem_els{index}")
            group.blocks = [block.only(cells[(cells >= start) & (cells < end)] - start)
                            for block, start, end in zip(mesh.blocks, starts, starts[1:])]
            mesh.groups.append(group)
        for index, group in identities(file, "ns").items():
            group.nodes = indices(file, f"node_ns{index}")
            mesh.groups.append(group)
    return [mesh]
