"""The source is laid out as docs/architecture.md says."""

import re
import unittest

from scratch_folder import ROOT

SOURCE = ROOT / "source"
FILES = sorted([*SOURCE.rglob("*.h"), *SOURCE.rglob("*.cc")])


def folder_of(file):
    return f"{file.parent.relative_to(SOURCE)}/"


class Architecture(unittest.TestCase):
    def setUp(self):
        page = (ROOT / "docs/architecture.md").read_text()
        self.folders = re.findall(r"^\| `([\w/]+/)` \|", page, flags=re.M)

    def test_the_table_has_every_folder(self):
        self.assertCountEqual(self.folders, {folder_of(file) for file in FILES})

    def test_a_folder_includes_only_those_below_it(self):
        for file in FILES:
            below = self.folders[self.folders.index(folder_of(file)):]
            for header in re.findall('^#include "(.*)"', file.read_text(), flags=re.M):
                self.assertIn(folder_of(SOURCE / header), below, file)

    def test_the_optimiser_sees_only_the_seam(self):
        for file in FILES:
            if folder_of(file).startswith(("optimize/", "output/")):
                self.assertNotRegex(file.read_text(),
                                    'EngineName|"discretization/(?!seam/|spaces/)', file)

    def test_the_methods_see_only_an_abstract_level(self):
        for file in (SOURCE / "optimize/methods").iterdir():
            self.assertNotRegex(file.read_text(), "Discretization|DiscreteSystem[^:]", file)
