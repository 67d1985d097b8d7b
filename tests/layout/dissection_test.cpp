#include "layout/dissection/dissection.hpp"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <cmath>
#include <set>

#include "layout/checks.hpp"
#include "layout/dissection/components.hpp"
#include "layout/dissection/vertex_flow.hpp"

namespace acr::test {
namespace {

/// A symmetric pattern without a diagonal, whose rows are not sorted.
class EdgeList {
 public:
  explicit EdgeList(Index n) : rows_(n) {}

  void join(Index v, Index w) {
    if (v == w) return;
    rows_[v].insert(w);
    rows_[w].insert(v);
  }

  Pattern pattern() {
    start_ = {0};
    column_.clear();
    for (const auto& row : rows_) {
      column_.insert(column_.end(), row.rbegin(), row.rend());
      start_.push_back(std::ssize(column_));
    }
    return {start_, column_};
  }

 private:
  std::vector<std::set<Index>> rows_;
  std::vector<Offset> start_;
  std::vector<Index> column_;
};

int plane_count(const Dissection& d) { return static_cast<int>(d.fronts.parent.size()); }
Index plane_size(const Dissection& d, int p) { return d.plane_start[p + 1] - d.plane_start[p]; }

std::vector<Index> wall_places(const Dissection& d, int p) {
  std::vector<Index> places;
  for (Offset k = d.fronts.wall_start[p]; k < d.fronts.wall_start[p + 1]; ++k) {
    EXPECT_GT(d.fronts.walls[k].count, 0);
    EXPECT_TRUE(places.empty() || d.fronts.walls[k].first > places.back() + 1);
    for (Index i = 0; i < d.fronts.walls[k].count; ++i) places.push_back(d.fronts.walls[k].first + i);
  }
  return places;
}

double dissection_flops(const Dissection& d) {
  double flops = 0;
  for (int p = 0; p < plane_count(d); ++p) {
    const double s = plane_size(d, p);
    const auto w = static_cast<double>(wall_places(d, p).size());
    flops += s * (s * s / 3 + s * w + w * w);
  }
  return flops;
}

/// Checks all that `Dissection` promises, and its walls against a plain symbolic factorization.
Dissection checked_dissection(const Pattern& graph, const DissectionHints& hints = {}) {
  Dissection d = dissect(graph, hints);
  const Index n = graph.rows();
  std::vector<Index> place(n, -1);
  for (Index k = 0; k < std::ssize(d.order); ++k) place.at(d.order[k]) = k;
  EXPECT_TRUE(std::ssize(d.order) == n && std::ssize(d.fronts.cut) == n && std::ranges::count(place, -1) == 0);
  EXPECT_TRUE(d.plane_start.size() == d.fronts.parent.size() + 1 && d.plane_start[0] == 0 && d.plane_start.back() == n);
  EXPECT_TRUE(d.fronts.wall_start.size() == d.fronts.parent.size() + 1 &&
              d.fronts.wall_start.back() == std::ssize(d.fronts.walls));

  const bool rows_differ = dissection::vector_components(graph).has_value();  // within a node, perhaps
  std::vector<int> waiting;                                                   // the roots of the subtrees so far
  for (int p = 0; p < plane_count(d) && !testing::Test::HasFailure(); ++p) {
    EXPECT_GT(plane_size(d, p), 0);
    std::vector<Index> front;
    for (; !waiting.empty() && d.fronts.parent[waiting.back()] == p; waiting.pop_back()) {
      for (const Index k : wall_places(d, waiting.back())) front.push_back(k);
    }
    EXPECT_TRUE(std::ranges::all_of(front, [&](Index k) { return k >= d.plane_start[p]; })) << p;
    for (Index k = d.plane_start[p]; k < d.plane_start[p + 1]; ++k) {
      EXPECT_EQ(d.fronts.cut[k] == 0, k == d.plane_start[p]);
      for (const Index w : graph.row(d.order[k])) front.push_back(place[w]);
    }
    std::erase_if(front, [&](Index k) { return k < d.plane_start[p + 1]; });
    std::ranges::sort(front);
    front.erase(std::unique(front.begin(), front.end()), front.end());
    EXPECT_TRUE(rows_differ ? std::ranges::includes(wall_places(d, p), front) : wall_places(d, p) == front) << p;
    EXPECT_EQ(front.empty(), d.fronts.parent[p] == -1) << p;
    EXPECT_TRUE(d.fronts.parent[p] != -1 || waiting.empty()) << p;
    if (d.fronts.parent[p] != -1) waiting.push_back(p);
  }
  EXPECT_TRUE(waiting.empty());
  return d;
}

Index top_plane(const Dissection& d) { return plane_size(d, plane_count(d) - 1); }

TEST(Dissection, HandlesTinyGraphs) {
  for (const Index n : {0, 1, 2, 5}) EXPECT_EQ(plane_count(checked_dissection(EdgeList(n).pattern())), n > 0);
}

TEST(Dissection, IsValidOnRandomGraphs) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const auto n = static_cast<Index>(1 + random() % 1500);
    const auto reach = static_cast<Index>(1 + random() % (trial % 2 == 0 ? n : 40));
    EdgeList edges(n);
    for (Index k = n * (1 + trial % 8) / 2; k > 0; --k) {
      const auto v = static_cast<Index>(random() % n);
      edges.join(v, static_cast<Index>((v + random() % reach) % n));
    }
    checked_dissection(edges.pattern());
    checked_dissection(edges.pattern(), {.cells = {{n, 1, 1}}});
    std::vector<Point> points(n);  // few distinct ones, which say nothing about the graph
    for (Point& point : points) point[trial % 3] = 1e300 * static_cast<double>(random() % (1 + trial));
    checked_dissection(edges.pattern(), {.points = points});
  }
}

