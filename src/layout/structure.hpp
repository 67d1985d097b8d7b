#pragma once

#include <functional>
#include <string>
#include <vector>

#include "acr/options.hpp"
#include "layout/border.hpp"
#include "layout/cluster_rule.hpp"
#include "layout/dissection/dissection.hpp"
#include "layout/grid/cell_grid.hpp"
#include "layout/layout.hpp"
#include "layout/layout_facts.hpp"

namespace acr {

/// A layout, and the order of the unknowns that it speaks of.
struct Structure {
  Layout layout;
  /// The unknown at each place: the planes' and then the border's. Rows and columns are ordered alike.
  std::vector<Index> order;
  Index border = 0;  ///< unknowns with dense rows or columns, in no plane: order.size() - layout.plane_start.back()
  CellGrid cells;    ///< given or detected, of the unknowns outside the border; `cells.grid` is empty if there is none
  std::string description;
};

/// The choices that the policy layer makes for this one.
struct LayoutRules {
  ClusterRule clusters;
  BorderRule border;
  Ordering ordering = Ordering::planes;
  std::function<Ordering(const LayoutFacts&)> cheaper = {};  ///< decides if `ordering` is automatic
  DissectionHelp help = {};

  [[nodiscard]] bool dissects(const LayoutFacts& facts) const {
    return (ordering == Ordering::automatic ? cheaper(facts) : ordering) == Ordering::dissection;
  }
};

/// For a canonical square matrix with at least one row. Of the options it uses only the hints, and throws `BadInput`
/// for one that the matrix contradicts. Values only guide the choice of planes, and the rows' scales do not matter. It
/// runs in the caller's oneTBB arena, with one result for any number of threads.
template <Scalar T>
Structure find_structure(const SampledMatrix<T>& a, const Options& options, const LayoutRules& rules);

}  // namespace acr
