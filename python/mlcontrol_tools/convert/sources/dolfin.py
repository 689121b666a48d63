"""DOLFIN's XML. Tags are in the mesh's file, or in others whose names start with its name."""

from __future__ import annotations

import glob
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from ...launch import Array, BadInput
from .. import shapes
from ..labels import groups_by_label
from ..model import Block, Mesh
from ..topology import Directory
from . import contents


def table(elements: list[Element], *keys: str) -> Array:
    return np.array([[float(element.attrib[key]) for key in keys] for element in elements],
                    ndmin=2).reshape(-1, len(keys))


def by_index(elements: list[Element], *keys: str) -> Array:
    rows = table(elements, "index", *keys)
    if not np.array_equal(np.sort(rows[:, 0]), np.arange(len(rows))):
        raise BadInput("its vertices, cells or tags are not numbered from 0 without a gap.")
    return rows[np.argsort(rows[:, 0]), 1:]


def facets_of(cells: Block) -> Block:
    """Cell by cell. DOLFIN sorts a cell's vertices, and facet i lies opposite vertex i."""
    corners = np.sort(cells.nodes, axis=1)
    n = corners.shape[1]
    opposite = [[v for v in range(n) if v != i] for i in range(n)]
    return Block(shapes.SIDES[n - 1], corners[:, opposite].reshape(-1, n - 1))


def numbered_facets(cells: Block, tags: Array) -> Block:
    """DOLFIN has numbered them by their vertices since 2016, and before as they came. Of the two,
    this takes the one that leaves fewer tags inside the mesh."""
    facets = facets_of(cells)
    _, by_vertices = np.unique(facets.nodes, axis=0, return_index=True)
    if len(tags) != len(by_vertices):
        raise BadInput(f"it has tags for {len(tags)} facets, but the mesh has {len(by_vertices)}.")
    orders = by_vertices, np.sort(by_vertices)
    is_inner = Directory([facets]).occurrences([facets]) > 1
    strays = [len(own) - np.unique(own, return_counts=True)[1].max(initial=0)
              for own in (tags[is_inner[order]] for order in orders)]
    if strays[0] == strays[1] and not np.array_equal(*(tags[np.argsort(own)] for own in orders)):
        raise BadInput("its facets go by numbers whose meaning depends on the version of DOLFIN. "
                       "Let DOLFIN write them as XDMF.")
    return facets.only(orders[int(np.argmin(strays))])


def add_function(mesh: Mesh, function: Element, name: str) -> None:
    cells, dim = mesh.blocks[0], int(function.attrib["dim"])
    if function.tag == "mesh_value_collection":
        owners, local, values = table(function.findall("value"), "cell_index", "local_entity",
                                      "value").T
        positions = (owners if dim == mesh.dim() else owners * (dim + 2) + local).astype(int)
    else:
        values = by_index(function.findall("entity"), "value")[:, 0]
        positions = np.arange(len(values))
    if dim == mesh.dim():
        cells.values[name] = np.full(len(cells.nodes), np.nan if "double" in function.attrib["type"]
                                     else 0)
        cells.values[name][positions] = np.where(values < 2**31 - 1, values, 0) \
            if cells.values[name].dtype.kind == "i" else values
    elif dim == mesh.dim() - 1 and np.all(values == np.round(values)):
        facets = (facets_of(cells).only(positions) if function.tag == "mesh_value_collection" else
                  numbered_facets(cells, values))
        mesh.groups += groups_by_label(facets, values)
    elif dim == 0 and function.tag != "mesh_value_collection":
        mesh.values[name] = values.reshape(len(mesh.points))
    else:
        mesh.leave_out(f"the values '{name}', which are neither on cells nor tags of faces")


def read(path: Path, sources: list[Path]) -> list[Mesh]:
    root = fromstring(contents(path))
    if (element := root.find("mesh")) is None:
        return []
    kind = element.attrib["celltype"]
    shape = {"triangle": shapes.TRIANGLE, "tetrahedron": shapes.TETRAHEDRON}.get(kind)
    if shape is None:
        raise BadInput(f"cells of the type {kind} cannot be converted.")
    axes = "xyz"[:int(element.attrib["dim"])]
    mesh = Mesh(by_index(element.findall("vertices/vertex"), *axes), may_have_labels=True)
    mesh.add(shape, by_index(element.findall(f"cells/{kind}"),
                             *(f"v{v}" for v in range(shape.n_corners))))

    stem = path.name.partition(".xml")[0]
    others = [*sources, *sorted(path.parent.glob(glob.escape(stem) + "_*.xml*"))]
    for file in dict.fromkeys(other.resolve() for other in others):
        top = contents(file, 2048)
        if file == path.resolve() or b"<dolfin" in top and b"<mesh " not in top:
            name = file.name.partition(".xml")[0].removeprefix(stem).lstrip("_") or "domains"
            functions = [own for own in fromstring(contents(file)).iter() if "dim" in own.attrib
                         and own.tag in ("mesh_function", "meshfunction", "mesh_value_collection")]
            for function in functions:
                add_function(mesh, function, function.get("name", name) if len(functions) > 1 and
                             function.get("type") == "double" else name)
            if not functions and file != path.resolve():
                mesh.leave_out(f"{file.name}, which has no function on the mesh's entities")
    return [mesh]
