"""The programs in apps/, and the benchmark."""

import matplotlib.image
import meshio
import numpy as np

from scratch_folder import EXAMPLES, ROOT, SMALL, InScratchFolder, sets


class Applications(InScratchFolder):
    def test_the_starter_inherits_ranks_methods_adaptivity_and_its_own_parameter(self):
        def objective(*assignments, ranks=1):
            self.start(*sets("Mesh/Refinement steps=2", *assignments),
                       program="apps/starter/starter", ranks=ranks)
            return self.summary()["objective"]

        plain = objective()
        self.assertAlmostEqual(objective("Solver/Method=SQP", ranks=2) / plain, 1, places=4)
        self.assertAlmostEqual(objective("Mesh/Adaptivity/Enabled=true",
                                         "Mesh/Refinement steps=5") / plain, 1, places=1)
        self.assertGreater(abs(objective("Plate/Emissivity=20") / plain - 1), 0.05)

    def test_a_larger_cost_gives_a_smaller_control_and_a_worse_fit(self):
        self.start(EXAMPLES / "measured_target.prm", *sets("Mesh/Refinement steps=2"),
                   program="apps/trade_off/trade_off", ranks=2)
        curve = np.loadtxt(self.output / "trade_off.csv", delimiter=",", skiprows=1,
                           usecols=(0, 1, 2))
        np.testing.assert_array_equal(np.sign(np.diff(curve, axis=0)), [[1, -1, 1]] * 4)

    def test_elasticity_has_the_order_of_its_degree(self):
        for degree, ranks in ((1, 1), (2, 2)):
            self.start(ROOT / "tests/cases/elasticity.prm",
                       *sets(f"Discretization/Degree={degree}", "Mesh/Refinement steps=2"),
                       program="apps/elasticity/elasticity", ranks=ranks)
            orders = self.summary()["levels"][-1]["orders"]
            self.assertGreater(orders["state"], degree + 0.8)
            self.assertGreater(orders["control"], degree + 0.6)

    def test_the_cookbooks_of_systems_reach_their_targets_and_are_drawn(self):
        for file, steps, ranks in (("elasticity/plate", 2, 1), ("elasticity/solid", 2, 2),
                                   ("two_species/channel", 2, 2)):
            name = file.split("/")[0]
            done = self.start(ROOT / f"apps/{file}.prm", *sets(f"Mesh/Refinement steps={steps}"),
                              program=f"apps/{name}/{name}", ranks=ranks)
            self.assertEqual(done.stderr, "")
            pieces = [meshio.read(piece) for piece in self.output.glob("*.vtu")]
            x = np.concatenate([piece.points[:, 0] for piece in pieces])
            state, wanted = (np.concatenate([
                piece.point_data[f"{field}_product"].ravel() if name == "two_species" else
                piece.point_data[field][:, 1] for piece in pieces])
                for field in ("state", "desired_state"))
            observed = x > (2 if name == "two_species" else -1)
            self.assertLess(np.linalg.norm((state - wanted)[observed]),
                            0.3 * np.linalg.norm(wanted[observed]), file)
            self.plot(self.output)
            self.assertLess(matplotlib.image.imread(self.output / "fields.png").mean(), 0.95)

    def test_a_failure_on_one_rank_alone_ends_all(self):
        (self.output / "trade_off.csv").mkdir(parents=True)
        errors = self.start(*SMALL, program="apps/trade_off/trade_off", ranks=3, code=1).stderr
        self.assertEqual(errors.count("cannot write"), 1, errors)
        self.assertFalse((self.output / "summary.json").exists())

    def test_the_benchmark_prints_its_six_tables(self):
        printed = self.start("--quick", program="benchmark/mlcontrol_benchmark").stdout
        self.assertEqual(printed.count("\n| ---"), 6)
        self.assertIn("| Example 1, hexahedra | 4913 |", printed)
