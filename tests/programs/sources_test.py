"""Each format's own ways, in small files. Most hold this quadrilateral, whose sides from the
bottom on are 4, 3, 5 and 6 long and whose area is 18."""

import gzip
import os
import random

import h5py
import meshio
import netCDF4
import numpy as np

from conversions import Converting
from scratch_folder import sets

CORNERS = np.array([[0, 0, 0], [4, 0, 0], [4, 3, 0], [0, 6, 0]], float)

SU2 = ("% a comment\r\nNDIME= 2\r\nNELEM= 1\r\n9 0 1 2 3 0\r\nNPOIN= 4 4\r\n0 0 0\r\n4 0 1\r\n"
       "4 3 2\r\n0 6 3\r\nNMARK= 2\r\nMARKER_TAG= floor\r\nMARKER_ELEMS= 1\r\n3 0 1\r\n"
       "MARKER_TAG= inlet\r\nMARKER_ELEMS= 1\r\n3 3 0\r\n")
MEDIT = ("MeshVersionFormatted 2\nDimension\n2\nVertices 4\n0 0 1\n4 0 1\n4 3 1\n0 6 1\n"
         "Ridges 1\n1\nEdges 1\n2 3 7\nQuadrilaterals 1\n1 2 3 4 2\nEnd\n")
FLUENT = ('(0 "a comment (10 (1")\n(2 2)\n(10 (0 1 4 0 2))\n'
          '(10 (1 1 4 1 2)(\n0 0\n4 0\n4 3\n0 6\n))\n'
          "(12 (a 1 1 1 3))\n(13 (b 1 1 3 2)(\n3 4 1 0\n))\n"
          "(13 (4 2 4 3 0)(\n2 2 1 0 1\n2 2 3 1 0\n2 4 1 1 0\n))\n"
          "(45 (10 solid plate)())\n(39 (11 wall roof)(\n))\n")
NASTRAN = ("SOL 101\nCEND\nBEGIN BULK\nGRID,1,,0.,0.,0.\nGRID\t2\t\t.4+1\t0.\t0.\n"
           "GRID*                  3               0       4.0D+00             3.0 $ large\n"
           "*                    0.0\nGRID           4              0.      6.      0.\n"
           "CQUAD4         1       7       1       2       3       4\nCONM2,9,1,,2.\nENDDATA\n")
UNIVERSAL = ("    -1\n  2411\n" + "".join(f"{10 * i + 10} 1 1 11\n{x}D+00 {y} 0\n"
                                          for i, (x, y, _) in enumerate(CORNERS))
             + "    -1\n    -1\n  2412\n5 11 2 1 7 2\n0 1 1\n30 40\n6 44 2 1 7 4\n10 20 30 40\n"
             "    -1\n    -1\n  2467\n1 0 0 0 0 0 0 1\nroof\n8 5 0 0\n2 0 0 0 0 0 0 2\nfloor\n"
             "7 10 0 0 7 20 0 0\n3 0 0 0 0 0 0 1\nplate\n8 6 0 0\n    -1\n")
FREEFEM = "4 2 1\n0 0 1\n4 0 1\n4 3 1\n0 6 1\n1 2 3 0\n1 3 4 5\n4 1 2\n"
TEXTS = {
    "a.su2": (SU2, {"boundary 1 floor": 4, "boundary 2 inlet": 6}),
    "a.mesh": (MEDIT, {"material 2": 18, "boundary 7": 3}),
    "a.cas": (FLUENT, {"material 10 plate": 18, "boundary 11 roof": 5, "boundary 4": 13}),
    "a.dat": (NASTRAN, {"material 7": 18}),
    "a.unv": (UNIVERSAL, {"material 3 plate": 18, "boundary 1 roof": 5, "boundary 2 floor": 4}),
    "b.msh": (FREEFEM, {"material 5": 12, "boundary 2": 6})}


