"""Cells of higher order keep their volume, whichever way they come. VTK places their nodes."""

import numpy as np
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOLegacy, vtkIOXML

from conversions import Converting


def bent(points, degree):
    """A thin wall that is curved both ways, and bulges. The Jacobian is 0.03 (1 + x)."""
    x, y, z = points.T
    return np.column_stack([x, y + 0.2 * (degree > 2) * x**3,
                            0.03 * z * (1 + x) + 0.3 * (x * (1 - x) + y * (1 - y))])


class CurvedCells(Converting):
    def write_cell(self, kind, n_nodes, degree):
        grid = vtkCommonDataModel.vtkUnstructuredGrid()
        points = vtkCommonCore.vtkPoints()
        points.SetDataTypeToDouble()
        points.SetNumberOfPoints(n_nodes)
        grid.SetPoints(points)
        grid.InsertNextCell(kind, n_nodes, range(n_nodes))
        places = np.reshape(grid.GetCell(0).GetParametricCoords(), (n_nodes, 3))
        for i, point in enumerate(bent(places, degree)):
            points.SetPoint(i, point)
        for name, writer in (("a.vtk", vtkIOLegacy.vtkUnstructuredGridWriter()),
                             ("a.vtu", vtkIOXML.vtkXMLUnstructuredGridWriter())):
            writer.SetInputData(grid)
            writer.SetFileName(str(self.folder / name))
            writer.Write()

    def test_each_kind_of_cell_has_its_volume_directly_and_converted(self):
        tetrahedron, prism, hexahedron = (0.03 * v for v in (5 / 24, 2 / 3, 3 / 2))
        for kind, n_nodes, degree, volume in (
                (24, 10, 2, tetrahedron), (71, 20, 3, tetrahedron), (71, 35, 4, tetrahedron),
                (26, 15, 2, prism), (32, 18, 2, prism), (73, 21, 2, prism), (73, 40, 3, prism),
                (25, 20, 2, hexahedron), (33, 24, 2, hexahedron), (29, 27, 2, hexahedron),
                (72, 27, 2, hexahedron), (72, 64, 3, hexahedron)):
            self.write_cell(kind, n_nodes, degree)
            self.convert("a.vtu")
            for file in ("a.vtk", "a.msh"):
                with self.subTest(kind=kind, n_nodes=n_nodes, file=file):
                    self.assertAlmostEqual(self.integral("1", "Dimension=3", file=file) / volume, 1,
                                           delta=2e-3)
