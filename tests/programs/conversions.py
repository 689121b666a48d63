"""What the tests of mlcontrol-convert share."""

import os

from scratch_folder import ROOT, InScratchFolder, sets


class Converting(InScratchFolder):
    def convert(self, *arguments, code=0):
        done = self.start(*arguments, program=ROOT / "scripts/mlcontrol-convert", code=code)
        self.assertNotIn("Traceback", done.stderr)
        return done

    def listed(self, *arguments):
        """The measure of the cells and of each group, and the range of each value."""
        lines = self.convert(*arguments, "-o", "a.msh").stdout.splitlines()[1:]
        found = {}
        for title, _, rest in (line.strip().partition(": ") for line in lines):
            if title.startswith(("cells", "material", "boundary")):
                found[title] = float(rest.split(", ")[1].split()[1])
            elif title.startswith("values"):
                found[title.split("'")[1]] = rest
        return found

    def integral(self, formula, *settings, file="a.msh", key="Domain term"):
        done = self.start(os.devnull, *sets(
            f"Mesh/File={file}", "Mesh/Refinement steps=1", "Objective/Control cost=1",
            "Discretization/Degree=2", f"Objective/{key}={formula}", *settings))
        self.assertNotIn("Warning", done.stderr)
        return self.summary()["objective"]

    def write(self, name, text):
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return name
