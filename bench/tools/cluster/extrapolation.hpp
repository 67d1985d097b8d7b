// The costs of a cube that is too large to record, from two that were recorded.
#pragma once

#include <cmath>

#include "recording.hpp"

namespace acr::bench {

class Extrapolation {
 public:
  Extrapolation(const Costs& small, const Costs& large) : small_(small), large_(large) {}

  /// The power of the edge by which a figure has grown between the two recordings.
  template <class Figure>
  [[nodiscard]] double power(const Figure& figure) const {
    const double before = figure(small_);
    const double after = figure(large_);
    return before > 0 && after > 0 ? std::log(after / before) / std::log(1.0 * large_.edge / small_.edge) : 0;
  }

  /// From the larger recording, unless the cube is smaller than that.
  [[nodiscard]] Costs at(int edge) const {
    const Costs& source = edge < large_.edge ? small_ : large_;
    if (edge < source.edge) throw std::runtime_error("a simulated cube must be at least as large as a recorded one");
    Costs costs = source;
    if (edge == source.edge) return costs;
    const double ratio = 1.0 * edge / source.edge;
    costs.edge = edge;
    costs.vector_seconds *= ratio * ratio * ratio;
    if (costs.layout.dissected()) {
      grow_dissection(costs, ratio);
    } else {
      grow_planes(costs, ratio);
      restack(costs);
    }
    return costs;
  }

 private:
  /// The sum of a figure over the large planes or over the others. In the paper's order it is the mean over all.
  template <class Figure>
  static auto over_planes(bool large, const Figure& figure) {
    return [=](const Costs& costs) {
      double sum = 0;
      for (std::size_t p = 0; p < costs.planes.size(); ++p)
        sum += costs.large[p] == large ? figure(costs.planes[p]) : 0;
      return costs.layout.dissected() ? sum : sum / costs.edge;
    };
  }

  /// Multiplies one entry of an array in the costs of the large planes or of the others, by its own growth.
  template <class Array>
  void grow(Costs& costs, double ratio, bool large, Array PlaneCost::*array, std::size_t k) const {
    const double factor =
        std::pow(ratio, power(over_planes(large, [=](const PlaneCost& cost) { return (cost.*array)[k]; })));
    for (std::size_t p = 0; p < costs.planes.size(); ++p)
      (costs.planes[p].*array)[k] *= costs.large[p] == large ? factor : 1;
  }

  void grow_planes(Costs& costs, double ratio) const {
    for (std::size_t k = 0; k < kCores.size(); ++k) {
      for (const auto profile : {&PlaneCost::factor, &PlaneCost::sweeps}) grow(costs, ratio, false, profile, k);
    }
    for (const int wall : {0, 1}) grow(costs, ratio, false, &PlaneCost::bytes, wall);
  }

  /// Gives the paper's order as many planes as the new edge. Each takes the cost of a recorded one that has the same
  /// walls, on the nearest level, and of those the one nearest to the same relative place.
  static void restack(Costs& costs) {
    const std::vector<PlaneCost> recorded = std::exchange(costs.planes, {});
    const PlaneTree source(static_cast<int>(recorded.size()));
    const PlaneTree tree(costs.edge);
    costs.layout = {};
    for (int p = 0; p < tree.planes(); ++p) {
      const auto distance = [&](int q) {
        const auto differs = [&](int side) {
          return (tree[p].wall[side] == PlaneTree::kNone) != (source[q].wall[side] == PlaneTree::kNone);
        };
        return std::tuple(differs(0) || differs(1), std::abs(tree[p].level - source[q].level),
                          std::abs(p * source.planes() - q * tree.planes()));
      };
      int nearest = 0;
      for (int q = 1; q < source.planes(); ++q) nearest = distance(q) < distance(nearest) ? q : nearest;
      costs.planes.push_back(recorded[nearest]);
      costs.layout.plane_start.push_back((p + 1) * costs.edge * costs.edge);
    }
    costs.task.assign(costs.edge, true);
    costs.large.assign(costs.edge, false);
  }

  /// The small planes take on the work of the levels that a larger cube has below its large ones. For each unknown,
  /// each of those costs as much as a mean level of the recorded large planes.
  static void deepen(Costs& costs, double ratio, Profile PlaneCost::*profile) {
    const auto work = [&](bool large) {
      return over_planes(large, [=](const PlaneCost& cost) { return (cost.*profile)[0]; })(costs);
    };
    const double volume = ratio * ratio * ratio;
    const double growth = volume * (1 + std::log2(volume) / kLargeLevels * work(true) / work(false));
    for (std::size_t p = 0; p < costs.planes.size(); ++p) {
      if (costs.large[p]) continue;
      // A chain of tasks grows with its rows.
      for (std::size_t k = 0; k < kCores.size(); ++k) (costs.planes[p].*profile)[k] *= k == 0 ? growth : ratio * ratio;
    }
  }

  /// The tree stays, and each plane gains unknowns as a cross-section does.
  void grow_dissection(Costs& costs, double ratio) const {
    const double area = ratio * ratio;
    widen(costs.layout, area);
    for (const auto profile : {&PlaneCost::factor, &PlaneCost::sweeps}) deepen(costs, ratio, profile);
    for (std::size_t k = 0; k < kCores.size(); ++k) grow(costs, ratio, true, &PlaneCost::sweeps, k);
    for (PlaneCost& cost : costs.planes) {
      cost.bytes[0] *= area * area;
      cost.compression_seconds *= area * area;
    }
    // Tiles have reached their largest size, and keep their times. But those far from the diagonal become more, and
    // their mean rank falls, which leaves less to send and to store.
    const auto shrink = [&](const TileClass& tile_class, const auto& figure) {
      if (!small_.tiles.contains(tile_class) || !large_.tiles.contains(tile_class)) return;
      figure(costs.tiles[tile_class]) *=
          std::pow(ratio, power([&](const Costs& each) { return figure(each.tiles.at(tile_class)); }));
    };
    shrink(
        {FrontTask::Kind::solve, false}, [](auto& tile) -> auto& { return tile.bytes; });
    for (std::size_t k = 0; k < kCores.size(); ++k) {
      shrink(
          {FrontTask::Kind::store, true}, [k](auto& tile) -> auto& { return tile.seconds[k]; });
    }
  }

  static void widen(Layout& layout, double area) {
    const auto moved = [area](Index place) { return static_cast<Index>(place * area); };
    std::vector<std::uint8_t> cut(moved(layout.plane_start.back()), FrontTree::kNoCut);
    for (Index place = 0; place < layout.plane_start.back(); ++place) cut[moved(place)] = layout.fronts.cut[place];
    layout.fronts.cut = std::move(cut);
    for (Index& place : layout.plane_start) place = moved(place);
    for (PlaceRun& run : layout.fronts.walls) run = {moved(run.first), moved(run.first + run.count) - moved(run.first)};
  }

  const Costs& small_;
  const Costs& large_;
};

}  // namespace acr::bench
