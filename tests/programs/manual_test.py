"""The manual agrees with the program and with its own files."""

import re

from scratch_folder import EXAMPLES, ROOT, InScratchFolder, sets


class Manual(InScratchFolder):
    def test_the_parameter_reference_is_the_generated_one(self):
        self.assertEqual((ROOT / "docs/parameters.md").read_text(),
                         self.start("--print-parameters=markdown").stdout)

    def test_the_listings_are_the_files(self):
        for page, file in (("extending.md", "apps/starter/starter.cc"),
                           ("extending.md", "apps/starter/CMakeLists.txt"),
                           ("extending.md", "apps/elasticity/elasticity.cc"),
                           ("extending.md", "apps/elasticity/plate.prm"),
                           ("tutorial.md", "parameter_files/meshes/plate.geo"),
                           ("tutorial.md", "parameter_files/heated_plate.prm"),
                           ("tutorial_in_time.md", "parameter_files/cure_cycle.prm")):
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