class TextFormats(Converting):
    def test_each_gives_its_cells_and_groups_whatever_its_suffix_and_packing(self):
        for name, (text, groups) in TEXTS.items():
            self.write("packed", gzip.compress(text.encode()))
            for file in (self.write(name, text), "packed"):
                self.assertEqual(self.listed(file), {"cells": 18, **groups}, name)
        self.convert(self.write("a.su2", SU2))
        self.assertAlmostEqual(self.integral("inlet: 1", key="Boundary term"), 6)

    def test_a_damaged_file_is_converted_or_refused_without_a_traceback(self):
        draw = random.Random(1)
        for name, (text, _) in TEXTS.items():
            for _ in range(4):
                cut = draw.randrange(len(text))
                self.write(name, text[:cut] + draw.choice(["", "-1 " + text[cut:], text[cut + 3:]]))
                self.convert(name, "-o", "a.msh", code=(0, 2))

    def test_what_cannot_be_read_is_named_as_what_it_is(self):
        for name, text, word in (("a.mesh", "MFEM mesh v1.0\n", "MFEM"),
                                 ("a.k", "*NODE", "LS-DYNA"),
                                 ("a.stp", "ISO-10303-21;", "Gmsh"), ("a.e", "", "empty"),
                                 ("a.bdf", NASTRAN.replace("CQUAD4", "CQUAD1"), "CQUAD1"),
                                 ("a.su2", "NZONE= 2\n" + SU2, "zones")):
            self.assertIn(word, self.convert(self.write(name, text), code=2).stderr)

    def test_nastran_has_local_systems_within_each_other_and_includes(self):
        self.write("systems.inc", "CORD2R,1,,10.,0.,0.,10.,0.,1.\n,10.,1.,0.\n"
                                  "CORD2C,2,1,0.,0.,0.,0.,0.,1.,+A\n+A,1.,0.,0.\n"
                                  "GRID,8,0,10.,0.,0.\nGRID,9,0,10.,0.,1.\nCORD1S,3,8,9,1\n")
        self.write("a.bdf", "INCLUDE 'systems.inc'\nGRDSET,,2\nGRID,1,,1.,0.,0.\nGRID,2,,2.,0.,0.\n"
                            "GRID,3,3,2.,90.,90.\nGRID,4,,1.,90.,0.\nCQUAD4,1,7,1,2,3,4\n")
        self.convert("a.bdf")
        np.testing.assert_allclose(meshio.read(self.folder / "a.msh", "gmsh").points[2:, :2],
                                   [[10, 1], [10, 2], [8, 0], [9, 0]], atol=1e-12)

    def test_nastran_may_leave_out_some_nodes_on_edges(self):
        self.convert(self.write("a.bdf", NASTRAN.replace(
            "CQUAD4         1       7       1       2       3       4",
            "GRID,5,,2.,-.3,0.\nCQUAD8,1,7,1,2,3,4,5")))
        self.assertAlmostEqual(self.integral("1"), 18 + 2 / 3 * 4 * 0.3)

    def test_dolfin_numbers_its_facets_in_two_ways(self):
        vertices = "".join(f'<vertex index="{i}" x="{x}" y="{y}"/>'
                           for i, (x, y, _) in enumerate(CORNERS))
        self.write("a.xml", f'<dolfin><mesh celltype="triangle" dim="2"><vertices>{vertices}'
                   '</vertices><cells><triangle index="0" v0="2" v1="0" v2="3"/>'
                   '<triangle index="1" v0="0" v1="1" v2="2"/></cells></mesh></dolfin>')

        def function(name, dim, values):
            self.write(name, f'<dolfin><mesh_function type="uint" dim="{dim}">' + "".join(
                f'<entity index="{i}" value="{value}"/>' for i, value in enumerate(values))
                + "</mesh_function></dolfin>")

        function("a_physical_region.xml", 2, [1, 2])
        # By their vertices they are 01 02 03 12 23, and as they come 23 03 02 12 01.
        function("a_facet_region.xml", 1, [7, 0, 8, 0, 0])
        self.assertIn("XDMF", self.convert("a.xml", code=2).stderr)
        self.write("a_facet_region.xml", '<dolfin><mesh_value_collection type="uint" dim="1">'
                   '<value cell_index="0" local_entity="1" value="8"/>'
                   "</mesh_value_collection></dolfin>")
        self.assertEqual(self.listed("a.xml"),
                         {"cells": 18, "material 1": 12, "material 2": 6, "boundary 8": 6})

    def test_xdmf_has_tags_in_further_grids_and_values_in_time(self):
        def item(shape, text, kind="Int"):
            return f'<DataItem Dimensions="{shape}" NumberType="{kind}">{text}</DataItem>'

        include = '<xi:include xpointer="xpointer(//Grid[@Name=\'mesh\']/*[self::Geometry{}])"/>'
        steps = "".join(
            f'<Grid>{include.format(" or self::Topology")}<Attribute Name="T" Center="Node">'
            f'{item(4, values, "Float")}</Attribute></Grid>' for values in ("0 0 0 0", "1 2 3 4"))
        with h5py.File(self.folder / "a.h5", "w") as file:
            file["x"] = CORNERS
        self.write("a.xdmf", (
            '<Xdmf xmlns:xi="http://www.w3.org/2001/XInclude"><Domain><Grid Name="mesh">'
            f'<Topology TopologyType="Mixed">{item(9, "4 0 1 2 3 3 0 2 3")}</Topology><Geometry>'
            '<DataItem Dimensions="4 3" Format="HDF">a.h5:/x</DataItem></Geometry></Grid>'
            f'<Grid>{include.format("")}<Topology TopologyType="Triangle">{item("1 3", "3 0 2")}'
            f'</Topology><Attribute Name="cells" Center="Cell">{item(1, 4)}</Attribute></Grid>'
            f'<Grid>{include.format("")}<Topology TopologyType="PolyLine">{item("1 2", "3 2")}'
            f'</Topology><Attribute Name="faces" Center="Cell">{item(1, 9)}</Attribute></Grid>'
            f'<Grid GridType="Collection" CollectionType="Temporal">{steps}</Grid>'
            "</Domain></Xdmf>"))
        self.assertEqual(self.listed("a.xdmf"),
                         {"cells": 18, "material 4": 12, "boundary 9": 5, "T": "from 1 to 4"})

    def test_our_own_output_is_one_body_at_any_degree_and_on_any_ranks(self):
        for ranks, degree, name in ((1, 2, "solution.vtu"), (2, 1, "solution.pvtu"),
                                    (2, 2, "solution.pvtu")):
            self.start(os.devnull, *sets(
                f"Discretization/Degree={degree}", "Mesh/Refinement steps=1",
                "Mesh/Upper corner=1, 3", "Objective/Control cost=1", "Objective/Desired state=x"),
                "--output", "own", ranks=ranks)
            self.convert(f"own/{name}", "-o", "a.msh")
            self.assertAlmostEqual(self.integral("all: 1", key="Boundary term"), 8)
            self.assertAlmostEqual(self.integral("desired_state"), 1.5, places=5)


