"""Nastran's bulk data, in small, large and free fields. A property is a group."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Iterator

import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..labels import groups_by_label
from ..model import ABSENT, Mesh, Numbering, padded
from . import text_of

# With the most nodes that each has.
ELEMENTS = {name: (shape, n) for shape, n, names in (
    (shapes.LINE, 2, "CROD CBAR CBEAM CTUBE"),
    (shapes.TRIANGLE, 3, "CTRIA3 CTRIAR CPLSTN3 CPLSTS3 CTRAX3"),
    (shapes.TRIANGLE, 6, "CTRIA6 CTRIAX CTRIAX6 CPLSTN6 CPLSTS6 CTRAX6"),
    (shapes.QUADRILATERAL, 4, "CQUAD4 CQUADR CSHEAR CPLSTN4 CPLSTS4 CQUADX4"),
    (shapes.QUADRILATERAL, 8, "CQUAD8 CPLSTN8 CPLSTS8 CQUADX8"),
    (shapes.QUADRILATERAL, 9, "CQUAD CQUADX"), (shapes.TETRAHEDRON, 10, "CTETRA"),
    (shapes.PYRAMID, 13, "CPYRAM CPYRA"), (shapes.PRISM, 15, "CPENTA"),
    (shapes.HEXAHEDRON, 20, "CHEXA")) for name in names.split()}
OTHER_CELLS = re.compile("C(I?HEX|TET|PENT|PYR|WEDGE|QUAD|QD|TRI|TRAP|TRM|IF)|EGRID|GRIDG")
Card = list[str]


def lines_of(path: Path, folder: Path, depth: int = 0) -> Iterator[str]:
    if depth > 16:
        raise BadInput(f"the includes form a cycle through {path}.")
    pieces = re.split(r"(?mi)^ *INCLUDE *(?:'([^']*)'|\"([^\"]*)\"|([^$\n]*\w)).*", text_of(path))
    for i in range(0, len(pieces), 4):
        yield from (line.partition("$")[0].rstrip().upper() for line in pieces[i].split("\n"))
        if name := "".join(filter(None, pieces[i + 1:i + 4])):
            name = re.sub(r"\s*\n\s*", "", name).replace("\\", "/")
            found = [file for file in (folder / name, path.parent / name) if file.is_file()]
            if not found:
                raise BadInput(f"it includes {name}, which is missing.")
            yield from lines_of(found[0], folder, depth + 1)


def fields_of(line: str) -> list[str]:
    """The first, and the data. The mark of a continuation is left out."""
    if "," in line[:80]:
        fields = [field.strip() for field in line.split(",")]
        n = 4 if "*" in fields[0] else 8
        if len(fields) > n + 2 or len(fields) == n + 2 and re.match(r"[-.\d]", fields[-1]):
            return fields
        return (fields + [""] * n)[:n + 1]
    line = line.expandtabs(8)
    width = 16 if "*" in line[:8] else 8
    return [line[:8].strip()] + [line[i:i + width].strip() for i in range(8, 72, width)]


def cards_of(path: Path) -> list[Card]:
    cards: list[Card] = []
    has_begun = False
    for line in filter(None, lines_of(path, path.parent)):
        if begin := re.match(r" *BEGIN\b(.*)", line):
            if has_begun and cards or not re.fullmatch(" +BULK *", begin[1]):
                raise BadInput(f"a model in several parts cannot be converted: {line.strip()}")
            cards, has_begun = [], True
        elif line.lstrip().startswith("ENDDATA"):
            break
        elif (fields := fields_of(line))[0][:1] in ("", "+", "*") and cards:
            cards[-1] += fields[1:]
        else:
            cards.append([fields[0].rstrip("* "), *fields[1:]])
    for before, card in zip(cards, cards[1:]):
        if (before[0] in ELEMENTS or before[0].startswith(("GRID", "CORD"))) and any(
                field.startswith("=") for field in card):
            raise BadInput(f"{before[0]} cards that are replicated with '=' cannot be converted.")
    return cards


def real(field: str) -> float:
    """1.5-3 is 1.5E-3."""
    return float(re.sub(r"(?<=[\d.])(?=[-+])", "E", field.replace("D", "E").replace(" ", "")) or 0)


class Geometry:
    """Grid points and coordinate systems, which may be given in terms of each other."""

    def __init__(self, cards: list[Card]):
        self.grids = [card + [""] * 4 for card in cards if card[0] == "GRID"]
        self.by_number = {int(card[1]): card for card in self.grids}
        self.default = next((int(card[2] or 0) for card in cards if card[0] == "GRDSET"), 0)
        self.systems = {int(card[1]): card for card in cards if card[0].startswith("CORD2")}
        self.systems.update({int(card[i]): [card[0], *card[i:i + 4]] for card in cards
                             for i in (1, 5) if card[0].startswith("CORD1") and card[i]})
        self.frames: dict[int, tuple[Array, Array]] = {}

    def frame(self, number: int) -> tuple[Array, Array]:
        """Three points give the origin, the z axis and the plane of x and z."""
        if number not in self.frames:
            card = self.systems[number] + [""] * 9
            a, b, c = ([self.point(self.by_number[int(grid)]) for grid in card[2:5]]
                       if card[0].startswith("CORD1") else
                       [self.place(int(card[2] or 0), card[i:i + 3]) for i in (3, 6, 9)])
            y = np.cross(b - a, c - a)
            if not y.any():
                raise BadInput(f"the three points of the coordinate system {number} are in a line.")
            axes = np.array([np.cross(y, b - a), y, b - a])
            self.frames[number] = a, axes / np.linalg.norm(axes, axis=1, keepdims=True)
        return self.frames[number]

    def place(self, system: int, fields: list[str]) -> Array:
        x = np.array([real(field) for field in fields])
        if system == 0:
            return x
        if system not in self.systems:
            raise BadInput(f"the coordinate system {system} is not defined by CORD1 or CORD2.")
        theta, phi = np.radians(x[1:])
        if self.systems[system][0].endswith("C"):
            x = np.array([x[0] * np.cos(theta), x[0] * np.sin(theta), x[2]])
        elif self.systems[system][0].endswith("S"):
            x = x[0] * np.array([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi),
                                 np.cos(theta)])
        origin, axes = self.frame(system)
        return origin + x @ axes

    def point(self, grid: Card) -> Array:
        return self.place(int(grid[2] or self.default), grid[3:6])


def read(path: Path, _: list[Path]) -> list[Mesh]:
    cards = cards_of(path)
    geometry = Geometry(cards)
    mesh = Mesh([geometry.point(grid) for grid in geometry.grids])
    numbering = Numbering([int(grid[1]) for grid in geometry.grids])
    names = list(dict.fromkeys(card[0] for card in cards))
    for name in names:
        if name not in ELEMENTS and OTHER_CELLS.match(name):
            raise BadInput(f"cells of the type {name} cannot be converted.")
    for name in (name for name in names if name in ELEMENTS):
        shape, n = ELEMENTS[name]
        own = [card for card in cards if card[0] == name]
        nodes = numbering(padded([[int(field or 0) or ABSENT for field in card[3:3 + n]]
                                  for card in own]))
        if np.all(nodes[:, shape.n_corners:] == ABSENT) and name != "CTRIAX6":
            nodes = nodes[:, :shape.n_corners]
        elif nodes.shape[1] < n:
            nodes = np.pad(nodes, ((0, 0), (0, n - nodes.shape[1])), constant_values=ABSENT)
        block = mesh.add(shape, nodes,
                         "0 01 1 12 2 20" if name == "CTRIAX6" else shapes.UPRIGHT_FIRST[shape])
        mesh.groups += groups_by_label(block, np.array([int(card[2] or 0) for card in own]))
    if others := [name for name in names if name not in ELEMENTS
                  and re.match("C(?!ORD|END)|RB|RROD|MPC", name)]:
        mesh.leave_out(f"the cards {', '.join(others)}, which are no cells")
    return [mesh]
