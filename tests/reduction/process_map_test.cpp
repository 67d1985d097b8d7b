#include "reduction/process_map.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "layout/dissection/dissection.hpp"
#include "layout/matrices.hpp"

namespace acr::testing {
namespace {

Layout dissected_grid(Grid grid) {
  Dissection found = dissect(pattern_of(test::grid_matrix(grid)), {.cells = {grid}});
  return {.plane_start = std::move(found.plane_start), .tree = {}, .leaf_start = {}, .fronts = std::move(found.fronts)};
}

bool is_above(const Layout& layout, int upper, int lower) {
  while (lower >= 0 && lower < upper) lower = layout.fronts.parent[lower];
  return lower == upper;
}

TEST(ProcessMap, TwoProcessesTakeTheHalvesOfACubeAndShareItsTopPlane) {
  const Layout layout = dissected_grid({23, 23, 23});
  const std::vector<int> first = spread_planes(layout, 2);
  EXPECT_NEAR(layout.plane_start[first[1]], 23 * 23 * 11, 23 * 23);
  const std::vector<SharedFront> shared = shared_fronts(layout, first);
  ASSERT_EQ(shared.size(), 1);
  EXPECT_EQ(std::tuple(shared[0].plane, shared[0].first_process, shared[0].processes),
            std::tuple(layout.planes() - 1, 0, 2));
}

TEST(ProcessMap, AnyNumberOfProcessesGetsEvenSharesAndTeamsThatCanWorkAtOnce) {
  const Layout layout = dissected_grid({37, 30, 26});
  for (const int processes : {1, 3, 5, 7, 24}) {
    SCOPED_TRACE(processes);
    const std::vector<int> first = spread_planes(layout, processes);
    ASSERT_TRUE(std::ssize(first) == processes + 1 && first.front() == 0 && first.back() == layout.planes());
    const std::vector<SharedFront> shared = shared_fronts(layout, first);
    for (int p = 0; p < processes; ++p) {
      double rows = layout.plane_start[first[p + 1]] - layout.plane_start[first[p]];
      for (const SharedFront& front : shared) rows -= front.owner() == p ? layout.plane_size(front.plane) : 0;
      EXPECT_NEAR(rows * processes / layout.plane_start.back(), 1, processes < 10 ? 0.35 : 0.75) << p;
    }
    EXPECT_EQ(shared.empty(), processes == 1);
    for (const SharedFront& front : shared) {
      EXPECT_TRUE(front.plane >= first[front.owner()] && front.plane < first[front.owner() + 1]);
      const int parent = layout.fronts.parent[front.plane];
      EXPECT_TRUE(parent < 0 || std::ranges::count(shared, parent, &SharedFront::plane) == 1);
      for (const SharedFront& later : shared) {
        if (later.plane <= front.plane || is_above(layout, later.plane, front.plane)) continue;
        EXPECT_GT(later.first_process, front.owner());
      }
    }
  }
}

TEST(ProcessMap, AColumnReachesEachProcessThatNeedsItOnce) {
  constexpr int kColumns = 45;
  for (const SharedFront team : {SharedFront{0, 3, 1}, {0, 3, 2}, {0, 1, 7, 3}, {0, 0, 24}, {0, 2, 24, 6}}) {
    for (int column = 0; column < kColumns; ++column) {
      std::vector<int> reached = {team.process_of(column)};
      for (std::size_t k = 0; k < reached.size(); ++k) {
        for (const int next : team.next_receivers(reached[k], column, kColumns)) reached.push_back(next);
      }
      std::set<int> needing = {team.owner()};
      for (int later = column; later < kColumns; ++later) needing.insert(team.process_of(later));
      std::ranges::sort(reached);
      EXPECT_TRUE(std::ranges::equal(reached, needing)) << team.processes << " processes, column " << column;
    }
  }
}

TEST(ProcessMap, ProcessesBeyondThePlanesGetNone) {
  const Layout layout = dissected_grid({2, 2, 2});
  const std::vector<int> first = spread_planes(layout, 24);
  EXPECT_TRUE(std::ranges::is_sorted(first) && first.front() == 0 && first.back() == layout.planes());
  EXPECT_TRUE(shared_fronts(layout, first).empty());
}

}  // namespace
}  // namespace acr::testing
