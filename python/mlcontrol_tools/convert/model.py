"""What a source reads from a file, before anything is checked."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..launch import Array, BadInput
from .shapes import SIDES, Shape, corner_lists, gmsh_places

ABSENT = -1


@dataclass
class Block:
    """Cells of one kind, with their nodes in Gmsh's order. A value is NaN where there is none."""

    shape: Shape
    nodes: Array
    order: int = 1
    values: dict[str, Array] = field(default_factory=dict)

    @property
    def corners(self) -> Array:
        return self.nodes[:, :self.shape.n_corners]

    def gmsh_type(self) -> int:
        is_complete = self.nodes.shape[1] == len(gmsh_places(self.shape, self.order))
        return self.shape.complete[self.order - 1] if is_complete else self.shape.incomplete[0]

    def only(self, chosen: Array) -> Block:
        return Block(self.shape, self.nodes[chosen], self.order)

    def side(self, corners: list[int]) -> Block:
        return Block(SIDES[len(corners)], self.nodes[:, corners])


@dataclass
class Group:
    """Cells, faces, or the faces whose corners are all among some nodes."""

    name: str = ""
    # The file's own, if it has one.
    number: int | None = None
    blocks: list[Block] = field(default_factory=list)
    nodes: Array = None

    def title(self) -> str:
        return " ".join([str(self.number)] * (self.number is not None)
                        + [f"'{self.name}'"] * bool(self.name))


@dataclass
class Mesh:
    points: Array
    blocks: list[Block] = field(default_factory=list)
    groups: list[Group] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)
    # One of the blocks' values may stand for groups.
    may_have_labels: bool = False
    # Cells have their own copies of points that they share.
    repeats_points: bool = False
    remarks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        points = np.array(self.points, dtype=float)
        if points.ndim != 2 or not 1 <= points.shape[1] <= 3:
            raise BadInput("it has no nodes with up to three coordinates.")
        self.points = np.pad(points, ((0, 0), (0, 3 - points.shape[1])))

    def dim(self) -> int:
        return max((block.shape.dim for block in self.blocks if len(block.nodes) > 0), default=0)

    def leave_out(self, what: str) -> None:
        self.remarks.append(f"left out: {what}")

    def add(self, shape: Shape, nodes: Array, layout: str | Array = "") -> Block:
        """The layout may be the nodes' places too. A node on an edge may be ABSENT."""
        nodes = np.array(nodes, dtype=np.int64, ndmin=2)
        places = (shape.at(layout) if isinstance(layout, str) else layout)[:nodes.shape[1]]
        if nodes.shape[1] < shape.n_corners or not np.all(nodes < len(self.points)):
            raise BadInput(f"some of its {shape.plural} lack nodes, or name undefined ones.")

        def columns(order: int) -> Array:
            same = np.abs(gmsh_places(shape, order)[:, None] - places).max(axis=2) < 1e-6
            return np.where(same.any(axis=1), same.argmax(axis=1), ABSENT)

        order = 1 + int(np.sum((places[:, 0] > 0) & (places[:, 0] < 1) & ~places[:, 1:].any(1)))
        if order > len(shape.complete) or order > 2 and ABSENT in columns(order):
            raise BadInput(f"{shape.plural} of {nodes.shape[1]} nodes cannot be converted.")
        edges = corner_lists(shape.edges)
        chosen = np.where(columns(order) == ABSENT, ABSENT, nodes[:, columns(order)])
        if order == 2:
            if np.any(chosen[:, shape.n_corners + len(edges):] == ABSENT):
                chosen = chosen[:, :shape.n_corners + len(edges)]
            for column, edge in enumerate(edges, start=shape.n_corners):
                rows = chosen[:, column] == ABSENT
                chosen[rows, column] = self.add_midpoints(chosen[rows][:, edge])
        if np.any(chosen < 0):
            raise BadInput(f"some of its {shape.plural} lack nodes, or name undefined ones.")
        if shape.dim == 3 and np.any(np.sum(nodes != ABSENT, axis=1) > chosen.shape[1]):
            self.leave_out(f"the nodes inside the faces of {len(nodes)} {shape.plural}, for which "
                           "Gmsh has no type. Their edges keep their curves")
        self.blocks.append(Block(shape, chosen, order))
        return self.blocks[-1]

    def add_midpoints(self, ends: Array) -> Array:
        """Their values are added with them, so a source gives those first."""
        first = len(self.points)
        if len(ends) > 0:
            self.points = np.concatenate([self.points, self.points[ends].mean(axis=1)])
            self.values = {name: np.concatenate([values, values[ends].mean(axis=1)])
                           for name, values in self.values.items()}
        return np.arange(first, len(self.points))


def padded(rows: list[list[int]]) -> Array:
    width = max(map(len, rows))
    return np.array([row + [ABSENT] * (width - len(row)) for row in rows])


class Numbering:
    """From a file's own numbers of nodes to their positions."""

    def __init__(self, numbers: Array):
        self.order = np.argsort(numbers)
        self.numbers = np.array(numbers, dtype=np.int64)[self.order]
        if len(twice := self.numbers[1:][np.diff(self.numbers) == 0]) > 0:
            raise BadInput(f"node {twice[0]} is defined twice.")

    def __call__(self, numbers: Array) -> Array:
        numbers = np.array(numbers, dtype=np.int64)
        found = np.searchsorted(self.numbers, numbers).clip(max=len(self.numbers) - 1)
        if len(unknown := numbers[(self.numbers[found] != numbers) & (numbers != ABSENT)]) > 0:
            raise BadInput(f"node {unknown[0]} is used, but not defined.")
        return np.where(numbers == ABSENT, ABSENT, self.order[found])
