#include "discretization/deal_ii/output.h"

#include "base/deal_ii_versions.h"
#include "discretization/deal_ii/point_values.h"
#include "discretization/pointwise/nodal_fields.h"
#include "mesh/triangulation.h"

#include <deal.II/numerics/data_out.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    using Interpretation = dealii::DataComponentInterpretation::DataComponentInterpretation;

    /// Named components have a field each. Others are a vector if there are as many as directions,
    /// and else are numbered. A pressure follows them in the fields that have a name for it.
    struct FieldNames
    {
      FieldNames(const std::vector<std::string> &fields,
                 const Problem &problem,
                 const std::string &pressure = "")
      {
        const unsigned int n = problem.slots.n_primary();
        const std::vector<std::string> &given = problem.components.names;
        const bool is_vector =
          problem.components.form_a_vector || (given.empty() && n == problem.slots.dim);
        for (const std::string &field : fields)
          for (unsigned int c = 0; c < n; ++c)
            names.push_back(is_vector || n == 1 ?
                              field :
                              field + "_" + (given.empty() ? std::to_string(c) : given[c]));
        interpretations.assign(names.size(),
                               is_vector ?
                                 dealii::DataComponentInterpretation::component_is_part_of_vector :
                                 dealii::DataComponentInterpretation::component_is_scalar);
        if (problem.slots.n_pressures > 0 && !pressure.empty())
          {
            names.push_back(pressure);
            interpretations.push_back(dealii::DataComponentInterpretation::component_is_scalar);
          }
      }

      std::vector<std::string> names;
      std::vector<Interpretation> interpretations;
    };

    /// The control is no finite element function, so it is computed from the adjoint at each point.
    template <int dim>
    class ControlFields : public dealii::DataPostprocessor<dim>
    {
    public:
      ControlFields(const MeshLevel<dim> &level,
                    const Problem &problem,
                    const Optimum &solution,
                    const LevelVector &state)
        : level(level)
        , state(problem.control.needs_state() ? &state : nullptr)
        , pointwise(problem, solution)
        , names({"control", "desired_state", "active_set", "regions"}, problem)
      {
      }

      std::vector<std::string> get_names() const override { return names.names; }

      std::vector<Interpretation> get_data_component_interpretation() const override
      {
        return names.interpretations;
      }

      dealii::UpdateFlags get_needed_update_flags() const override
      {
        return dealii::update_values | dealii::update_quadrature_points;
      }

      void evaluate_scalar_field(const dealii::DataPostprocessorInputs::Scalar<dim> &adjoint,
                                 std::vector<dealii::Vector<double>> &results) const override
      {
        evaluate(adjoint, adjoint.solution_values, results);
      }

      void evaluate_vector_field(const dealii::DataPostprocessorInputs::Vector<dim> &adjoint,
                                 std::vector<dealii::Vector<double>> &results) const override
      {
        std::vector<double> values;
        for (const dealii::Vector<double> &at_point : adjoint.solution_values)
          values.insert(values.end(), at_point.begin(), at_point.end());
        evaluate(adjoint, values, results);
      }

    private:
      /// The adjoint is given point by point.
      void evaluate(const dealii::DataPostprocessorInputs::CommonInputs<dim> &inputs,
                    const std::vector<double> &adjoint,
                    std::vector<dealii::Vector<double>> &results) const
      {
        const unsigned int n = level.element->n_components();
        NodalFields fields(adjoint.size());
        const std::vector<double> states =
          states_at(inputs.template get_cell<dim>(), inputs.evaluation_points);
        for (auto &[part, group] :
             groups_of(inputs.template get_cell<dim>(), inputs.evaluation_points))
          {
            const std::vector<unsigned int> points = std::exchange(group.indices, {});
            for (unsigned int c = 0; c < n; ++c)
              for (const unsigned int point : points)
                group.indices.push_back(point * n + c);

            // DataOut may use several threads.
            const std::lock_guard lock(mutex);
            pointwise.fill(group, states.data(), adjoint.data(), fields);
          }
        const unsigned int n_shown = names.names.size() / 4;
        for (std::size_t point = 0; point < results.size(); ++point)
          for (unsigned int c = 0; c < n_shown; ++c)
            {
              results[point][c] = fields.control[point * n + c];
              results[point][n_shown + c] = fields.desired_state[point * n + c];
              results[point][2 * n_shown + c] = fields.active_set[point * n + c];
              results[point][3 * n_shown + c] = fields.regions[point * n + c];
            }
      }

      Coordinates straightened(const typename Mesh<dim>::Cell &cell, const Coordinates &x) const
      {
        const Curves &curves = level.mesh->coarse.curves;
        const MacroCell root = level.mesh->coarse.cells[level.mesh->root(cell)];
        return curves.bend(root.key.root) ?
                 curves.straightened(root, x).value_or(to_coordinates(cell->center())) :
                 x;
      }

      /// DataOut gives a postprocessor one function alone. Empty if the state is not needed.
      std::vector<double> states_at(const typename dealii::DoFHandler<dim>::cell_iterator &cell,
                                    const std::vector<dealii::Point<dim>> &points) const
      {
        if (state == nullptr)
          return {};
        const dealii::FiniteElement<dim> &fe = cell->get_fe();
        const CellShape &shape = level.mesh->shape;
        dealii::Vector<double> coefficients(fe.n_dofs_per_cell());
        cell->get_dof_values(*state, coefficients);
        std::vector<double> values(points.size() * fe.n_components());
        for (std::size_t p = 0; p < points.size(); ++p)
          {
            const dealii::Point<dim> unit = to_point<dim>(shape.map(
              shape.vertices(),
              shape
                .locate(corners_of<dim>(cell), straightened(cell, to_coordinates(points[p])), 0.5)
                .value()));
            for (unsigned int i = 0; i < coefficients.size(); ++i)
              values[p * fe.n_components() + fe.system_to_component_index(i).first] +=
                coefficients[i] * fe.shape_value(i, unit);
          }
        return values;
      }

      /// All the points of a cell, and those on each part of the boundary.
      std::map<int, NodeGroup> groups_of(const typename Mesh<dim>::Cell &cell,
                                         const std::vector<dealii::Point<dim>> &points) const
      {
        constexpr double tolerance = 0.02;
        const CellShape &shape = level.mesh->shape;
        const NodeGroup empty = empty_group(level, cell);
        const bool at_boundary = cell->at_boundary();
        std::map<int, NodeGroup> groups;
        for (unsigned int i = 0; i < points.size(); ++i)
          {
            const Coordinates x = to_coordinates(points[i]);
            std::vector<int> parts;
            if (at_boundary)
              parts = parts_at(
                shape, level.mesh->parts(cell),
                shape.locate(corners_of<dim>(cell), straightened(cell, x), 0.5).value(), tolerance);
            parts.push_back(Points::cells);
            for (const int part : parts)
              {
                NodeGroup &group = groups.try_emplace(part, empty).first->second;
                group.part = part;
                group.indices.push_back(i);
                group.positions.push_back(x);
              }
          }
        return groups;
      }

      const MeshLevel<dim> &level;
      const LevelVector *state;
      mutable PointwiseFields pointwise;
      mutable std::mutex mutex;
      FieldNames names;
    };

    /// Problem::derived_fields, from the state.
    template <int dim>
    class DerivedFields : public dealii::DataPostprocessor<dim>
    {
    public:
      DerivedFields(const MeshLevel<dim> &level, const Problem &problem)
        : level(level)
        , problem(problem)
        , formulas(expressions_of({&problem.derived_fields}))
      {
      }

      std::vector<std::string> get_names() const override
      {
        std::vector<std::string> names;
        for (const Term &field : problem.derived_fields)
          names.push_back(field.name);
        return names;
      }

      dealii::UpdateFlags get_needed_update_flags() const override
      {
        return dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points;
      }

      void evaluate_scalar_field(const dealii::DataPostprocessorInputs::Scalar<dim> &state,
                                 std::vector<dealii::Vector<double>> &results) const override
      {
        evaluate(state, results, [&](const std::size_t q, const unsigned int slot) {
          return slot == 0 ? state.solution_values[q] : state.solution_gradients[q][slot - 1];
        });
      }

      void evaluate_vector_field(const dealii::DataPostprocessorInputs::Vector<dim> &state,
                                 std::vector<dealii::Vector<double>> &results) const override
      {
        const Slots &slots = problem.slots;
        evaluate(state, results, [&](const std::size_t q, const unsigned int slot) {
          return slots.is_value(slot) ?
                   state.solution_values[q][slot] :
                   state.solution_gradients[q][slots.component(slot)][slots.kind(slot) - 1];
        });
      }

    private:
      template <typename Slot>
      void evaluate(const dealii::DataPostprocessorInputs::CommonInputs<dim> &state,
                    std::vector<dealii::Vector<double>> &results,
                    const Slot &slot_at) const
      {
        const NodeGroup cell = empty_group(level, state.template get_cell<dim>());
        std::vector<double> arguments(problem.slots.size());
        for (std::size_t q = 0; q < results.size(); ++q)
          {
            for (unsigned int slot = 0; slot < arguments.size(); ++slot)
              arguments[slot] = slot_at(q, slot);

            // A modulus may jump at the cell's face.
            const Coordinates point = to_coordinates(state.evaluation_points[q]);
            const std::lock_guard lock(mutex);
            const std::vector<double> values =
              formulas.at(point + 1e-6 * (cell.center - point), cell.material, arguments);
            std::copy(values.begin(), values.end(), results[q].begin());
          }
      }

      const MeshLevel<dim> &level;
      const Problem &problem;
      mutable Evaluator formulas;
      mutable std::mutex mutex;
    };

    template <int dim>
    class DataOutWriter : public FieldWriter
    {
    public:
      DataOutWriter(const MeshLevel<dim> &level,
                    const Problem &problem,
                    const Optimum &solution,
                    const Vector &multiplier,
                    const std::optional<ErrorEstimate> &estimate)
        : mesh(*level.mesh)
        , control_fields(level, problem, solution, state)
        , derived_fields(level, problem)
      {
        data_out.attach_dof_handler(level.dof_handler);
        const auto add_field = [&](const char *name, const char *pressure, const Vector &function) {
          level.copy_with_ghosts(function, shown.emplace_back());
          const FieldNames field({name}, problem, pressure);
          data_out.add_data_vector(level.dof_handler, shown.back(), field.names,
                                   field.interpretations);
        };
        add_field("state", "pressure", level.space().times(problem.units.state, solution.state));
        add_field("adjoint", "adjoint_pressure",
                  level.space().times(problem.units.adjoint, solution.adjoint));
        if (!problem.state_bounds.empty())
          add_field("multiplier", "pressure_multiplier", multiplier);
        if (level.space().ranks.any(!solution.uncontrolled_state.empty()))
          add_field("uncontrolled_state", "uncontrolled_pressure",
                    level.space().times(problem.units.state, solution.uncontrolled_state));

        level.copy_with_ghosts(solution.state, state);
        level.copy_with_ghosts(solution.argument(), adjoint);
        data_out.add_data_vector(level.dof_handler, adjoint, control_fields);
        if (!problem.derived_fields.empty())
          data_out.add_data_vector(level.dof_handler, state, derived_fields);
        if (estimate)
          {
            indicators.reinit(mesh.triangulation().n_active_cells());
            for (std::size_t c = 0; c < mesh.cells.size(); ++c)
              indicators[mesh.cells[c]->active_cell_index()] = std::sqrt(estimate->indicators[c]);
            data_out.add_data_vector(indicators, "indicator", dealii::DataOut<dim>::type_cell_data);
          }

        dealii::DataOutBase::VtkFlags flags;
        flags.print_date_and_time = false;
        deal_ii_versions::compress_quickly(flags);
        data_out.set_flags(flags);

        // DataOut writes simplices as VTK's cells of first or second order.
        const unsigned int degree = level.element->fe->degree;
        data_out.build_patches(
          *level.mapping, mesh.shape.is_simplex ? std::min(degree, 2U) : degree,
          mesh.coarse.curves.are_straight() ? dealii::DataOut<dim>::no_curved_cells :
                                              dealii::DataOut<dim>::curved_inner_cells);
      }

      bool has_cells() const override { return !mesh.cells.empty(); }
      void write_vtu(std::ostream &out) const override { data_out.write_vtu(out); }
      void write_pvtu(std::ostream &out, const std::vector<std::string> &pieces) const override
      {
        data_out.write_pvtu_record(out, pieces);
      }

    private:
      const Mesh<dim> &mesh;
      /// In the problem's units, and the fields in the user's.
      LevelVector state;
      LevelVector adjoint;
      std::deque<LevelVector> shown;
      dealii::Vector<double> indicators;
      const ControlFields<dim> control_fields;
      const DerivedFields<dim> derived_fields;
      dealii::DataOut<dim> data_out;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<FieldWriter> make_field_writer(const MeshLevel<dim> &level,
                                                 const Problem &problem,
                                                 const Optimum &solution,
                                                 const Vector &multiplier,
                                                 const std::optional<ErrorEstimate> &estimate)
  {
    return std::make_unique<DataOutWriter<dim>>(level, problem, solution, multiplier, estimate);
  }

  template std::unique_ptr<FieldWriter> make_field_writer(const MeshLevel<2> &,
                                                          const Problem &,
                                                          const Optimum &,
                                                          const Vector &,
                                                          const std::optional<ErrorEstimate> &);
  template std::unique_ptr<FieldWriter> make_field_writer(const MeshLevel<3> &,
                                                          const Problem &,
                                                          const Optimum &,
                                                          const Vector &,
                                                          const std::optional<ErrorEstimate> &);
} // namespace mlcontrol::deal_ii
