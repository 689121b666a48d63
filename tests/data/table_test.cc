#include "base/text.h"
#include "data/data_table.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    // Of 1 + x y - 2 x.
    const std::string rows = "0,0,1\n0.5,0,0\n2,0,-3\n0,1.5,1\n0.5,1.5,0.75\n2,1.5,0\n";

    DataTable
    read(const std::string &bytes, const unsigned int dim = 2, const std::string &name = "T")
    {
      Remarks remarks;
      return {find_layout(Sheet(bytes, "t.csv"), name, dim, remarks), 0, "t.csv"};
    }

    /// A row for each point of a grid on the unit square. In the pattern X, Y and V stand for the
    /// coordinates and 1 + x + 2 y, and N counts.
    std::string grid(const std::string &pattern)
    {
      std::string text;
      unsigned int n = 0;
      for (const double y : {0., 0.25, 0.5, 0.75, 1.})
        for (const double x : {0., 0.25, 0.5, 0.75, 1.})
          text += replaced(replaced(replaced(replaced(pattern, "N", std::to_string(n++)), "X",
                                             format_exactly(x)),
                                    "Y", format_exactly(y)),
                           "V", format_exactly(1 + x + 2 * y)) +
                  "\n";
      return text;
    }

    const std::vector<std::string> layouts = {
      "# y,x,T\n" + grid("Y,X,V"),
      "# y x T\n" + grid("Y,X,V"),
      "% Model: plate\n% Nodes: 25\n% Y    X    T (K)\n" + grid("Y   X   V"),
      "# columns: y, x, T\n" + grid("Y X V"),
      "y,x,T\nm,m,K\n" + grid("Y,X,V"),
      "y [m] x [m] T [K]\n" + grid("Y X V"),
      "Width,640,Height,480\nT/K;y/m;x/m\n" + grid("V;Y;X"),
      "Temperature,Y Coordinate (m),X Coordinate (m)\n" + grid("V,Y,X"),
      "pos_y\tpos_x\tvalue\n" + grid("Y\tX\tV"),
      "ycoord,xcoord,value\n" + grid("Y,X,V"),
      "northing,easting,value\n" + grid("Y,X,V"),
      "x2,x1,value\n" + grid("Y,X,V"),
      "z,r,value\n" + grid("Y,X,V"),
      "\"T\",\"p\",\"Points:0\",\"Points:1\",\"Points:2\"\n" + grid("V,7,X,Y,0"),
      "Point ID,heat,vtkValidPointMask,Points_0,Points_1,Points_2\n" + grid("N,V,1,X,Y,0"),
      ",x,y,value\n" + grid("N,X,Y,V"),
      "x,y,z,heat\n" + grid("X,Y,0.5,V"),
      "x,y,z\n" + grid("X,Y,V"),
      "x,y,t,T\n" + grid("X,Y,60,V"),
      "x velocity,x,y,T\n" + grid("3,X,Y,V"),
      "sensor,x,y,value,remark\n" + grid("tcN,X,Y,V,ok"),
      "\"y\" \"x\" \"T\"\n" + grid("\"rN\" Y X V"),
      grid("N X Y V"),
      grid("X Y 0 V"),
      grid(",,X,Y,VD0"),
      ",0,0.5,1\n0,1,1.5,2\n1,3,3.5,4\n",
      "  0 0.5 1\n0 1 1.5 2\n1 3 3.5 4\n",
      "y\\x;0;0,5;1\n0;1;1,5;2\n1;3;3,5;4\n",
      "x/y,1,0\n0,3,1\n1,4,2\n",
      "4 0 0.25 0.5 1\n0 1 1.25 1.5 2\n0.5 2 2.25 2.5 3\n1 3 3.25 3.5 4\n"};

    /// With the state 0, J is half the integral of the target's square.
    Summary with_table(const std::string &bytes, const Settings &settings)
    {
      const Scratch scratch;
      return summarize(Settings{{"Data", "T: " + scratch.write("t.csv", bytes)},
                                {"Mesh/Refinement steps", "0"},
                                {"Objective/Desired state", "T"},
                                {"Objective/Control cost", "1"},
                                {"Control/Lower bound", "0"},
                                {"Control/Upper bound", "0"}} +
                       settings);
    }
  } // namespace

  TEST(DataTable, ReadsAllWaysOfSavingAlike)
  {
    const std::string german = replaced(replaced(rows, ",", ";"), ".", ",");
    std::vector<std::string> files = encodings("x,y,value\n" + rows);
    files.insert(files.end(),
                 {rows, german, "sep=;\nMeasured, 2024;;\n;;\nx;y;T\n" + german + ";;\n\n",
                  replaced(german, ";", "\t"), replaced(rows, ",", "  "),
                  replaced(rows, "\n", ",\n\n"),
                  "\"" + replaced(replaced(german, ";", "\",\""), "\n", "\"\n\"") + "\"",
                  "T,Y [m],X [m]\n0,1.5,2\n1,0,0\n0,0,0.5\n-3,0,2\n1,1.5,0\n0.75,1.5,0.5\n"});
    for (const std::string &file : files)
      EXPECT_NEAR(read(file).value({1.2, 0.4, 0}), 1 + 1.2 * 0.4 - 2.4, 1e-14) << file;
  }

  TEST(DataTable, ReproducesATrilinearFunctionFromRowsInAnyOrder)
  {
    const auto f = [](const Coordinates &p) {
      return 1 + p[0] * p[1] * p[2] - p[2] + 2 * p[0] * p[1];
    };
    Random random(3);
    std::vector<std::string> lines;
    for (const double x : {-1., 0.1, 1.})
      for (const double y : {-1., -0.7, 0.3, 1.})
        for (const double z : {-1., 1.})
          lines.insert(lines.begin() + random.below(lines.size() + 1),
                       join({format_exactly(x), format_exactly(y), format_exactly(z),
                             format_exactly(f({x, y, z}))}));
    const DataTable table = read(join(lines, "\n"), 3);
    for (unsigned int i = 0; i < 100; ++i)
      {
        const Coordinates point = {random.between(-1, 1), random.between(-1, 1),
                                   random.between(-1, 1)};
        EXPECT_NEAR(table.value(point), f(point), 1e-14);
      }
  }

  TEST(DataTable, FindsTheColumnsOfEveryLayout)
  {
    for (const std::string &file : layouts)
      {
        double value = 0;
        EXPECT_EQ(refusal([&] { value = read(file).value({0.3, 0.9, 0}); }), "accepted") << file;
        EXPECT_NEAR(value, 3.1, 1e-14) << file;
      }
  }

  TEST(DataTable, SaysWhatItTook)
  {
    const Scratch scratch;
    const auto study = make_study(
      {{"Data", "T: " + scratch.write("t.csv", layouts[0])}, {"Objective/Control cost", "1"}});
    EXPECT_THAT(study->remarks.notices,
                ElementsAre(AllOf(HasSubstr("x from 'x', y from 'y' and the value from 'T'"),
                                  HasSubstr("5 x 5"), HasSubstr("values from 1 to 4"))));
  }

  TEST(DataTable, ScatteredPointsGiveLinearDataExactlyAndSmoothDataWell)
  {
    Random random(7);
    for (const unsigned int dim : {2, 3})
      for (const bool is_scanned : {false, true})
        {
          const auto point = [&](const double margin) {
            return Coordinates{random.between(margin, 1 - margin),
                               random.between(margin, 1 - margin),
                               dim == 3 ? random.between(margin, 1 - margin) : 0};
          };
          const auto linear = [](const Coordinates &x) { return 1 + x[0] - 2 * x[1] + 3 * x[2]; };
          const auto smooth = [](const Coordinates &x) { return std::sin(dot(x, x)); };
          std::string text = "x,y,z,T,S\n";
          for (unsigned int i = 0; i < 3000; ++i)
            {
              Coordinates x = point(0);
              x[0] = is_scanned ? std::round(8 * x[0]) / 8 : x[0];
              text += join({format_exactly(x[0]), format_exactly(x[1]), format_exactly(x[2]),
                            format_exactly(linear(x)), format_exactly(smooth(x))}) +
                      "\n";
            }
          const DataTable first = read(text, dim, "T");
          const DataTable second = read(text, dim, "S");
          for (unsigned int i = 0; i < 300; ++i)
            {
              const Coordinates x = point(0);
              ASSERT_NEAR(first.value(x), linear(x), 1e-8) << dim << is_scanned;
              ASSERT_NEAR(second.value(x), smooth(x), dim == 2 ? 0.02 : 0.1) << dim << is_scanned;
            }
          EXPECT_TRUE(std::isnan(first.value({1.5, 0.5, 0})));
        }
  }

  TEST(DataTable, ADiskOfPixelsReachesItsEdgeButNotTheCorners)
  {
    std::string text;
    for (int i = -20; i <= 20; ++i)
      for (int j = -20; j <= 20; ++j)
        if (i * i + j * j <= 400)
          text += join({std::to_string(i), std::to_string(j), std::to_string(i + 2 * j)}) + "\n";
    const DataTable table = read(text);
    for (unsigned int k = 0; k < 100; ++k)
      EXPECT_NEAR(table.value({20 * std::cos(k), 20 * std::sin(k), 0}),
                  20 * std::cos(k) + 40 * std::sin(k), 1e-8);
    EXPECT_TRUE(std::isnan(table.value({17, 17, 0})));
  }

  TEST(DataTable, NamesWhatIsWrongOrAmbiguous)
  {
    const std::vector<std::pair<std::string, std::string>> cases = {
      {rows + "2,0,5\n", "line 7: a duplicate"},
      {rows + "1,1,hot\n", "line 7: 'hot'"},
      {"0,0,hot\n" + rows, "line 1: 'hot'"},
      {"id,x,y,T\na,about 0,0,1\nb,1,0,2\nc,0,1,3\n", "line 2: 'about 0'"},
      {"id,x,y,T\n\"a\nb\",0,0,1\nc,1,0,2\nd,0,1,3\n", "line 3: a cell in quotes"},
      {rows + "1,,2\n", "line 7: column 2 has no number"},
      {rows + "1,2\n", "line 7: expected 3 columns"},
      {replaced(rows, ".", ","), "semicolons"},
      {"0;0;1,5\n1;0;1.234\n", "ambiguous"},
      {"0\t0\t1,234\n1\t0\t2\n", "thousands"},
      {"x,y,value\n", "no row"},
      {"x,y\n0,0\n1,1\n", "no column of values"},
      {"x,y,a,b\n" + grid("X,Y,V,V"), "'a', 'b'"},
      {grid("X,Y,V,V"), "no header"},
      {",0,1,2\n" + grid("N,X,Y,V"), "only numbered"}};
    for (const auto &mistake : cases)
      EXPECT_THAT(refusal([&] { read(mistake.first); }), HasSubstr(mistake.second));
  }

  TEST(DataTable, MutationsAreRefusedOrGiveAValueOrAGap)
  {
    unsigned int n_read = 0;
    for (unsigned int seed = 0; seed < 15000; ++seed)
      refusal([&] {
        const DataTable table =
          read(Random(seed).mutated(layouts[seed % layouts.size()]), 2 + seed / 7 % 2);
        EXPECT_FALSE(std::isinf(table.value({0.3, 0.4, 0}))) << seed;
        ++n_read;
      });
    EXPECT_GT(n_read, 1000U);
  }

  TEST(MeasuredData, ATableMayBeCalledWithCoordinatesOrTheMeshScaled)
  {
    const std::string millimetres = "x [mm],y [mm],T\n" + grid("Xe3,Ye3,V");
    const Summary called =
      with_table(millimetres, {{"Objective/Desired state", "T(1000*x, 1000*y)"}});
    EXPECT_NEAR(2 * called.objective, 20. / 3, 1e-12);
    EXPECT_THAT(called.warnings, IsEmpty());
    EXPECT_NEAR(2 * with_table(millimetres, {{"Mesh/Scale", "1000"}}).objective, 2e7 / 3, 1e-6);
    EXPECT_THAT(with_table(millimetres, {}).warnings, ElementsAre(HasSubstr("units")));
    EXPECT_THAT(refusal([&] {
                  with_table(millimetres, {{"Objective/Desired state", "T(x)"}});
                }),
                HasSubstr("takes 2"));
    EXPECT_THAT(refusal([&] {
                  with_table(millimetres, {{"State equation/Reaction", "T(state, y)"}});
                }),
                HasSubstr("do not depend on the state"));
  }

  TEST(MeasuredData, AProfileAndAFaceHaveFewerDimensionsThanTheMesh)
  {
    const Summary profile =
      with_table("y,S,T\n0,7,0\n0.5,7,1\n1,7,2\n", {{"Objective/Weight", "y"}});
    EXPECT_NEAR(2 * profile.objective, 1, 1e-12);
    EXPECT_THAT(profile.warnings, IsEmpty());
    EXPECT_THAT(with_table("0,0\n1,2\n", {}).warnings, ElementsAre(HasSubstr("no header")));

    const std::string face = "x,y,z,T\n" + grid("X,1,Y,V");
    const Settings cube = {{"Dimension", "3"}, {"Mesh/Subdivisions", "2"}};
    const Summary on_face =
      with_table(face, cube + Settings{{"Objective/Desired state", "0"},
                                       {"Objective/Boundary term", "back: T*z + state"}});
    EXPECT_NEAR(on_face.objective, 0.75 + 2. / 3, 1e-12);
    EXPECT_THAT(on_face.warnings, IsEmpty());
    EXPECT_THAT(with_table(face, cube).warnings, ElementsAre(HasSubstr("one value of y")));
  }

  TEST(MeasuredData, GapsMatterOnlyWhereTheValueIsUsed)
  {
    const std::string whole = "x,y,T\n" + grid("X,Y,V");
    for (const std::string gap : {"1,1,NaN\n", "1,1,\n", "1,1,#N/A\n", ""})
      {
        const std::string text = replaced(whole, "1,1,4\n", gap);
        for (const Settings &masked : {Settings{{"Objective/Weight", "x < 0.7"}},
                                       Settings{{"Objective/Desired state", "(x < 0.7)*T"}}})
          EXPECT_DOUBLE_EQ(with_table(text, masked).objective, with_table(whole, masked).objective);
        EXPECT_THAT(
          refusal([&] { with_table(text, {}); }),
          AllOf(HasSubstr("Desired state"), HasSubstr("t.csv"), HasSubstr("1 of them missing")));
      }
    EXPECT_THAT(with_table(replaced(whole, "1,1,4\n", "1,1,-9999\n"), {}).warnings,
                ElementsAre(HasSubstr("-9999")));
  }

  TEST(MeasuredData, ATableIsExtendedByHalfAPixelAndNoMore)
  {
    const std::string text = grid("X,Y,2");
    EXPECT_NEAR(with_table(text, {{"Mesh/Upper corner", "1.125, 1"}}).objective, 2.25, 1e-12);
    EXPECT_THAT(refusal([&] {
                  with_table(text, {{"Mesh/Upper corner", "1.2, 1"}});
                }),
                HasSubstr("outside the table"));
  }

  TEST(MeasuredData, AVectorFromParaViewHasItsComponents)
  {
    const std::string text = "T:0,T:1,T:2,Points:0,Points:1,Points:2\n" + grid("3,V,0,X,Y,0");
    EXPECT_NEAR(2 * with_table(text, {{"Objective/Desired state", "T[0]*T[1]"}}).objective, 60,
                1e-12);
  }

  TEST(DataTable, ScanLinesThatAreFarApartAreInterpolatedBetween)
  {
    Random random(4);
    for (const double slant : {0., 0.01})
      for (const unsigned int n : {100, 3000})
        {
          // Each line has steps of its own.
          std::string text = "x,y,T\n";
          for (unsigned int i = 0; i <= n; ++i)
            for (const unsigned int line : {0, 1, 2})
              {
                const double x = (i + 0.3 * line) / n;
                const double y = 0.5 * line + slant * x;
                text += format_exactly(x) + "," + format_exactly(y) + "," +
                        format_exactly(1 + x + 2 * y) + "\n";
              }
          const DataTable table = read(text);
          for (unsigned int k = 0; k < 100; ++k)
            {
              const Coordinates x = {random.between(0, 1), random.between(0.01, 1), 0};
              EXPECT_NEAR(table.value(x), 1 + x[0] + 2 * x[1], 1e-6) << slant << " " << n;
            }
          EXPECT_TRUE(std::isnan(table.value({0.5, 3, 0})));
        }
  }

  TEST(DataTable, AnEsriRasterGoesFromTheTopDownAndHasItsValuesAtTheCentres)
  {
    const std::string raster =
      "NCOLS 3\nNROWS 2\nxllcorner 10\nyllcorner 20\ncellsize 2\nNODATA_value -1\n1 2 3\n4 5\n-1\n";
    for (const std::string &text : {raster, replaced(raster, "xllcorner 10", "xllcenter 11")})
      {
        const DataTable table = read(text);
        EXPECT_EQ(table.value({11, 23, 0}), 1);
        EXPECT_EQ(table.value({12, 21, 0}), 4.5);
        EXPECT_TRUE(std::isnan(table.value({15, 21, 0})));
      }
    EXPECT_THAT(refusal([&] { read(raster + "7\n"); }), HasSubstr("3 x 2"));
    EXPECT_THAT(refusal([&] { read(replaced(raster, "4 5", "4 x")); }), HasSubstr("line 8"));
  }

  TEST(MeasuredData, ASpoiltCellIsNamedByItsLineWithARemedy)
  {
    const std::string whole = "x,y,T\n" + grid("X,Y,V");
    for (const std::string row : {"0.5,0.5,#N/A\n", "0.5,0.5,dead\n", "0.5,,2.5\n"})
      EXPECT_THAT(refusal([&] { with_table(replaced(whole, "0.5,0.5,2.5\n", row), {}); }),
                  AllOf(HasSubstr("line 14"), HasSubstr("Write one there")));
  }
} // namespace mlcontrol::testing
