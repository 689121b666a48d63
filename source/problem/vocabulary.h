#pragma once

#include "problem/array_formula.h"
#include "problem/slots.h"

#include <map>
#include <set>
#include <string>

namespace mlcontrol
{
  /// The names that formulas may use.
  class Vocabulary
  {
  public:
    /**
     * The coordinates, pi, material, and the state with its gradient. Cells that lie in several
     * groups carry a label of their own in Variable::material: `overlaps` gives its groups, the
     * most specific first.
     */
    explicit Vocabulary(const Slots &slots, std::map<int, std::vector<int>> overlaps = {});

    /// Throws InputError if the name is taken or is not a valid one.
    void define(const std::string &name, const ArrayFormula &meaning);

    /// A name that later definitions may hide. False if it is taken or is not a valid one.
    bool offer(const std::string &name, const ArrayFormula &meaning);

    /// As `t`, in that letter case alone. A name of the user's hides it only in the same.
    void offer_time(const Expression &variable) { time = variable; }

    bool is_defined(const std::string &name) const { return names.count(name) > 0; }

    /// An exact match, else the only one in another letter case. Throws InputError.
    const ArrayFormula &look_up(const std::string &name) const;

    /// Measured data at other coordinates; nothing if the name is no such data. Throws InputError.
    std::optional<ArrayFormula> call(const std::string &name,
                                     const std::vector<ArrayFormula> &coordinates) const;

    const Expression &material() const { return names.at("material").entries[0]; }

    /// a == b, which for the material and a number asks whether the cell is in that group.
    Expression compare(const Expression &a, const Expression &b) const;

    /// The numbers that the material has been compared with.
    const std::set<double> &named_materials() const { return compared; }

  private:
    const ArrayFormula *find(const std::string &name) const;

    unsigned int dim;
    std::map<std::string, ArrayFormula> names;
    /// Names that release 1.0 did not have, which the user's hide.
    std::map<std::string, ArrayFormula> newer_names;
    std::optional<ArrayFormula> time;
    std::map<int, std::vector<int>> overlaps;
    mutable std::set<double> compared;
  };

  bool is_name_character(char c);
  bool is_valid_name(const std::string &name);

  /// With '_' for each character that a name cannot have.
  std::string as_name(std::string text);
} // namespace mlcontrol
