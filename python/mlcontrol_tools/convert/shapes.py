"""The shapes of cells, and the order in which Gmsh lists their nodes.

A layout says where each node of a cell lies. It is written as the corners that the node is the
middle of: "0 1 2 01 12 20" is a triangle of second order.
"""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..launch import Array


def corner_lists(layout: str) -> list[list[int]]:
    return [[int(corner) for corner in word] for word in layout.split()]


@dataclass(frozen=True)
class Shape:
    plural: str
    dim: int
    # On the reference cell, with a digit for each coordinate.
    places: str
    # In Gmsh's order.
    edges: str
    faces: str
    # Those that fill it.
    simplices: str
    # Gmsh's types with all nodes from order 1 on, and with nodes only on edges from order 2 on.
    complete: tuple[int, ...]
    incomplete: tuple[int, ...] = ()

    @property
    def corners(self) -> Array:
        return np.array(corner_lists(self.places), dtype=float)

    @property
    def n_corners(self) -> int:
        return len(self.places.split())

    def sides(self) -> list[list[int]]:
        return corner_lists(self.faces if self.dim == 3 else self.edges)

    def at(self, layout: str) -> Array:
        """The places of a layout's nodes. One that names no corner alone starts with them all."""
        nodes = corner_lists(layout)
        if all(len(node) > 1 for node in nodes):
            nodes = [[corner] for corner in range(self.n_corners)] + nodes
        return np.array([self.corners[node].mean(axis=0) for node in nodes])


POINT = Shape("points", 0, "000", "", "", "", (15,))
LINE = Shape("lines", 1, "000 100", "01", "", "01", (1, 8, 26, 27, 28, 62, 63, 64, 65, 66))
TRIANGLE = Shape("triangles", 2, "000 100 010", "01 12 20", "012", "012",
                 (2, 9, 21, 23, 25, 42, 43, 44, 45, 46))
QUADRILATERAL = Shape("quadrilaterals", 2, "000 100 110 010", "01 12 23 30", "0123", "012 023",
                      (3, 10, 36, 37, 38, 47, 48, 49, 50, 51), (16,))
TETRAHEDRON = Shape("tetrahedra", 3, "000 100 010 001", "01 12 20 30 32 31", "021 013 032 312",
                    "0123", (4, 11, 29, 30, 31, 71, 72, 73, 74, 75))
PYRAMID = Shape("pyramids", 3, "000 100 110 010 001", "01 03 04 12 14 23 24 34",
                "014 304 124 234 0321", "0124 0234", (7, 14), (19,))
PRISM = Shape("prisms", 3, "000 100 010 001 101 011", "01 02 03 12 14 25 34 35 45",
              "021 345 0143 0352 1254", "0123 1234 2345",
              (6, 13, 90, 91, 106, 107, 108, 109, 110), (18,))
HEXAHEDRON = Shape("hexahedra", 3, "000 100 110 010 001 101 111 011",
                   "01 03 04 12 15 23 26 37 45 47 56 67", "0321 0154 0473 1265 2376 4567",
                   "0126 0236 0376 0746 0456 0516", (5, 12, 92, 93, 94, 95, 96, 97, 98), (17,))
SIDES = {2: LINE, 3: TRIANGLE, 4: QUADRILATERAL}

# The layouts of second order that most formats share.
USUAL = {POINT: "", LINE: "01", TRIANGLE: "01 12 20", QUADRILATERAL: "01 12 23 30 0123",
         TETRAHEDRON: "01 12 20 03 13 23", PYRAMID: "01 12 23 30 04 14 24 34 0123",
         PRISM: "01 12 20 34 45 53 03 14 25 0143 1254 2035",
         HEXAHEDRON: "01 12 23 30 45 56 67 74 04 15 26 37 0374 1265 0154 2376 0123 4567 01234567"}

# Those of Exodus and Nastran, which list the upright edges before the upper ones.
UPRIGHT_FIRST = {**USUAL, PRISM: "01 12 20 03 14 25 34 45 53 0143 1254 2035", HEXAHEDRON:
                 "01 12 23 30 04 15 26 37 45 56 67 74 01234567 0123 4567 0374 1265 0154 2376"}


def inner_places(shape: Shape, corners: Array, order: int) -> list[Array]:
    """Those inside a face or a cell are the nodes of a smaller one of the same shape."""
    is_simplex = shape.n_corners == shape.dim + 1
    if shape is PRISM:
        return [place + np.array([0, 0, layer / order]) for layer in range(1, order)
                for place in inner_places(TRIANGLE, corners[:3], order)]
    inner_order = order - (shape.dim + 1 if is_simplex else 2)
    if inner_order < 0 or shape is PYRAMID:
        return []
    centre = corners.mean(axis=0)
    smaller = centre + inner_order / order * (corners - centre)
    return lattice(shape, smaller, inner_order) if inner_order > 0 else [centre]


def lattice(shape: Shape, corners: Array, order: int) -> list[Array]:
    places = list(corners)
    for a, b in corner_lists(shape.edges):
        places += [corners[a] + i / order * (corners[b] - corners[a]) for i in range(1, order)]
    for face in corner_lists(shape.faces):
        places += inner_places(SIDES[len(face)], corners[face], order)
    return places + (inner_places(shape, corners, order) if shape.dim == 3 else [])


@functools.cache
def gmsh_places(shape: Shape, order: int) -> Array:
    return np.array(lattice(shape, shape.corners, order))


def volumes(shape: Shape, corners: Array) -> Array:
    """Of cells with straight edges, given their corners' coordinates."""
    total = np.zeros(len(corners))
    for first, *others in corner_lists(shape.simplices):
        edges = corners[:, others] - corners[:, [first]]
        total += (np.linalg.det(edges) / 6 if shape.dim == 3 else
                  np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) / 2
                  if shape.dim == 2 else np.linalg.norm(edges[:, 0], axis=1))
    return np.abs(total)
