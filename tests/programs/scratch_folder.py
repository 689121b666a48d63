"""What the tests of whole programs share: a folder of their own, and runs in it."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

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

    def plot(self, *arguments, code=0):
        return self.start(*arguments, program=ROOT / "scripts/mlcontrol-plot", code=code,
                          launcher=[sys.executable])

    def summary(self, folder="output"):
        text = (self.folder / folder / "summary.json").read_text()
        return json.loads(text, parse_constant=self.fail)
