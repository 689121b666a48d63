"""Meshes as other programs write them, directly and through mlcontrol-convert."""

import meshio
import netCDF4
import numpy as np
from vtkmodules import vtkCommonCore, vtkIOLegacy, vtkIOXML

from conversions import Converting
from scratch_folder import SMALL, sets


class OtherFormats(Converting):
    """Two unit squares of the materials 3 and 4, the left side 7, and T = x on the nodes."""

    POINTS = np.array([[0, 0, 0], [1, 0, 0], [2, 0, 0], [0, 1, 0], [1, 1, 0], [2, 1, 0]], float)
    QUADS = np.array([[0, 1, 4, 3], [1, 2, 5, 4]])
    EXPECTED = 7 / 3 + 100

    def mesh(self, array="material", labels=([3, 4], [7])):
        return meshio.Mesh(self.POINTS, [("quad", self.QUADS), ("line", np.array([[0, 3]]))],
                           {"T": self.POINTS[:, 0]}, {array: [np.array(n) for n in labels]})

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

    def test_an_abaqus_deck_is_converted_whole_or_left_to_the_solver(self):
        nodes = "*Node\n" + "".join(f"{i + 1}, {x}, {y}\n"
                                    for i, (x, y, _) in enumerate(self.POINTS))
        left = "*Element, type=CPS4, elset=a\n1, 1, 2, 5, 4\n"
        right = "*Element, type=CPS4, elset=b\n2, 2, 3, 6, 5\n"
        deck = nodes + left + right
        self.write("a.inp", deck + "** *Surface, name=s\n*Solid Section, elset=a, material=m\n"
                   "*Surface Interaction, name=i\n*Node Output\nU\n")
        self.assertEqual(self.listed("a.inp"), {"cells": 2, "material 1 a": 1, "material 2 b": 1})
        for cause, text in (
                ("surfaces", deck + "*Surface, name=s\na, S1\n"),
                ("included", deck + "*INCLUDE, input=sets.inp\n"),
                ("coordinates", deck.replace("*Node", "*Node, system=C")),
                ("generated", deck + "*Elgen\n1, 2\n"),
                ("moved", deck + "*Instance, name=i, part=p\n** Up\n 0., 1., 0.\n"),
                ("lists of nodes", deck + nodes),
                ("sets of sets", deck + "*Elset, elset=c\na, b\n"),
                ("its sets", deck.replace("elset=b", "ELSET=A")),
                ("its sets", deck.replace(", elset=a", "")),
                ("elements", deck.replace("CPS4", "DCAX4"))):
            refusal = self.convert(self.write("b.inp", text), code=2).stderr
            self.assertIn(cause, refusal)
            self.assertIn("Mesh/File", refusal)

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
