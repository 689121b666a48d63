"""Converts a mesh into a Gmsh file for mlcontrol, with its materials, boundary parts, names and
values. It reads VTK's formats, Exodus, MED, XDMF, DOLFIN's XML, Nastran, UNV, Fluent, CGNS, SU2,
Medit and others."""

from __future__ import annotations

import argparse
import contextlib
import os
import signal
from pathlib import Path
from typing import Iterator

from ..launch import BadInput
from .checked_mesh import CheckedMesh
from .labels import take_labels, whole_arrays
from .model import Mesh
from .sources import format_of
from .topology import Directory, faces_of, joined
from .writer import write


@contextlib.contextmanager
def blamed_on(path: Path, format_name: str = "a mesh") -> Iterator[None]:
    """A damaged file can make a library raise anything."""
    try:
        yield
    except BadInput as error:
        raise BadInput(f"{path}: {error}") from None
    except (ImportError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise BadInput(f"{path}: it cannot be read as {format_name}, and may be damaged or "
                       f"truncated ({type(error).__name__}: {error}).") from None


def read(sources: list[Path], materials: str | None) -> Mesh:
    files: dict[Path, list[Mesh]] = {}
    for path in sources:
        with blamed_on(path):
            known = format_of(path)
        with blamed_on(path, known.name):
            files[path] = known.read(path, sources)
    if materials not in (None, "none", *(name for parts in files.values() for part in parts
                                         for name in whole_arrays(part))):
        raise BadInput(f"there is no array of whole numbers '{materials}' on the cells.")
    meshes = []
    for path, parts in files.items():
        with blamed_on(path):
            for part in parts:
                take_labels(part, materials)
            meshes += [joined(parts)] if parts else []
    if not meshes:
        raise BadInput(f"{sources[0]}: it has no mesh. Name the file with the mesh before it.")

    # Further files may only label what the first has.
    n_own = len(meshes[0].blocks)
    whole = joined(meshes)
    own, added = whole.blocks[:n_own], whole.blocks[n_own:]
    if added and own and not Directory(own + faces_of(own)).occurrences(
            [block for block in added if block.shape.dim >= whole.dim() - 1]).all():
        raise BadInput(f"{', '.join(map(str, sources[1:]))} has cells or faces that {sources[0]} "
                       "does not have. Name the file with the mesh first.")
    return whole


def convert(sources: list[Path], target: Path, materials: str | None) -> None:
    if any(target.resolve() == source.resolve() for source in sources):
        raise BadInput(f"{target} would be overwritten: choose another name with -o.")
    mesh = read(sources, materials)
    with blamed_on(sources[0]):
        checked = CheckedMesh(mesh)
    partial = target.with_name(target.name + ".partial")
    try:
        with partial.open("wb") as file:
            write(file, checked)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)
    print(f"{target}: dimension {checked.dim}, {len(checked.points)} nodes")
    print("\n".join(f"  {line}" for line in checked.describe()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", nargs="+", type=Path, metavar="FILE",
                        help="the mesh, and perhaps files that label its faces or cells")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE.msh",
                        help="by default the first name, with .msh")
    parser.add_argument("--materials", metavar="ARRAY",
                        help="the array on the cells that has them, or none")
    arguments = parser.parse_args()

    # VTK and HDF5 can crash on a damaged file, so a child does the work.
    if (child := os.fork()) == 0:
        convert(arguments.sources, arguments.output or arguments.sources[0].with_suffix(".msh"),
                arguments.materials)
    elif (code := os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])) < 0:
        raise BadInput(f"{arguments.sources[0]}: its reader ended by {signal.Signals(-code).name}. "
                       "The file may be damaged, or too large for the memory.")
    else:
        raise SystemExit(code)