TEST(Dissection, GathersIsolatedVertices) {
  EXPECT_LT(plane_count(checked_dissection(EdgeList(20000).pattern())), 20000 / 20);
}

TEST(Dissection, KeepsPathsAndStarsSparse) {
  constexpr Index kSize = 50021;
  EdgeList path(kSize);
  EdgeList star(kSize);
  for (Index v = 1; v < kSize; ++v) {
    path.join(v - 1, v);
    star.join(v, kSize / 3);
  }
  for (EdgeList* edges : {&path, &star}) {
    const Dissection d = checked_dissection(edges->pattern());
    EXPECT_LT(dissection_flops(d), 3000.0 * kSize);
    EXPECT_LT(plane_count(d), kSize / 20);
  }
}

TEST(Dissection, PaysLittleForAHub) {
  const Matrix a = grid_matrix({101, 101, 1});
  EdgeList edges(a.rows + 3);
  for (Index v = 0; v < a.rows; ++v) {
    for (const Index w : pattern_of(a).row(v)) edges.join(v, w);
    for (Index hub = a.rows; hub < a.rows + 3; ++hub) edges.join(v, hub);
  }
  const double without = dissection_flops(checked_dissection(pattern_of(a)));
  EXPECT_LT(dissection_flops(checked_dissection(edges.pattern())), 2 * without);
}

TEST(Dissection, MakesFewPlanesOfAClique) {
  constexpr Index kSize = 600;
  for (const Index gap : {0, 1}) {  // with a gap, no two rows are alike
    EdgeList edges(kSize);
    for (Index v = 0; v < kSize; ++v) {
      for (Index w = v + 1 + gap; w < kSize; ++w) edges.join(v, w);
    }
    const Dissection d = checked_dissection(edges.pattern());
    EXPECT_LE(plane_count(d), 4);
    EXPECT_GE(std::ranges::count_if(d.fronts.cut, [](int level) { return level != FrontTree::kNoCut; }), kSize / 48);
  }
}

TEST(Dissection, CutsGridsStraight) {
  const Grid grid = {20, 12, 10};
  for (const DofOrder order : {DofOrder::interleaved, DofOrder::by_field}) {
    for (const auto& [reach, periodic, layers] : {std::tuple(1, false, 1), {2, false, 2}, {1, true, 2}}) {
      const GridMatrix stencil{{grid, 2, order}, true, reach, {periodic, periodic, periodic}};
      const Matrix a = stencil.matrix();
      const Dissection d = checked_dissection(pattern_of(a), {.cells = stencil.cells});
      const int top = plane_count(d) - 1;
      std::vector<Index> in_layer(grid.nx, 0);
      for (Index k = d.plane_start[top]; k < a.rows; ++k) ++in_layer[stencil.cells.cell(d.order[k])[0]];
      EXPECT_EQ(std::ranges::count(in_layer, 2 * 12 * 10), layers);
    }
  }
}

