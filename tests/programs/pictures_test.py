"""What mlcontrol-plot draws."""

import os

import matplotlib.image
import meshio
import numpy as np

from scratch_folder import EXAMPLES, ROOT, InScratchFolder, sets


class Pictures(InScratchFolder):
    def pixels(self, name):
        return matplotlib.image.imread(self.folder / name)[..., :3]

    def test_several_ranks_give_the_picture_of_one(self):
        for example in ("sparse_actuators.prm", "heated_cube.prm"):
            for ranks in (1, 2):
                self.start(EXAMPLES / example, *sets("Mesh/Refinement steps=1"),
                           "--output", f"{ranks}/run", ranks=ranks)
            self.plot("1/run", "2/run", "--slice", "y=0.4")
            one, two = self.pixels("1/run/fields.png"), self.pixels("2/run/fields.png")
            self.assertLess(np.abs(one - two).mean(), 0.01)
            edge = np.abs(one - [1, 0.55, 0]).max(axis=2) < 0.05
            self.assertGreater(edge.sum(), 200)
            self.assertLess(self.pixels("1/run/convergence.png").mean(), 0.99)
        self.assertIn("misses", self.plot("1/run", "--slice", "z=7", code=2).stderr)

    def test_a_higher_degree_shows_on_a_coarse_mesh(self):
        for dim, cells in ((2, "hypercube"), (2, "simplex"), (3, "simplex")):
            for name, degree, subdivisions in (("low", 1, 4), ("high", 2, 4), ("fine", 1, 8)):
                self.start(os.devnull, *sets(
                    f"Dimension={dim}", f"Mesh/Cell type={cells}", "Mesh/Refinement steps=0",
                    f"Mesh/Subdivisions={subdivisions}", f"Discretization/Degree={degree}",
                    "Objective/Control cost=1", "Objective/Desired state=1"),
                    "--output", f"{name}/run")
            self.plot("low/run", "high/run", "fine/run")
            low, high, fine = (self.pixels(f"{name}/run/fields.png")
                               for name in ("low", "high", "fine"))
            self.assertLess(np.abs(high - fine).mean(), np.abs(low - fine).mean())

    def test_contact_sets_and_actuators_are_drawn(self):
        for example, colour in (("state_bound", [1, 0, 1]), ("heaters", [0.12, 0.47, 0.71])):
            self.start(EXAMPLES / f"{example}.prm", *sets("Mesh/Refinement steps=2"))
            self.plot("output")
            found = np.abs(self.pixels("output/fields.png") - colour).max(axis=2) < 0.05
            self.assertGreater(found.sum(), 100, example)

    def test_a_vector_may_be_drawn_as_a_row_for_each_component(self):
        self.start(ROOT / "apps/elasticity/plate.prm",
                   *sets("Mesh/Refinement steps=1", "Mesh/Upper corner=2, 2"),
                   program="apps/elasticity/elasticity")
        self.plot("output", "--output", "vector")
        self.plot("output", "--output", "rows", "--components")
        self.assertGreater(len(self.pixels("rows/fields.png")),
                           1.7 * len(self.pixels("vector/fields.png")))

    def test_a_folder_without_a_run_is_named(self):
        self.assertIn("nowhere", self.plot("nowhere", code=2).stderr)

    def test_a_flow_has_streamlines_and_its_forces(self):
        self.start(EXAMPLES / "cavity.prm", *sets("Mesh/Refinement steps=0"))
        self.plot("output")
        self.assertLess(self.summary()["forces"]["top"][0], 0)
        lower_half = np.array_split(self.pixels("output/fields.png"), 2)[1]
        self.assertGreater((lower_half.max(axis=2) < 0.3).sum(), 8000)

    def test_the_fields_tell_where_the_target_counts_and_the_control_can_act(self):
        for degree in (1, 2):
            self.start(os.devnull, *sets(
                f"Discretization/Degree={degree}", "Mesh/Refinement steps=0",
                "Objective/Desired state=x", "Objective/Weight=y > 0.3", "Objective/Control cost=1",
                "State equation/Convection=[y, 2]", "Control/Actuators=off: x > 0.6",
                "Control/Upper bound=0"))
            mesh = meshio.read(self.output / "solution.vtu")
            x, y, _ = mesh.points.T
            np.testing.assert_array_equal(mesh.point_data["regions"].ravel(),
                                          (y > 0.3) + 2 * (x > 0.6))
            np.testing.assert_allclose(mesh.point_data["convection_x"].ravel(), y, atol=1e-5)
            self.plot("output", "--adjoint")
