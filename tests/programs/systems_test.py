"""What a system leaves in its output."""

import os

import matplotlib.image
import meshio
import numpy as np

from scratch_folder import EXAMPLES, InScratchFolder, sets


class Systems(InScratchFolder):
    def test_the_summary_the_fields_and_the_console_have_names_and_the_users_units(self):
        done = self.start(EXAMPLES / "joule_heating.prm", *sets(
            "Mesh/Refinement steps=1", "Output/Probe points=0, 0",
            "State bounds/Upper bound=[none, 600]"))
        summary = self.summary()
        self.assertEqual(summary["components"], ["potential", "temperature"])
        self.assertRegex(done.stdout, r"state \[potential .*, temperature 2.93")
        fields = meshio.read(self.output / "solution.vtu").point_data
        self.assertAlmostEqual(fields["state_temperature"].min(), 293, places=2)
        self.assertAlmostEqual(fields["state_temperature"].max() - 600,
                               summary["levels"][-1]["state_violation"], delta=0.5)
        self.assertLess(fields["state_potential"].max(), 1)
        self.assertEqual(fields["desired_state_temperature"].max(), 650)
        self.assertGreater(fields["multiplier_temperature"].max(), 0)
        self.plot("output")
        self.assertLess(matplotlib.image.imread(self.output / "fields.png").mean(), 0.97)

    def test_an_even_strain_has_its_von_mises_stress(self):
        # With μ = 1, a stretch ε along one direction gives 2ε, and so does one along two.
        for mesh, stretch in ((["Mesh/Cell type=simplex"], "[0.01*x, 0]"),
                              (["Mesh/Coordinates=axisymmetric"], "[0.01*x, 0]"),
                              (["Dimension=3"], "[0, 0, 0.01*z]")):
            self.start(os.devnull, *sets(
                *mesh, "Mesh/Subdivisions=2", "Mesh/Refinement steps=1",
                "State equation/Model=elasticity", "State equation/Young modulus=2.6",
                f"Boundary conditions/Dirichlet=all: {stretch}",
                f"Objective/Desired state={stretch}", "Objective/Control cost=1"))
            fields = meshio.read(self.output / "solution.vtu").point_data
            np.testing.assert_allclose(fields["von_mises"], 0.02, rtol=1e-4)
            self.assertAlmostEqual(np.linalg.norm(fields["state"], axis=1).max(), 0.01)
        self.plot("output", "--slice", "y")
        self.assertLess(matplotlib.image.imread(self.output / "fields.png").mean(), 0.97)
