"""The output folder, as other programs read it."""

import csv
import os

import meshio
import numpy as np
from vtkmodules import vtkFiltersVerdict, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

from scratch_folder import EXAMPLES, SMALL, InScratchFolder, sets


class OutputFiles(InScratchFolder):
    def grid(self, ranks, dim, volume=1, places=7):
        """The fields by VTK's readers, if their cells have positive volumes and fill the mesh."""
        index, = self.output.glob("solution.pvtu" if ranks > 1 else "solution*")
        reader = (vtkIOXML.vtkXMLPUnstructuredGridReader() if ranks > 1
                  else vtkIOXML.vtkXMLUnstructuredGridReader())
        reader.SetFileName(str(index))
        sizes = vtkFiltersVerdict.vtkCellSizeFilter()
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        grid = sizes.GetOutput()
        volumes = vtk_to_numpy(grid.GetCellData().GetArray("Volume" if dim == 3 else "Area"))
        self.assertGreater(volumes.min(), 0)
        self.assertAlmostEqual(volumes.sum(), volume, places)
        return grid

    def test_the_saved_parameters_repeat_the_run_from_another_folder(self):
        for example in ("measured_target.prm", "heated_plate.prm"):
            self.start(os.path.relpath(EXAMPLES / example, self.folder),
                       *sets("Mesh/Refinement steps=1"))
            self.start("output/parameters.prm", "--output", "again")
            self.assertEqual(self.summary("again")["objective"], self.summary()["objective"])

    def test_the_table_agrees_with_the_summary(self):
        self.start(*SMALL)
        with open(self.output / "convergence.csv") as table:
            rows = list(csv.DictReader(table))
        self.assertEqual([(int(row["nodes"]), float(row["state_error"])) for row in rows],
                         [(level["nodes"], level["errors"]["state"])
                          for level in self.summary()["levels"]])

    def test_vtk_reads_cells_of_positive_volume_that_fill_the_box(self):
        for dim, cells, ranks in ((2, "hypercube", 1), (2, "simplex", 3),
                                  (3, "hypercube", 2), (3, "simplex", 1)):
            self.start(os.devnull, *sets(
                f"Dimension={dim}", f"Mesh/Cell type={cells}", "Mesh/Subdivisions=3",
                "Mesh/Refinement steps=2", "Objective/Control cost=1",
                "Objective/Desired state=x + 2*y", "Boundary conditions/Dirichlet=all: x + 2*y"),
                ranks=ranks)
            grid = self.grid(ranks, dim)
            for field in ("state", "desired_state"):
                np.testing.assert_allclose(vtk_to_numpy(grid.GetPointData().GetArray(field)),
                                           vtk_to_numpy(grid.GetPoints().GetData()) @ [1, 2, 0],
                                           atol=1e-10)

    def test_higher_degrees_are_written_with_all_their_nodes(self):
        for dim, cells, degree, ranks in ((2, "hypercube", 3, 1), (2, "simplex", 2, 2),
                                          (3, "hypercube", 2, 3), (3, "simplex", 2, 1)):
            self.start(os.devnull, *sets(
                f"Dimension={dim}", f"Mesh/Cell type={cells}", "Mesh/Subdivisions=2",
                f"Discretization/Degree={degree}", "Mesh/Refinement steps=1",
                "Objective/Control cost=1", "Control/Lower bound=2", "State equation/Source=-4",
                "Objective/Desired state=x^2", "Boundary conditions/Dirichlet=all: x^2"),
                ranks=ranks)
            grid = self.grid(ranks, dim)
            x = vtk_to_numpy(grid.GetPoints().GetData())[:, 0]
            self.assertEqual(len(np.unique(x.round(5))), 4 * degree + 1)
            for field, exact in (("state", x**2), ("desired_state", x**2), ("control", 2),
                                 ("active_set", -1)):
                np.testing.assert_allclose(vtk_to_numpy(grid.GetPointData().GetArray(field)),
                                           exact, atol=1e-6)

    def test_the_multiplier_the_actuators_and_the_observations_are_written(self):
        for degree, ranks in ((1, 2), (2, 1)):
            printed = self.start(EXAMPLES / "mould.prm", *sets(
                "Mesh/Refinement steps=1", f"Discretization/Degree={degree}",
                "Output/Probe points=0.1, 0.06"), ranks=ranks).stdout
            summary = self.summary()
            self.assertIn(f"h2 = {summary['actuators']['h2']:.6g}", printed)
            self.assertEqual(printed.count("Observed at"), 5)
            self.assertAlmostEqual(summary["observations"][2]["residual"],
                                   summary["probes"][0]["state"] - 180)
            fields = self.grid(ranks, 2, 0.024 - np.pi * 0.07 * 0.035 / 2, 4).GetPointData()
            state, multiplier, control = (vtk_to_numpy(fields.GetArray(name))
                                          for name in ("state", "multiplier", "control"))
            self.assertGreater(multiplier.max(), 0)
            self.assertAlmostEqual(state[multiplier.argmax()] - 125,
                                   summary["levels"][-1]["state_violation"], places=4)
            self.assertAlmostEqual(control.max() * np.pi * 0.007**2
                                   / max(summary["actuators"].values()), 1, places=5)

    def test_meshio_reads_the_control_law_and_the_indicators(self):
        self.start(EXAMPLES / "lshape_adaptive.prm", *sets("Mesh/Refinement steps=4"),
                   "--output", "output")
        mesh, last = meshio.read(self.output / "solution.vtu"), self.summary()["levels"][-1]
        fields = mesh.point_data
        self.assertEqual(len(mesh.points), last["nodes"])
        self.assertTrue(np.isfinite(fields["desired_state"]).all())
        np.testing.assert_allclose(fields["control"], np.clip(-100 * fields["adjoint"], 0.05, 0.3))
        np.testing.assert_array_equal(fields["active_set"] == -1, fields["control"] == 0.05)
        np.testing.assert_array_equal(fields["active_set"] == 1, fields["control"] == 0.3)
        self.assertAlmostEqual(np.linalg.norm(mesh.cell_data["indicator"][0]), last["estimate"])
