// The tasks and messages of a factorization. The schedule's order, the teams, the tasks on a front's tiles and the
// routes of all messages come from the solver's own code.
#pragma once

#include <map>

#include "cube.hpp"
#include "reduction/factor/schedule.hpp"
#include "reduction/factor/update_route.hpp"

namespace acr::bench {

class FactorGraph {
 public:
  explicit FactorGraph(const Cube& cube)
      : cube_(cube),
        costs_(cube.costs),
        tree_(cube.tree),
        shared_(shared_fronts(costs_.layout, cube.ownership.first_plane)) {
    // A small cube has neither times for tiles nor for the planes inside a task, so its owners keep those fronts.
    std::erase_if(shared_, [&](const SharedFront& front) { return costs_.tiles.empty() || !costs_.task[front.plane]; });
    for (int node = 0; node < cube.nodes(); ++node) done_.push_back(graph.add(node, 0));
    own_planes_done = done_;
    add_own_planes();
    for (const SharedFront& front : shared_) {
      for (const int child : tree_.children(front.plane)) {
        if (find_shared(shared_, child) == nullptr) hand_over(child);
      }
    }
    for (const SharedFront& front : shared_) add_shared_front(front);
  }

  ClusterGraph graph;
  std::vector<int> own_planes_done;  ///< a task of each node

 private:
  using Kind = FrontTask::Kind;

  /// Bundles cut a tile into about four blocks, whose factors take about twice the room of the whole tile's.
  static constexpr double kCutTileGrowth = 2;

  struct Sent {
    int task;
    int to;
    double bytes;
    double seconds;
  };

  void add_own_planes() {
    const std::vector<int>& first = cube_.ownership.first_plane;
    std::vector<std::array<int, 3>> order;
    for (int plane = 0; plane < tree_.planes(); ++plane) {
      const int node = cube_.ownership.owner(plane);
      if (!costs_.task[plane] || find_shared(shared_, plane) != nullptr) continue;
      order.push_back(plane_priority(tree_, first[node], first[node + 1], cube_.cores, plane));
    }
    std::ranges::sort(order);
    std::map<int, Job> jobs;
    for (const auto& [run, level, plane] : order) {
      const int node = cube_.ownership.owner(plane);
      const Job job = costs_.large[plane] ? add_tiles(cut(plane), node, nullptr, [](auto&&...) {})
                                          : cube_.add_job(graph, node, costs_.planes[plane].factor);
      jobs[plane] = job;
      graph.link(job.last, done_[node]);
    }
    std::map<std::array<int, 3>, int> received;  // by plane, wall and node
    for (const auto& [plane, job] : jobs) {
      const int node = cube_.ownership.owner(plane);
      for (const Link link : inputs(plane)) {
        const PlaneCost& cost = costs_.planes[link.plane];
        const auto [input, fresh] = received.try_emplace({link.plane, link.wall, node}, jobs.at(link.plane).last);
        if (fresh && cube_.ownership.owner(link.plane) != node) {
          const double compression = tree_.dissected() ? cost.compression_seconds : 0;
          input->second = cube_.add_message(graph, input->second, node, cost.bytes[link.wall], compression).last;
        }
        graph.link(input->second, job.first);
      }
    }
  }

  [[nodiscard]] std::vector<Link> inputs(int plane) const {
    if (!tree_.dissected()) return tree_.inputs(plane);
    std::vector<Link> links;
    for (const int child : tree_.children(plane)) {
      if (costs_.task[child]) links.push_back({child, 0});
    }
    return links;
  }

  [[nodiscard]] FrontTiling cut(int plane) const { return cut_front(costs_.layout, tree_, plane, costs_.rule); }

  [[nodiscard]] TileCost cost_of(const FrontTask& task, const FrontTiling& front) const {
    const auto found = costs_.tiles.find(class_of(task, front));
    return found != costs_.tiles.end() ? found->second : TileCost{};
  }

  [[nodiscard]] double parcel_bytes(const FrontTask& parcel, const FrontTiling& front) const {
    const auto bytes = [&](const FrontTask& task) { return cost_of(task, front).bytes * entries_of(task, front); };
    const int j = parcel.column;
    double sum = parcel.carries_pivots(front.plane_tiles) ? bytes({Kind::pivot, 0, j, j}) : 0;
    for (int k = parcel.row; k < parcel.parcel_end(front.plane_tiles); ++k) sum += bytes({Kind::solve, 0, k, j});
    return sum;
  }

