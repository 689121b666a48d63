"""What VTK's own readers read: its formats, CGNS and EnSight."""

from __future__ import annotations

import importlib
import re
from pathlib import Path
from typing import Any, Iterator
from xml.etree import ElementTree

import numpy as np
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkFiltersCore
from vtkmodules.util.numpy_support import vtk_to_numpy

from ...launch import Array, BadInput
from .. import shapes
from ..model import Block, Group, Mesh
from . import contents

SHAPES = {number: shape for shape, numbers in (
    (shapes.POINT, (1,)), (shapes.LINE, (3, 21, 35, 68)), (shapes.TRIANGLE, (5, 22, 34, 69)),
    (shapes.QUADRILATERAL, (8, 9, 23, 28, 30, 70)), (shapes.TETRAHEDRON, (10, 24, 71)),
    (shapes.HEXAHEDRON, (11, 12, 25, 29, 33, 72)), (shapes.PRISM, (13, 26, 31, 32, 73)),
    (shapes.PYRAMID, (14, 27, 37))) for number in numbers}
LAYOUTS = {8: "0 1 3 2", 11: "0 1 3 2 4 5 7 6", 30: "01 23", 35: ""}
CHAINS = {2: shapes.POINT, 4: shapes.LINE, 6: shapes.TRIANGLE}
EMPTY, POLYGON, FIRST_LAGRANGE = 0, 7, 68
# The bits of vtkGhostType.
DUPLICATE_OR_HIDDEN = 1 | 32


