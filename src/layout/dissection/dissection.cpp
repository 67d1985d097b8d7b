#include "layout/dissection/dissection.hpp"

#include <utility>

#include "base/tasks.hpp"
#include "layout/dissection/fields.hpp"
#include "layout/dissection/graph_cut.hpp"
#include "layout/dissection/leaf_fronts.hpp"
#include "layout/dissection/nodes.hpp"
#include "layout/dissection/part.hpp"
#include "layout/dissection/places.hpp"
#include "sparse/row_runs.hpp"

namespace acr {
namespace dissection {
namespace {

/// Smaller graphs take less time to dissect than to send.
constexpr Index kLeastSharedNodes = 2000;
/// A domain with one part in this many of the nodes goes to one helper whole.
constexpr Index kFinestShare = 12;
/// A domain at this depth becomes one plane. Even cuts never come near it.
constexpr std::uint8_t kDeepest = 254;

/// The recursion, with a `GraphCutter` or a `LevelCutter`.
template <class Cutter>
class Dissector {
 public:
  Dissector(const WeightedGraph& graph, Cutter cutter)
      : graph_(graph), cutter_(std::move(cutter)), depth_of_(graph.size(), kDeepest + 1) {}

  Part part(int number, int parts) {
    Part found;
    const double size = graph_.size();
    explore(cutter_.whole(), {}, {0, size}, {size * number / parts, size * (number + 1) / parts}, found);
    return found;
  }

 private:
  using Domain = typename Cutter::Domain;

  /// The domains lie along a line, each within its parent, and with lengths that go with their sizes.
  struct Stretch {
    double begin;
    double end;
  };

  /// Dissects the domains that lie in the own stretch, and cuts those that reach into it.
  void explore(Domain domain, Branch branch, Stretch at, Stretch own, Part& found) {
    if (at.end <= own.begin || at.begin >= own.end) return;
    const bool inside = at.begin >= own.begin && at.end <= own.end;
    if (inside || std::ssize(domain.nodes) <= std::max(graph_.size() / kFinestShare, kLargestLeaf) ||
        branch.depth == Branch::kDeepest) {
      const double middle = (at.begin + at.end) / 2;
      if (middle >= own.begin && middle < own.end) found.forests[branch] = fronts(std::move(domain), branch.depth);
      return;
    }
    const Sides sides = cutter_.cut(domain);
    found.separators[branch] = separator_of(domain, sides, branch.depth);
    const auto left = static_cast<double>(std::ranges::count(sides, kLeft) + 1);
    const auto right = static_cast<double>(std::ranges::count(sides, kRight) + 1);
    const double split = at.begin + (at.end - at.begin) * left / (left + right);
    Part second;
    run_both(
        [&] {
          explore(cutter_.part(domain, sides, kLeft), branch.on(kLeft), {at.begin, split}, own, found);
        },
        [&] {
          explore(cutter_.part(domain, sides, kRight), branch.on(kRight), {split, at.end}, own, second);
        });
    found.merge(std::move(second));
  }

  std::vector<Index> separator_of(const Domain& domain, const Sides& sides, std::uint8_t depth) {
    std::vector<Index> separator = nodes_on(kSeparator, domain.nodes, sides);
    for (const Index v : separator) depth_of_[v] = depth;
    return separator;
  }

  Forest fronts(Domain domain, std::uint8_t depth) {
    if (std::ssize(domain.nodes) <= kLargestLeaf) return leaf_fronts(graph_, domain.nodes);
    const Sides sides = depth < kDeepest ? cutter_.cut(domain) : Sides(domain.nodes.size(), kSeparator);
    std::vector<Index> separator = separator_of(domain, sides, depth);
    Forest left;
    Forest right;
    run_both([&] { left = fronts(cutter_.part(domain, sides, kLeft), depth + 1); },
             [&] { right = fronts(cutter_.part(domain, sides, kRight), depth + 1); });
    return join(graph_, std::move(separator), std::move(left), std::move(right), depth_of_);
  }

  const WeightedGraph& graph_;
  Cutter cutter_;
  std::vector<std::uint8_t> depth_of_;
};

Part find_part(const WeightedGraph& graph, std::span<const Point> points, bool on_grid, int number, int parts) {
  return on_grid ? Dissector(graph, LevelCutter(graph, grid_fields(graph, points))).part(number, parts)
                 : Dissector(graph, GraphCutter(graph, points)).part(number, parts);
}

/// The fronts of a domain, from the parts of all helpers.
Forest join_parts(const WeightedGraph& graph, Part& all, Branch branch, std::span<std::uint8_t> depth_of) {
  if (all.forests.contains(branch)) return std::move(all.forests[branch]);
  std::vector<Index> separator = std::move(all.separators.at(branch));
  for (const Index v : separator) depth_of[v] = branch.depth;
  Forest left = join_parts(graph, all, branch.on(kLeft), depth_of);
  Forest right = join_parts(graph, all, branch.on(kRight), depth_of);
  return join(graph, std::move(separator), std::move(left), std::move(right), depth_of);
}

Forest find_fronts(const WeightedGraph& graph, std::span<const Point> points, bool on_grid,
                   const DissectionHelp& help) {
  if (help.parts == 1 || graph.size() < kLeastSharedNodes) {
    return std::move(find_part(graph, points, on_grid, 0, 1).forests[{}]);
  }
  Part all;
  const auto own = [&] { all = find_part(graph, points, on_grid, 0, help.parts); };
  for (const Bytes& answer : help.ask(pack_problem(graph, points, on_grid), own)) all.merge(unpack_part(answer));
  std::vector<std::uint8_t> depth_of(graph.size(), kDeepest + 1);
  return join_parts(graph, all, {}, depth_of);
}

/// The cell or the point of each node, if the hints have them.
Buffer<Point> node_points(const Groups& rows, const DissectionHints& hints) {
  const bool on_grid = !hints.cells.grid.empty();
  Buffer<Point> points(on_grid || !hints.points.empty() ? rows.size() : 0);
  for_each_row(static_cast<Index>(points.size()), [&](Index v) {
    const Index row = rows.members(v)[0];
    if (on_grid) {
      std::ranges::copy(hints.cells.cell(row), points[v].begin());
    } else {
      points[v] = hints.points[row];
    }
  });
  return points;
}

}  // namespace
}  // namespace dissection

Dissection dissect(const Pattern& graph, const DissectionHints& hints, const DissectionHelp& help) {
  using namespace dissection;
  const bool on_grid = !hints.cells.grid.empty();
  const bool scalar_grid = on_grid && hints.cells.dofs == 1;
  const Nodes nodes = scalar_grid ? Nodes{Groups(graph.rows()), without_loops(graph)} : find_nodes(graph);
  const Buffer<Point> points = node_points(nodes.rows, hints);
  return assign_places(find_fronts(nodes.graph, points, on_grid, help), nodes.graph, nodes.rows, points);
}

Bytes dissect_part(Bytes problem, int part, int parts) {
  using namespace dissection;
  const Problem given = unpack_problem(std::exchange(problem, {}));
  return pack_part(find_part(given.graph, given.points, given.on_grid, part, parts));
}

}  // namespace acr
