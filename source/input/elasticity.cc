#include "input/elasticity.h"

#include "base/text.h"

namespace mlcontrol
{
  namespace
  {
    using Tensor = std::array<std::array<Expression, 3>, 3>;

    /// The third direction of a plane mesh has the strain that is given.
    Tensor stress_of(const Slots &slots,
                     const Expression &lambda,
                     const Expression &mu,
                     const Expression &hoop_strain)
    {
      const auto slope = [&](const unsigned int c, const unsigned int d) {
        return std::max(c, d) < slots.dim ? Expression(state_variable(slots.gradient(c, d))) :
               c == d                     ? hoop_strain :
                                            0.;
      };
      const Expression pressure = lambda * (slope(0, 0) + slope(1, 1) + slope(2, 2));
      Tensor stress;
      for (unsigned int c = 0; c < 3; ++c)
        for (unsigned int d = 0; d < 3; ++d)
          stress[c][d] = mu * (slope(c, d) + slope(d, c)) + (c == d ? pressure : 0.);
      return stress;
    }

    Expression von_mises(const Tensor &stress)
    {
      Expression sum;
      for (unsigned int c = 0; c < 3; ++c)
        {
          const unsigned int d = (c + 1) % 3;
          const Expression excess = stress[c][c] - stress[d][d];
          sum = sum + 0.5 * excess * excess + 3. * stress[c][d] * stress[c][d];
        }
      return call(Operation::sqrt, sum);
    }

    void warn_of_locking(const Term &ratio, const LawReader &reader)
    {
      // The error of linear elements grows with λ/μ, which is 50 there.
      constexpr double nearly_incompressible = 0.49;
      if (reader.parameters.count("Discretization/Degree") > 1)
        return;
      Evaluator values({ratio.expression});
      for (const MacroCell &cell : reader.mesh.cells)
        if (values.at(CellShape::of(reader.mesh.shape).center(cell.corners), cell.material)[0] >
            nearly_incompressible)
          return reader.remarks.warn(ratio.name + ": above " +
                                     format_number(nearly_incompressible) +
                                     ", elements of degree 1 lock: the body comes out far too "
                                     "stiff, on all levels alike. Set Discretization/Degree = 2.");
    }
  } // namespace

  Terms elastic_laws(Problem &problem, const LawReader &reader)
  {
    const Term modulus =
      reader.number(reader.read("State equation/Young modulus", Knows::position));
    const Term ratio = reader.number(reader.read("State equation/Poisson ratio", Knows::position));
    const Expression &nu = ratio.expression;
    problem.requirements = {
      {modulus},
      {{(1. + nu) * (0.5 - nu), ratio.name},
       "it must be above -1 and below 0.5, as 0.4999 is for rubber, but is not"}};
    warn_of_locking(ratio, reader);

    const Slots &slots = problem.slots;
    const Expression mu = modulus.expression / (2. + 2. * nu);
    const Expression lambda = mu * nu / (0.5 - nu);
    const Expression radius(Variable::x);
    const Expression hoop_strain =
      problem.is_axisymmetric() ? Expression(state_variable(0)) / radius : 0.;
    const Tensor stress = stress_of(slots, lambda, mu, hoop_strain);
    Terms laws(slots.size(), {0., modulus.name});
    for (unsigned int c = 0; c < slots.dim; ++c)
      for (unsigned int d = 0; d < slots.dim; ++d)
        laws[slots.gradient(c, d)].expression = stress[c][d];
    if (problem.is_axisymmetric())
      laws[0].expression = stress[2][2] / radius;

    // The output has points on the axis, where the hoop strain is the radial one.
    const Expression is_on_axis =
      call(Operation::less, radius, 1e-6 * reader.mesh.bounding_box()[1][0]);
    const Expression radial_strain(state_variable(slots.gradient(0, 0)));
    problem.derived_fields = {
      {von_mises(stress_of(
         slots, lambda, mu,
         problem.is_axisymmetric() ? select(is_on_axis, radial_strain, hoop_strain) : 0.)),
       "von_mises"}};
    return laws;
  }
} // namespace mlcontrol
