"""What users wrote for a release, or stored with it, still works."""

import shutil

import matplotlib.image
import meshio

from scratch_folder import ROOT, SMALL, InScratchFolder, sets


class Releases(InScratchFolder):
    """The files of tests/release_* are as those releases had them or wrote them, and stay so."""

    FILES = ROOT / "tests/release_1.0"
    NEWER = ROOT / "tests/release_1.1"

    def test_a_stored_run_of_1_0_is_drawn_and_repeated_with_all_its_keys(self):
        self.draw_and_repeat(self.FILES, 1, "solution.vtu")

    def test_a_stored_run_of_1_1_is_drawn_and_repeated_with_all_its_keys(self):
        self.draw_and_repeat(self.NEWER, 2, "solution.1.vtu")

    def draw_and_repeat(self, files, ranks, piece):
        shutil.copytree(files / "output", self.folder / "stored")
        self.start("stored", program=ROOT / "scripts/mlcontrol-plot")
        self.assertGreater(matplotlib.image.imread(self.folder / "stored/fields.png").std(), 0.1)

        self.start("stored/parameters.prm", "--output", "output", ranks=ranks)
        old, new = self.summary("stored"), self.summary()
        self.assertAlmostEqual(new["objective"] / old["objective"], 1, 3)
        self.assertLessEqual(old.keys(), new.keys())
        self.assertLessEqual(old["levels"][0].keys(), new["levels"][0].keys())
        tables = [(self.folder / run / "convergence.csv").read_text().splitlines()[0]
                  for run in ("stored", "output")]
        self.assertTrue(tables[1].startswith(tables[0]), tables)
        fields = [meshio.read(self.folder / run / piece) for run in ("stored", "output")]
        self.assertEqual(len(fields[0].points), len(fields[1].points))
        self.assertLessEqual(fields[0].point_data.keys(), fields[1].point_data.keys())

    def test_a_parameter_file_gives_its_objective(self):
        self.start(self.FILES / "heated_cube.prm", *sets("Mesh/Refinement steps=2"))
        self.assertAlmostEqual(self.summary()["objective"] / 0.001159100987, 1, 3)

    def test_the_applications_run(self):
        self.start(*sets("Mesh/Refinement steps=1"), program="tests/starter_1.0")
        self.assertEqual(self.summary()["status"], "converged")
        self.start(*SMALL, program="tests/trade_off_1.0")
        self.assertEqual((self.output / "trade_off.csv").read_text().count(",true\n"), 5)
        for program, file in (("elasticity", "plate.prm"), ("two_species", "channel.prm")):
            self.start(self.NEWER / file, *sets("Mesh/Refinement steps=1"),
                       program=f"tests/{program}_1.1")
            self.assertEqual(self.summary()["status"], "converged")