def reader_for(path: Path) -> Any:
    def made(module: str, name: str) -> Any:
        return getattr(importlib.import_module(f"vtkmodules.vtkIO{module}"), f"vtk{name}Reader")()

    top = contents(path, 2048)
    if top.startswith(b"# vtk"):
        reader = made("Legacy", "DataSet")
        for kind in ("Scalars", "Vectors", "Tensors", "Normals", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    elif kind_of_xml := re.search(rb'<VTKFile[^>]*\stype="(?:vtk)?(\w+?)(?:Set)?"', top):
        reader = made("XML", "XML" + kind_of_xml[1].decode())
    elif path.suffix.lower() == ".case":
        reader = made("EnSight", "GenericEnSight")
        reader.SetCaseFileName(str(path))
        return reader
    elif path.suffix.lower() == ".cgns" or b"ADF Database" in top:
        reader = made("CGNSReader", "CGNS")
        reader.SetFileName(str(path))
        reader.UpdateInformation()
        for switch in ("LoadBndPatchOn", "EnableAllBases", "EnableAllPointArrays",
                       "EnableAllCellArrays"):
            getattr(reader, switch)()
    else:
        raise BadInput("it does not begin as a file of VTK does.")
    reader.SetFileName(str(path))
    return reader


def load(path: Path) -> Any:
    """At the last time. VTK reports errors as text, and goes on."""
    messages = vtkCommonCore.vtkStringOutputWindow()
    vtkCommonCore.vtkOutputWindow.SetInstance(messages)
    vtkCommonCore.vtkLogger.SetStderrVerbosity(vtkCommonCore.vtkLogger.VERBOSITY_OFF)
    reader = reader_for(path)
    reader.UpdateInformation()
    reader.UpdateTimeStep(np.finfo(float).max)
    if error := re.search(r"ERROR: .*\n(?:\w+ \(\w+\): )?(.*)|(Error reading.*)",
                          messages.GetOutput()):
        raise BadInput(f"VTK cannot read it: {error[1] or error[2]}")
    return reader.GetOutputDataObject(0)


def leaves(data: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    if data is not None and data.IsA("vtkMultiBlockDataSet"):
        for i in range(data.GetNumberOfBlocks()):
            own = data.GetMetaData(i).Get(data.NAME()) if data.HasMetaData(i) else None
            # CGNS puts a zone's cells beside its patches, under this name.
            yield from leaves(data.GetBlock(i), name if own in (None, "Internal") else own)
    elif data is not None and data.IsA("vtkPartitionedDataSet"):
        for i in range(data.GetNumberOfPartitions()):
            yield from leaves(data.GetPartition(i), name)
    elif data is not None and data.GetNumberOfCells() > 0:
        yield name, data


def arrays_of(data: Any) -> dict[str, Array]:
    arrays = [data.GetArray(i) for i in range(data.GetNumberOfArrays())]
    return {array.GetName() or "unnamed": vtk_to_numpy(array) for array in arrays
            if array is not None and not array.IsA("vtkBitArray")}


def add_cells(mesh: Mesh, grid: Any, kind: int, cells: Array, nodes: Array) -> list[Block]:
    size = nodes.shape[1]
    if kind in CHAINS:
        n = CHAINS[kind].n_corners
        return [mesh.add(CHAINS[kind], nodes[:, i:i + n]) for i in range(size - n + 1)]
    shape = shapes.SIDES.get(size) if kind == POLYGON else SHAPES.get(kind)
    if shape is None:
        name = vtkCommonDataModel.vtkCellTypes.GetClassNameFromTypeId(kind)
        raise BadInput(f"cells of the type {name} cannot be converted. ParaView's filter "
                       "Tetrahedralize splits them.")
    if kind < FIRST_LAGRANGE:
        return [mesh.add(shape, nodes, LAYOUTS.get(kind, shapes.USUAL[shape]))]
    places = np.reshape(grid.GetCell(cells[0]).GetParametricCoords(), (size, 3))
    # These have the nodes of second order, and more in their faces.
    is_enriched = (shape.n_corners, size) in ((3, 7), (4, 15), (6, 21))
    return [mesh.add(shape, nodes, " ".join(shapes.USUAL[shape].split()[:9]) if is_enriched else
                     places.round(12))]


def mesh_of(data: Any) -> Mesh:
    grid = data
    if not data.IsA("vtkUnstructuredGrid"):
        appended = vtkFiltersCore.vtkAppendFilter()
        appended.AddInputData(data)
        appended.Update()
        grid = appended.GetOutput()
    mesh = Mesh(vtk_to_numpy(grid.GetPoints().GetData()), may_have_labels=True)
    mesh.values = {name: values.astype(float) for name, values in
                   arrays_of(grid.GetPointData()).items() if not name.startswith("vtk")}
    values = arrays_of(grid.GetCellData())
    kinds, offsets, nodes = (vtk_to_numpy(array).astype(np.int64) for array in (
        grid.GetCellTypesArray(), grid.GetCells().GetOffsetsArray(),
        grid.GetCells().GetConnectivityArray()))
    kinds[values.get("vtkGhostType", 0 * kinds) & DUPLICATE_OR_HIDDEN != 0] = EMPTY
    sizes = np.diff(offsets)
    for kind, size in np.unique(np.column_stack([kinds, sizes])[kinds != EMPTY], axis=0):
        cells = np.flatnonzero((kinds == kind) & (sizes == size))
        own = nodes[offsets[cells, None] + np.arange(size)]
        for block in add_cells(mesh, grid, int(kind), cells, own):
            block.values = {name: array[cells] for name, array in values.items()
                            if not name.startswith("vtk") and name != "HigherOrderDegrees"}
    mesh.repeats_points = len(np.unique(nodes)) == len(nodes)
    return mesh


def comes_in_pieces(path: Path) -> bool:
    """deal.II writes each cell as a piece of its own, though it may divide it."""
    data = contents(path)
    return (data.count(b"<Piece ") > 1 or b"by the deal.II library" in data[:500]
            or any(comes_in_pieces(path.parent / piece.decode())
                   for piece in re.findall(rb'<Piece Source="([^"]*)', data[:100000])))


def read(path: Path, sources: list[Path]) -> list[Mesh]:
    if b'type="Collection"' in contents(path, 2048):
        entries = [(float(entry.get("timestep") or 0), path.parent / entry.attrib["file"])
                   for entry in ElementTree.parse(path).iter("DataSet")]
        return [mesh for time, file in entries if time == max(entries)[0]
                for mesh in read(file, sources)]
    meshes = []
    for name, data in leaves(load(path)):
        meshes.append(mesh := mesh_of(data))
        mesh.repeats_points |= bool(name) or comes_in_pieces(path)
        mesh.groups = [Group(name, None, list(mesh.blocks))] if name else []
    return sorted(meshes, key=lambda mesh: -mesh.dim())
