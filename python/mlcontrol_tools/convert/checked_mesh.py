"""What goes into the Gmsh file: each cell once, with groups that have distinct numbers."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Iterator

import numpy as np

from ..launch import Array, BadInput
from .model import Block, Group, Mesh
from .shapes import corner_lists, volumes
from .topology import Directory, faces_of, keys_of


@dataclass
class Part:
    """A material, with positions in the list of cells, or a part of the boundary."""

    name: str
    number: int
    dim: int
    blocks: list[Block]
    cells: Array = None


def split_like(blocks: list[Block], values: Array) -> list[Array]:
    return list(np.split(values, np.cumsum([len(block.nodes) for block in blocks])[:-1]))


def chosen_of(blocks: list[Block], mask: Array) -> list[Block]:
    return [block.only(own) for block, own in zip(blocks, split_like(blocks, mask)) if own.any()]


def distinct(blocks: list[Block]) -> list[Block]:
    keys = keys_of(blocks)
    return chosen_of(blocks, np.isin(np.arange(len(keys)), np.unique(keys, return_index=True)[1]))


def count(blocks: list[Block]) -> str:
    counts: dict[str, int] = {}
    for block in blocks:
        kind = block.shape.plural + f" of order {block.order}" * (block.order > 1)
        counts[kind] = counts.get(kind, 0) + len(block.nodes)
    return " and ".join(f"{n} {kind}" for kind, n in counts.items())


class CheckedMesh:
    def __init__(self, mesh: Mesh):
        self.points = mesh.points
        self.node_values = mesh.values
        self.remarks = mesh.remarks
        self.dim = mesh.dim()
        if self.dim < 2:
            raise BadInput("it has no cells of dimension 2 or 3.")
        if not np.isfinite(self.points).all():
            raise BadInput("a node has a coordinate that is not finite.")

        listed = [block for block in mesh.blocks if block.shape.dim == self.dim]
        self.cells = distinct(listed)
        self.directory = Directory(self.cells)
        self.faces = Directory(faces_of(self.cells))
        self.cell_values = self.gather_values(listed)
        self.check_cells()
        self.parts = self.numbered(list(self.kept_groups(mesh)))

        others = [block for block in mesh.blocks if block.shape.dim < self.dim - 1]
        if others:
            mesh.leave_out(f"{count(others)}, which are neither cells nor faces")
        if names := {name for block in mesh.blocks for name in block.values} - {*self.cell_values}:
            mesh.leave_out(f"the values {', '.join(sorted(names))}, which no cell has")

    def size(self, blocks: list[Block]) -> float:
        return sum(float(volumes(block.shape, self.points[block.corners]).sum())
                   for block in blocks)

    def gather_values(self, listed: list[Block]) -> dict[str, Array]:
        gathered: dict[str, Array] = {}
        for block in (block for block in listed if block.values and len(block.nodes) > 0):
            positions = self.directory.positions([block])
            for name, values in block.values.items():
                columns = np.reshape(values, (len(positions), -1))
                empty = np.full((len(self.directory.keys), columns.shape[1]), np.nan)
                gathered.setdefault(name, empty)[positions] = columns
        return gathered

    def check_cells(self) -> None:
        """Nodes in a wrong order, or of the wrong cell, would show here."""
        for block in self.cells:
            corners = self.points[block.corners]
            extents = np.ptp(corners, axis=1).max(axis=1)
            flaws = {"has no volume": volumes(block.shape, corners) <= 1e-14 * extents**self.dim}
            for e, (a, b) in enumerate(corner_lists(block.shape.edges) * (block.order == 2)):
                middle = self.points[block.nodes[:, block.shape.n_corners + e]]
                miss = np.linalg.norm(2 * middle - corners[:, a] - corners[:, b], axis=1)
                flaws[f"has a node that is far from its edge {e + 1}"] = (
                    miss > 1.2 * np.linalg.norm(corners[:, a] - corners[:, b], axis=1)
                    + 1e-3 * extents)
            for flaw, found in flaws.items():
                if found.any():
                    place = ", ".join(f"{x:g}" for x in corners[found.argmax()].mean(axis=0))
                    raise BadInput(f"one of its {block.shape.plural}, near ({place}), {flaw}.")
        used = self.points[np.concatenate([block.corners.ravel() for block in self.cells])]
        if self.dim == 2 and np.ptp(used[:, 2]) > 1e-6 * np.ptp(used, axis=0).max():
            self.remarks.append("Warning: it is a surface in space. mlcontrol solves only on a "
                                "solid, or on a plane at one value of z")

    def faces_among(self, nodes: Array) -> list[Block]:
        is_member = np.isin(np.arange(len(self.points)), nodes)
        near = [block.only(is_member[block.corners].sum(axis=1) >= self.dim)
                for block in self.cells]
        return [faces.only(is_member[faces.corners].all(axis=1)) for faces in faces_of(near)]

    def kept_groups(self, mesh: Mesh) -> Iterator[tuple[Group, int]]:
        """With their dimensions. A set of nodes gives way to a group of faces of the same name."""
        together: dict[tuple[str, int | None, int], Group] = {}
        for group in mesh.groups:
            for block in (block for block in group.blocks if len(block.nodes) > 0):
                together.setdefault((group.name, group.number, block.shape.dim),
                                    Group(group.name, group.number)).blocks.append(block)
            if group.nodes is None and not any(len(block.nodes) for block in group.blocks):
                mesh.leave_out(f"the group {group.title()}, which is empty")
        for group in (group for group in mesh.groups if group.nodes is not None):
            if any(dim == self.dim - 1 and (name == group.name if group.name else
                                            number == group.number)
                   for name, number, dim in together):
                mesh.leave_out(f"the node set {group.title()}, since there are faces of that name")
            elif faces := distinct(self.faces_among(group.nodes)):
                together[group.name, group.number, self.dim - 1] = Group(group.name, group.number,
                                                                         faces)
            else:
                mesh.leave_out(f"the node set {group.title()}, which holds no whole face")

        for (_, _, dim), group in together.items():
            group.blocks = distinct(group.blocks)
            known = self.directory if dim == self.dim else self.faces
            fits = (known.occurrences(group.blocks) > 0) & (dim >= self.dim - 1)
            if not fits.all():
                mesh.leave_out(f"{count(chosen_of(group.blocks, ~fits))} of the group "
                               f"{group.title()}, which are no faces of the cells")
            if fits.any():
                yield Group(group.name, group.number, chosen_of(group.blocks, fits)), dim

    def numbered(self, groups: list[tuple[Group, int]]) -> list[Part]:
        """Faces that are in no group have the number 0, so no group of faces can."""
        unused = itertools.count(max((group.number or 0 for group, _ in groups), default=0) + 1)
        taken = {(self.dim - 1, 0)}
        parts = []
        for group, dim in groups:
            number = group.number
            if number is None or number < 0 or (dim, number) in taken:
                number = next(unused)
                if group.number is not None:
                    self.remarks.append(f"the group {group.title()} has the number {number}, "
                                        "since its own is not free")
            taken.add((dim, number))
            parts.append(Part(group.name, number, dim, group.blocks,
                              self.directory.positions(group.blocks) if dim == self.dim else None))
        return parts

    def describe(self) -> Iterator[str]:
        def measured(blocks: list[Block]) -> str:
            word = ("length", "area", "volume")[blocks[0].shape.dim - 1]
            return f"{count(blocks)}, {word} {self.size(blocks):.6g}"

        is_curved = any(block.order > 1 for block in self.cells)
        yield f"cells: {measured(self.cells)}" + " without the curves" * is_curved
        for part in sorted(self.parts, key=lambda part: (-part.dim, part.number)):
            n_inner = 0 if part.dim == self.dim else np.sum(self.faces.occurrences(part.blocks) > 1)
            yield (f"{'material' if part.dim == self.dim else 'boundary'} {part.number} "
                   f"{part.name}".rstrip() + f": {measured(part.blocks)}"
                   + f", {n_inner} of them inside the mesh" * int(n_inner > 0))
        for place, arrays in (("nodes", self.node_values), ("cells", self.cell_values)):
            for name, values in arrays.items():
                known = values[~np.isnan(values)]
                yield (f"values '{name}' on the {place}: "
                       + (f"from {known.min():g} to {known.max():g}" if known.size else "none")
                       + ", with gaps" * int(0 < known.size < values.size))
        yield from dict.fromkeys(self.remarks)
