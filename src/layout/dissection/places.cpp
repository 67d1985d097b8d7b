#include "layout/dissection/places.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "base/shared_number.hpp"
#include "base/tasks.hpp"
#include "layout/dissection/patches.hpp"
#include "machine/allocation.hpp"
#include "sparse/row_runs.hpp"

namespace acr::dissection {
namespace {

/// Lists a subtree in postorder, with the parents within it.
void list_planes(Front& front, std::vector<Front*>& planes, std::vector<int>& parent) {
  std::vector<std::size_t> children;
  for (Front& child : front.children) {
    list_planes(child, planes, parent);
    children.push_back(planes.size() - 1);
  }
  for (const std::size_t child : children) parent[child] = static_cast<int>(planes.size());
  planes.push_back(&front);
  parent.push_back(-1);
}

/// The planes in one task that does a little for each.
constexpr Index kPlaneRun = 64;

/// For each node, the first plane that has it in its wall, or 0. Nodes in that order make long runs.
Buffer<Index> first_users(std::span<Front* const> planes, Index nodes) {
  const auto count = static_cast<Index>(planes.size());
  Buffer<Index> first(nodes);
  for_each_row(nodes, [&](Index v) { first[v] = count; });
  const auto claim_wall = [&](Index p) {
    for (const Index v : planes[p]->wall) {
      SharedNumber user(first[v]);
      for (Index known = user.load(); p < known && !user.replace(known, p);) known = user.load();
    }
  };
  for_each_row(count, claim_wall, kPlaneRun);
  for_each_row(nodes, [&](Index v) { first[v] = first[v] == count ? 0 : first[v]; });
  return first;
}

/// Sorts walls by marking their places in a bitmap, of which it sorts only the words in use.
class RunFinder {
 public:
  explicit RunFinder(Index places) : bits_(places / 64 + 2, 0) {}

  std::vector<PlaceRun> runs(std::span<const Index> wall, std::span<const PlaceRun> places_of) {
    words_.clear();
    for (const Index v : wall) {
      const auto [first, count] = places_of[v];
      const std::uint64_t mask = (std::uint64_t{1} << count) - 1;
      mark(first / 64, mask << first % 64);
      if (first % 64 + count > 64) mark(first / 64 + 1, mask >> (64 - first % 64));
    }
    std::ranges::sort(words_);
    runs_.clear();
    for (const Index word : words_) {
      for (std::uint64_t x = std::exchange(bits_[word], 0); x != 0; x &= x + (x & -x)) {
        const int low = std::countr_zero(x);
        const PlaceRun run = {64 * word + low, std::countr_one(x >> low)};
        if (!runs_.empty() && runs_.back().first + runs_.back().count == run.first) {
          runs_.back().count += run.count;
        } else {
          runs_.push_back(run);
        }
      }
    }
    return runs_;
  }

 private:
  void mark(Index word, std::uint64_t mask) {
    if (bits_[word] == 0) words_.push_back(word);
    bits_[word] |= mask;
  }

  std::vector<std::uint64_t> bits_;
  std::vector<Index> words_;
  std::vector<PlaceRun> runs_;
};

void add_walls(Dissection& result, std::span<Front* const> planes, std::span<const PlaceRun> places_of) {
  std::vector<std::vector<PlaceRun>> runs(planes.size());
  const auto find_runs = [&](Index begin, Index end) {
    RunFinder finder(result.plane_start.back());
    for (Index p = begin; p < end; ++p) runs[p] = finder.runs(std::exchange(planes[p]->wall, {}), places_of);
  };
  const auto count = static_cast<Index>(planes.size());
  for_row_runs(count, find_runs, count / 256 + kPlaneRun);
  FrontTree& fronts = result.fronts;
  fronts.wall_start.resize(count + 1);
  fill_starts(fronts.wall_start, [&](Index p) { return std::ssize(runs[p]); });
  resize_large(fronts.walls, fronts.wall_start.back());
  const auto copy_runs = [&](Index p) {
    std::ranges::copy(std::exchange(runs[p], {}), fronts.walls.begin() + fronts.wall_start[p]);
  };
  for_each_row(count, copy_runs, kPlaneRun);
}

}  // namespace

Dissection assign_places(Forest forest, const WeightedGraph& graph, const Groups& nodes,
                         std::span<const Point> points) {
  Dissection result;
  std::vector<Front*> planes;
  for (Front& root : forest) list_planes(root, planes, result.fronts.parent);
  result.plane_start = {0};
  for (const Front* plane : planes) result.plane_start.push_back(result.plane_start.back() + plane->own_weight);
  resize_large(result.order, std::ssize(nodes.of));
  result.fronts.cut.assign(nodes.of.size(), FrontTree::kNoCut);

  const Buffer<Index> rank = first_users(planes, graph.size());
  Buffer<PlaceRun> places_of(graph.size());
  run_tasks(planes.size(), [&](std::size_t p) {
    std::vector<Index> own = std::move(planes[p]->own);
    const std::vector<std::uint8_t> cut = order_in_patches(graph, points, rank, own);
    Index place = result.plane_start[p];
    for (std::size_t k = 0; k < own.size(); ++k) {
      result.fronts.cut[place] = cut[k];
      places_of[own[k]] = {place, graph.weight[own[k]]};
      for (const Index row : nodes.members(own[k])) result.order[place++] = row;
    }
  });
  add_walls(result, planes, places_of);
  return result;
}

}  // namespace acr::dissection
