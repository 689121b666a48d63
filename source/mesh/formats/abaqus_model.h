#pragma once

#include "mesh/raw_mesh.h"

#include <set>
#include <tuple>

/// What an Abaqus deck defines, still by its own numbers and names.
namespace mlcontrol::abaqus
{
  /// A range of numbers in a set.
  struct Members
  {
    /// In lower case; empty for the scope that the set is in.
    std::string instance;
    std::int64_t first;
    std::int64_t last;
    std::int64_t step = 1;

    /// In a surface, the face of these elements, such as "s2".
    std::string side = {};

    /// In a set of nodes, these are elements that stand for their nodes.
    bool are_elements = false;

    bool operator<(const Members &b) const
    {
      return std::tie(first, last, step, instance, side, are_elements) <
             std::tie(b.first, b.last, b.step, b.instance, b.side, b.are_elements);
    }
  };

  /// Groups are numbered in this order, and the earlier kind gets a name that two have.
  enum class SetKind
  {
    elements,
    surface,
    material,
    nodes
  };

  struct Set
  {
    std::string name;
    std::set<Members> members;

    /// Its place among all sets of the deck.
    std::size_t position = 0;
    bool is_hidden = false;
  };

  struct Element
  {
    /// Nothing for one that is no cell or face.
    std::optional<ElementKind> kind;
    std::vector<std::int64_t> nodes;
    bool is_axisymmetric = false;
    bool is_shell = false;
  };

  /// A part, an instance of one, or all that is outside them.
  struct Scope
  {
    std::string name;
    std::string part;
    std::map<std::int64_t, Coordinates> nodes;
    std::map<std::int64_t, Element> elements;

    /// By the name in lower case.
    std::map<std::pair<SetKind, std::string>, Set> sets;
  };

  /// The first scope is the outermost, and the others are instances. Throws InputError.
  RawMesh flatten(const std::vector<Scope> &scopes);
} // namespace mlcontrol::abaqus
