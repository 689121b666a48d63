"""The options, the exit codes, and what a failed run leaves behind."""

import shutil

from scratch_folder import EXAMPLES, SMALL, InScratchFolder, sets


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
