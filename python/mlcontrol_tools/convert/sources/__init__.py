"""Tells a file's format. Each module here has read(path, all the files that were given)."""

from __future__ import annotations

import gzip
import importlib
import re
from dataclasses import dataclass
from pathlib import Path

from ...launch import BadInput
from ..model import Mesh


@dataclass
class Format:
    name: str
    # Empty if it cannot be read.
    module: str
    suffixes: str
    # Near the top of the file.
    mark: bytes = b"(?!)"
    advice: str = "Export it from its program as Gmsh, VTK, Exodus, MED, Nastran or Abaqus."

    def read(self, path: Path, sources: list[Path]) -> list[Mesh]:
        module = importlib.import_module(f"{__package__}.{self.module}")
        meshes: list[Mesh] = module.read(path, sources)
        return meshes


FORMATS = [
    Format("VTK", "vtk", "vtu pvtu vtp vts vtr vti vtm pvd vtk case", rb"<VTKFile|\A# vtk"),
    Format("XDMF", "xdmf", "xdmf xmf xdmf2 xdmf3 xmf2 xmf3", rb"<Xdmf"),
    Format("DOLFIN's XML", "dolfin", "xml", rb"<dolfin"),
    Format("Exodus", "exodus", "e ex2 exo exoii ex2v2 exii g gen nc", rb"\ACDF[\1\2\5]"),
    Format("MED", "med", "med rmed mmed"),
    Format("CGNS", "vtk", "cgns", rb"\A.{0,4}ADF Database"),
    Format("a Gmsh file (mlcontrol reads those itself)", "others", "",
           rb"\A\s*\$(MeshFormat|Comments)"),
    Format("MFEM's format", "", "", rb"\AMFEM "),
    Format("Medit", "medit", "mesh", rb"MeshVersionFormatted"),
    Format("FreeFem", "medit", "", rb"\A *\d+ +\d+ +\d+\s*\n(?: *[-+.\deE]+ +){2,3}\d+\s*\n"),
    Format("SU2", "su2", "su2", rb"(?m)^\s*NDIME\s*="),
    Format("I-DEAS's universal format", "universal", "unv uff", rb"\A\s*-1\s*\n\s*\d+\s*\n"),
    Format("Fluent", "fluent", "cas", rb"\A\s*\(\d+[ \"(]"),
    Format("Nastran", "nastran", "bdf nas fem blk bulk nastran",
           rb"(?mi)^(BEGIN +BULK|CEND\b|GRID[ *,\t]+\d)"),
    Format("an Abaqus deck", "abaqus", "inp"),
    Format("COMSOL's format", "", "mphtxt mphbin mph"),
    Format("LS-DYNA's format", "", "k key dyn", rb"(?mi)^\*KEYWORD"),
    Format("ANSYS's CDB format", "", "cdb", rb"(?i)\A/COM,ANSYS"),
    Format("Gambit's or Femap's neutral format", "", "neu", rb"CONTROL INFO"),
    Format("OpenFOAM's format", "", "foam", rb"FoamFile", "Its foamToVTK converts it."),
    Format("a CAD format", "", "step stp iges igs brep geo", rb"\AISO-10303",
           "It is a geometry: mesh it with Gmsh."),
    Format("an archive", "", "zip tar tgz 7z bz2 xz", advice="Unpack it first."),
    Format("HDF5", "", "h5 hdf5 hdf", advice="If an .xdmf file goes with it, convert that. From "
           "Fluent, write a legacy .msh or .cas file."),
]


def contents(path: Path, size: int = -1) -> bytes:
    """Unpacked, if gzip has packed them."""
    with path.open("rb") as file:
        is_packed = file.peek(2)[:2] == b"\x1f\x8b"
        return (gzip.GzipFile(fileobj=file) if is_packed else file).read(size)


def text_of(path: Path) -> str:
    data = contents(path)
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def name_in(data: bytes) -> str:
    """Of a fixed length, in UTF-8 or Latin-1."""
    name = data.partition(b"\0")[0].strip()
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("latin-1")


def format_of(path: Path) -> Format:
    try:
        top = contents(path, 8192).removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise BadInput(f"{error.strerror or error}.") from None
    if not top:
        raise BadInput("the file is empty.")
    # Programs append the number of a restart or of a partition, as in out.e-s002 and out.e.4.0.
    suffix = re.sub(r"(-s\d+|[.\d]*\.\d+|\.gz)$", "", path.name.lower()).rpartition(".")[2]
    found = ([known for known in FORMATS if re.search(known.mark, top)]
             + [known for known in FORMATS if suffix in known.suffixes.split()]
             + [Format("any format that meshio knows", "others", "")])[0]
    if not found.module:
        raise BadInput(f"it is in {found.name}, which cannot be converted. {found.advice}")
    return found
