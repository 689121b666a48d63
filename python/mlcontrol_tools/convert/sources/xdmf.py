"""XDMF 2 and 3. Each grid is a part: the mesh, a piece of it, or tags and values on it."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Iterator
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..model import Group, Mesh
from . import contents

# The name, the number in a mixed list, and the nodes.
KINDS = [("polyvertex", 1, shapes.POINT, 1), ("polyline", 2, shapes.LINE, 2),
         ("triangle", 4, shapes.TRIANGLE, 3), ("quadrilateral", 5, shapes.QUADRILATERAL, 4),
         ("tetrahedron", 6, shapes.TETRAHEDRON, 4), ("pyramid", 7, shapes.PYRAMID, 5),
         ("wedge", 8, shapes.PRISM, 6), ("hexahedron", 9, shapes.HEXAHEDRON, 8),
         ("edge", 34, shapes.LINE, 3), ("quadrilateral", 35, shapes.QUADRILATERAL, 9),
         ("triangle", 36, shapes.TRIANGLE, 6), ("quadrilateral", 37, shapes.QUADRILATERAL, 8),
         ("tetrahedron", 38, shapes.TETRAHEDRON, 10), ("pyramid", 39, shapes.PYRAMID, 13),
         ("wedge", 40, shapes.PRISM, 15), ("wedge", 41, shapes.PRISM, 18),
         ("hexahedron", 48, shapes.HEXAHEDRON, 20), ("hexahedron", 49, shapes.HEXAHEDRON, 24),
         ("hexahedron", 50, shapes.HEXAHEDRON, 27)]
POLYGON = 3


def setting(element: Element, default: str, *keys: str) -> str:
    return next((element.attrib[key] for key in keys if key in element.attrib), default).lower()


def unknown_cells(name: object) -> BadInput:
    return BadInput(f"cells of the type {name} cannot be converted.")


def split_mixed(entries: list[int]) -> dict[tuple[shapes.Shape, int], list[list[int]]]:
    """By kind: each cell's position in the list, and its nodes."""
    known = {number: (shape, n) for _, number, shape, n in KINDS}
    found: dict[tuple[shapes.Shape, int], list[list[int]]] = {}
    start = position = 0
    while start < len(entries):
        number, has_size = entries[start], entries[start] <= POLYGON
        shape, n = known.get(number, (None, 0))
        if has_size and entries[start + 1] != n:
            n = entries[start + 1]
            shape = shapes.SIDES.get(n) if number == POLYGON else None
        if shape is None:
            raise unknown_cells(f"{number}, such as polygons and polyhedra,")
        start += 1 + has_size + n
        found.setdefault((shape, n), []).append([position, *entries[start - n:start]])
        position += 1
    return found


