// The tasks and messages of one iteration of a solve.
#pragma once

#include <map>

#include "cube.hpp"

namespace acr::bench {

/// One forward sweep up the tree and one backward sweep down it, which pass the walls' values in single precision.
inline ClusterGraph sweep_graph(const Cube& cube) {
  const PlaneTree& tree = cube.tree;
  std::vector<int> planes;
  for (int plane = 0; plane < tree.planes(); ++plane) {
    if (cube.costs.task[plane]) planes.push_back(plane);
  }
  std::ranges::stable_sort(planes, {}, [&](int plane) { return tree[plane].height; });
  ClusterGraph graph;
  const auto add = [&](int plane) {
    return cube.add_job(graph, cube.ownership.owner(plane), cube.costs.planes[plane].sweeps,
                        0.5 / cube.costs.iterations);
  };
  std::map<int, Job> forward;
  std::map<int, Job> backward;
  for (const int plane : planes) forward[plane] = add(plane);
  for (auto plane = planes.rbegin(); plane != planes.rend(); ++plane) backward[*plane] = add(*plane);
  for (const int plane : planes) {
    const auto pass = [&](const Job& from, const Job& to) {
      const int node = graph.tasks[to.first].node;
      const double bytes = 1.0 * sizeof(float) * (tree[plane].wall_rows[0] + tree[plane].wall_rows[1]);
      const bool stays = graph.tasks[from.last].node == node;
      graph.link(stays ? from.last : cube.add_message(graph, from.last, node, bytes).last, to.first);
    };
    const int parent = tree[plane].parent;
    pass(forward[plane], parent != PlaneTree::kNone ? forward.at(parent) : backward[plane]);
    if (parent != PlaneTree::kNone) pass(backward.at(parent), backward[plane]);
  }
  return graph;
}

/// An iteration's time outside the sweeps. The cores share the work on vectors evenly. Each node also trades two
/// cross-sections of the cube in double precision, which is more than a dissection needs, and takes part in three sums.
inline double vector_seconds(const Cube& cube) {
  constexpr int kSums = 3;
  const double work = cube.costs.vector_seconds / cube.costs.iterations / (cube.nodes() * cube.cores);
  if (cube.nodes() == 1) return work;
  const Network& network = cube.network;
  const double bytes = 2.0 * sizeof(double) * cube.costs.edge * cube.costs.edge;
  return work + bytes * (1 / network.bytes_per_second + 2 / network.packed_per_second) +
         network.latency * (1 + kSums * std::ceil(std::log2(cube.nodes())));
}

}  // namespace acr::bench
