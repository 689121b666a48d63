"""The programs as a user runs them, and their files as other programs read them."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import matplotlib.image
import meshio
import netCDF4
import numpy as np
from vtkmodules import vtkCommonCore, vtkFiltersVerdict, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["BUILD_DIR"])
EXAMPLES = ROOT / "parameter_files"
SMALL = [EXAMPLES / "example1.prm", "--set", "Mesh/Refinement steps=2"]


def sets(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


class InScratchFolder(unittest.TestCase):
    def setUp(self):
        self.folder = Path(tempfile.mkdtemp())
        self.addCleanup(shutil.rmtree, self.folder)
        self.output = self.folder / "output"

    def start(self, *arguments, program="mlcontrol", ranks=1, code=0, launcher=()):
        if ranks > 1:
            launcher = [os.environ["MPIEXEC"], "-n", str(ranks)]
        done = subprocess.run([*launcher, BUILD / program, *arguments], cwd=self.folder,
                              capture_output=True, text=True, timeout=300,
                              stdin=subprocess.DEVNULL)
        self.assertIn(done.returncode, np.atleast_1d(code), done.stdout + done.stderr)
        return done

    def summary(self, folder="output"):
        text = (self.folder / folder / "summary.json").read_text()
        return json.loads(text, parse_constant=self.fail)


class CommandLine(InScratchFolder):
    def test_options_that_only_print(self):
        self.assertIn("Exit codes", self.start("--help").stdout)
        self.assertRegex(self.start("--version").stdout, r"^mlcontrol \d+\.\d+\.\d+")
        (self.folder / "all.prm").write_text(self.start("--print-parameters").stdout)
        self.start("all.prm", *sets("Objective/Control cost=1"))

    def test_check_prints_the_sizes_and_writes_nothing(self):
        printed = self.start(*SMALL, "--check").stdout
        self.assertIn("139, 513, 1969", printed)
        self.assertIn("Memory needed", printed)
        self.assertFalse(self.output.exists())

    def test_a_mistake_is_printed_once_with_code_2(self):
        for mistake in (sets("Objective/Desired state=sqrt(0.95 - x)"), ["--ouput", "x"],
                        ["--output", EXAMPLES / "example1.prm"]):
            errors = self.start(*SMALL, *mistake, ranks=3, code=2).stderr
            self.assertEqual(errors.count("Error:"), 1, errors)
        self.assertIn("no parameter file", self.start(code=2).stderr)

    def test_a_failed_run_sets_the_older_summary_aside_and_loses_nothing(self):
        (self.folder / "broken.prm").write_text("nonsense\n")
        for arguments in (["broken.prm"], [*SMALL, *sets("State equation/Source=1/0")]):
            self.start(*SMALL)
            before = {file.name: file.read_bytes() for file in self.output.iterdir()}
            self.start(*arguments, code=2)
            before["summary.previous.json"] = before.pop("summary.json")
            self.assertEqual({f.name: f.read_bytes() for f in self.output.iterdir()}, before)

    def test_a_missed_tolerance_is_marked_with_code_3(self):
        done = self.start(EXAMPLES / "small_control_cost.prm",
                          *sets("Solver/Corrections per level=1"), code=3)
        self.assertIn("automatic", done.stderr)
        self.assertEqual(self.summary()["status"], "not converged")
        self.assertTrue((self.output / "solution.vtu").exists())

    def test_a_write_failure_on_one_rank_ends_all_without_a_summary(self):
        (self.output / "solution.1.vtu.partial" / "in the way").mkdir(parents=True)
        errors = self.start(*SMALL, ranks=2, code=1).stderr
        self.assertEqual(errors.count("cannot write"), 1, errors)
        self.assertFalse((self.output / "summary.json").exists())

    def test_a_script_beside_a_mesh_is_not_run(self):
        shutil.copy(EXAMPLES / "meshes/square_68.msh", self.folder / "a.msh")
        for name in ("a.msh.opt", "b.msh"):
            (self.folder / name).write_text('SystemCall "touch was_run";\n')
        self.start(*SMALL, *sets("Mesh/File=a.msh"))
        self.start(*SMALL, *sets("Mesh/File=b.msh"), code=2)
        self.assertFalse((self.folder / "was_run").exists())


class Cluster(InScratchFolder):
    def limited(self, megabytes, *arguments, code):
        return self.start(*arguments, code=code, launcher=[
            "bash", "-c", f'ulimit -v {megabytes * 1024} && exec "$@"', "bash"])

    def test_what_the_check_passes_under_an_address_limit_runs(self):
        # Below some limit the libraries do not load, or MPI does not start. No run may hang.
        errors = []
        for least in range(300, 4000, 50):
            done = self.limited(least, *SMALL, code=range(-64, 256))
            if done.returncode == 0:
                break
            errors.append((done.returncode, "too little for any run" in done.stderr))
        self.assertEqual(errors[-1], (2, True))

        large = [*SMALL, *sets("Mesh/Refinement steps=9", "Output/Fields=none")]
        refusal = self.limited(least + 100, *large, "--check", code=2).stderr
        most = re.search(r"Refinement steps = (\d+)", refusal)[1]
        self.limited(least + 100, *large, *sets(f"Mesh/Refinement steps={most}"), code=0)

    def test_the_peak_memory_is_not_the_parents(self):
        ballast = np.ones(100_000_000)
        self.start(*SMALL)
        self.assertLess(self.summary()["peak_memory_bytes"], ballast.nbytes)

    def test_a_folder_that_the_ranks_do_not_share_is_refused_before_solving(self):
        def apart(*arguments, code):
            return self.start(*arguments, code=code, launcher=[
                os.environ["MPIEXEC"], "-n", "1", "-wdir", self.folder, BUILD / "mlcontrol",
                *arguments, ":", "-n", "1", "-wdir", self.folder / "other host"])

        (self.folder / "other host").mkdir()
        done = apart(*SMALL, code=2)
        self.assertIn("all hosts share", done.stderr)
        self.assertNotIn("nodes", done.stdout)
        self.assertEqual([path.name for path in self.folder.rglob("*")], ["other host"])
        apart(*SMALL, *sets("Output/Fields=none"), code=0)
        self.assertEqual(self.summary()["status"], "converged")

    def test_serial_runs_side_by_side_share_no_temporary_folder(self):
        temporary = self.folder / "tmp"
        temporary.mkdir()
        runs = [subprocess.Popen([BUILD / "mlcontrol", *SMALL, "--output", self.output / str(i)],
                                 env={**os.environ, "TMPDIR": temporary}, stdout=subprocess.DEVNULL)
                for i in range(6)]
        seen = set()
        while any(run.poll() is None for run in runs):
            seen.update(os.listdir(temporary))
        self.assertEqual([run.returncode for run in runs], [0] * len(runs))
        self.assertNotEqual(len(seen), 1, seen)
        self.assertEqual(os.listdir(temporary), [])

    def test_a_programs_global_locale_reaches_its_own_hook_and_no_file_of_ours(self):
        for degree in (1, 2):
            done = self.start(*SMALL, *sets(f"Discretization/Degree={degree}"),
                              program="tests/localized")
            self.assertIn("In the hook: 1.234,5", done.stdout)
            self.assertGreaterEqual(len(meshio.read(self.output / "solution.vtu").points),
                                    self.summary()["levels"][-1]["nodes"])


class Release10(InScratchFolder):
    """The files of tests/release_1.0 are as that release had them or wrote them, and stay so."""

    FILES = ROOT / "tests/release_1.0"

    def test_a_stored_run_is_drawn_and_repeated_with_all_its_keys(self):
        shutil.copytree(self.FILES / "output", self.folder / "stored")
        self.start("stored", program=ROOT / "scripts/mlcontrol-plot")
        self.assertGreater(matplotlib.image.imread(self.folder / "stored/fields.png").std(), 0.1)

        self.start("stored/parameters.prm", "--output", "output")
        old, new = self.summary("stored"), self.summary()
        self.assertAlmostEqual(new["objective"] / old["objective"], 1, 3)
        self.assertLessEqual(old.keys(), new.keys())
        self.assertLessEqual(old["levels"][0].keys(), new["levels"][0].keys())
        tables = [(self.folder / run / "convergence.csv").read_text().splitlines()[0]
                  for run in ("stored", "output")]
        self.assertTrue(tables[1].startswith(tables[0]), tables)
        fields = [meshio.read(self.folder / run / "solution.vtu") for run in ("stored", "output")]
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


class Pictures(InScratchFolder):
    def plot(self, *arguments, code=0):
        done = subprocess.run([sys.executable, ROOT / "scripts/mlcontrol-plot", *arguments],
                              cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, code, done.stderr)
        return done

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
        self.start(ROOT / "apps/two_species/channel.prm", *sets("Mesh/Refinement steps=1"),
                   program="apps/two_species/two_species")
        self.plot("output", "--output", "vector")
        self.plot("output", "--output", "rows", "--components")
        self.assertGreater(len(self.pixels("rows/fields.png")),
                           1.7 * len(self.pixels("vector/fields.png")))

    def test_a_folder_without_a_run_is_named(self):
        self.assertIn("nowhere", self.plot("nowhere", code=2).stderr)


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
            x, state, wanted = (np.concatenate(arrays) for arrays in zip(*(
                (p.points[:, 0], p.point_data["state"][:, 1], p.point_data["desired_state"][:, 1])
                for p in pieces)))
            observed = x > (2 if name == "two_species" else -1)
            self.assertLess(np.linalg.norm((state - wanted)[observed]),
                            0.3 * np.linalg.norm(wanted[observed]), file)
            subprocess.run([sys.executable, ROOT / "scripts/mlcontrol-plot", self.output],
                           check=True, capture_output=True)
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


class OtherFormats(InScratchFolder):
    """Two unit squares of the materials 3 and 4, the left side 7, and T = x on the nodes."""

    POINTS = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 1, 0], [1, 1, 0], [2, 1, 0]], float)
    QUADS = np.array([[0, 1, 4, 3], [1, 2, 5, 4]])
    EXPECTED = 7 / 3 + 100

    def mesh(self, array="material", labels=([3, 4], [7])):
        return meshio.Mesh(self.POINTS, [("quad", self.QUADS), ("line", np.array([[0, 3]]))],
                           {"T": self.POINTS[:, 0]}, {array: [np.array(n) for n in labels]})

    def convert(self, *arguments, code=0):
        return self.start(*arguments, program=ROOT / "scripts/mlcontrol-convert", code=code)

    def objective(self, file="a.msh", material=4, part=7, target="T"):
        """With the state 0, J is the integral of T² over the material plus 100 times the part."""
        (self.folder / "empty.prm").write_text("set Dimension = 2\n")
        done = self.start("empty.prm", *sets(
            f"Mesh/File={file}", "Mesh/Refinement steps=0", "Objective/Control cost=1",
            "Control/Lower bound=0", "Control/Upper bound=0", f"Objective/Desired state={target}",
            f"Objective/Weight=2*(material == {material})",
            f"Objective/Boundary term={part}: 100 + state"))
        self.assertNotIn("Warning", done.stderr)
        return self.summary()["objective"]

    def test_labels_and_values_survive_the_conversion(self):
        for file, array in (("a.vtu", "CellEntityIds"), ("a.xdmf", "subdomains"), ("a.vtu", "k")):
            self.mesh(array).write(self.folder / file)
            refusal = self.start(*SMALL, *sets(f"Mesh/File={file}"), code=2).stderr
            self.assertIn(f"mlcontrol-convert {file} -o a.msh", refusal)
            self.convert(file)
            self.assertAlmostEqual(self.objective(), self.EXPECTED, msg=file)
        medit = self.mesh("medit:ref")
        medit.point_data = {}
        medit.write(self.folder / "a.mesh")
        self.convert("a.mesh")
        self.assertAlmostEqual(self.objective(target="x"), self.EXPECTED)

    def test_faces_may_come_in_a_file_of_their_own(self):
        whole = self.mesh()
        for file, block, labels in zip(("a.vtu", "b.vtu"), whole.cells, ([3, 4], [7])):
            meshio.Mesh(self.POINTS, [block], whole.point_data,
                        {"tags": [np.array(labels)]}).write(self.folder / file)
        self.convert("a.vtu", "b.vtu")
        self.assertAlmostEqual(self.objective(), self.EXPECTED)

    def test_the_groups_of_med_keep_their_names(self):
        mesh = self.mesh("cell_tags", ([-1, -2], [-3]))
        mesh.cell_tags = {-1: ["all"], -2: ["all", "steel"], -3: ["cold"]}
        mesh.write(self.folder / "a.med")
        self.convert("a.med")
        self.assertAlmostEqual(self.objective(material="steel", part="cold"), self.EXPECTED)
        self.assertAlmostEqual(self.objective(material="all", part="cold"), self.EXPECTED + 1 / 3)

    def test_exodus_keeps_its_blocks_and_both_kinds_of_sets(self):
        meshio.Mesh(self.POINTS[:, :2], [("quad", cell[None]) for cell in self.QUADS],
                    {"T": self.POINTS[:, 0]},
                    point_sets={"floor": np.array([0, 1, 2])}).write(self.folder / "a.exo")
        with netCDF4.Dataset(self.folder / "a.exo", "a") as file:
            file["eb_prop1"][:] = [3, 4]
            file.createDimension("num_side_sets", 1)
            for name, value in (("ss_prop1", 7), ("elem_ss1", 2), ("side_ss1", 2)):
                file.createVariable(name, "i4", ("num_side_sets",))[:] = value
        self.convert("a.exo")
        self.assertAlmostEqual(self.objective(), self.EXPECTED)
        self.assertAlmostEqual(self.objective(part="floor"), self.EXPECTED + 100)

    def test_an_unclear_or_broken_file_is_refused_and_nothing_is_overwritten(self):
        mesh = self.mesh("a")
        mesh.cell_data["b"] = mesh.cell_data["a"]
        mesh.write(self.folder / "a.vtu")
        (self.folder / "broken.vtu").write_text("<VTKFile")
        self.assertIn("--materials", self.convert("a.vtu", code=2).stderr)
        self.assertIn("broken.vtu", self.convert("broken.vtu", code=2).stderr)
        self.assertFalse(list(self.folder.glob("*.msh*")))
        self.convert("a.vtu", "--materials", "b")
        self.assertIn("overwritten", self.convert("a.msh", code=2).stderr)

    def test_legacy_files_are_read_as_vtk_itself_writes_them(self):
        self.mesh("mat id").write(self.folder / "a.vtu")
        reader = vtkIOXML.vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(self.folder / "a.vtu"))
        reader.Update()
        grid = reader.GetOutput()
        for role, kind, width in (("SetScalars", "UnsignedChar", 3), ("SetNormals", "Float", 3),
                                  ("SetTCoords", "Float", 2), ("SetTensors", "Double", 9),
                                  ("SetGlobalIds", "IdType", 1), ("AddArray", "Bit", 1),
                                  ("SetPedigreeIds", "String", 1), ("AddArray", "Short", 2)):
            array = getattr(vtkCommonCore, f"vtk{kind}Array")()
            array.SetName(role + kind)
            array.SetNumberOfComponents(width)
            array.SetComponentName(width - 1, "last one")
            for _ in range(3 * width):
                array.InsertNextValue("x" * 70 if kind == "String" else 1)
            getattr(grid.GetCellData(), role)(array)
        for version in (42, 51):
            for file_type in (1, 2):
                writer = vtkIOLegacy.vtkUnstructuredGridWriter()
                writer.SetInputData(grid)
                writer.SetFileName(str(self.folder / "a.vtk"))
                writer.SetFileVersion(version)
                writer.SetFileType(file_type)
                writer.Write()
                self.assertAlmostEqual(self.objective("a.vtk"), self.EXPECTED)


class Manual(InScratchFolder):
    def test_the_parameter_reference_is_the_generated_one(self):
        self.assertEqual((ROOT / "docs/parameters.md").read_text(),
                         self.start("--print-parameters=markdown").stdout)

    def test_the_listings_are_the_files(self):
        for page, file in (("extending.md", "apps/starter/starter.cc"),
                           ("extending.md", "apps/starter/CMakeLists.txt"),
                           ("extending.md", "apps/elasticity/elasticity.cc"),
                           ("tutorial.md", "parameter_files/meshes/plate.geo"),
                           ("tutorial.md", "parameter_files/heated_plate.prm")):
            self.assertIn((ROOT / file).read_text(), (ROOT / "docs" / page).read_text())

    def test_all_links_lead_to_files_and_headings(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            prose = re.sub("```.*?```", "", page.read_text(), flags=re.S)
            for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)", prose):
                file = page.parent / target if target else page
                self.assertTrue(file.exists(), f"{page.name}: {target}")
                if anchor:
                    headings = re.findall("^#+ (.*)", file.read_text().lower(), flags=re.M)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading).replace(" ", "-")
                                           for heading in headings], page.name)

    def test_every_example_converges(self):
        for example in sorted(EXAMPLES.glob("*.prm")):
            done = self.start(example, *sets("Mesh/Refinement steps=2"), "--output", "output")
            self.assertNotIn("Warning", done.stderr, example)


if __name__ == "__main__":
    unittest.main()
