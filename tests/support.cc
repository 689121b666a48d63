#include "support.h"

#include "base/deal_ii_versions.h"
#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <fstream>
#include <sstream>

namespace mlcontrol::testing
{
  Settings operator+(Settings a, const Settings &b)
  {
    a.insert(a.end(), b.begin(), b.end());
    return a;
  }

  std::unique_ptr<Study> make_study(const Settings &settings, MPI_Comm communicator)
  {
    unsigned int dim = 2;
    for (const auto &[key, value] : settings)
      if (key == "Dimension")
        dim = value == "3" ? 3 : 2;
    internal::Parameters parameters(dim, Communicator(communicator));
    for (const auto &[key, value] : settings)
      parameters.assign({key, value, "", {project_path("parameter_files")}});
    return std::make_unique<Study>(parameters, CodedInput());
  }

  Solved solve(const Settings &settings, MPI_Comm communicator)
  {
    Observer silent;
    return std::make_unique<internal::SolvedStudy>(make_study(settings, communicator), silent);
  }

  Summary summarize(const Settings &settings, MPI_Comm communicator)
  {
    return solve(settings, communicator)->result.summary;
  }

  Settings from_file(const std::string &path)
  {
    const ParameterFile file = read_parameter_file(project_path(path), Communicator());
    if (!file.first_error.empty())
      throw InputError(file.first_error);
    Settings settings;
    for (const Assignment &a : file.assignments)
      settings.emplace_back(a.key, a.key == "Mesh/File" ? a.folders[0] + "/" + a.value : a.value);
    return settings;
  }

  std::string project_path(const std::string &path)
  {
    return MLCONTROL_SOURCE_DIR "/" + path;
  }

  std::string refusal(const std::function<void()> &work)
  {
    try
      {
        work();
        return "accepted";
      }
    catch (const InputError &error)
      {
        return error.what();
      }
  }

  double control_distance(const Solved &a, const Solved &b)
  {
    return a->result.levels->system({})
      .functionals(a->result.solution, a->result.solution, &b->result.solution)
      .change.control;
  }

  const std::vector<Settings> &cell_types()
  {
    static const std::vector<Settings> all = {{{"Dimension", "2"}, {"Mesh/Cell type", "hypercube"}},
                                              {{"Dimension", "2"}, {"Mesh/Cell type", "simplex"}},
                                              {{"Dimension", "3"}, {"Mesh/Cell type", "hypercube"}},
                                              {{"Dimension", "3"}, {"Mesh/Cell type", "simplex"}}};
    return all;
  }

  std::vector<Settings> discretizations(const Settings &cell_type, unsigned int most_degree)
  {
    if (cell_type[1].second == "simplex")
      most_degree = std::min(most_degree, deal_ii_versions::most_simplex_degree);
    std::vector<Settings> all = {cell_type + Settings{{"Discretization/Engine", "patches"}}};
    for (unsigned int degree = 1; degree <= most_degree; ++degree)
      all.push_back(cell_type + Settings{{"Discretization/Engine", "deal.II"},
                                         {"Discretization/Degree", std::to_string(degree)}});
    return all;
  }

  std::string describe(const Settings &settings)
  {
    std::string text;
    for (const auto &[key, value] : settings)
      text.append(key).append(" = ").append(value).append("\n");
    return text;
  }

  Scratch::Scratch()
  {
    const Communicator ranks;
    std::string name = std::filesystem::temp_directory_path() / "mlcontrol-test-XXXXXX";
    if (ranks.is_root() && mkdtemp(name.data()) == nullptr)
      throw std::runtime_error("cannot create " + name);
    ranks.broadcast(name);
    path = name;
  }

  Scratch::~Scratch()
  {
    MPI_Barrier(MPI_COMM_WORLD);
    std::error_code ignored;
    if (Communicator().is_root())
      std::filesystem::remove_all(path, ignored);
  }

  std::string Scratch::write(const std::string &name, const std::string &bytes) const
  {
    if (Communicator().is_root())
      std::ofstream(path / name, std::ios::binary) << bytes;
    return path / name;
  }

  std::string contents(const std::filesystem::path &file)
  {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return bytes.str();
  }

