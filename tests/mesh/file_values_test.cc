#include "base/text.h"
#include "mesh/mesh_support.h"
#include "mesh/point_finder.h"

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::Contains;
    using ::testing::HasSubstr;

    /// Over a mesh on which nothing else costs anything.
    double integral_over(const std::string &bytes, const std::string &formula)
    {
      const Scratch folder;
      return summarize({{"Mesh/File", folder.write("mesh", bytes)},
                        {"Mesh/Refinement steps", "1"},
                        {"Discretization/Degree", "2"},
                        {"Objective/Control cost", "1"},
                        {"Objective/Domain term", formula}})
        .objective;
    }

    const std::string gmsh_head = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
    const std::string vtk_head =
      "# vtk DataFile Version 3.0\nt\nASCII\nDATASET UNSTRUCTURED_GRID\n";

    /// A unit square, and beside it a triangle of the area 1.
    const std::string mixed_points = "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 3 0 0\n";
    const std::string mixed_vtk =
      vtk_head + "POINTS 5 double\n0 0 0 1 0 0 1 1 0 0 1 0 3 0 0\nCELLS 2 9\n4 0 1 2 3\n3 1 4 "
                 "2\nCELL_TYPES 2\n9 5\n";

    /// A regular polygon in the unit circle, as a fan.
    std::string polygon(const unsigned int n)
    {
      std::string deck = "*Node\n1,0,0\n";
      std::string cells = "*Element, type=CPS3\n";
      for (unsigned int i = 0; i < n; ++i)
        {
          deck += std::to_string(i + 2) + "," + format_exactly(std::cos(2 * M_PI * i / n)) + "," +
                  format_exactly(std::sin(2 * M_PI * i / n)) + "\n";
          cells += std::to_string(i + 1) + ",1," + std::to_string(i + 2) + "," +
                   std::to_string((i + 1) % n + 2) + "\n";
        }
      return deck + cells;
    }
  } // namespace

  TEST(NodeValues, ThoseOnCellsAreNamesInEveryFormatAndSurviveSplitting)
  {
    const std::vector<std::string> files = {
      mixed_vtk + "CELL_DATA 2\nSCALARS k double\nLOOKUP_TABLE default\n0.5 7.5\n",
      gmsh_head + "$Nodes\n5\n" + mixed_points +
        "$EndNodes\n$Elements\n2\n40 3 0 1 2 3 4\n9 2 0 2 5 3\n$EndElements\n"
        "$ElementData\n1\n\"k\"\n0\n3\n0\n1\n2\n9 7.5\n40 0.5\n$EndElementData\n",
      "5 2 0 1 0\n" + mixed_points +
        "1 0 quad 1 2 3 4\n2 0 tri 2 5 3\n1 1\nk, W/m/K\n2 7.5\n1 0.5\n"};
    for (const std::string &bytes : files)
      EXPECT_NEAR(integral_over(bytes, "k"), 8, 1e-12) << bytes;
    EXPECT_NEAR(integral_over(mixed_vtk + "POINT_DATA 5\n", "1"), 2, 1e-12);
  }

  TEST(NodeValues, ThoseOnEdgesMakeAQuadraticExactWhereverTheNodesHaveSlid)
  {
    for (const double share : {0.5, 0.3})
      for (const auto &[type, corners] : std::map<int, std::vector<Coordinates>>{
             {22, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}},
             {23, {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}}})
        {
          std::vector<Coordinates> points = corners;
          for (std::size_t v = 0; v < corners.size(); ++v)
            points.push_back((1 - share) * corners[v] + share * corners[(v + 1) % corners.size()]);
          const std::string n = std::to_string(points.size());
          std::string bytes = vtk_head;
          std::string cell = "CELLS 1 " + std::to_string(points.size() + 1) + "\n" + n;
          std::string values = "\nCELL_TYPES 1\n" + std::to_string(type) + "\nPOINT_DATA " + n +
                               "\nSCALARS T double\nLOOKUP_TABLE default\n";
          bytes += "POINTS " + n + " double\n";
          for (std::size_t i = 0; i < points.size(); ++i)
            {
              const auto [x, y, z] = points[i];
              bytes += format_exactly(x) + " " + format_exactly(y) + " 0\n";
              cell += " " + std::to_string(i);
              values += format_exactly(x * x - 3 * x * y + 2 * y * y) + "\n";
            }
          EXPECT_NEAR(integral_over(bytes.append(cell).append(values),
                                    "(T - x^2 + 3*x*y - 2*y^2)^2 + 0*state"),
                      0, 1e-20);
        }
  }

  TEST(MeshFiles, APointOnTheTrueWallIsTakenAtTheStraightOne)
  {
    Random random(2);
    for (const unsigned int n : {7, 12, 40})
      {
        const CoarseMesh mesh = read(polygon(n));
        const PointFinder finder(mesh);
        Remarks remarks;
        for (unsigned int k = 0; k < 50; ++k)
          {
            const double angle = random.between(0, 2 * M_PI);
            const Coordinates x = {std::cos(angle), std::sin(angle), 0};
            const MeshPoint found = finder.find(x, remarks);
            EXPECT_LE(length(found.position - x), 1 - std::cos(M_PI / n));
            EXPECT_EQ(finder.parts_holding(found).size(), 1);
            EXPECT_THAT(refusal([&] { finder.find((1 + 10. / n / n) * x, remarks); }),
                        HasSubstr("outside"));
          }
        EXPECT_EQ(remarks.notices.size(), 1);
      }

    // The corners of a square stand for no curve.
    const CoarseMesh square = read(polygon(4));
    Remarks remarks;
    EXPECT_NEAR(PointFinder(square).find({0.3334, 0.6667, 0}, remarks).position[0], 0.33335, 1e-12);
    EXPECT_THAT(refusal([&] {
                  PointFinder(square).find({0.51, 0.51, 0}, remarks);
                }),
                HasSubstr("outside"));
  }

  TEST(MeshFiles, AGmshFileWithOnlyItsFacesSavedIsExplained)
  {
    EXPECT_THAT(refusal([] { read(polygon(4), 3); }), HasSubstr("physical group"));
  }

  TEST(MeshFiles, NamesReachMessagesAsWholeCharactersOfUtf8)
  {
    const std::string binary_name = "K\xFChler";
    EXPECT_EQ(as_utf8(binary_name), "Kühler");
    EXPECT_EQ(as_utf8("\xED\xA0\x80"), "\u00ED\u00A0\u0080");
    std::string long_name = "x";
    for (unsigned int i = 0; i < 60; ++i)
      long_name += "ж";
    EXPECT_EQ(quote(long_name), "'" + long_name.substr(0, 69) + "...'");
    EXPECT_THAT(read(mixed_vtk + "CELL_DATA 2\nSCALARS K%FChler int\nLOOKUP_TABLE default\n1 2\n")
                  .remarks.notices,
                Contains(HasSubstr("'Kühler'")));
  }
} // namespace mlcontrol::testing
