#include "mesh/mesh_support.h"

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::Contains;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    const std::string nodes = "*Node, nset=every\n1,0,0\n2,1,0\n3,2,0\n4,0,1\n5,1,1\n6,2,1\n";
    const std::string strip = nodes + "*Element, type=DC2D4, elset=body\n1,1,2,5,4\n2,2,3,6,5\n";

    const std::string with_sets = strip +
                                  "*Nset, nset=cold\n1,4\n*Nset, nset=lone\n2\n"
                                  "*Nset, nset=floor, generate\n1,3,1\n*Elset, "
                                  "elset=second\n2\n*Nset, nset=around, elset=second\n"
                                  "*Surface, name=hot\nsecond, S2\n*Surface, "
                                  "name=skin\nbody\n*Surface, name=both, combine=union\nhot, skin\n"
                                  "*Solid Section, elset=second, material=Steel\n";

    const std::string assembly =
      "*Part, name=P\n" + strip +
      "*Elset, elset=Set-1\n1,\n*End Part\n"
      "*Part, name=Unused\n" +
      strip +
      "*End Part\n*Assembly, name=A\n"
      "*Instance, name=Flat, part=P\n*End Instance\n"
      "*Instance, name=Upright, part=P\n0, 5, 0\n0,5,0, 0,5,1, 90\n*End Instance\n"
      "*Elset, elset=Set-1, instance=Flat\n1, 2\n*Nset, nset=ends\nFlat.1, Flat.4, Upright.3, "
      "Upright.6\n"
      "*Elset, elset=_top, internal, instance=Upright\nbody\n*Surface, type=ELEMENT, "
      "name=side\n_top, S3\n*End Assembly\n";

    const std::string cube_nodes =
      "*NODE\n1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,2\n6,1,0,2\n7,1,1,2\n8,0,1,2\n";
    const std::string solid =
      cube_nodes + "*ELEMENT,\n TYPE = C3D8R, ELSET=\"a, b\"\n1, 1,2,3,4,\n** a comment\n5,6,7,8\n"
                   "*ELEMENT, TYPE=MASS, ELSET=weights\n9, 1\n*SURFACE, NAME=top\n1, S2\n*SURFACE, "
                   "NAME=front\n1, S3\n";
  } // namespace

  TEST(AbaqusFiles, SetsOfNodesSurfacesAndSectionsAreGroups)
  {
    const CoarseMesh mesh = read(with_sets);
    EXPECT_EQ(measure_groups(mesh), (Sizes{{"body", 2},
                                           {"second", 1},
                                           {"Steel", 1},
                                           {"on every", 6},
                                           {"on cold", 1},
                                           {"on floor", 2},
                                           {"on around", 3},
                                           {"on hot", 1},
                                           {"on skin", 6},
                                           {"on both", 6}}));
    EXPECT_THAT(mesh.remarks.warnings, IsEmpty());

    const Scratch scratch;
    const auto with_dirichlet = [&](const std::string &parts) {
      return refusal([&] {
        make_study({{"Mesh/File", scratch.write("a.inp", strip + "*Nset, nset=lone\n2\n")},
                    {"Objective/Control cost", "1"},
                    {"Boundary conditions/Dirichlet", parts + ": 0"}});
      });
    };
    EXPECT_EQ(with_dirichlet("0"), "accepted");
    EXPECT_THAT(with_dirichlet("lone"), HasSubstr("no whole face"));
  }

  TEST(AbaqusFiles, InstancesAreMovedAndKeepTheirOwnNames)
  {
    const CoarseMesh mesh = read(assembly);
    Sizes sizes = measure_groups(mesh);
    for (const auto &[name, size] : Sizes{{"body", 4},
                                          {"Flat.body", 2},
                                          {"Set-1", 2},
                                          {"Upright.Set-1", 1},
                                          {"on ends", 2},
                                          {"on side", 2},
                                          {"on Flat.every", 6}})
      EXPECT_EQ(sizes[name], size) << name;
    EXPECT_NEAR(length(mesh.bounding_box()[0] - Coordinates{-1, 0, 0}) +
                  length(mesh.bounding_box()[1] - Coordinates{2, 7, 0}),
                0, 1e-14);
    EXPECT_THAT(mesh.remarks.notices, ElementsAre(HasSubstr("Upright.Set-1")));
  }

  TEST(AbaqusFiles, SolidsHaveTheirFacesAlsoWhenCollapsed)
  {
    const CoarseMesh mesh = read(solid, 3);
    EXPECT_EQ(measure_groups(mesh),
              (Sizes{{"a, b", 2}, {"on 0", 7}, {"on top", 1}, {"on front", 2}}));
    EXPECT_THAT(mesh.remarks.notices, ElementsAre(HasSubstr("MASS")));
    for (const auto &[element, size] : Sizes{{"C3D8\n1, 1,2,3,3,5,6,7,7", 1},
                                             {"C3D8\n1, 1,2,3,4,5,5,5,5", 2. / 3},
                                             {"DC3D6\n1, 1,2,3,5,6,7", 1},
                                             {"SC8R\n1, 1,2,3,4,5,6,7,8", 2},
                                             {"C3D4\n1, 1,2,4,5", 1. / 3}})
      {
        Sizes sizes = measure_groups(read(
          replaced(cube_nodes + "*Element, type=?\n*Surface, name=base\n1, S1\n", "?", element),
          3));
        EXPECT_NEAR(sizes["0"], size, 1e-8) << element;
        EXPECT_EQ(sizes["on base"], element.find("3,4,5") != std::string::npos ? 1 : 0.5)
          << element;
      }
    EXPECT_EQ(measure(read(replaced(strip, "2,2,3,6,5", "2,2,3,5,5"))).first, 1.5);
  }

  TEST(AbaqusFiles, ALineOfSecondOrderHasItsEndsInEitherOrder)
  {
    for (const std::string line :
         {"T2D3, elset=inlet\n9,1,7,4", "B22, elset=inlet\n9,1,4,7", "B21, elset=inlet\n9,1,4,3"})
      EXPECT_EQ(measure_groups(read(
                  replaced(strip + "*Node\n7,0,0.5\n*Element, type=?\n", "?", line)))["on inlet"],
                1);
  }

  TEST(AbaqusFiles, NumbersAndCoordinateSystemsHaveAllTheirForms)
  {
    const std::string quad = "*Element, type=CPS4,\n1,1,2,3,4\n";
    EXPECT_EQ(measure(read("*Node\n1\n2, 2.D0\n3, .2+1, 1.\n4, , 10.0d-1\n" + quad)).first, 2);
    EXPECT_NEAR(measure(read("*Node, system=C\n1,1,0\n2,1,90\n3,1,180\n4,1,270\n" + quad)).first, 2,
                1e-14);
    const Bounds box =
      read("*System\n5,5,0, 5,6,0\n*Node\n1,0,0\n2,2,0\n*System\n*Node\n3,4,7\n4,4,5\n" + quad)
        .bounding_box();
    EXPECT_EQ(box, (Bounds{{{4, 5, 0}, {5, 7, 0}}}));
  }

  TEST(AbaqusFiles, IncludesAreFollowedWithinLimits)
  {
    const Scratch scratch;
    const auto from = [&](const std::string &text) {
      const std::string path = scratch.write("deck.inp", text);
      return CoarseMesh(parse_mesh(text, path), 2, "deck");
    };
    scratch.write("points.txt", nodes.substr(nodes.find('\n')));
    scratch.write("cells.inp", strip.substr(nodes.size()));
    EXPECT_EQ(
      measure(from("*Node\n*INCLUDE, INPUT=points.txt\n*Include,input=\"cells.inp\"\n")).first, 2);
    EXPECT_EQ(measure(from("*Include,input=cells.inp\n*Node, input=points.txt\n")).first, 2);
    EXPECT_THAT(refusal([&] { from("*Include, input=deck.inp\n"); }), HasSubstr("cycle"));
    EXPECT_THAT(refusal([&] { from("**\n*Include, input=absent.inp\n"); }),
                ::testing::ContainsRegex("line 2.*absent.inp"));
  }

  TEST(AbaqusFiles, WhatIsNotReadIsNamed)
  {
    for (const auto &mistake :
         std::map<std::string, std::string>{{"*Ngen\n1,3\n", "*ngen"},
                                            {"*ELGEN\n1,2\n", "*elgen"},
                                            {"*Element, type=U1\n", "'U1'"},
                                            {"*Node\n9, <width>\n", "parameters"},
                                            {"*Element, type=CPS3\n7,1,2\n", "3 nodes"},
                                            {"*Elset, elset=a\nabsent\n", "'absent'"},
                                            {"*Surface, name=a\n1, S5\n", "no face"},
                                            {"*Part, name=P\n", "no end"}})
      EXPECT_THAT(refusal([&] { read(strip + mistake.first); }), HasSubstr(mistake.second));

    const Scratch scratch;
    EXPECT_THAT(
      make_study({{"Mesh/File", scratch.write("a.inp", replaced(strip, "DC2D4", "DCAX4"))},
                  {"Objective/Control cost", "1"}})
        ->remarks.warnings,
      Contains(HasSubstr("axisymmetric")));
  }

  TEST(AbaqusFiles, MutationsAreRefusedOrGiveAValidMesh)
  {
    expect_mutations_are_harmless({with_sets, assembly, "*System\n1,0,0,1,1,0\n0,0,0\n" + strip}, 2,
                                  9000);
    expect_mutations_are_harmless({solid}, 3, 3000);
  }

  TEST(AbaqusFiles, ANestedIncludeIsFoundFromTheMainDeckOrFromItsIncluder)
  {
    const Scratch scratch;
    std::filesystem::create_directories(scratch.path / "parts");
    scratch.write("parts/nodes.inp", nodes);
    for (const std::string name : {"parts/nodes.inp", "nodes.inp"})
      {
        scratch.write("parts/model.inp",
                      "*Include, input=" + name + "\n" + strip.substr(nodes.size()));
        const std::string deck = "*Include, input=parts/model.inp\n";
        EXPECT_EQ(
          measure(CoarseMesh(parse_mesh(deck, scratch.write("deck.inp", deck)), 2, "deck")).first,
          2);
      }
  }

  TEST(AbaqusFiles, OnlyTheSetsThatDefineCubitsSurfacesAreHidden)
  {
    EXPECT_EQ(
      measure_groups(read(strip + "*Elset, elset=SS304_PLATE\n1\n*Elset, elset=SS1_E2\n2\n")),
      (Sizes{{"body", 2}, {"SS304_PLATE", 1}, {"on every", 6}, {"on 0", 6}}));
  }

  TEST(AbaqusFiles, CalculiXCountsTheSidesOfAShellFromItsBottom)
  {
    const std::string sheet = "*Node\n1,0,0\n2,4,0\n3,4,3\n4,0,6\n*Element, type=S4\n1,1,2,3,4\n";
    Sizes sizes = measure_groups(
      read(sheet + "*Surface, name=a\n1, S4\n*Surface, name=b\n1, E4\n*Surface, name=c\n1, S6\n"));
    EXPECT_THAT((std::array{sizes["on a"], sizes["on b"], sizes["on c"]}), ElementsAre(3, 6, 6));
  }
} // namespace mlcontrol::testing