  std::string Random::number(const double low, const double high)
  {
    return "(" + format_number(between(low, high), 3) + ")";
  }

  std::string Random::mutated(std::string bytes)
  {
    static const std::vector<std::string> tokens = {"-1", "0", "99999999999", "1e308", "nan", "\n",
                                                    " ",  ",", "(",           "\\",    "\"",  "*",
                                                    "$",  "#", "4294967297",  {'\0'}};
    for (std::size_t n = 1 + below(3); n > 0 && !bytes.empty(); --n)
      {
        const std::size_t at = below(bytes.size());
        switch (below(6))
          {
            case 0:
              bytes.resize(at);
              break;
            case 1:
              bytes.erase(at, 1 + below(20));
              break;
            case 2:
              bytes[at] = static_cast<char>(below(256));
              break;
            case 3:
              bytes[at] = static_cast<char>('0' + below(10));
              break;
            case 4:
              bytes.insert(at, bytes.substr(below(bytes.size()), below(60)));
              break;
            default:
              bytes.insert(at, tokens[below(tokens.size())]);
          }
      }
    return bytes;
  }

  Settings random_convex_problem(Random &random)
  {
    // One draw a statement, since the operands of + are evaluated in no fixed order.
    const auto formula = [&](const std::string &pattern, const double low, const double high) {
      std::string text;
      for (const char c : pattern)
        text += c == '?' ? random.number(low, high) : std::string(1, c);
      return text;
    };
    Settings settings = cell_types()[random.below(random.chance(0.3) ? 4 : 2)];
    const bool is_flat = settings[0].second == "2";
    const auto set = [&](const char *key, const std::string &value) {
      settings.emplace_back(key, value);
    };
    const auto sometimes = [&](const double probability, const char *key,
                               const std::string &value) {
      if (random.chance(probability))
        set(key, value);
    };

    set("Mesh/Subdivisions", std::to_string(1 + random.below(is_flat ? 9 : 4)));
    set("Mesh/Refinement steps", is_flat ? "4" : "2");
    set("Objective/Control cost",
        format_number(std::pow(10, random.between(is_flat ? -8 : -6, 0)), 2));
    set("Objective/Desired state", formula("sin(?*x + ?)*cos(?*y) + 0.1*?", -6, 6));
    sometimes(0.5, "State equation/Source", formula("?*x + ?*y", -9, 9));
    sometimes(0.3, "State equation/Diffusion",
              formula("?*(1 + x*y) + if(x < 0.5, 0, 20*?)", 0.2, 3));
    sometimes(0.3, "Objective/Weight", formula("y > ?", 0.1, 0.7));
    sometimes(0.3, "Objective/Sparsity cost",
              format_number(std::pow(10, random.between(-5, -2)), 2));
    sometimes(0.7, "Control/Lower bound", formula("-? - x", 0, 30));
    sometimes(0.7, "Control/Upper bound", formula("? + y", 0, 30));
    const std::size_t boundary = random.below(4);
    sometimes(boundary == 3 ? 1 : 0.3, "State equation/Reaction", formula("?*state", 0.1, 50));
    if (boundary == 1 || boundary == 2)
      set("Boundary conditions/Dirichlet", formula("left: ?*y", -1, 1));
    if (boundary > 0)
      {
        set("Boundary conditions/Flux", formula("top: ? - ?*state; others: 0", 0, 5));
        sometimes(0.4, "Objective/Boundary term", formula("bottom: (state - ?)^2", -1, 1));
      }
    if (boundary > 0 && random.chance(0.4))
      set("Control/Boundary", "right, top");
    else
      sometimes(0.3, "Control/Region", formula("x < ?", 0.3, 0.9));
    return settings;
  }

  std::string replaced(std::string text, const std::string &from, const std::string &to)
  {
    for (std::size_t at = text.find(from); at != std::string::npos;
         at = text.find(from, at + to.size()))
      text.replace(at, from.size(), to);
    return text;
  }

  namespace
  {
    std::string utf16(const std::string &text, const bool big_endian)
    {
      std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
      for (const char c : text)
        bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
      return bytes;
    }

  } // namespace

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

} // namespace mlcontrol::testing
