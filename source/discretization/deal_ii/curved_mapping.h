#pragma once

#include "discretization/deal_ii/element.h"
#include "discretization/deal_ii/mesh.h"

namespace mlcontrol::deal_ii
{
  /**
   * The triangulations stay straight, and this isoparametric mapping bends them as the coarse
   * mesh's curves say. It is a MappingFEField, the one such mapping that deal.II has for all cell
   * shapes. The arguments must outlive it.
   */
  template <int dim>
  std::shared_ptr<const dealii::Mapping<dim>> make_curved_mapping(const Mesh<dim> &mesh,
                                                                  const Element<dim> &element);
} // namespace mlcontrol::deal_ii
