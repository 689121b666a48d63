#pragma once

#include "input/coded_input.h"
#include "input/component_setup.h"
#include "input/measured_data.h"
#include "input/parameters.h"
#include "mesh/coarse_mesh.h"
#include "problem/problem.h"
#include "problem/vocabulary.h"

namespace mlcontrol
{
  /// What a key's formula may depend on, besides the position, the material and the time.
  enum class Knows
  {
    position,
    state,
    state_and_gradient
  };

  /// A key's formula or law, under the name that messages give it.
  struct NamedFormula
  {
    ArrayFormula formula;
    std::string name;
  };

  /// How a single number serves a state of several components.
  enum class Single
  {
    only_zero,
    for_each
  };

  /// Reads the laws of a problem from formulas or from C++. All members throw InputError.
  class LawReader
  {
  public:
    LawReader(const internal::Parameters &parameters,
              const CoarseMesh &mesh,
              const CodedInput &coded,
              double control_cost,
              Remarks &remarks);
    const internal::Parameters &parameters;
    const CoarseMesh &mesh;
    const CodedInput &coded;
    const StateKind kind;
    const Slots slots;
    Remarks &remarks;

    /// A stationary problem has 0 and null.
    const double end_time;
    const std::shared_ptr<Clock> clock;

    /// From C++ if it is there, and else from the parameters.
    NamedFormula read(const std::string &key, Knows knows) const;
    bool is_given(const std::string &key) const;

    NamedFormula parse(const std::string &key, const std::string &text, Knows knows) const;
    NamedFormula from_code(const CodedLaw &law) const;

    /// A function of the position, the material and as many of the state's slots as it takes. It
    /// knows the time if it asks for that.
    Expression call(std::shared_ptr<const ExternalFunction> function) const;

    Term number(const NamedFormula &law) const;
    /// A pressure gets 0, without a name.
    Terms by_component(const NamedFormula &law, Single single) const;

    /// Whether one of some parts of the equation is not zero. Of one in C++, only its values tell.
    bool shows(const std::vector<Expression> &parts) const;

    /// Refuses those of some keys that are given.
    void refuse_given(const std::vector<std::string> &keys, const std::string &reason) const;

    /// Refuses a law without the state that has the coordinate y, which was probably meant for it.
    void require_state_for_y(const NamedFormula &law) const;

    /// After all formulas: warns of a material that one names and no cell has.
    void check_materials() const;

    /// Calls visit(left, right) for each item of "left <mark> right; ...".
    void
    for_each_item(const std::string &key,
                  char mark,
                  const std::string &form,
                  const std::function<void(const std::string &, const std::string &)> &visit) const;

  private:
    void define_names(double control_cost);
    const CodedLaw *find_coded(const std::string &key) const;

    Vocabulary vocabulary;
    MeasuredData measured;
  };
} // namespace mlcontrol
