"""The files and the pictures of a run in time."""

import csv
import os
from xml.etree import ElementTree

import meshio
import PIL.Image

from scratch_folder import EXAMPLES, InScratchFolder, sets

SPRAY = [EXAMPLES / "spray_cooling.prm", *sets("Mesh/Refinement steps=1", "Output/Moments=4")]


class Time(InScratchFolder):
    def history(self, folder="output"):
        with (self.folder / folder / "history.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    def test_the_history_and_the_moments_agree_with_the_summary(self):
        self.start(*SPRAY, *sets("State bounds/Lower bound=300"))
        rows, summary = self.history(), self.summary()
        self.assertEqual(len(rows), summary["levels"][-1]["steps"] + 1)
        self.assertEqual([float(rows[i]["t"]) for i in (0, -1)], [0, 600])
        self.assertEqual(float(rows[-1]["probe 1 state"]), summary["probes"][0]["state"])
        self.assertEqual(float(rows[3]["probe 2 state:lower"]), 300)
        self.assertEqual(max(float(row["middle"]) for row in rows), float(rows[0]["middle:upper"]))

        moments = list(ElementTree.parse(self.output / "solution.pvd").iter("DataSet"))
        self.assertEqual([float(entry.get("timestep")) for entry in moments], [0, 200, 400, 600])
        first, last, end = (meshio.read(self.output / file).point_data["state"] for file in
                            (moments[0].get("file"), moments[-1].get("file"), "solution.vtu"))
        self.assertEqual(set(first), {1200})
        self.assertEqual(list(last), list(end))

    def test_two_ranks_give_the_history_and_the_pictures_of_one(self):
        for ranks in (1, 2):
            self.start(*SPRAY, "--output", str(ranks), ranks=ranks)
            self.plot(str(ranks))
            with PIL.Image.open(self.folder / f"{ranks}/animation.gif") as animation:
                self.assertEqual(animation.n_frames, 4)
        for one, two in zip(self.history("1"), self.history("2")):
            self.assertAlmostEqual(float(one["probe 3 state"]), float(two["probe 3 state"]), 1)

    def test_a_run_without_probes_has_a_history_of_its_fields(self):
        self.start(EXAMPLES / "heat_equation.prm", *sets("Mesh/Refinement steps=0"))
        self.assertIn("history.png", self.plot("output").stdout)
        (self.output / "moments/0003.vtu").unlink()
        self.assertIn("0003.vtu", self.plot("output", code=2).stderr)

    def test_the_pictures_of_a_solid_find_a_control_that_lies_aside(self):
        self.start(os.devnull, *sets(
            "Dimension=3", "Mesh/Subdivisions=4", "Mesh/Refinement steps=0", "Time/End time=1",
            "Objective/Desired state=1", "Objective/Control cost=1e-2", "Control/Region=z > 0.7",
            "Output/Moments=1"))
        pictures = {}
        for plane in ("z", "z=0.88", "z=0.25"):
            self.plot("output", "--slice", plane)
            pictures[plane] = [(self.output / f"{name}.png").read_bytes()
                               for name in ("fields", "history")]
        self.assertTrue(pictures["z"] == pictures["z=0.88"])
        self.assertTrue(pictures["z"][0] != pictures["z=0.25"][0])
        self.assertTrue(pictures["z"][1] == pictures["z=0.25"][1])

    def test_a_name_is_no_formula_in_a_spreadsheet(self):
        self.start(*SPRAY, *sets("Control/Actuators==cmd(), x: -1"))
        self.assertEqual(list(self.history()[0])[1], "'=cmd(), x")

    def test_a_stationary_run_leaves_no_files_of_an_earlier_one_in_time(self):
        self.start(*SPRAY)
        self.start(EXAMPLES / "heaters.prm", *sets("Mesh/Refinement steps=0"))
        self.assertEqual([file.name for pattern in ("*.pvd", "history.csv", "moments/*")
                          for file in self.output.glob(pattern)], [])

    def test_too_many_steps_are_refused_before_the_run_with_what_would_fit(self):
        self.assertIn("Their steps: 8, 16", self.start(*SPRAY, "--check").stdout)
        refusal = self.start(*SPRAY, *sets("Mesh/Refinement steps=9"), code=2).stderr
        self.assertRegex(refusal, r"Refinement steps = \d")