  /// One node's tasks on a front. Those that send or receive take no time here, and are shown to `visit_parcel`.
  template <class Visit>
  Job add_tiles(const FrontTiling& front, int node, const FrontShare* share, const Visit& visit_parcel) {
    const Job job{graph.add(node, 0), graph.add(node, 0)};
    graph.link(job.first, job.last);
    list_front_tasks({front.plane_tiles, front.tiling.tiles(), 1}, share, [&](const FrontTask& task, auto after) {
      const bool parcel = task.kind == Kind::send || task.kind == Kind::receive || task.kind == Kind::relay;
      const double seconds = parcel ? 0 : cost_of(task, front).seconds[cube_.profile_entry] * entries_of(task, front);
      const int first = graph.add(node, seconds + (cube_.cores > 1 ? costs_.charges.handover : 0));
      bool follows = false;
      for (const int before : after) {
        if (before >= 0) graph.link(before, first), follows = true;
      }
      if (!follows) graph.link(job.first, first);
      int last = first;
      if (parcel) visit_parcel(task, first, last);
      if (parcel || task.kind == Kind::free_row || task.kind == Kind::store) graph.link(last, job.last);
      return last;
    });
    return job;
  }

  void add_shared_front(const SharedFront& team) {
    for (const int child : tree_.children(team.plane)) take_over(child);
    const FrontTiling front = cut(team.plane);
    const int columns = front.tiling.tiles();
    std::map<std::array<int, 2>, int> receiving;  // by parcel and node
    std::vector<std::pair<int, Sent>> sent;
    std::map<int, double> sizes;  // by parcel
    for (int node = team.first_process; node <= team.owner(); ++node) {
      // A parcel is written once and read by each receiver, which copies it only if it passes it on to two others.
      const auto add_parcel = [&](const FrontTask& task, int first, int& last) {
        if (!sizes.contains(task.parcel())) sizes[task.parcel()] = parcel_bytes(task, front);
        const double bytes = sizes[task.parcel()];
        const double seconds = bytes / cube_.network.packed_per_second;
        if (task.kind != Kind::relay) last = graph.add_after(last, seconds);
        if (task.kind == Kind::receive) {
          receiving[{task.parcel(), node}] = first;
          return;
        }
        const std::vector<int> receivers = team.next_receivers(node, task.column, columns);
        for (const int other : receivers) {
          if (other != receivers.back()) last = graph.add_after(last, seconds);
          sent.emplace_back(task.parcel(), Sent{last, other, bytes, 0});
        }
      };
      const FrontShare share = share_of(team, columns, node);
      const Job job = add_tiles(front, node, &share, add_parcel);
      graph.link(std::exchange(done_[node], job.last), job.first);
    }
    for (const auto& [parcel, each] : sent) graph.link(each.task, receiving.at({parcel, each.to}), each.bytes);
    if (tree_[team.plane].parent != PlaneTree::kNone) hand_over(team.plane);
  }

  /// Adds tasks that the cores of some nodes share, after all that those nodes have done and before all that follows.
  class Phase {
   public:
    explicit Phase(FactorGraph& owner) : graph_(owner.graph), before_(owner.done_), done_(owner.done_) {}

    int add(int node, double seconds) {
      if (done_[node] == before_[node]) done_[node] = graph_.add(node, 0);
      const int task = graph_.add_after(before_[node], seconds);
      graph_.link(task, done_[node]);
      return task;
    }

   private:
    ClusterGraph& graph_;
    std::vector<int> before_;
    std::vector<int>& done_;
  };

  void hand_over(int child) {
    const UpdateRoute route(costs_.layout, tree_, cube_.ownership, costs_.rule, shared_, child);
    const PlaneCost& cost = costs_.planes[child];
    const double all_entries = squared<double>(tree_[child].wall_rows[0]) / 2;
    Phase phase(*this);
    for (const UpdateRoute::Bundle& bundle : route.bundles()) {
      const double share = static_cast<double>(bundle.entries) / all_entries;
      const double dense = static_cast<double>(bundle.entries) * sizeof(float);
      if (bundle.from == bundle.to) {
        phase.add(bundle.from, dense / cube_.network.packed_per_second);
        continue;
      }
      const double bytes = costs_.task[child] ? std::min(kCutTileGrowth * share * cost.bytes[0], dense) : dense;
      const double seconds = share * cost.compression_seconds + bytes / cube_.network.packed_per_second;
      bundles_[child].push_back({phase.add(bundle.from, seconds), bundle.to, bytes, seconds});
    }
  }

  void take_over(int child) {
    Phase phase(*this);
    for (const Sent& bundle : bundles_[child])
      graph.link(bundle.task, phase.add(bundle.to, bundle.seconds), bundle.bytes);
  }

  const Cube& cube_;
  const Costs& costs_;
  const PlaneTree& tree_;
  std::vector<SharedFront> shared_;
  std::vector<int> done_;                     // the task that ends what each node has been given so far
  std::map<int, std::vector<Sent>> bundles_;  // by child
};

}  // namespace acr::bench