class Exodus(Converting):
    def create(self, blocks, points=CORNERS, **variables):
        """A block is its type, its number and its cells. Other variables go by their names."""
        with netCDF4.Dataset(self.folder / "a.gen", "w", format="NETCDF3_64BIT_OFFSET") as file:
            def add(name, values, dimensions=None):
                values = np.array(values)
                if values.dtype.kind == "U":
                    values = values.astype("S33").view("S1").reshape(-1, 33)
                dimensions = dimensions or [f"{name}_{d}" for d in range(values.ndim)]
                for dimension, size in zip(dimensions, values.shape):
                    file.createDimension(dimension, size)
                kind = {"i": "i4", "f": "f8", "S": "S1"}[values.dtype.kind]
                file.createVariable(name, kind, dimensions)[:] = values
                return file[name]

            add("coord", points.T, ["num_dim", "num_nodes"])
            add("time_whole", [0.0, 1.0], ["time_step"])
            add("eb_prop1", [number for _, number, _ in blocks])
            for index, (kind, _, cells) in enumerate(blocks, start=1):
                add(f"connect{index}", cells).elem_type = kind
            for name, values in variables.items():
                add(name, values)
        return "a.gen"

    def test_flat_cells_and_shells_number_their_sides_differently(self):
        for kind, points, sides in (("QUAD4", CORNERS, (1, 3)), ("quad", CORNERS, (3, 5)),
                                    ("SHELL4", CORNERS[:, :2], (3, 5)), ("QUAD", CORNERS, (1, 3))):
            file = self.create([(kind, 1, [[1, 2, 3, 4]])], points, ss_prop1=[1, 2], elem_ss1=[1],
                               elem_ss2=[1], side_ss1=sides[:1], side_ss2=sides[1:])
            self.assertEqual(self.listed(file), {"cells": 18, "material 1": 18, "boundary 1": 4,
                                                 "boundary 2": 5}, kind)

    def test_zero_unnamed_sets_bars_and_values_on_some_blocks(self):
        file = self.create(
            [("TRI3", 0, [[1, 2, 3]]), ("TRUSS", 5, [[2, 4]]), ("TRIANGLE", 1, [[1, 3, 4]])],
            CORNERS[:, :2], eb_names=["steel", "rebar", ""], ns_prop1=[20], node_ns1=[1, 4],
            ss_prop1=[3], elem_ss1=[3], side_ss1=[2], name_nod_var=["T"], name_elem_var=["k"],
            vals_nod_var1=[[9.0] * 4, [2.0] * 4], vals_elem_var1eb3=[[0.0], [0.5]])
        self.assertEqual(self.listed(file), {
            "cells": 18, "material 0 steel": 6, "material 1": 12, "boundary 3": 5, "boundary 20": 6,
            "T": "from 2 to 2", "k": "from 0.5 to 0.5, with gaps"})
        self.assertAlmostEqual(self.integral("T*(material == steel) + 100*(material == 0)"), 612)
        self.assertAlmostEqual(self.integral("if(material == 1, k, 0)"), 6)

    def test_a_hexahedron_has_its_centre_before_its_faces(self):
        order = ("0 1 2 3 4 5 6 7 01 12 23 30 04 15 26 37 45 56 67 74 01234567 0123 4567 0374 1265 "
                 "0154 2376")
        cube = np.array([[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
        points = np.array([cube[[int(v) for v in node]].mean(axis=0) for node in order.split()])
        points[22, 2] += 0.09
        self.convert(self.create([("HEX27", 1, [np.arange(1, 28)])], points, ss_prop1=[1],
                                 elem_ss1=[1], side_ss1=[5]))
        self.assertAlmostEqual(self.integral("1", "Dimension=3"), 1.04)
        self.assertAlmostEqual(self.integral("1: 1 + z", "Dimension=3", key="Boundary term"), 1)


class Med(Converting):
    def test_a_family_may_have_no_groups_and_values_come_along(self):
        mesh = meshio.Mesh(CORNERS, [("triangle", np.array([[0, 1, 2], [0, 2, 3]]))],
                           {"T": CORNERS[:, 0], "point_tags": np.array([1, 1, 0, 0])},
                           {"cell_tags": [np.array([-1, -2])], "k": [np.array([0.5, 2.5])]})
        mesh.cell_tags, mesh.point_tags = {-1: ["none"], -2: ["upper"]}, {1: ["floor"]}
        mesh.write(self.folder / "a.med")
        with h5py.File(self.folder / "a.med", "a") as file:
            del file["FAS/mesh/ELEME/FAM_-1_none/GRO"]
        self.assertEqual(self.listed("a.med"), {"cells": 18, "material 1 upper": 12,
                                                "boundary 2 floor": 4, "T": "from 0 to 4",
                                                "k": "from 0.5 to 2.5"})
        self.assertAlmostEqual(self.integral("k"), 33)
