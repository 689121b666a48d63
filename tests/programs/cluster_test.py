"""Runs under memory limits, without a shared folder, side by side and in other locales."""

import os
import re
import subprocess

import meshio
import numpy as np

from scratch_folder import BUILD, SMALL, InScratchFolder, sets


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

    def with_variables(self, *variables, program="mlcontrol", code=0):
        return self.start(*SMALL, program=program, code=code, launcher=["env", *variables])

    def test_the_launcher_of_another_mpi_is_refused_before_anything_is_written(self):
        for variable in ("PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"):
            self.assertRegex(self.with_variables(f"{variable}=4", code=2).stderr,
                             f"4 processes.*another MPI.*{variable}")
        self.assertEqual(os.listdir(self.folder), [])
        self.with_variables("SLURM_NTASKS=4")

    def test_only_a_run_without_a_launcher_gets_a_temporary_folder_of_its_own(self):
        self.assertIn("ompi.mlcontrol", self.with_variables(program="tests/observed").stdout)
        self.assertNotIn("ompi.mlcontrol", self.start(*SMALL, program="tests/observed",
                                                      ranks=2).stdout)

    def test_the_blas_gets_one_thread_unless_the_user_asks_for_more(self):
        self.assertIn("MKL has 1 ", self.with_variables("OMP_NUM_THREADS=8",
                                                        program="tests/observed").stdout)
        self.assertNotIn("MKL has", self.with_variables("MKL_NUM_THREADS=2",
                                                        program="tests/observed").stdout)

    def test_a_programs_global_locale_reaches_its_own_hook_and_no_file_of_ours(self):
        for degree in (1, 2):
            done = self.start(*SMALL, *sets(f"Discretization/Degree={degree}"),
                              program="tests/localized")
            self.assertIn("In the hook: 1.234,5", done.stdout)
            self.assertGreaterEqual(len(meshio.read(self.output / "solution.vtu").points),
                                    self.summary()["levels"][-1]["nodes"])
