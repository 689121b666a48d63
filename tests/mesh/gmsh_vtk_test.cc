#include "mesh/mesh_support.h"

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::Contains;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    std::string
    gmsh(const std::string &version, const std::string &names, const std::string &elements)
    {
      return "$MeshFormat\n" + version + " 0 8\n$EndMeshFormat\n$PhysicalNames\n" + names +
             "\n$EndPhysicalNames\n"
             "$Nodes\n5\n9 7 7 0\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n$EndNodes\n$Elements\n" +
             elements + "\n$EndElements\n";
    }

    std::string view(const std::string &name, const int step, const std::string &values)
    {
      return "$NodeData\n1\n\"" + name + "\"\n1\n0.0\n3\n" + std::to_string(step) + "\n1\n4\n" +
             values + "\n$EndNodeData\n";
    }

    const std::string old_gmsh =
      gmsh("2", "2\n5 \"plate\"\n6 \"cold\"", "2\n1 3 3 5 1 0 1 2 3 4\n2 1 3 6 1 0 1 2");
    const std::string with_views =
      old_gmsh + view("wall T", 0, "1 0\n2 0\n3 0\n4 0") + view("wall T", 1, "1 1\n2 2\n4 3\n3 4");

    const std::string vtk_51 =
      "# vtk DataFile Version 5.1\ntwo squares\nASCII\nDATASET UNSTRUCTURED_GRID\n"
      "FIELD FieldData 1\nTIME 1 1 double\n0.5\nPOINTS 6 float\n0 0 0 1 0 0 2 0 0 0 1 0 1 1 0 2 1 "
      "0\n"
      "METADATA\nINFORMATION 0\n\nCELLS 4 11\nOFFSETS vtktypeint64\n0 4 8 11\nCONNECTIVITY "
      "vtktypeint64\n0 1 4 3 1 2 5 4 0 1 2\n"
      "CELL_TYPES 3\n9 7 4\n";

    std::string cell_array(const std::string &name_and_type, const std::string &values)
    {
      return "SCALARS " + name_and_type + "\nLOOKUP_TABLE default\n" + values + "\n";
    }

    const std::string with_all_sections =
      vtk_51 +
      "POINT_DATA 6\nSCALARS wall%20T double 1\nLOOKUP_TABLE own\n1 2 3 3 4 5\n"
      "LOOKUP_TABLE own 1\n1 0 0 1\nVECTORS flow float\n1 2 0 1 2 0 1 2 0 1 2 0 1 2 0 1 2 0\n"
      "TEXTURE_COORDINATES uv 1 float\n0 0 0 0 0 0\nEDGE_FLAGS e unsigned_char\n0 0 0 0 0 0\n"
      "CELL_DATA 3\nCOLOR_SCALARS paint 1\n0 0.5 1\nGLOBAL_IDS ids vtkIdType\n0 1 2\nPEDIGREE_IDS "
      "origin string\na\n\nb%20c\n"
      "TENSORS6 stress float\n1 1 1 0 0 0 1 1 1 0 0 0 1 1 1 0 0 0\nFIELD f 2\nNULL_ARRAY\nkind 1 3 "
      "int\n4 5 9\n";

    /// With the state 0, twice J is the integral of the target's square.
    double squared_norm(const std::string &mesh, const Settings &settings)
    {
      const Scratch scratch;
      return 2 * summarize(Settings{{"Mesh/File", scratch.write("mesh", mesh)},
                                    {"Mesh/Refinement steps", "1"},
                                    {"Objective/Control cost", "1"},
                                    {"Control/Lower bound", "0"},
                                    {"Control/Upper bound", "0"}} +
                           settings)
                   .objective;
    }
  } // namespace

  TEST(GmshFiles, NamesOfOldVersionsHaveNoDimension)
  {
    EXPECT_EQ(measure_groups(read(old_gmsh)), (Sizes{{"plate", 1}, {"on cold", 1}, {"on 0", 3}}));
  }

  TEST(GmshFiles, CellsMayHaveAnyOrder)
  {
    for (const auto &[type, n_nodes] : std::map<int, int>{{38, 36}, {41, 20}, {51, 121}, {61, 40}})
      {
        std::string element = "1\n1 " + std::to_string(type) + " 0 1 2 3 4";
        for (int i = 4; i < n_nodes; ++i)
          element += " 9";
        EXPECT_EQ(measure(read(gmsh("2.2", "0", element))).first, 1) << type;
      }
  }

  TEST(GmshFiles, EmptyGroupsStrayFacesAndOnePartitionGetWarnings)
  {
    const auto warnings = [](const std::string &names, const std::string &elements) {
      return read(gmsh("2.2", names, elements)).remarks.warnings;
    };
    EXPECT_THAT(warnings("2\n2 5 \"plate\"\n1 6 \"cold\"", "1\n1 3 2 0 1 1 2 3 4"),
                ElementsAre(HasSubstr("'plate' is a group without cells"),
                            HasSubstr("'cold' is a group without faces")));
    EXPECT_THAT(warnings("0", "2\n1 3 2 5 1 1 2 3 4\n2 1 2 6 1 3 9"),
                ElementsAre(HasSubstr("no face of one")));
    EXPECT_THAT(warnings("0", "1\n1 3 5 5 1 2 1 -2 1 2 3 4"), ElementsAre(HasSubstr("partition")));
    EXPECT_THAT(warnings("0", "2\n1 2 4 5 1 1 1 1 2 3\n2 2 4 5 1 1 2 1 3 4"), IsEmpty());
    const std::string whole = contents(project_path("tests/meshes/two_squares_41_partitioned.msh"));
    EXPECT_THAT(
      read(replaced(whole, "$PartitionedEntities\n2", "$PartitionedEntities\n3")).remarks.warnings,
      ElementsAre(HasSubstr("partition")));
  }

  TEST(NodeValues, AreNamesInFormulasThatDefinitionsHide)
  {
    const Settings target = {{"Objective/Desired state", "wall_T"}};
    EXPECT_NEAR(squared_norm(with_views, target), 20. / 3, 1e-12);
    EXPECT_THAT(read(with_views).remarks.notices, ElementsAre(HasSubstr("last time step")));
    EXPECT_NEAR(squared_norm(with_views, target + Settings{{"Definitions", "wall_T = 2"}}), 4,
                1e-12);
    EXPECT_NEAR(squared_norm(with_views, target + Settings{{"Mesh/Scale", "0.1"}}), 0.2 / 3, 1e-12);
    EXPECT_NEAR(
      squared_norm(with_all_sections, {{"Objective/Desired state", "wall_T - x - flow[1]*y"}}), 2,
      1e-12);
    EXPECT_THAT(
      refusal([&] { squared_norm(old_gmsh + view("wall T", 0, "1 1\n2 2\n9 3\n3 4"), target); }),
      HasSubstr("no value of 'wall T'"));
  }

  TEST(VtkFiles, EveryKindOfSectionIsRead)
  {
    const CoarseMesh mesh = read(with_all_sections);
    EXPECT_EQ(measure_groups(mesh), (Sizes{{"4", 1}, {"5", 1}, {"on 9", 2}, {"on 0", 4}}));
    EXPECT_THAT(mesh.remarks.notices, ElementsAre(HasSubstr("from the cell array 'kind'")));
    EXPECT_FALSE(mesh.fields.on_cells.empty());
  }

  TEST(VtkFiles, MaterialsComeFromAnArrayOnlyIfTheChoiceIsClear)
  {
    const auto mesh = [](const std::string &arrays) {
      return read(vtk_51 + "CELL_DATA 3\n" + arrays);
    };
    const std::string others =
      cell_array("colour int", "7 8 0") + cell_array("vtkOriginalCellIds int", "0 1 2");
    EXPECT_EQ(mesh(others).materials(), (std::set{7, 8}));
    EXPECT_EQ(mesh(others + cell_array("Region double", "1 2 0")).materials(), (std::set{1, 2}));
    const CoarseMesh unclear = mesh(others + cell_array("flag int", "1 2 0"));
    EXPECT_EQ(unclear.materials(), std::set{0});
    EXPECT_THAT(unclear.remarks.notices,
                ElementsAre(AllOf(HasSubstr("'colour'"), HasSubstr("name it 'material'"))));
    EXPECT_THAT(mesh(cell_array("vtkGhostType unsigned_char", "0 1 0")).remarks.warnings,
                Contains(HasSubstr("partition")));
    EXPECT_EQ(read(contents(project_path("tests/meshes/two_squares_binary.vtk"))).materials(),
              (std::set{1, 2}));
  }

  TEST(MeshFiles, MutationsOfViewsAndAttributesAreRefusedOrGiveAValidMesh)
  {
    expect_mutations_are_harmless({with_views, with_all_sections}, 2, 12000);
  }
} // namespace mlcontrol::testing
