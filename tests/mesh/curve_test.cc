#include "base/text.h"
#include "mesh/box.h"
#include "mesh/mesh_support.h"

#include <gmock/gmock.h>

#include <map>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    /// A quarter of a ring or a tube around the z axis, as a Gmsh file. Its inner side is part 1
    /// and its outer side part 2. The inner half is material 1, and at the second order the outer
    /// one is 2.
    struct Ring
    {
      Settings type;
      unsigned int order = 1;
      double thickness = 1;
      std::size_t n_around = 4;

      std::string file() const
      {
        Box box;
        box.dim = type[0].second == "2" ? 2 : 3;
        box.simplices = type[1].second == "simplex";
        box.upper = {1, 1, 1};
        box.subdivisions = {2, n_around, 1};
        RawMesh raw = generate(box);

        // Gmsh's types of the first and the second order, and the ends of the edges.
        const std::map<ElementKind, std::tuple<int, int, std::string>> kinds = {
          {ElementKind::line, {1, 8, "01"}},
          {ElementKind::triangle, {2, 9, "011220"}},
          {ElementKind::quadrilateral, {3, 16, "01122330"}},
          {ElementKind::tetrahedron, {4, 11, "011220303231"}},
          {ElementKind::hexahedron, {5, 17, "010304121523263745475667"}}};
        std::string elements;
        for (std::size_t e = 0; e < raw.elements.size(); ++e)
          {
            const RawElement &element = raw.elements[e];
            const auto &[linear, quadratic, edges] = kinds.at(element.kind);
            std::vector<std::size_t> nodes = element.nodes;
            const bool is_inner = std::all_of(nodes.begin(), nodes.end(), [&](const std::size_t n) {
              return raw.points[n][0] < 0.6;
            });
            for (std::size_t i = 0; order == 2 && i < edges.size(); i += 2)
              {
                const Coordinates middle =
                  0.5 * (raw.points[nodes[edges[i] - '0']] + raw.points[nodes[edges[i + 1] - '0']]);
                nodes.push_back(std::find(raw.points.begin(), raw.points.end(), middle) -
                                raw.points.begin());
                if (nodes.back() == raw.points.size())
                  raw.points.push_back(middle);
              }
            const int group = dimension_of(element.kind) < box.dim ?
                                element.groups[0] + 1 :
                                (is_inner || order == 1 ? 1 : 2);
            elements += std::to_string(e + 1) + " " +
                        std::to_string(order == 1 ? linear : quadratic) + " 1 " +
                        std::to_string(group);
            for (const std::size_t node : nodes)
              elements += " " + std::to_string(node + 1);
            elements += "\n";
          }

        std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" +
                           std::to_string(raw.points.size()) + "\n";
        for (std::size_t n = 0; n < raw.points.size(); ++n)
          {
            const auto [x, y, z] = raw.points[n];
            const double radius = 1 + thickness * x;
            text += std::to_string(n + 1);
            for (const double value :
                 {radius * std::cos(M_PI_2 * y), radius * std::sin(M_PI_2 * y), z})
              text += " " + format_number(value, 17);
            text += "\n";
          }
        return text + "$EndNodes\n$Elements\n" + std::to_string(raw.elements.size()) + "\n" +
               elements + "$EndElements\n";
      }

      /// The state is log r, and the control 0.
      Settings problem(const Scratch &scratch) const
      {
        return {type[0],
                {"Mesh/File", scratch.write("ring.msh", file())},
                {"Mesh/Refinement steps", "2"},
                {"Definitions", "r = sqrt(x^2 + y^2); outer = " + format_number(1 + thickness, 9)},
                {"Boundary conditions/Dirichlet", "1: 0"},
                {"Boundary conditions/Flux", "2: 1/outer; others: 0"},
                {"Objective/Desired state", "log(r)"},
                {"Objective/Control cost", "1"},
                {"Exact solution/State", "log(r)"}};
      }
    };

    const Settings circles = {{"Mesh/Boundary shape", "1: r - 1; 2: r - outer"}};

    /// J is then the integral of the weight.
    Settings volume_of(const std::string &weight)
    {
      return {{"Boundary conditions/Flux", "others: 0"},
              {"Control/Lower bound", "0"},
              {"Control/Upper bound", "0"},
              {"Objective/Desired state", "sqrt(2)"},
              {"Objective/Weight", weight}};
    }

    Settings engine_of(const Settings &discretization)
    {
      return {discretization.begin() + 2, discretization.end()};
    }
  } // namespace

  TEST(Curves, ABoundaryShapeGivesEachDegreeItsOrder)
  {
    const Scratch scratch;
    for (const Settings &type : cell_types())
      for (const Settings &choice : discretizations(type, type[0].second == "2" ? 4 : 2))
        {
          const Summary run = summarize(Ring{type}.problem(scratch) + circles + engine_of(choice));
          // deal.II 9.4 flattens tetrahedra.
          const bool has_tetrahedra = type == cell_types()[3];
          EXPECT_GT(run.levels.back().orders.state.value(),
                    run.degree + (has_tetrahedra ? 0.2 : 0.7))
            << describe(choice);
          EXPECT_THAT(run.warnings, IsEmpty());
        }
  }

  TEST(Curves, SecondOrderCellsAreFollowedOnBoundariesAndInterfaces)
  {
    const Scratch scratch;
    for (const Settings &type : cell_types())
      for (const Settings &choice : discretizations(type, 2))
        {
          const Settings ring =
            Ring{type, 2}.problem(scratch) + engine_of(choice) + volume_of("material == 1");
          const double area = M_PI / 4 * (1.5 * 1.5 - 1);
          EXPECT_NEAR(summarize(ring).objective, area, 2e-3 * area) << describe(choice);
        }
  }

  TEST(Curves, BothEnginesSolveTheSameCurvedProblem)
  {
    const Scratch scratch;
    for (unsigned int i = 0; i < 3; ++i)
      {
        const Settings ring =
          Ring{cell_types()[i], 2}.problem(scratch) +
          Settings{{"Objective/Desired state", "x"}, {"Solver/Tolerance", "1e-5"}};
        const double objective = summarize(ring).objective;
        EXPECT_NEAR(summarize(ring + Settings{{"Discretization/Engine", "deal.II"}}).objective,
                    objective, 1e-7 * objective);
      }
  }

  TEST(Curves, AdaptiveLevelsFollowThem)
  {
    const Scratch scratch;
    for (unsigned int i = 0; i < 3; ++i)
      {
        const Summary run = summarize(Ring{cell_types()[i]}.problem(scratch) + circles +
                                      Settings{{"Mesh/Adaptivity/Enabled", "true"},
                                               {"Mesh/Adaptivity/Maximum nodes", "3000"},
                                               {"Mesh/Refinement steps", "30"}});
        EXPECT_LT(run.levels.back().errors.state.value(),
                  run.levels[0].errors.state.value() / (i < 2 ? 60 : 15));
      }
  }

  TEST(Curves, ThinCellsBendWithTheirCurve)
  {
    const Scratch scratch;
    for (const Settings &type : cell_types())
      {
        const Summary run = summarize(Ring{type, 1, 0.01}.problem(scratch) + circles +
                                      volume_of("1") + Settings{{"Mesh/Refinement steps", "3"}});

        // Tetrahedra so much thinner than the curve's bulge have no valid shape.
        if (type == cell_types()[3])
          {
            EXPECT_THAT(run.warnings, ::testing::Contains(HasSubstr("would fold over")));
            continue;
          }
        EXPECT_THAT(run.warnings, IsEmpty());
        EXPECT_NEAR(run.objective, M_PI / 4 * (1.01 * 1.01 - 1), 2e-5) << describe(type);
      }
  }

  TEST(Curves, AProbeMayLieBetweenACurveAndItsChord)
  {
    const Scratch scratch;
    const auto at_radius = [](const double r) {
      return Settings{{"Output/Probe points", format_number(r * std::cos(M_PI / 16), 9) + ", " +
                                                format_number(r * std::sin(M_PI / 16), 9)},
                      {"Mesh/Refinement steps", "4"}};
    };
    for (const Settings &choice : discretizations(cell_types()[1], 2))
      {
        const Settings ring = Ring{cell_types()[1]}.problem(scratch) + circles + engine_of(choice);
        EXPECT_NEAR(summarize(ring + at_radius(1.995)).probes[0].state, std::log(1.995), 5e-4);
        EXPECT_THAT(refusal([&] { make_study(ring + at_radius(0.99)); }), HasSubstr("outside"));
      }
  }

  TEST(Curves, AFirstOrderMeshThatLooksCurvedIsWarnedOf)
  {
    const Scratch scratch;
    for (const Settings &type : cell_types())
      {
        const Settings ring = Ring{type}.problem(scratch);
        EXPECT_THAT(make_study(ring)->remarks.warnings,
                    ElementsAre(AllOf(HasSubstr("2.6% off"), HasSubstr("second-order"),
                                      HasSubstr("Boundary shape"))));
        EXPECT_THAT(make_study(ring + Settings{{"Mesh/Follow curves", "false"}})->remarks.warnings,
                    IsEmpty());
        EXPECT_THAT(make_study(type + Settings{{"Objective/Control cost", "1"}})->remarks.warnings,
                    IsEmpty());
      }
    EXPECT_THAT(make_study(from_file("parameter_files/lshape_uniform.prm"))->remarks.warnings,
                IsEmpty());
  }

  TEST(Curves, WithoutFollowingThemTheMeshIsThePolygon)
  {
    const Scratch scratch;
    EXPECT_NEAR(summarize(Ring{cell_types()[0], 2}.problem(scratch) + circles + volume_of("1") +
                          Settings{{"Mesh/Follow curves", "false"}})
                  .objective,
                4 * 1.5 * std::sin(M_PI / 8), 1e-12);
  }

  TEST(Curves, AShapeThatMissesItsPartIsRefused)
  {
    const Scratch scratch;
    const Settings ring = Ring{cell_types()[0]}.problem(scratch);
    for (const auto &[shape, cause] : {std::pair("1: r - 1.2", "does not lie where"),
                                       {"1: 1", "does not lie where"},
                                       {"rim: r - 1", "rim"},
                                       {"r - 1", "parts: formula"}})
      EXPECT_THAT(refusal([&, shape = shape] {
                    make_study(ring + Settings{{"Mesh/Boundary shape", shape}});
                  }),
                  AllOf(HasSubstr("Boundary shape"), HasSubstr(cause)));
  }

  TEST(Curves, ABodyOfRevolutionHasTheOrderOfEachDegree)
  {
    // -Δ cos(x²) in cylindrical coordinates, with a Robin condition at x = 1.
    const Settings cylinder = {
      {"Mesh/Coordinates", "axisymmetric"},
      {"Mesh/Subdivisions", "3"},
      {"Mesh/Refinement steps", "3"},
      {"State equation/Source", "4*sin(x^2) + 4*x^2*cos(x^2)"},
      {"Boundary conditions/Dirichlet", "top: cos(x^2)"},
      {"Boundary conditions/Flux", "bottom: 0; right: cos(1) - 2*sin(1) - state"},
      {"Objective/Desired state", "cos(x^2)"},
      {"Objective/Domain term", "1"},
      {"Objective/Control cost", "0.01"},
      {"Exact solution/State", "cos(x^2)"}};
    for (unsigned int i = 0; i < 2; ++i)
      for (const Settings &choice : discretizations(cell_types()[i], 2))
        {
          const Summary run = summarize(cylinder + choice);
          EXPECT_GT(run.levels.back().orders.state.value(), run.degree + 0.8) << describe(choice);
          EXPECT_NEAR(run.objective, M_PI, 1e-5);
        }
    EXPECT_THAT(refusal([&] {
                  make_study(cylinder + Settings{{"Mesh/Lower corner", "-1, 0"}});
                }),
                HasSubstr("radius"));
    EXPECT_THAT(refusal([&] {
                  make_study(cylinder + Settings{{"Dimension", "3"}});
                }),
                HasSubstr("Dimension = 2"));
  }

  TEST(Curves, AllRanksHaveTheMeshThatTheRootRead)
  {
    const std::string file = Ring{cell_types()[3], 2}.file();
    const CoarseMesh own = read(file, 3);
    const CoarseMesh mesh = CoarseMesh::from_root([&] { return read(file, 3); }, Communicator());
    EXPECT_EQ(measure_groups(mesh), measure_groups(own));
    EXPECT_EQ(mesh.surfaces.size(), own.surfaces.size());
    EXPECT_EQ(UniformSizes(mesh, 2).n_nodes(1), UniformSizes(own, 2).n_nodes(1));
    EXPECT_FALSE(mesh.curves.are_straight());
    for (std::size_t c = 0; c < own.n_cells; ++c)
      EXPECT_EQ(mesh.curves.displacement(c, {0.2, 0.3, 0.1}),
                own.curves.displacement(c, {0.2, 0.3, 0.1}));
    EXPECT_THAT(
      refusal([] { CoarseMesh::from_root([] { return read("no mesh"); }, Communicator()); }),
      HasSubstr("sample"));
  }
} // namespace mlcontrol::testing
