// A cube that is spread over the nodes of a cluster by the solver's own rules.
#pragma once

#include "cluster.hpp"
#include "recording.hpp"

namespace acr::bench {

/// The first and the last task of some work.
struct Job {
  int first = 0;
  int last = 0;
};

struct Cube {
  Cube(const Costs& all_costs, int nodes, int node_cores, const Network& rates)
      : costs(all_costs),
        cores(node_cores),
        profile_entry(std::ranges::find(kCores, cores) - kCores.begin()),
        network(rates),
        ownership{nullptr, spread_planes(costs.layout, nodes)},
        tree(costs.layout, ownership, costs.rule) {
    if (profile_entry == kCores.size()) throw std::runtime_error("a node must have 1, 2, 8 or 32 cores");
  }

  [[nodiscard]] int nodes() const { return static_cast<int>(ownership.first_plane.size()) - 1; }

  /// Work of which only the profile is known: as many equal tasks as make it up, each as long as it takes on the node.
  Job add_job(ClusterGraph& graph, int node, const Profile& profile, double share = 1) const {
    const double span = share * std::max(profile[profile_entry], profile[0] / cores);
    const Job job{graph.add(node, 0), graph.add(node, 0)};
    graph.link(job.first, job.last);
    for (double work = std::max(share * profile[0], span); work > 1e-6 * span; work -= span) {
      graph.link(graph.add_after(job.first, std::min(work, span)), job.last);
    }
    return job;
  }

  /// One core packs the message, and one core of the other node unpacks it. Returns those two tasks.
  Job add_message(ClusterGraph& graph, int after, int node, double bytes, double more_seconds = 0) const {
    const double seconds = bytes / network.packed_per_second + more_seconds;
    const Job job{graph.add_after(after, seconds), graph.add(node, seconds)};
    graph.link(job.first, job.last, bytes);
    return job;
  }

  const Costs& costs;
  int cores;
  std::size_t profile_entry;
  Network network;
  Ownership ownership;
  PlaneTree tree;
};

}  // namespace acr::bench