TEST(Dissection, NeedsNoHintToMatchStraightCuts) {
  for (const GridMatrix& stencil : {GridMatrix{{{24, 20, 18}}}, {{{24, 20, 18}}, true}, {{{150, 120, 1}}, true}}) {
    const Matrix a = stencil.matrix();
    const double straight = dissection_flops(checked_dissection(pattern_of(a), {.cells = stencil.cells}));
    EXPECT_LT(dissection_flops(checked_dissection(pattern_of(shuffled(a)))), 1.3 * straight);
  }
}

TEST(Dissection, BisectsPlanesIntoCompactPatches) {
  const GridMatrix stencil{{{40, 24, 24}}, true};
  const Matrix a = stencil.matrix();
  std::vector<Point> points(a.rows);
  for (Index v = 0; v < a.rows; ++v) std::ranges::copy(stencil.cells.cell(v), points[v].begin());
  for (const DissectionHints& hints : {DissectionHints{}, {.points = points}, {.cells = stencil.cells}}) {
    const Dissection d = checked_dissection(pattern_of(a), hints);
    ASSERT_EQ(top_plane(d), 24 * 24);
    double diameters = 0;
    int patches = 0;
    for (Index k = a.rows - top_plane(d); k < a.rows; ++patches) {
      Box box;
      do {
        box.include({points[d.order[k]], points[d.order[k]]});
      } while (++k < a.rows && d.fronts.cut[k] > 3);
      diameters += box.diameter();
    }
    EXPECT_EQ(patches, 8);
    EXPECT_LT(diameters / patches, 16);  // 12 for rectangles of 12 x 6, and 23 for strips
  }
}

TEST(Dissection, KeepsTheUnknownsOfANodeTogether) {
  const GridMatrix stencil{{{12, 11, 10}, 3, DofOrder::by_field}, true};
  const Dissection d = checked_dissection(pattern_of(stencil.matrix()));
  for (std::size_t k = 0; k < d.order.size(); ++k) {
    if (k % 3 == 0) continue;
    ASSERT_EQ(stencil.cells.cell_number(d.order[k]), stencil.cells.cell_number(d.order[k - 1]));
    ASSERT_EQ(d.fronts.cut[k], FrontTree::kNoCut);
  }
}

TEST(Dissection, CutsAStarStencilDiagonally) {
  const GridMatrix stencil{{{24, 24, 24}}};
  const Matrix a = stencil.matrix();
  EXPECT_LT(top_plane(checked_dissection(pattern_of(a), {.cells = stencil.cells})), 0.8 * 24 * 24);
  EXPECT_LT(top_plane(checked_dissection(pattern_of(shuffled(a)))), 0.8 * 24 * 24);
}

TEST(Dissection, FindsComponentsThatMeetOnlyInAPressure) {
  const Matrix a = GridMatrix{{{10, 9, 8}}, true}.matrix();
  const Index n = a.rows;
  EdgeList edges(3 * n + n / 7);
  for (Index v = 0; v < 3 * n; ++v) {
    for (const Index w : pattern_of(a).row(v % n)) edges.join(v, v / n * n + w);
    edges.join(v, 3 * n + v % n % (n / 7));
  }
  const auto groups = dissection::vector_components(edges.pattern());
  ASSERT_TRUE(groups);
  for (Index v = 0; v < 3 * n; ++v) ASSERT_EQ(groups->of[v], v % n);
  EXPECT_EQ(groups->size(), n + n / 7);
}

TEST(Dissection, FindsNoComponentsInAScalarGrid) {
  for (const bool corners : {false, true}) {
    EXPECT_FALSE(dissection::vector_components(pattern_of(GridMatrix{{{12, 12, 12}}, corners}.matrix())));
  }
}

