"""I-DEAS's universal files, as Salome and NX write them: numbered data sets between lines of -1."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Iterator

import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..labels import groups_by_label
from ..model import Block, Group, Mesh, Numbering
from . import text_of

TYPES = {number: (shape, layout) for shape, layout, numbers in (
    (shapes.LINE, "", (11, 21, 22, 31)), (shapes.LINE, "0 01 1", (23, 24, 32)),
    (shapes.QUADRILATERAL, "0 01 1 12 2 23 3 30 0123", (300,)),
    (shapes.TRIANGLE, "", (41, 51, 61, 74, 81, 91)),
    (shapes.TRIANGLE, "0 01 1 12 2 20", (42, 52, 62, 72, 82, 92)),
    (shapes.QUADRILATERAL, "", (44, 54, 64, 71, 84, 94)),
    (shapes.QUADRILATERAL, "0 01 1 12 2 23 3 30", (45, 55, 65, 75, 85, 95)),
    (shapes.TETRAHEDRON, "", (111,)), (shapes.TETRAHEDRON, "0 01 1 12 2 20 03 13 23 3", (118,)),
    (shapes.PRISM, "", (101, 112)), (shapes.HEXAHEDRON, "", (104, 115)),
    (shapes.PRISM, "0 01 1 12 2 20 03 14 25 3 34 4 45 5 53", (102, 113)),
    (shapes.HEXAHEDRON, "0 01 1 12 2 23 3 30 04 15 26 37 4 45 5 56 6 67 7 74", (105, 116)),
    (shapes.PYRAMID, "", (312,))) for number in numbers}
# Rigid bars, springs, dampers, gaps and masses.
NO_CELLS = range(121, 171)
# The data sets of groups, with the numbers that each member takes.
GROUPS = {752: 2, 2417: 2, 2429: 2, 2430: 2, 2432: 2, 2435: 4, 2452: 4, 2467: 4, 2477: 4}
NODE, ELEMENT = 7, 8


def numbers_in(text: str) -> Array:
    return np.array(text.upper().replace("D", "E").split(), dtype=float)


def elements_in(text: str, is_old: bool) -> Iterator[tuple[int, list[int]]]:
    """The type; and the number, the property and the nodes. A beam has one more record."""
    entries = [int(word) for word in text.split()]
    start = 0
    while start < len(entries):
        head = entries[start:start + (8 if is_old else 6)]
        start += len(head) + (head[1] < 40) * (5 if is_old else 3) + head[-1]
        if start > len(entries) or head[-1] < 1:
            raise BadInput("its list of elements is truncated or damaged.")
        # Salome gives a beam of three nodes the type of one with two.
        kind = 24 if head[1] < 40 and head[-1] == 3 else head[1]
        yield kind, [head[0], head[3 if is_old else 2], *entries[start - head[-1]:start]]


def groups_in(text: str, width: int) -> Iterator[tuple[int, str, Array]]:
    lines = iter(text.split("\n"))
    for line in filter(str.strip, lines):
        head, name = [int(word) for word in line.split()], next(lines).strip()
        members: list[str] = []
        while len(members) < width * head[-1]:
            members += next(lines, "truncated").split()
        yield head[0], name, np.array(members, dtype=np.int64).reshape(-1, width)


def read(path: Path, _: list[Path]) -> list[Mesh]:
    pieces = re.split(r"(?m)^ {0,4}-1 *$\n?", text_of(path))
    if len(pieces) % 2 == 0:
        raise BadInput("it is truncated: its last data set has no end.")
    sets = [(int(piece.split(None, 1)[0].rstrip("b")), piece.partition("\n")[2])
            for piece in pieces[1::2] if piece.strip()]
    nodes = np.concatenate([np.empty(0)] + [numbers_in(text) for kind, text in sets
                                            if kind in (15, 781, 2411)]).reshape(-1, 7)
    mesh, numbering = Mesh(nodes[:, 4:]), Numbering(nodes[:, 0])

    by_type: dict[int, list[list[int]]] = {}
    for kind, text in sets:
        for number, row in elements_in(text, kind == 780) if kind in (780, 2412) else []:
            by_type.setdefault(number, []).append(row)
        if kind == 164 and (factor := numbers_in(text.split("\n", 1)[1])[0]) != 1:
            mesh.remarks.append(f"its lengths are not in metres: Mesh/Scale = {1 / factor:g} makes "
                                "them so")
        if kind in (55, 56, 57, 2414):
            mesh.leave_out(f"the results in the data sets {kind}")
    tables: list[tuple[Block, Array]] = []
    for number, rows in by_type.items():
        if number in NO_CELLS:
            mesh.leave_out(f"{len(rows)} elements of the type {number}, which are no cells")
        elif number not in TYPES or len(rows[0]) != 2 + len(TYPES[number][0].at(TYPES[number][1])):
            raise BadInput(f"cells of the type {number} cannot be converted.")
        else:
            shape, layout = TYPES[number]
            tables.append((mesh.add(shape, numbering(np.array(rows)[:, 2:]), layout),
                           np.array(rows)))

    for kind, text in sets:
        for number, name, members in groups_in(text, GROUPS[kind]) if kind in GROUPS else []:
            cells, points = (members[members[:, 0] == own, 1] for own in (ELEMENT, NODE))
            blocks = [block.only(np.isin(table[:, 0], cells)) for block, table in tables]
            mesh.groups.append(Group(name, number or None, blocks) if len(cells) > 0 else
                               Group(name, number or None, nodes=numbering(points)))
    if not any(group.blocks for group in mesh.groups):
        mesh.groups += [group for block, table in tables
                        for group in groups_by_label(block, table[:, 1])]
    return [mesh]
