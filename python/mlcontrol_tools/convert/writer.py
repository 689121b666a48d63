"""Writes Gmsh's binary format 2.2, which lists a cell once for each of its groups."""

from __future__ import annotations

from typing import BinaryIO, Iterator

import numpy as np

from ..launch import Array
from .checked_mesh import CheckedMesh, chosen_of, split_like
from .model import Block


def numbered_rows(values: Array, numbers: Array) -> bytes:
    rows = np.empty(len(values), dtype=[("number", "i4"), ("values", "f8", values.shape[1:])])
    rows["number"], rows["values"] = numbers, values
    return bytes(rows.tobytes())


def quoted(name: str) -> str:
    return '"' + " ".join(name.replace('"', "").split()) + '"'


def listings(mesh: CheckedMesh) -> Iterator[tuple[Block, Array]]:
    """With the number of a group for each. All cells come first, in their order."""
    first = np.full(len(mesh.directory.keys), -1)
    further = []
    for part in mesh.parts:
        if part.cells is None:
            further += [(block, part.number) for block in part.blocks]
            continue
        is_new = first[part.cells] < 0
        first[part.cells[is_new]] = part.number
        again = np.isin(np.arange(len(first)), part.cells[~is_new])
        further += [(block, part.number) for block in chosen_of(mesh.cells, again)]
    yield from zip(mesh.cells, split_like(mesh.cells, first.clip(0)))
    yield from further


def write_section(file: BinaryIO, name: str, lines: list[object], data: bytes = b"") -> None:
    file.write("".join(f"{line}\n" for line in [f"${name}", *lines]).encode(errors="replace"))
    file.write(data + b"\n" * bool(data) + f"$End{name}\n".encode())


def write_views(file: BinaryIO, section: str, arrays: dict[str, Array]) -> None:
    """A view has 1, 3 or 9 components. A longer array becomes one view for each."""
    for name, array in arrays.items():
        columns = np.reshape(array, (len(array), -1)).astype(float)
        if columns.shape[1] > 9:
            write_views(file, section, {f"{name}_{c}": own for c, own in enumerate(columns.T)})
            continue
        width = next(n for n in (1, 3, 9) if n >= columns.shape[1])
        columns = np.pad(columns, ((0, 0), (0, width - columns.shape[1])))
        write_section(file, section, [1, quoted(name), 1, 0, 3, 0, width, len(columns)],
                      numbered_rows(columns, 1 + np.arange(len(columns))))


def write(file: BinaryIO, mesh: CheckedMesh) -> None:
    write_section(file, "MeshFormat", ["2.2 1 8"], np.int32(1).tobytes())
    names = [f"{part.dim} {part.number} {quoted(part.name)}" for part in mesh.parts if part.name]
    if names:
        write_section(file, "PhysicalNames", [len(names), *names])
    write_section(file, "Nodes", [len(mesh.points)],
                  numbered_rows(mesh.points, 1 + np.arange(len(mesh.points))))
    runs, n_listed = [], 0
    for block, groups in listings(mesh):
        n = len(block.nodes)
        tags = np.broadcast_to(groups, n)
        rows = np.column_stack([n_listed + 1 + np.arange(n), tags, tags + 1, block.nodes + 1])
        runs.append(np.append([block.gmsh_type(), n, 2], rows).astype(np.int32).tobytes())
        n_listed += n
    write_section(file, "Elements", [n_listed], b"".join(runs))
    write_views(file, "NodeData", mesh.node_values)
    write_views(file, "ElementData", mesh.cell_values)
