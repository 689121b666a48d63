#include "mesh/box.h"
#include "mesh/mesh_support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    const std::vector<std::string> gmsh_files = {"22.msh",
                                                 "22_binary.msh",
                                                 "22_parametric.msh",
                                                 "40.msh",
                                                 "41.msh",
                                                 "41_binary.msh",
                                                 "41_parametric.msh",
                                                 "41_order2.msh",
                                                 "41_partitioned.msh"};
    const std::vector<std::string> other_files = {"ascii.vtk", "binary.vtk", "abaqus.inp"};

    std::string sample(const std::string &ending)
    {
      return project_path("tests/meshes/two_squares_" + ending);
    }

    const std::string ucd_nodes = "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 2 0 0\n6 2 1 0\n";
    const std::string mixed_ucd = "# a comment\n6 4 0 0 0\n" + ucd_nodes +
                                  "1 1 quad 1 2 3 4\n2 2 tri 2 5 6\n3 2 tri 2 3 6\n4 7 line 1 4\n";
  } // namespace

  TEST(MeshFiles, AllFormatsGiveTheSameMesh)
  {
    for (const auto &files : {gmsh_files, other_files})
      for (const std::string &ending : files)
        {
          const CoarseMesh mesh = read(contents(sample(ending)));
          EXPECT_EQ(mesh.cells.size(), 8) << ending;
          EXPECT_EQ(mesh.n_vertices, 8) << ending;
          EXPECT_NEAR(measure(mesh).first, 2, 1e-12) << ending;
          EXPECT_NEAR(measure(mesh).second, 6, 1e-12) << ending;
          EXPECT_THAT(mesh.remarks.notices, ::testing::IsEmpty()) << ending;
          EXPECT_THAT(mesh.remarks.warnings, ::testing::IsEmpty()) << ending;
        }
  }

  TEST(MeshFiles, NamesAndOverlappingGroupsMeanWhatTheirCoordinatesDo)
  {
    const Settings common = {{"Objective/Control cost", "0.01"},
                             {"Mesh/Refinement steps", "1"},
                             {"Objective/Desired state", "1"}};
    const double expected =
      summarize(common + Settings{{"Mesh/File", sample("ascii.vtk")},
                                  {"State equation/Diffusion", "if(x < 1, 6, 1)"},
                                  {"Boundary conditions/Flux",
                                   "all: if(x < 1e-9 || x > 2 - 1e-9, -state, 0)"}})
        .objective;
    std::vector<std::string> files = gmsh_files;
    files.emplace_back("abaqus.inp");
    for (const std::string &ending : files)
      EXPECT_NEAR(
        summarize(common + Settings{{"Mesh/File", sample(ending)},
                                    {"State equation/Diffusion",
                                     "5*(material == copper_core) + (material == whole)"},
                                    {"Boundary conditions/Flux", "ends: -state; others: 0"}})
          .objective,
        expected, 1e-10)
        << ending;

    const auto with_dirichlet = [&](const std::string &text) {
      return refusal([&] {
        make_study(common + Settings{{"Mesh/File", sample("41.msh")},
                                     {"Boundary conditions/Dirichlet", text}});
      });
    };
    EXPECT_THAT(with_dirichlet("inlet: 0; ends: 1; others: 0"), HasSubstr("two conditions"));
    EXPECT_THAT(with_dirichlet("seam: 0; others: 0"), HasSubstr("interior"));
  }

  TEST(MeshFiles, MixedCellsAreSplitConformingly)
  {
    const CoarseMesh flat = read(mixed_ucd);
    EXPECT_EQ(flat.shape, Shape::triangle);
    EXPECT_EQ(measure(flat), std::pair(2., 6.));
    EXPECT_THAT(flat.parts, ::testing::UnorderedElementsAre(std::vector{0}, std::vector{7}));
    EXPECT_THAT(flat.remarks.notices, ::testing::ElementsAre(HasSubstr("split")));

    // A cube with a pyramid on top and a prism beside it.
    const CoarseMesh solid =
      read("11 3 0 0 0\n8 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 1\n6 1 0 1\n7 1 1 1\n1 0 1 1\n9 "
           "0.5 0.5 1.5\n10 2 0 0\n11 2 1 0\n"
           "1 0 hex 8 2 3 4 5 6 7 1\n2 0 pyr 9 5 6 7 1\n3 0 prism 2 10 6 3 11 7\n",
           3);
    EXPECT_NEAR(measure(solid).first, 1 + 1. / 6 + 0.5, 1e-14);
    EXPECT_NEAR(measure(solid).second, 6 + 2 * M_SQRT2, 1e-14);
  }

  TEST(MeshFiles, BadOnesAreRefusedByName)
  {
    const std::string header = "6 1 0 0 0\n";
    const std::vector<std::pair<std::string, std::string>> cases = {
      {header + ucd_nodes + "1 0 tri 1 2 5\n", "degenerate"},
      {header + ucd_nodes + "1 0 quad 1 2 4 6\n", "degenerate"},
      {header + ucd_nodes + "1 0 tri 1 2 9\n", "node 9"},
      {header + ucd_nodes + "1 0 line 1 2\n", "no cells"},
      {"6 2 0 0 0\n" + ucd_nodes + "1 0 tri 1 2 3\n2 0 tri 1 2 4\n", "overlap"},
      {"3 1 0 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 1\n1 0 tri 1 2 3\n", "one plane z = 0"},
      {"SystemCall \"touch file\";\n", "not a mesh"},
      {"", "empty"}};
    for (const auto &mistake : cases)
      EXPECT_THAT(refusal([&] { read(mistake.first); }),
                  ::testing::AllOf(HasSubstr("sample"), HasSubstr(mistake.second)));
    EXPECT_THAT(refusal([] { read(mixed_ucd, 3); }), HasSubstr("dimension 2"));
  }

  TEST(MeshFiles, BodiesThatOverlapAreRefusedAndThoseThatTouchAreRemarkedOn)
  {
    const auto two_boxes = [](const unsigned int dim, const bool simplices,
                              const Coordinates &shift, const std::size_t n) {
      RawMesh raw = generate({dim, simplices, {}, {1, 1, 1}, {2, 2, 2}});
      RawMesh other = generate({dim, simplices, shift, shift + Coordinates{1, 1, 1}, {n, n, n}});
      for (RawElement &element : other.elements)
        for (std::size_t &node : raw.elements.emplace_back(element).nodes)
          node += raw.points.size();
      raw.points.insert(raw.points.end(), other.points.begin(), other.points.end());
      return CoarseMesh(raw, dim, "boxes").remarks.warnings;
    };
    for (const unsigned int dim : {2, 3})
      for (const bool simplices : {false, true})
        for (const std::size_t n : {1, 2, 5})
          {
            EXPECT_THAT(two_boxes(dim, simplices, {1.01, 0, 0}, n), ::testing::IsEmpty());
            EXPECT_THAT(two_boxes(dim, simplices, {1, 0.3, 0}, n),
                        ::testing::ElementsAre(HasSubstr("touch")));
            for (const double x : {0., 0.6})
              EXPECT_THAT(refusal([&] {
                            two_boxes(dim, simplices, {x, 0, 0}, n);
                          }),
                          HasSubstr("overlap"))
                << dim << simplices << n << x;
          }

    const std::string hanging =
      "8 3 0 0 0\n" + ucd_nodes +
      "7 1 0.5 0\n8 2 0.5 0\n1 0 quad 1 2 3 4\n2 0 quad 2 5 8 7\n3 0 quad 7 8 6 3\n";
    EXPECT_THAT(read(hanging).remarks.warnings, ::testing::ElementsAre(HasSubstr("hanging node")));
  }

  TEST(MeshFiles, AFlatMeshMayLieAtAnyHeight)
  {
    EXPECT_EQ(measure(read(replaced(mixed_ucd, ucd_nodes, replaced(ucd_nodes, " 0\n", " 7.5\n")))),
              std::pair(2., 6.));
  }

  TEST(MeshFiles, AMaterialThatNoCellHasGetsAWarning)
  {
    const auto warnings = [](const std::string &weight) {
      return make_study({{"Mesh/File", sample("41.msh")},
                         {"Objective/Control cost", "1"},
                         {"Objective/Weight", weight}})
        ->remarks.warnings;
    };
    EXPECT_THAT(warnings("1 + (material == 77)"),
                ::testing::ElementsAre(::testing::AllOf(HasSubstr("77"), HasSubstr("whole"))));
    EXPECT_THAT(warnings("1 + (material == whole)"), ::testing::IsEmpty());
  }

  TEST(MeshFiles, OtherFormatsAreNamedAndNotCalledDamaged)
  {
    const std::vector<std::array<std::string, 3>> files = {
      {"a.vtu", "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\">",
       "mlcontrol-convert a.vtu"},
      {"a", std::string("CDF\x02\0\0\0\0", 8), "Exodus"},
      {"a.med", std::string("\x89HDF\r\n\x1a\n\0\0", 10), "MED"},
      {"a.mesh", " MeshVersionFormatted 2\n", "Medit"},
      {"a.mesh", "MFEM mesh v1.0\n", "MFEM"},
      {"a.dat", "$ exported\nBEGIN BULK\nGRID,1", "Nastran"},
      {"a.msh", "(0 \"grid\")\n(2 2)", "Fluent"},
      {"a.txt", "    -1\n  2411\n", "mlcontrol-convert"},
      {"a.k", "*KEYWORD\n*NODE\n", "LS-DYNA"},
      {"a.stp", "ISO-10303-21;", "CAD"},
      {"a.msh", "3 1 3\n0 0 1\n1 0 1\n0 1 1\n1 2 3 0\n", "mlcontrol-convert"},
      {"a.vtk", "# vtk DataFile Version 3.0\nt\nASCII\nDATASET STRUCTURED_POINTS\n",
       "mlcontrol-convert"}};
    for (const auto &file : files)
      EXPECT_THAT(refusal([&] { parse_mesh(file[1], file[0]); }),
                  ::testing::AllOf(HasSubstr(file[2]), ::testing::Not(HasSubstr("damaged"))));
  }

  TEST(MeshFiles, EveryTruncationOfAGmshFileIsRefused)
  {
    for (const std::string &ending : gmsh_files)
      {
        const std::string bytes = contents(sample(ending));
        for (std::size_t size = 0; size < bytes.find("$EndElements") + 12; ++size)
          EXPECT_NE(refusal([&] { read(bytes.substr(0, size)); }), "accepted")
            << ending << " at " << size;
      }
  }

  TEST(MeshFiles, MutationsAreRefusedOrGiveAValidMesh)
  {
    std::vector<std::string> files = {mixed_ucd};
    for (const auto &endings : {gmsh_files, other_files})
      for (const std::string &ending : endings)
        files.push_back(contents(sample(ending)));
    expect_mutations_are_harmless(files, 2, 20000);
  }

  TEST(Refinement, TetrahedraKeepTheirShape)
  {
    const CellShape &shape = CellShape::of(Shape::tetrahedron);
    const auto worst_shape = [&](const MacroMesh &mesh) {
      double worst = 0;
      for (const MacroCell &cell : mesh.cells)
        for (unsigned int v = 0; v < 4; ++v)
          for (unsigned int w = 0; w < v; ++w)
            worst = std::max(worst, std::pow(length(cell.corners[v] - cell.corners[w]), 3) /
                                      volume(shape, cell.corners));
      return worst;
    };
    for (unsigned int seed = 0; seed < 10; ++seed)
      {
        Random random(seed);
        RawMesh raw = generate({3, true, {}, {1, 1, 1}, {1, 1, 1}});
        for (Coordinates &point : raw.points)
          point = point + Coordinates{random.between(-0.2, 0.2), random.between(-0.2, 0.2),
                                      random.between(-0.2, 0.2)};
        const Communicator alone(MPI_COMM_SELF);
        const MacroMesh coarse = *CoarseMesh(raw, 3, "").share(alone);
        const MacroMesh twice = refined(refined(coarse, alone), alone);
        EXPECT_LT(worst_shape(twice), 2 * worst_shape(coarse));
        EXPECT_NEAR(worst_shape(refined(refined(twice, alone), alone)), worst_shape(twice), 1e-9);
      }
  }
} // namespace mlcontrol::testing
