#pragma once

#include <map>

#include "acr/communicator.hpp"
#include "layout/box.hpp"
#include "layout/dissection/front.hpp"
#include "layout/dissection/side.hpp"

// What passes between the process that dissects a graph and those that help it.

namespace acr::dissection {

struct Problem {
  WeightedGraph graph;
  Buffer<Point> points;
  bool on_grid = false;
};

/// The way from the whole graph down to a domain.
struct Branch {
  static constexpr int kDeepest = 30;

  int depth = 0;
  int sides = 0;  ///< one bit for each cut

  [[nodiscard]] Branch on(Side side) const { return {depth + 1, 2 * sides + side}; }
  auto operator<=>(const Branch&) const = default;
};

/// The fronts of some domains, and the separators above them.
struct Part {
  std::map<Branch, Forest> forests;
  std::map<Branch, std::vector<Index>> separators;

  void merge(Part other) {
    forests.merge(other.forests);
    separators.merge(other.separators);
  }
};

Bytes pack_problem(const WeightedGraph& graph, std::span<const Point> points, bool on_grid);
Problem unpack_problem(std::span<const std::byte> bytes);

Bytes pack_part(const Part& part);
Part unpack_part(std::span<const std::byte> bytes);

}  // namespace acr::dissection
