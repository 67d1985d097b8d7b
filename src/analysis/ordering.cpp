#include "analysis/ordering.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "analysis/whole_pattern.hpp"
#include "distributed/pack.hpp"
#include "layout/grid/grid_layout.hpp"
#include "layout/structure.hpp"
#include "machine/memory_budget.hpp"
#include "reduction/factorization.hpp"
#include "sparse/matching.hpp"

namespace acr {
namespace {

/// An ordering as one process finds it. The vectors are by place, and the last three are empty without a matching.
struct WholeOrdering {
  OrderOutline outline;
  std::vector<Index> unknowns;
  std::vector<Index> rows;
  std::vector<double> row_scale;
  std::vector<double> column_scale;
};

bool is_odd(const std::vector<Index>& permutation) {
  std::vector<bool> seen(permutation.size());
  bool odd = false;
  for (std::size_t start = 0; start < permutation.size(); ++start) {
    if (seen[start]) continue;
    for (std::size_t k = permutation[start]; k != start; k = permutation[k]) {
      seen[k] = true;
      odd = !odd;
    }
  }
  return odd;
}

/// An empty row stands for an unknown that is set to zero, so it is ordered as if it had a diagonal entry.
template <Scalar T>
std::optional<CsrMatrix<T>> with_empty_rows_filled(const CsrMatrix<T>& a, Index first) {
  if (std::adjacent_find(a.row_start.begin(), a.row_start.end()) == a.row_start.end()) return {};
  CsrMatrix<T> filled{a.rows, a.cols, {0}, {}, {}};
  for (Index i = 0; i < a.rows; ++i) {
    const Offset begin = a.row_start[i];
    const Offset end = a.row_start[i + 1];
    filled.column.insert(filled.column.end(), a.column.begin() + begin, a.column.begin() + end);
    filled.value.insert(filled.value.end(), a.value.begin() + begin, a.value.begin() + end);
    if (begin == end) {
      filled.column.push_back(first + i);
      filled.value.push_back(1);
    }
    filled.row_start.push_back(filled.nnz());
  }
  return filled;
}

template <Scalar T>
WholeOrdering order_whole(const SampledMatrix<T>& a, const Matching& matching, const Options& options,
                          const LayoutRules& rules) {
  Structure structure =
      matching.identity
          ? find_structure(a, options, rules)
          : find_structure(Submatrix<T>(a, matching.row_order, Submatrix<T>::Columns::all).matrix(), options, rules);
  WholeOrdering whole;
  whole.outline = {std::move(structure.layout), structure.border, structure.cells.grid, structure.cells.dofs,
                   std::move(structure.description)};
  whole.outline.by_field = structure.cells.dofs > 1 && structure.cells.dof_order == DofOrder::by_field;
  whole.unknowns = std::move(structure.order);
  if (matching.identity) return whole;
  whole.outline.matched = true;
  whole.outline.odd = is_odd(matching.row_order);
  whole.outline.description += ", with rows matched to columns";
  for (const Index unknown : whole.unknowns) {
    whole.rows.push_back(matching.row_order[unknown]);
    whole.row_scale.push_back(matching.row_scale[whole.rows.back()]);
    whole.column_scale.push_back(matching.column_scale[unknown]);
  }
  return whole;
}

/// Each process's run of the values that process 0 has.
template <class V>
std::vector<V> scattered(const Placement& ordering, std::vector<V> all) {
  const ProcessGroup& group = ordering.group;
  if (group.alone()) return all;
  std::vector<Bytes> runs(group.processes());
  for (int p = 0; group.process() == 0 && p < group.processes(); ++p) {
    runs[p] = pack(std::span(all).subspan(ordering.starts[p], ordering.starts[p + 1] - ordering.starts[p]));
  }
  return unpack<V>(group.all_to_all(std::move(runs)).front());
}

/// The coordinates on process 0, row by row. Processes pass either their own rows, or all the same ones.
DenseMatrix<double> gathered_coordinates(const ProcessGroup& group, const DenseView<const double>& coords) {
  std::vector<double> values;
  for (Offset i = 0; coords.data != nullptr && i < coords.rows; ++i) {
    for (Offset j = 0; j < coords.cols; ++j) values.push_back(coords(i, j));
  }
  const auto cols = static_cast<Offset>(group.largest(values.empty() ? 0 : static_cast<double>(coords.cols)));
  if (cols == 0) return {};
  if (!values.empty() && coords.cols != cols) throw BadInput("option coords: processes differ in their columns");
  const bool shared = !group.any(group.broadcast(pack(values), 0) != pack(values));
  if (!shared) values = gathered<double>(group, values);
  return {static_cast<Offset>(values.size()) / cols, cols, std::move(values)};
}

/// Only process 0 gets more than the outline.
template <Scalar T>
WholeOrdering order_on_first(const ProcessGroup& group, const CsrMatrix<T>& given, std::span<const Offset> starts,
                             Options options, const OrderingRules& rules) {
  const auto filled = with_empty_rows_filled(given, static_cast<Index>(starts[group.process()]));
  const CsrMatrix<T>& rows = filled ? *filled : given;
  if (group.alone()) {
    return order_whole(sampled(rows), rules.may_match ? max_product_matching(rows) : Matching{}, options, rules.layout);
  }
  const DenseMatrix<double> coords = gathered_coordinates(group, options.coords);
  options.coords = {};
  if (coords.rows > 0) options.coords = {coords.value.data(), coords.rows, coords.cols, coords.cols, 1};
  const WholePattern pattern = gather_pattern(group, rows);
  const Matching matching = rules.may_match ? match_on_first(group, rows, pattern) : Matching{};

  WholeOrdering whole;
  BytesWriter writer;
  sample_on_first<T>(group, rows, starts, [&](const RowValues<T>& values, const DissectionHelp& help) {
    LayoutRules helped = rules.layout;
    helped.help = help;
    whole = order_whole<T>({{pattern.row_start, pattern.column}, values}, matching, options, helped);
    put_outline(writer, whole.outline);
  });
  const Bytes outline = group.broadcast(writer.take(), 0);
  BytesReader reader(outline);
  if (group.process() > 0) whole.outline = get_outline(reader);
  return whole;
}

/// The stencil of all processes' rows, if they lie on this grid.
template <Scalar T>
std::optional<Stencil> shared_stencil(const ProcessGroup& group, const CsrMatrix<T>& rows, Index first,
                                      const CellGrid& cells) {
  Stencil stencil;
  try {
    group.together([&] {
      StencilSummary summary = summarize_stencil(sampled(rows), first, cells);
      group.sum(summary.sums);
      group.max(summary.maxima);
      stencil = stencil_of(summary, cells);
    });
  } catch (const BadInput&) {
    return std::nullopt;
  }
  return stencil;
}

Offset cells_in_reach(const Stencil& stencil) {
  Offset cells = 1;
  for (const Index reach : stencil.reach) cells *= 2 * reach + 1;
  return cells;
}

/// Orders a given grid by formula, with no process holding more than its own rows. Returns null if that takes a look at
/// the whole pattern: to match rows, to dissect, to find a border, or to refuse the hint just as one process would.
template <Scalar T>
std::shared_ptr<const Placement> order_by_formula(const ProcessGroup& group, const CsrMatrix<T>& rows,
                                                  const std::vector<Offset>& caller_starts, const Options& options,
                                                  const OrderingRules& rules) {
  const auto first = static_cast<Index>(caller_starts[group.process()]);
  if (rules.may_match) return nullptr;
  CellGrid cells = hinted_grid(options.grid, options.dofs, rows.cols);
  std::optional<Stencil> stencil = shared_stencil(group, rows, first, cells);
  if (cells.dofs > 1) {
    const CellGrid fields{cells.grid, cells.dofs, DofOrder::by_field};
    const std::optional<Stencil> other = shared_stencil(group, rows, first, fields);
    if (other && (!stencil || cells_in_reach(*other) < cells_in_reach(*stencil))) {
      cells = fields;
      stencil = other;
    }
  }
  if (!stencil) return nullptr;
  if (rules.layout.ordering == Ordering::automatic) {
    bool dissects = false;
    sample_on_first<T>(group, rows, caller_starts, [&](const RowValues<T>& values, const DissectionHelp& /*help*/) {
      dissects = rules.layout.dissects(sample_facts(values, cells, cheapest_axis(cells, *stencil)));
    });
    if (group.any(dissects)) return nullptr;
  }
  const GridLayout grid(cells, *stencil, rules.layout.clusters);
  OrderOutline outline{grid.layout(), 0, cells.grid, cells.dofs, grid.description()};
  outline.by_field = cells.dof_order == DofOrder::by_field;
  auto ordering = std::make_shared<Placement>(group, std::move(outline), caller_starts);
  std::vector<Index> unknowns(ordering->places());
  const Layout& layout = grid.layout();
  for (int p = ordering->first_plane[group.process()]; p < ordering->first_plane[group.process() + 1]; ++p) {
    grid.plane_unknowns(p,
                        std::span(unknowns).subspan(layout.plane_start[p] - ordering->first(), layout.plane_size(p)));
  }
  ordering->unknowns = Transfer(group, caller_starts, std::move(unknowns));
  return ordering;
}

}  // namespace

Placement::Placement(ProcessGroup processes, OrderOutline order_outline, std::vector<Offset> row_starts)
    : group(std::move(processes)),
      outline(std::move(order_outline)),
      first_plane(spread_planes(outline.layout, group.processes())),
      caller_starts(std::move(row_starts)) {
  for (const int plane : first_plane) starts.push_back(outline.layout.plane_start[plane]);
  starts.back() += outline.border;
}

template <Scalar T>
std::shared_ptr<const Placement> find_ordering(const ProcessGroup& group, const CsrMatrix<T>& rows,
                                               const std::vector<Offset>& caller_starts, const Options& options,
                                               const OrderingRules& rules) {
  if (!group.alone() && !options.grid.empty() && !options.block_size && rules.layout.ordering != Ordering::dissection) {
    if (auto ordering = order_by_formula(group, rows, caller_starts, options, rules)) return ordering;
  }
  WholeOrdering whole = order_on_first(group, rows, caller_starts, options, rules);
  auto ordering = std::make_shared<Placement>(group, std::move(whole.outline), caller_starts);
  ordering->unknowns = Transfer(group, caller_starts, scattered(*ordering, std::move(whole.unknowns)));
  if (ordering->outline.matched) {
    ordering->matched_rows = Transfer(group, caller_starts, scattered(*ordering, std::move(whole.rows)));
    ordering->row_scale = scattered(*ordering, std::move(whole.row_scale));
    ordering->column_scale = scattered(*ordering, std::move(whole.column_scale));
  }
  return ordering;
}

template <Scalar T>
RowMatrix<T> reorder(const Placement& ordering, CsrMatrix<T> rows) {
  const double bytes = matrix_bytes<T>(rows.rows, rows.nnz());
  require_room_to_analyze(bytes * ordering.rows().copied_share(), ordering.group.processes_on_machine());
  RowMatrix<T> given(ordering.group, ordering.caller_starts, std::move(rows));
  Buffer<Index> place(given.local().cols);
  const Index first = ordering.first();
  ordering.unknowns.give_back<Index>(
      1, [&](Index target, int) { return first + target; },
      [&](Index unknown, int, Index value) { place[given.shift() + unknown] = value; });
  given.fill_ghosts(place);
  return {ordering.group, ordering.starts, ordering.rows().fetch_rows(given.take_local(), place, given.size())};
}

template std::shared_ptr<const Placement> find_ordering(const ProcessGroup&, const CsrMatrix<double>&,
                                                        const std::vector<Offset>&, const Options&,
                                                        const OrderingRules&);
template std::shared_ptr<const Placement> find_ordering(const ProcessGroup&, const CsrMatrix<Complex>&,
                                                        const std::vector<Offset>&, const Options&,
                                                        const OrderingRules&);
template RowMatrix<double> reorder(const Placement&, CsrMatrix<double>);
template RowMatrix<Complex> reorder(const Placement&, CsrMatrix<Complex>);

}  // namespace acr
