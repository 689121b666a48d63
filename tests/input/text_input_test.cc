#include "base/text.h"
#include "problem/data_table.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    std::string replaced(std::string text, const std::string &from, const std::string &to)
    {
      for (std::size_t at = text.find(from); at != std::string::npos;
           at = text.find(from, at + to.size()))
        text.replace(at, from.size(), to);
      return text;
    }

    std::string utf16(const std::string &text, const bool big_endian)
    {
      std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
      for (const char c : text)
        bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
      return bytes;
    }

    std::vector<std::string> encodings(const std::string &text)
    {
      return {text,
              "\xEF\xBB\xBF" + text,
              replaced(text, "\n", "\r\n"),
              replaced(text, "\n", "\r"),
              utf16(text, false),
              utf16(text, true),
              utf16(text, false).substr(2),
              "# W\xE4rme in \xB0"
              "C\n" +
                text};
    }

    // Of 1 + x y - 2 x.
    const std::string rows = "0,0,1\n0.5,0,0\n2,0,-3\n0,1.5,1\n0.5,1.5,0.75\n2,1.5,0\n";
    const std::string parameters =
      "set Definitions = a = 1; \\\n  b = 2\nsubsection Mesh\n  set Cell type = simplex # a "
      "comment \\\n  set Subdivisions = 3\nend\n";

    std::string resolved(const std::string &bytes)
    {
      internal::Parameters handler(2, Communicator());
      handler.assign(parse_parameter_file(bytes, "case.prm", Communicator()));
      return handler.as_file(false);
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
      EXPECT_NEAR(DataTable(file, "t.csv", 2).value({1.2, 0.4, 0}), 1 + 1.2 * 0.4 - 2.4, 1e-14)
        << file;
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
    const DataTable table(join(lines, "\n"), "t.csv", 3);
    for (unsigned int i = 0; i < 100; ++i)
      {
        const Coordinates point = {random.between(-1, 1), random.between(-1, 1),
                                   random.between(-1, 1)};
        EXPECT_NEAR(table.value(point), f(point), 1e-14);
      }
  }

  TEST(DataTable, NamesWhatIsWrongOrAmbiguous)
  {
    const std::vector<std::pair<std::string, std::string>> cases = {
      {rows + "2,0,5\n", "line 7: a duplicate"},
      {rows.substr(6), "(0, 0) is missing"},
      {rows + "1,1,n/a\n", "'n/a'"},
      {"0,0,nan\n" + rows, "'nan'"},
      {replaced(rows, ".", ","), "semicolons"},
      {"0;0;1,5\n1;0;1.234\n", "ambiguous"},
      {"0\t0\t1,234\n1\t0\t2\n", "thousands"},
      {"x,y,value\n", "no row"},
      {"0,0,1\n1,0,2\n", "two values of y"}};
    for (const auto &mistake : cases)
      EXPECT_THAT(refusal([&] { DataTable(mistake.first, "t.csv", 2).value({}); }),
                  HasSubstr(mistake.second));
    EXPECT_THAT(refusal([] {
                  DataTable(rows, "t.csv", 2).check_covers({0, 0, 0}, {2, 1.6, 0});
                }),
                HasSubstr("outside"));
  }

  TEST(DataTable, MutationsAreRefusedOrGiveFiniteValues)
  {
    for (unsigned int seed = 0; seed < 3000; ++seed)
      refusal([&] {
        EXPECT_FALSE(
          std::isnan(DataTable(Random(seed).mutated("x,y,value\n" + rows), "t.csv", 2).value({})))
          << seed;
      });
  }

  TEST(ParameterFile, ReadsAllWaysOfSavingAlike)
  {
    const std::string clean = resolved(parameters);
    EXPECT_THAT(clean, HasSubstr("set Definitions = a = 1; b = 2\n"));
    EXPECT_THAT(clean, HasSubstr("set Subdivisions = 3\n"));
    std::vector<std::string> files = encodings(parameters);
    files.insert(files.end(), {clean, "SET definitions=a = 1; b = 2\nSubsection\tmesh\n\tSet cell  "
                                      "TYPE\t= Simplex\nset Subdivisions = 3\nEnd"});
    for (const std::string &file : files)
      EXPECT_EQ(resolved(file), clean) << file;
  }

  TEST(ParameterFile, NamesTheLineAndTheCause)
  {
    const std::vector<std::pair<std::string, std::string>> cases = {
      {"\nsubsection Mesh\n", "case.prm, line 2: subsection 'Mesh' has no 'end'"},
      {"end", "closes no subsection"},
      {"Dimension = 2", "starts with 'set'"},
      {"set Dimension", "'=' is missing"},
      {"set Dimensoin = 2", "Did you mean 'Dimension'"},
      {"set Source = 1", "'State equation/Source'"},
      {"subsection Solver\nset Method = SPQ\nend", "line 2: Solver/Method"},
      {"subsection Solver\nset Tolerance = {1|2}\nend", "not a number"},
      {"subsection Solver\nset Tolerance = 0,1\nend", "comma"},
      {"include absent.prm", "absent.prm: cannot open"},
      {"include case.prm", "cycle"}};
    for (const auto &mistake : cases)
      EXPECT_THAT(refusal([&] { resolved(mistake.first); }), HasSubstr(mistake.second));
  }

  TEST(ParameterFile, WarnsOfAKeySetTwiceButNotOfOneThatAnIncludedFileSet)
  {
    const Scratch scratch;
    scratch.write("base.prm", "set Definitions = a = 1\n");
    internal::Parameters handler(2, Communicator());
    const auto warnings = [&](const std::string &text) {
      return handler.assign(read_parameter_file(scratch.write("case.prm", text), Communicator()));
    };
    EXPECT_THAT(warnings("set Definitions = a = 1\nset definitions = a = 2\n"),
                ::testing::ElementsAre(HasSubstr("line 2: Definitions is set twice")));
    EXPECT_THAT(warnings("include base.prm\nset Definitions = a = 3\n"), ::testing::IsEmpty());
    EXPECT_EQ(handler.text("Definitions"), "a = 3");
  }

  TEST(ParameterFile, RefusesIncludesBeyondTheLimit)
  {
    const Scratch scratch;
    for (unsigned int i = 0; i < 20; ++i)
      scratch.write(std::to_string(i), "include " + std::to_string(i + 1));
    EXPECT_THAT(read_parameter_file(scratch.path / "0", Communicator()).first_error,
                HasSubstr("depth of 16"));
  }

  TEST(ParameterFile, MutationsAreRefusedOrReadBackTheSame)
  {
    for (unsigned int seed = 0; seed < 600; ++seed)
      {
        std::string text;
        if (refusal([&] { text = resolved(Random(seed).mutated(parameters)); }) == "accepted")
          {
            EXPECT_EQ(resolved(text), text) << seed;
          }
      }
  }
} // namespace mlcontrol::testing
