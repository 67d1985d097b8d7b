// Records what the tasks of a factorization and a solve of the log-normal problem cost.
#pragma once

#include <map>

#include "../core_model.hpp"
#include "acr/gallery.hpp"
#include "front/front_tasks.hpp"
#include "policy/ordering_rules.hpp"
#include "reduction/factor/front_tiling.hpp"
#include "solve/solve.hpp"

namespace acr::bench {

/// Of one task of the schedule: a plane, and all that are inside it.
struct PlaneCost {
  Profile factor = {};
  Profile sweeps = {};               ///< of the whole solve
  std::array<double, 2> bytes = {};  ///< of what it leaves for each wall, as a message
  double compression_seconds = 0;    ///< of those messages
};

/// A kind of a front's tasks, and whether their tiles are so near the diagonal that the next pivots wait for them.
using TileClass = std::pair<FrontTask::Kind, bool>;

inline TileClass class_of(const FrontTask& task, const FrontTiling& front) {
  return {task.kind, task.column <= task.row + kChainedTiles && task.column < front.plane_tiles};
}

/// Those that a task works on.
inline double entries_of(const FrontTask& task, const FrontTiling& front) {
  const Tiling& tiling = front.tiling;
  if (task.kind == FrontTask::Kind::store) return 1.0 * tiling.start[front.plane_tiles] * tiling.start.back();
  return 1.0 * tiling.size(task.row) *
         (task.kind == FrontTask::Kind::free_row ? tiling.start.back() : tiling.size(task.column));
}

/// For each entry.
struct TileCost {
  Profile seconds = {};
  double bytes = 0;
};

/// The fronts of about this many levels at the top of a dissection are timed tile by tile.
inline constexpr int kLargeLevels = 6;

/// What a run on a cube costs.
struct Costs {
  int edge = 0;
  Layout layout;
  FrontRule rule;
  std::vector<PlaneCost> planes;
  std::vector<bool> task;   ///< by plane: it is inside no other plane's task
  std::vector<bool> large;  ///< by plane: it is on those levels
  std::map<TileClass, TileCost> tiles;
  TaskCharges charges;
  int iterations = 0;
  double vector_seconds = 0;  ///< of the solve, outside the sweeps
};

/// The mean costs of the tiles of the large fronts.
inline std::map<TileClass, TileCost> tile_costs(const TaskRecording& recording, const PlaneTree& tree,
                                                const Costs& costs) {
  std::map<TileClass, TileCost> sums;
  std::map<TileClass, double> entries;
  for_each_run(recording, &RecordedTask::part, [&](int plane, const TaskRecording& tasks) {
    if (plane == RecordedTask::kNoPart || !costs.large[plane]) return;
    const FrontTiling front = cut_front(costs.layout, tree, plane, costs.rule);
    std::vector<TileClass> classes;
    list_front_tasks({front.plane_tiles, front.tiling.tiles(), 1}, nullptr, [&](const FrontTask& task, auto /*after*/) {
      entries[classes.emplace_back(class_of(task, front))] += entries_of(task, front);
      return 0;
    });
    // What precedes the first step still has the number of another front's step, and counts with the first.
    bool begun = false;
    for_each_run(tasks, &RecordedTask::step, [&](int step, const TaskRecording& steps) {
      begun = begun || step == 0;
      Cost cost;
      cost.simulate(steps, costs.charges);
      TileCost& sum = sums[classes.at(begun ? step : 0)];
      std::ranges::transform(sum.seconds, cost.on_cores, sum.seconds.begin(), std::plus());
      for (const RecordedTask& task : steps.tasks) sum.bytes += task.bytes;
    });
  });
  for (const auto& [kind, count] : entries) {
    for (double& seconds : sums[kind].seconds) seconds /= count;
    sums[kind].bytes /= count;
  }
  return sums;
}

inline void record_solve(FactorKeeper<double>& keeper, Costs& costs) {
  const Offset n = keeper.prepared().matrix().size();
  const std::vector<double> b(n, 1);
  std::vector<double> x(n);
  const auto columns = check_columns<double, double>(keeper.prepared().ordering(), {b.data(), n}, {x.data(), n}, false);
  Report report;
  const TaskRecording solve = record_tasks([&] { report = solve_columns(keeper, columns, {}); });
  if (!is_success(report.status) || !report.retries.empty()) throw std::runtime_error("the first factors did not do");
  costs.iterations = report.iterations;
  costs.vector_seconds = solve.work();
  const std::vector<Cost> sweeps = plane_costs(solve, costs.layout.planes(), costs.charges);
  for (std::size_t plane = 0; plane < sweeps.size(); ++plane) {
    costs.planes[plane].sweeps = sweeps[plane].on_cores;
    costs.vector_seconds -= sweeps[plane].work;
  }
}

/// Call it in an arena of one thread.
inline Costs record_cube(int edge, const Options& options, TaskCharges charges) {
  constexpr double kLargeParts = 0.75 * (1 << kLargeLevels);  // halfway to the domains of the next level
  const ProcessGroup alone;
  FactorKeeper<double> keeper(
      prepare_matrix(alone, check_rows(alone, gallery::poisson({edge, edge, edge}, {.contrast = 4}).a), options,
                     ordering_rules(options)),
      options, 1, 0);
  SharedFactors<double> factors;
  TaskRecording recording = record_tasks([&] { factors = keeper.factors({}); });

  Costs costs;
  costs.edge = edge;
  costs.layout = keeper.prepared().ordering().outline.layout;
  costs.rule = factors->plan.settings.fronts;
  costs.charges = charges;
  const std::vector<Index>& start = costs.layout.plane_start;
  const PlaneTree tree(costs.layout, {nullptr, {0, costs.layout.planes()}}, costs.rule);
  const std::vector<Cost> planes = plane_costs(recording, tree.planes(), charges);
  for (int plane = 0; plane < tree.planes(); ++plane) {
    costs.planes.push_back({planes[plane].on_cores});
    costs.task.push_back(!tree[plane].inner);
    costs.large.push_back(tree.dissected() && tree[plane].height > 0 && tree[plane].compressed &&
                          (start[plane + 1] - start[tree[plane].first]) * kLargeParts > start.back());
  }
  costs.tiles = tile_costs(recording, tree, costs);
  recording = {};
  for (const PlaneRecord& record : factors->planes->statistics().planes) {
    std::ranges::copy(record.multiplier_bytes, costs.planes[record.plane].bytes.begin());
    costs.planes[record.plane].compression_seconds = record.compression_seconds;
  }
  record_solve(keeper, costs);
  return costs;
}

}  // namespace acr::bench
