#pragma once

#include <functional>
#include <span>
#include <vector>

#include "acr/communicator.hpp"
#include "layout/box.hpp"
#include "layout/front_tree.hpp"
#include "layout/grid/cell_grid.hpp"
#include "layout/pattern.hpp"

namespace acr {

/// An order of elimination and its tree of planes. A plane is a separator or a leaf domain: one dense front.
struct Dissection {
  std::vector<Index> order;        ///< the vertex at each place
  std::vector<Index> plane_start;  ///< the first place of each plane, and the end of the last; none is empty
  FrontTree fronts;
};

/// Where the vertices lie, if that is known. The graph itself tells the stencil's reach and the periodic axes. A wrong
/// hint still gives a valid result, but a wrong grid gives large planes.
struct DissectionHints {
  std::span<const Point> points = {};  ///< one for each vertex, or none
  CellGrid cells = {};                 ///< with one unknown for each vertex, or empty
};

/// Other processes that can each take a *part* of a dissection: some of the domains that its top cuts leave,
/// with about an equal share of the vertices.
struct DissectionHelp {
  int parts = 1;
  /// Has the others call `dissect_part` on the problem for all parts but the first, and calls `own` meanwhile.
  /// Returns their answers in order.
  std::function<std::vector<Bytes>(Bytes problem, const std::function<void()>& own)> ask = {};
};

/// Nested dissection of a structurally symmetric graph, with or without loops, whose rows need not be sorted.
/// It runs in the caller's oneTBB arena, and the result does not depend on the number of threads or on the help.
Dissection dissect(const Pattern& graph, const DissectionHints& hints, const DissectionHelp& help = {});

/// A helper's answer. It makes the cuts above its part itself, in the time that it would otherwise wait for them.
Bytes dissect_part(Bytes problem, int part, int parts);

}  // namespace acr
