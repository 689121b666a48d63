"""Fluent's .msh and .cas, as text or binary. They list faces, each with the cells on its sides."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Iterator

import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..model import Block, Group, Mesh
from . import contents, name_in

NODES, CELLS, FACES = 10, 12, 13
INTERIOR, PARENT_FACES, INACTIVE_CELLS = 2, 31, 32
HEAD = re.compile(rb"(?<![^\n)])\s*\((?:([23])0)?(1[023])\s*\(([\s\da-fA-F]*)\)\s*(\()?")
NAME = re.compile(rb"\((?:39|45)\s*\((\d+)\s+(\S+)\s+([^\s)]+)")
Face = tuple[int, ...]


def sections(data: bytes) -> Iterator[tuple[int, list[int], list[int] | Array]]:
    """The kind, the header and the body. All whole numbers are hexadecimal."""
    start = 0
    while head := HEAD.search(data, start):
        kind, start = int(head[2]), head.end()
        body: list[int] | Array = []
        if head[4] and head[1]:
            end = data.index(b"End of Binary Section", start)
            stored = np.dtype("<i4" if kind != NODES else "<f4" if head[1] == b"2" else "<f8")
            body, start = np.frombuffer(data, stored, (end - start) // stored.itemsize, start), end
        elif head[4]:
            end = data.index(b")", start)
            words, start = data[start:end].split(), end
            body = np.array(words, dtype=float) if kind == NODES else [int(w, 16) for w in words]
        yield kind, [int(word, 16) for word in head[3].split()], body


def faces_in(header: list[int], body: list[int]) -> Iterator[tuple[Face, list[int]]]:
    """Their nodes, and the cells on their two sides."""
    start = 0
    for _ in range(header[1], header[2] + 1):
        has_size = header[4] in (0, 5)
        n = body[start] if has_size else header[4]
        start += has_size + n + 2
        yield tuple(body[start - 2 - n:start - 2]), [body[start - 2], body[start - 1]]


def cell_of(faces: list[Face]) -> tuple[shapes.Shape, list[int]]:
    """From a base, each of whose corners has one edge that leads away from it."""
    sizes = sorted(map(len, faces))
    shape = {(2,) * 3: shapes.TRIANGLE, (2,) * 4: shapes.QUADRILATERAL,
             (3,) * 4: shapes.TETRAHEDRON, (3, 3, 3, 3, 4): shapes.PYRAMID,
             (3, 3, 4, 4, 4): shapes.PRISM, (4,) * 6: shapes.HEXAHEDRON}.get(tuple(sizes))
    if shape is None:
        raise BadInput("polyhedra, and cells with hanging nodes, cannot be converted.")
    base = (max if shape is shapes.PYRAMID else min)(faces, key=len)
    across = {a: b for face in faces for pair in zip(face, face[1:] + face[:1])
              for a, b in (pair, pair[::-1]) if a in base and b not in base}
    top = [across[corner] for corner in (base[::-1] if shape.dim == 2 else base)]
    return shape, [*base, *top][:shape.n_corners]


def blocks_of(mesh: Mesh, cells: list[tuple[shapes.Shape, list[int]]]) -> list[Block]:
    return [mesh.add(shape, np.array([nodes for own, nodes in cells if own is shape]) - 1)
            for shape in dict.fromkeys(shape for shape, _ in cells)]


def read(path: Path, _: list[Path]) -> list[Mesh]:
    data = contents(path)
    zones = [zone for zone in sections(data) if zone[1][0] != 0]
    if any(header[3] == (PARENT_FACES if kind == FACES else INACTIVE_CELLS)
           for kind, header, _ in zones):
        raise BadInput("a mesh that Fluent has adapted has hanging nodes, and cannot be converted.")
    names = {int(number): name_in(name) for number, _, name in NAME.findall(data)}

    lists = [(header, body) for kind, header, body in zones if kind == NODES]
    points = np.zeros((max(header[2] for header, _ in lists), 3))
    for (_zone, first, last, *_rest), body in lists:
        rows = np.reshape(body, (last - first + 1, -1))
        points[first - 1:last, :rows.shape[1]] = rows
    mesh = Mesh(points)

    faces: dict[int, list[Face]] = {}
    for header, body in [(header, body) for kind, header, body in zones if kind == FACES]:
        own = list(faces_in(header, np.array(body).tolist()))
        for face, cells in own:
            for cell in filter(None, cells):
                faces.setdefault(cell, []).append(face)
        if header[3] != INTERIOR and all(len(face) in shapes.SIDES for face, _cells in own):
            mesh.groups.append(Group(names.get(header[0], ""), header[0], blocks_of(
                mesh, [(shapes.SIDES[len(face)], list(face)) for face, _cells in own])))
    for zone, first, last, *_rest in [header for kind, header, _body in zones if kind == CELLS]:
        mesh.groups.append(Group(names.get(zone, ""), zone, blocks_of(
            mesh, [cell_of(faces.pop(cell)) for cell in range(first, last + 1)])))
    blocks_of(mesh, [cell_of(own) for own in faces.values()])
    return [mesh]