TEST(Dissection, DoesNotDependOnTheThreads) {
  const Matrix a = shuffled(GridMatrix{{{30, 28, 26}}, true}.matrix());
  const tbb::global_control allow(tbb::global_control::max_allowed_parallelism, 5);
  const auto on = [&](int threads) {
    return tbb::task_arena(threads).execute([&] { return dissect(pattern_of(a), {}); });
  };
  const Dissection one = on(1);
  for (const int threads : {2, 5}) {
    const Dissection many = on(threads);
    EXPECT_TRUE(many.order == one.order && many.plane_start == one.plane_start && many.fronts.cut == one.fronts.cut);
  }
}

TEST(Dissection, DoesNotDependOnTheHelp) {
  const Grid grid{41, 17, 13};
  const Matrix in_order = GridMatrix{{grid}, true}.matrix();
  const Matrix mixed = shuffled(in_order);
  for (const auto& [a, hints] : {std::pair{&in_order, DissectionHints{.cells = {grid}}}, {&mixed, {}}}) {
    const Dissection alone = dissect(pattern_of(*a), hints);
    for (const int parts : {2, 3, 4}) {
      std::vector<Bytes> answers;
      const auto ask = [&](const Bytes& problem, const std::function<void()>& own) {
        for (int part = 1; part < parts; ++part) answers.push_back(dissect_part(problem, part, parts));
        own();
        return answers;
      };
      const Dissection helped = dissect(pattern_of(*a), hints, {parts, ask});
      EXPECT_TRUE(helped.order == alone.order && helped.plane_start == alone.plane_start &&
                  helped.fronts.parent == alone.fronts.parent);
      ASSERT_EQ(answers.size(), parts - 1);
      // An answer lists the nodes of its share at least.
      for (const Bytes& answer : answers) EXPECT_GT(answer.size(), sizeof(Index) * grid.cells() / parts / 2);
    }
  }
}

/// Whether the vertices outside the set `removed` still join the band's source to its sink.
bool leaks(const dissection::Band& band, unsigned removed) {
  std::vector<Index> reached;
  const auto reach = [&](Index v) {
    if ((removed >> v & 1) == 0) reached.push_back(v);
    removed |= 1U << v;
  };
  for (Index v = 0; v < band.graph.size(); ++v) {
    if ((band.touches[v] & band.kAtSource) != 0) reach(v);
  }
  for (std::size_t k = 0; k < reached.size(); ++k) {
    if ((band.touches[reached[k]] & band.kAtSink) != 0) return true;
    for (const Index w : band.graph.row(reached[k])) reach(w);
  }
  return false;
}

TEST(Dissection, FlowFindsTheLightestSeparator) {
  constexpr Index kSize = 11;
  std::mt19937 random(2);
  for (int trial = 0; trial < 200; ++trial) {
    EdgeList edges(kSize);
    for (int k = 0; k < 20; ++k) edges.join(random() % kSize, random() % kSize);
    const Pattern pattern = edges.pattern();
    dissection::Band band;
    band.graph.start.assign(pattern.row_start.begin(), pattern.row_start.end());
    band.graph.neighbour.assign(pattern.column.begin(), pattern.column.end());
    for (Index v = 0; v < kSize; ++v) {
      band.graph.weight.push_back(1 + random() % 5);
      band.touches.push_back((random() % 4 == 0 ? band.kAtSource : 0) | (random() % 4 == 0 ? band.kAtSink : 0));
    }
    const auto weight_of = [&](unsigned set) {
      Index sum = 0;
      for (Index v = 0; v < kSize; ++v) sum += (set >> v & 1) * band.graph.weight[v];
      return sum;
    };
    const dissection::Sides side = lightest_separator(band);
    unsigned found = 0;
    for (Index v = 0; v < kSize; ++v) found |= (side[v] == dissection::kSeparator ? 1U : 0U) << v;
    ASSERT_FALSE(leaks(band, found));
    for (unsigned set = 0; set < 1U << kSize; ++set)
      ASSERT_TRUE(weight_of(set) >= weight_of(found) || leaks(band, set));
  }
}

}  // namespace
}  // namespace acr::test
