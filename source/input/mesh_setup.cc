#include "input/mesh_setup.h"

#include "base/files.h"
#include "base/limits.h"
#include "base/memory.h"
#include "base/text.h"
#include "input/memory_model.h"
#include "mesh/box.h"
#include "mesh/formats/readers.h"

#include <utility>

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    Box describe_box(const internal::Parameters &parameters)
    {
      Box box;
      box.dim = parameters.dim;
      box.simplices = parameters.text("Mesh/Cell type") == "simplex";
      box.upper = {1, 1, 1};
      for (const auto &corner :
           {std::pair("Mesh/Lower corner", &box.lower), std::pair("Mesh/Upper corner", &box.upper)})
        if (parameters.is_changed(corner.first))
          parameters.within(corner.first, [&] {
            *corner.second = parse_point(parameters.text(corner.first), box.dim);
          });

      const std::vector<std::string> counts = split(parameters.text("Mesh/Subdivisions"), ',');
      for (unsigned int d = 0; d < box.dim; ++d)
        {
          if (!(box.lower[d] < box.upper[d]))
            parameters.refuse("Mesh/Upper corner",
                              std::string("it must be above the lower corner, but is not in ") +
                                "xyz"[d] + ".");
          const double count = counts.size() == 1 || counts.size() == box.dim ?
                                 to_number(counts[d % counts.size()]).value_or(0) :
                                 0;
          if (count < 1 || count > 1e15 || count != std::floor(count))
            parameters.refuse("Mesh/Subdivisions", "give one positive whole number, or " +
                                                     std::to_string(box.dim) +
                                                     " with commas between them.");
          box.subdivisions[d] = static_cast<std::size_t>(count);
        }
      return box;
    }

    /// Before the box is built. The levels on it are checked later.
    void check_fits(const Box &box, const internal::Parameters &parameters)
    {
      const Shape shape = box.dim == 2 ? (box.simplices ? Shape::triangle : Shape::quadrilateral) :
                                         (box.simplices ? Shape::tetrahedron : Shape::hexahedron);
      const MemoryModel model(shape, {}, Problem({1, box.dim}), 0, false, 0,
                              parameters.ranks.size());
      const double available = memory_per_rank(parameters.ranks) * parameters.ranks.size();
      double n_nodes = 1;
      for (unsigned int d = 0; d < box.dim; ++d)
        n_nodes *= static_cast<double>(box.subdivisions[d] + 1);
      if (model.bytes(n_nodes, n_nodes) > available)
        parameters.refuse(
          "Mesh/Subdivisions",
          "a coarse mesh of " + format_number(n_nodes, 3) + " nodes needs about " +
            format_bytes(model.bytes(n_nodes, n_nodes)) + " of memory, and there are " +
            format_bytes(available) +
            ". Use fewer subdivisions and more refinement steps, which cost far less.");
    }
  } // namespace

  MeshOptions mesh_options(const internal::Parameters &parameters)
  {
    const double scale = parameters.number("Mesh/Scale");
    if (!(scale > 0))
      parameters.refuse("Mesh/Scale", "it must be positive.");
    return {scale, parameters.text("Mesh/Follow curves") == "true"};
  }

  CoarseMesh make_mesh(const internal::Parameters &parameters)
  {
    const std::string file = parameters.text("Mesh/File");
    if (file.empty())
      {
        const Box box = describe_box(parameters);
        check_fits(box, parameters);
        return CoarseMesh::from_root(
          [&] {
            return CoarseMesh(generate(box), box.dim,
                              "the box of Mesh/Lower corner, Upper corner and Subdivisions",
                              mesh_options(parameters));
          },
          parameters.ranks);
      }

    const auto read = [&] {
      const Communicator alone(MPI_COMM_SELF);
      std::string bytes;
      parameters.within("Mesh/File",
                        [&] { bytes = read_file(file, limits::data_file_bytes, alone); });
      RawMesh raw = parse_mesh(std::exchange(bytes, {}), file);
      return CoarseMesh(std::move(raw), parameters.dim, file, mesh_options(parameters));
    };
    return CoarseMesh::from_root(read, parameters.ranks);
  }

  Coordinates parse_point(const std::string &text, const unsigned int dim)
  {
    const bool has_brackets = text.size() > 1 && text.front() == '(' && text.back() == ')';
    const std::vector<std::string> numbers =
      split(has_brackets ? text.substr(1, text.size() - 2) : text, ',');
    Coordinates point{};
    for (unsigned int d = 0; d < dim; ++d)
      {
        if (numbers.size() != dim || !to_number(numbers[d]))
          throw InputError(quote(text) + " is not a point: give " + std::to_string(dim) +
                           " numbers with commas between them, and decimals with a point.");
        point[d] = *to_number(numbers[d]);
      }
    return point;
  }
} // namespace mlcontrol
