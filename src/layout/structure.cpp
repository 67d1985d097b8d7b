#include "layout/structure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "acr/error.hpp"
#include "layout/graph/graph.hpp"
#include "layout/graph/graph_layout.hpp"
#include "layout/graph/level_planes.hpp"
#include "layout/grid/grid_detection.hpp"
#include "layout/grid/grid_layout.hpp"
#include "layout/grid/grid_recovery.hpp"
#include "layout/hints.hpp"
#include "machine/allocation.hpp"
#include "sparse/row_runs.hpp"

namespace acr {
namespace {

/// The axis whose layers are the blocks of a hint.
std::optional<int> block_axis(const CellGrid& cells, const Stencil& stencil, Index block_size) {
  const int axis = cells.grid.nz > 1 ? 2 : cells.grid.ny > 1 ? 1 : 0;
  const Offset plane = cells.unknowns() / cells.extent()[axis] * std::max(stencil.reach[axis], 1);
  const bool in_order = !stencil.periodic[axis] && (cells.dofs == 1 || cells.dof_order == DofOrder::interleaved);
  return in_order && plane == block_size ? std::optional(axis) : std::nullopt;
}

Structure grid_planes(const CellGrid& cells, const Stencil& stencil, const Options& options, const LayoutRules& rules) {
  const GridLayout grid(cells, stencil, rules.clusters,
                        options.block_size ? block_axis(cells, stencil, *options.block_size) : std::nullopt);
  Structure structure{grid.layout(), {}, 0, cells, grid.description()};
  resize_large(structure.order, cells.unknowns());
  const auto fill_planes = [&](Index begin, Index end) {
    for (Index p = begin; p < end; ++p) {
      grid.plane_unknowns(p, std::span(structure.order).subspan(grid.layout().plane_start[p]));
    }
  };
  for_row_runs(grid.layout().planes(), fill_planes, 1 + kRowRun / grid.layout().plane_size(0));
  return structure;
}

Structure dissected_structure(const Pattern& graph, const DissectionHints& hints, const LayoutRules& rules) {
  Dissection found = dissect(graph, hints, rules.help);
  Structure structure;
  structure.layout.plane_start = std::move(found.plane_start);
  structure.layout.fronts = std::move(found.fronts);
  structure.order = std::move(found.order);
  structure.cells = hints.cells;
  structure.description = !hints.cells.grid.empty() ? describe(hints.cells) + "; dissected by flat cuts"
                          : hints.points.empty()    ? "no grid; dissected as a graph"
                                                    : "no grid; dissected by the coordinates";
  return structure;
}

template <Scalar T>
Structure grid_structure(const SampledMatrix<T>& a, const CellGrid& cells, const Stencil& stencil,
                         const Options& options, const LayoutRules& rules) {
  if (!rules.dissects(sample_facts(a.values, cells, cheapest_axis(cells, stencil)))) {
    return grid_planes(cells, stencil, options, rules);
  }
  const std::optional<Graph> both_ways = symmetrized(a.pattern);
  return dissected_structure(both_ways ? both_ways->pattern() : a.pattern, {.cells = cells}, rules);
}

struct GridFit {
  CellGrid cells;
  Stencil stencil;
};

/// The first of the grids that the whole matrix lies on. If there is none, `refusal` says why the first is not.
template <Scalar T>
std::optional<GridFit> first_fit(const SampledMatrix<T>& a, const std::vector<CellGrid>& grids, std::string& refusal) {
  for (const CellGrid& cells : grids) {
    try {
      return GridFit{cells, stencil_of(summarize_stencil(a, 0, cells), cells)};
    } catch (const BadInput& error) {
      if (refusal.empty()) refusal = error.what();
    }
  }
  return std::nullopt;
}

/// The grid of the hint, with the unknowns of a cell in either order, or else one that the pattern suggests.
template <Scalar T>
std::optional<GridFit> find_grid(const SampledMatrix<T>& a, const Options& options, std::string& refusal) {
  if (options.grid.empty()) return first_fit(a, likely_grids(a.pattern, options.dofs), refusal);
  try {
    std::vector<CellGrid> grids = {hinted_grid(options.grid, options.dofs, a.pattern.rows())};
    if (grids[0].dofs > 1) grids.push_back({options.grid, grids[0].dofs, DofOrder::by_field});
    return first_fit(a, most_compact_first(a.pattern, grids), refusal);
  } catch (const BadInput& error) {
    if (refusal.empty()) refusal = error.what();
    return std::nullopt;
  }
}

/// Turns the structure of a submatrix into that of the unknowns which it was taken from.
Structure renumbered(Structure structure, const std::vector<Index>& unknowns) {
  for (Index& unknown : structure.order) unknown = unknowns[unknown];
  return structure;
}

template <Scalar T>
std::optional<Structure> reordered_grid_structure(const SampledMatrix<T>& a, const Pattern& graph,
                                                  const Options& options, const LayoutRules& rules) {
  const std::optional<RecoveredGrid> recovered = recover_grid(graph);
  if (!recovered) return std::nullopt;
  std::string refusal;
  const Submatrix<T> reordered(a, recovered->order, Submatrix<T>::Columns::like_rows);
  const SampledMatrix<T>& in_order = reordered.matrix();
  const std::optional<GridFit> fit = first_fit(in_order, {{recovered->grid}}, refusal);
  if (!fit) return std::nullopt;
  Structure structure =
      renumbered(grid_structure(in_order, fit->cells, fit->stencil, options, rules), recovered->order);
  structure.cells = {};  // the unknowns are not in its order
  structure.description = "in another order, " + structure.description;
  return structure;
}

template <Scalar T>
Structure structure_without_grid(const SampledMatrix<T>& a, std::span<const Point> points, const Options& options,
                                 const LayoutRules& rules) {
  const std::optional<Graph> both_ways = symmetrized(a.pattern);
  const Pattern graph = both_ways ? both_ways->pattern() : a.pattern;
  if (!options.block_size) {
    if (std::optional<Structure> structure = reordered_grid_structure(a, graph, options, rules))
      return std::move(*structure);
  }
  if (rules.dissects(sample_facts(a.values))) return dissected_structure(graph, {.points = points}, rules);
  return graph_structure(graph, points, options.block_size, rules.clusters);
}

template <Scalar T>
Structure structure_on(const std::optional<GridFit>& fit, const SampledMatrix<T>& a, std::span<const Point> points,
                       const Options& options, const LayoutRules& rules) {
  if (fit && (!options.block_size || block_axis(fit->cells, fit->stencil, *options.block_size))) {
    return grid_structure(a, fit->cells, fit->stencil, options, rules);
  }
  Structure structure = structure_without_grid(a, points, options, rules);
  if (fit) structure.cells = fit->cells;
  return structure;
}

/// Nothing for a graph that is dissected, since its dense rows are best left to the top separator.
template <Scalar T>
std::optional<Structure> bordered_structure(const SampledMatrix<T>& a, const std::vector<Index>& border,
                                            std::span<const Point> points, const Options& options,
                                            const LayoutRules& rules, std::string& refusal) {
  std::vector<Index> unknowns;
  std::vector<Point> inner_points;
  for (Index i = 0; i < a.pattern.rows(); ++i) {
    if (std::binary_search(border.begin(), border.end(), i)) continue;
    unknowns.push_back(i);
    if (!points.empty()) inner_points.push_back(points[i]);
  }
  const Submatrix<T> inside(a, unknowns, Submatrix<T>::Columns::like_rows);
  const SampledMatrix<T>& interior = inside.matrix();
  const std::optional<GridFit> fit = find_grid(interior, options, refusal);
  if (!fit && !options.grid.empty()) throw BadInput(refusal);
  if (!fit && rules.dissects(sample_facts(a.values))) return std::nullopt;
  Structure structure = renumbered(structure_on(fit, interior, inner_points, options, rules), unknowns);
  structure.order.insert(structure.order.end(), border.begin(), border.end());
  structure.border = static_cast<Index>(border.size());
  structure.description += fmt::format("; {} dense {} apart", border.size(), border.size() == 1 ? "row" : "rows");
  return structure;
}

/// Whether the planes would be clearly larger with the border's unknowns in them.
bool border_pays(const Structure& bordered, const Pattern& pattern, const BorderRule& rule) {
  if (!bordered.cells.grid.empty() || bordered.layout.dissected()) return true;
  const std::optional<Graph> both_ways = symmetrized(pattern);
  const Planes planes = level_planes(both_ways ? both_ways->pattern() : pattern, {});
  return typical_plane(planes.start) > rule.least_gain * typical_plane(bordered.layout.plane_start);
}

}  // namespace

template <Scalar T>
Structure find_structure(const SampledMatrix<T>& a, const Options& options, const LayoutRules& rules) {
  const Pattern pattern = a.pattern;
  if (options.dofs && *options.dofs < 1) check_dofs(*options.dofs, a.pattern.rows());
  if (options.block_size) check_block_size(*options.block_size, pattern);
  const std::vector<Point> points = unknown_points(options, pattern);

  std::string refusal;
  const std::optional<GridFit> fit = find_grid(a, options, refusal);
  if (!fit && !options.block_size) {
    if (const std::vector<Index> border = find_border(pattern, rules.border); !border.empty()) {
      std::optional<Structure> bordered = bordered_structure(a, border, points, options, rules, refusal);
      if (bordered && border_pays(*bordered, pattern, rules.border)) return std::move(*bordered);
    }
  }
  if (!fit && !options.grid.empty()) throw BadInput(refusal);
  if (options.dofs) check_dofs(*options.dofs, a.pattern.rows());
  return structure_on(fit, a, points, options, rules);
}

template Structure find_structure(const SampledMatrix<double>&, const Options&, const LayoutRules&);
template Structure find_structure(const SampledMatrix<Complex>&, const Options&, const LayoutRules&);

}  // namespace acr