class Document:
    def __init__(self, path: Path):
        self.path = path
        self.root = Element("")
        self.root.append(fromstring(contents(path)))

    def follow(self, pointer: str) -> list[Element]:
        path = re.sub(r"^xpointer\((.*)\)$", r"\1", pointer.strip())
        path, _, choices = path.partition("[self::")
        found = [element for element in self.root.findall("." + path)
                 if not choices or element.tag in re.findall(r"\w+", choices)]
        if not found:
            raise BadInput(f"the reference {pointer} leads nowhere.")
        return found

    def children(self, element: Element, tag: str) -> Iterator[Element]:
        for child in element:
            if child.tag.endswith("}include") and child.get("href"):
                raise BadInput(f"it includes {child.get('href')}. Name that file instead.")
            pointer = child.get("xpointer") or child.get("Reference")
            pointer = child.text if pointer == "XML" else pointer
            yield from (own for own in (self.follow(pointer) if pointer else [child])
                        if own.tag == tag)

    def array(self, item: Element) -> Array:
        if (kind := setting(item, "uniform", "ItemType")) != "uniform":
            raise BadInput(f"a DataItem of the type {kind} cannot be converted.")
        text, stored = (item.text or "").strip(), setting(item, "xml", "Format")
        shape = [int(size) for size in item.attrib["Dimensions"].split()]
        letter = setting(item, "float", "NumberType", "DataType").replace("char", "i")[0]
        if stored == "hdf":
            import h5py
            name, _, place = text.rpartition(":")
            if not (self.path.parent / name).exists():
                raise BadInput(f"its data should be in {name}, which is missing.")
            with h5py.File(self.path.parent / name, "r") as file:
                return file[place][:].reshape(shape)
        if stored == "binary":
            size = 1 if "char" in setting(item, "", "NumberType", "DataType") else 4
            order = {"big": ">", "little": "<"}.get(setting(item, "", "Endian"), "=")
            return np.fromfile(self.path.parent / text,
                               f"{order}{letter}{item.get('Precision', size)}", int(np.prod(shape)),
                               offset=int(item.get("Seek", 0))).reshape(shape)
        return np.array(text.split(), dtype=float).astype(letter + "8").reshape(shape)

    def arrays(self, element: Element) -> list[Array]:
        return [self.array(item) for item in self.children(element, "DataItem")]

    def grids(self, element: Element) -> Iterator[Element]:
        """Of a series in time, the last."""
        for grid in self.children(element, "Grid"):
            if setting(grid, "uniform", "GridType") == "uniform":
                yield grid
            else:
                inner = Element("")
                is_series = setting(grid, "", "CollectionType") == "temporal"
                inner.extend(list(self.children(grid, "Grid"))[-1 if is_series else 0:])
                yield from self.grids(inner)

    def points(self, geometry: Element) -> Array:
        kind = setting(geometry, "xyz", "GeometryType", "Type")
        if kind not in ("xy", "xyz", "x_y", "x_y_z"):
            raise BadInput(f"a structured grid, such as {kind}, cannot be converted. ParaView can "
                           "save it as .vtr or .vti.")
        arrays = self.arrays(geometry)
        return np.column_stack(arrays) if "_" in kind else arrays[0].reshape(-1, len(kind))

    def add_cells(self, mesh: Mesh, topology: Element) -> list[Array]:
        """Returns the positions of each block's cells."""
        name = setting(topology, "", "TopologyType", "Type")
        start, count = re.findall(r"^([a-z]*)_?(\d*)", name)[0]
        kinds = [(shape, n) for own, _, shape, n in KINDS
                 if len(start) >= 3 and own.startswith(start) and count in ("", str(n))]
        if not kinds and name != "mixed":
            raise unknown_cells(name)
        nodes = self.arrays(topology)[0].astype(np.int64) - int(topology.get("BaseOffset", 0))
        if name == "mixed":
            tables = {kind: np.array(rows)
                      for kind, rows in split_mixed(nodes.ravel().tolist()).items()}
        else:
            width = int(topology.get("NodesPerElement", 0))
            rows = nodes.reshape(-1, width or (nodes.shape[1] if nodes.ndim == 2 else kinds[0][1]))
            tables = {kinds[0]: np.column_stack([np.arange(len(rows)), rows])}
        for (shape, _), table in tables.items():
            mesh.add(shape, table[:, 1:], shapes.USUAL[shape])
        return [table[:, 0] for table in tables.values()]

    def mesh(self, grid: Element) -> Mesh:
        def own_or_first(tag: str) -> Element:
            return next(self.children(grid, tag), self.follow(f"//{tag}")[0])

        mesh = Mesh(self.points(own_or_first("Geometry")), may_have_labels=True)
        positions = self.add_cells(mesh, own_or_first("Topology"))
        for attribute in self.children(grid, "Attribute"):
            name, place = attribute.get("Name", "unnamed"), setting(attribute, "node", "Center")
            if place == "node":
                values = self.arrays(attribute)[0].astype(float)
                mesh.values[name] = values.reshape(len(mesh.points), -1)
            elif place == "cell":
                values = self.arrays(attribute)[0].reshape(sum(map(len, positions)), -1)
                for block, cells in zip(mesh.blocks, positions):
                    block.values[name] = values[cells]
            else:
                mesh.leave_out(f"the values '{name}', which are on neither nodes nor cells")
        for named in self.children(grid, "Set"):
            self.add_set(mesh, named, positions)
        return mesh

    def add_set(self, mesh: Mesh, named: Element, positions: list[Array]) -> None:
        name, kind = named.get("Name", ""), setting(named, "", "SetType", "Type")
        members = self.arrays(named)[0].ravel().astype(np.int64)
        if kind == "node":
            mesh.groups.append(Group(name, nodes=members))
        elif kind == "cell":
            mesh.groups.append(Group(name, None, [block.only(np.isin(cells, members)) for
                                                  block, cells in zip(mesh.blocks, positions)]))
        else:
            raise BadInput(f"the set '{name}' of the type {kind} cannot be converted.")


def read(path: Path, _: list[Path]) -> list[Mesh]:
    document = Document(path)
    meshes = [document.mesh(grid) for domain in document.follow("//Domain")
              for grid in document.grids(domain)]
    return sorted(meshes, key=lambda mesh: -mesh.dim())
