#include "base/text.h"

#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    const std::string parameters =
      "set Definitions = a = 1; \\\n  b = 2\nsubsection Mesh\n  set Cell type = simplex # a "
      "comment \\\n  set Subdivisions = 3\nend\n";

    std::string resolved(const std::string &bytes)
    {
      internal::Parameters handler(2, Communicator());
      const Scratch scratch;
      handler.assign(read_parameter_file(scratch.write("case.prm", bytes), Communicator()));
      return handler.as_file(false);
    }
  } // namespace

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
