"""--sweep, and its picture."""

import csv

import matplotlib.image

from scratch_folder import EXAMPLES, SMALL, InScratchFolder, sets

COSTS = ["--sweep", "Objective/Control cost=1e-2, 1e-3, 1e-4"]


class Sweep(InScratchFolder):
    def rows(self):
        with (self.output / "sweep.csv").open(newline="") as file:
            return list(csv.DictReader(file))

    def test_a_cheaper_control_is_larger_and_fits_better(self):
        heaters = [EXAMPLES / "heaters.prm", *sets("Mesh/Refinement steps=1")]
        done = self.start(*heaters, *COSTS, ranks=2)
        self.assertEqual(done.stdout.count("Converged"), 3)
        rows = self.rows()
        self.assertEqual([row["Objective/Control cost"] for row in rows], ["1e-2", "1e-3", "1e-4"])
        for dearer, cheaper in zip(rows, rows[1:]):
            self.assertLess(float(cheaper["misfit"]), float(dearer["misfit"]))
            self.assertGreater(float(cheaper["control_distance"]),
                               float(dearer["control_distance"]))

        self.start(*heaters, *sets("Objective/Control cost=1e-3"), "--output", "single", ranks=2)
        self.assertEqual(self.summary("single")["objective"], self.summary("output/2")["objective"])
        self.plot("output")
        self.assertLess(matplotlib.image.imread(self.output / "sweep.png").mean(), 0.99)
        (self.output / "sweep.csv").write_text("folder\n")
        self.assertIn("sweep.csv", self.plot("output", code=2).stderr)

    def test_values_may_hold_commas(self):
        for values, expected in (("Control/Upper bound=max(1, x), 2", ["max(1, x)", "2"]),
                                 ("Output/Probe points=0.1, 0.2; 0.3, 0.4",
                                  ["0.1, 0.2", "0.3, 0.4"])):
            self.start(*SMALL, "--sweep", values)
            self.assertEqual([row[values.split("=")[0]] for row in self.rows()], expected)

    def test_a_run_that_fails_does_not_stop_the_others(self):
        self.start(*SMALL, "--sweep", "Solver/Tolerance=1e-30, 0.1", code=3)
        self.assertEqual([row["converged"] for row in self.rows()], ["false", "true"])

    def test_mistakes_are_found_before_any_run(self):
        for arguments, message in ((["--sweep", "Objective/Control cost=1, -1"], "positive"),
                                   (["--sweep", "Objective/Control cost="], "first, second"),
                                   (["--sweep", "Dimension=2, 3"], "same for all"),
                                   (COSTS * 2, "twice")):
            self.assertIn(message, self.start(*SMALL, *arguments, code=2).stderr)
        self.assertEqual(self.start(*SMALL, *COSTS, "--check").stdout.count("is valid"), 3)
        self.assertFalse(self.output.exists())

    def test_a_later_run_is_not_taken_for_the_sweep(self):
        self.start(*SMALL, *COSTS)
        self.start(*SMALL)
        self.assertNotIn("sweep", self.plot("output").stdout)
