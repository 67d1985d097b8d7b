// Plays graphs of tasks on a cluster in SimGrid. Each node runs one process.
#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <functional>
#include <numeric>
#include <queue>
#include <simgrid/s4u.hpp>
#include <vector>

namespace acr::bench {

namespace sg = simgrid::s4u;

/// Of a node's ready tasks, the one that was added first gets the next free core. A task of no time needs no core.
struct ClusterGraph {
  struct Task {
    int node;
    float seconds;
  };
  /// Between two nodes it is a message.
  struct Link {
    int from;
    int to;
    float bytes;
  };

  int add(int node, double seconds) {
    tasks.push_back({node, static_cast<float>(seconds)});
    return static_cast<int>(tasks.size()) - 1;
  }
  void link(int from, int to, double bytes = 0) { links.push_back({from, to, static_cast<float>(bytes)}); }
  int add_after(int before, double seconds) {
    const int task = add(tasks[before].node, seconds);
    link(before, task);
    return task;
  }

  std::deque<Task> tasks;
  std::deque<Link> links;
};

struct Network {
  double bytes_per_second = 0;
  double latency = 0;
  double packed_per_second = 0;  ///< the bytes that one core writes into a message, or reads from one
};

struct Outcome {
  std::vector<float> ends;  ///< of each task
  double core_seconds = 0;
  int messages = 0;
  double message_bytes = 0;

  [[nodiscard]] double seconds() const { return std::ranges::max(ends); }
};

/// Nodes on full-duplex links to one switch that is never the bottleneck. SimGrid shares the links among the messages.
class Cluster {
 public:
  Cluster(int nodes, const Network& network) : nodes_(nodes) {
    // Links shared fairly at their stated rates, without SimGrid's corrections for TCP.
    for (const char* setting : {"network/model:CM02", "network/TCP-gamma:0", "network/crosstraffic:0"}) {
      sg::Engine::set_config(setting);
    }
    sg::NetZone* zone = sg::create_star_zone("cluster");
    for (int i = 0; i < nodes; ++i) {
      const std::string name = std::to_string(i);
      nodes_[i].host = zone->create_host("node" + name, 1)->seal();
      const sg::Link* link = zone->create_split_duplex_link("link" + name, network.bytes_per_second)
                                 ->set_latency(network.latency / 2)
                                 ->seal();
      zone->add_route(nodes_[i].host->get_netpoint(), nullptr, nullptr, nullptr,
                      {{link, sg::LinkInRoute::Direction::UP}}, true);
    }
    zone->seal();
  }

  /// Only inside `work` can graphs be played. A cluster can do this once.
  void run(const std::function<void()>& work) {
    std::exception_ptr failure;
    sg::Actor::create("cores", nodes_[0].host, [&] {
      news_ = sg::Semaphore::create(0);
      for (Node& node : nodes_) {
        node.posted = sg::Semaphore::create(0);
        for (int k = 0; k < kMessagesAtOnce; ++k) {
          sg::Actor::create("sender", node.host, [&] { send_from(node); })->daemonize();
        }
      }
      try {
        work();
      } catch (const std::exception&) {
        failure = std::current_exception();
      }
    });
    sg::Engine::get_instance()->run();
    if (failure) std::rethrow_exception(failure);
  }

  Outcome play(ClusterGraph graph, int cores) {
    load(std::move(graph), cores);
    while (!events_.empty() || under_way_ > 0) {
      const double lead = events_.empty() ? 0 : events_.top().time - clock();
      if (events_.empty()) {
        news_->acquire();
      } else if (under_way_ > 0 && lead > kLongestLead) {
        news_->acquire_timeout(lead);
      } else {
        const Event event = events_.top();
        events_.pop();
        now_ = std::max(now_, event.time);
        event.arrival ? end_wait(event.task) : finish(event.task);
        start_ready(tasks_[event.task].node);
      }
    }
    if (std::ranges::any_of(missing_, [](int count) { return count > 0; })) {
      throw std::runtime_error("some tasks never became ready");
    }
    return std::exchange(outcome_, {});
  }

 private:
  /// That leave one node. The others wait their turn.
  static constexpr int kMessagesAtOnce = 4;
  /// The cores may run this far ahead of SimGrid's clock, so a message may be seen this late.
  static constexpr double kLongestLead = 10e-6;
  static constexpr double kInstant = 1e-8;  // above the resolution of that clock

  template <class Item>
  using Earliest = std::priority_queue<Item, std::vector<Item>, std::greater<>>;

  struct Event {
    double time;
    int task;
    bool arrival;  ///< of a message for the task; otherwise its end
    auto operator<=>(const Event&) const = default;
  };
  struct Follower {
    int task;
    float bytes;
  };
  struct Node {
    sg::Host* host = nullptr;
    sg::SemaphorePtr posted = nullptr;
    std::queue<std::pair<double, Follower>> outbox = {};
    Earliest<int> ready = {};
    int free_cores = 0;
  };

  [[nodiscard]] double clock() const { return sg::Engine::get_clock() - origin_; }

  void load(ClusterGraph graph, int cores) {
    tasks_.assign(graph.tasks.begin(), graph.tasks.end());
    missing_.assign(tasks_.size(), 1);
    follower_start_.assign(tasks_.size() + 1, 0);
    for (const ClusterGraph::Link& link : graph.links) {
      ++follower_start_[link.from];
      ++missing_[link.to];
    }
    std::partial_sum(follower_start_.begin(), follower_start_.end(), follower_start_.begin());
    followers_.resize(graph.links.size());
    for (; !graph.links.empty(); graph.links.pop_back()) {
      const ClusterGraph::Link& link = graph.links.back();
      followers_[--follower_start_[link.from]] = {link.to, link.bytes};
    }
    outcome_.ends.resize(tasks_.size());
    origin_ = sg::Engine::get_clock();
    now_ = 0;
    for (int task = 0; task < std::ssize(tasks_); ++task) end_wait(task);
    for (int node = 0; node < std::ssize(nodes_); ++node) {
      nodes_[node].free_cores = cores;
      start_ready(node);
    }
  }

  void end_wait(int task) {
    if (--missing_[task] > 0) return;
    tasks_[task].seconds > 0 ? nodes_.at(tasks_[task].node).ready.push(task) : events_.push({now_, task, false});
  }

  void start_ready(int number) {
    for (Node& node = nodes_[number]; node.free_cores > 0 && !node.ready.empty(); node.ready.pop()) {
      --node.free_cores;
      events_.push({now_ + tasks_[node.ready.top()].seconds, node.ready.top(), false});
    }
  }

  void finish(int task) {
    Node& node = nodes_[tasks_[task].node];
    node.free_cores += tasks_[task].seconds > 0 ? 1 : 0;
    outcome_.ends[task] = static_cast<float>(now_);
    outcome_.core_seconds += tasks_[task].seconds;
    for (std::size_t k = follower_start_[task]; k < follower_start_[task + 1]; ++k) {
      if (tasks_[followers_[k].task].node == tasks_[task].node) {
        end_wait(followers_[k].task);
        continue;
      }
      ++under_way_;
      ++outcome_.messages;
      outcome_.message_bytes += followers_[k].bytes;
      node.outbox.emplace(now_, followers_[k]);
      node.posted->release();
    }
  }

  [[noreturn]] void send_from(Node& node) {
    for (;;) {
      node.posted->acquire();
      const auto [posted_at, message] = node.outbox.front();
      node.outbox.pop();
      if (const double early = posted_at - clock(); early > kInstant) sg::this_actor::sleep_for(early);
      sg::Comm::sendto(node.host, nodes_[tasks_[message.task].node].host, std::llround(message.bytes));
      events_.push({clock(), message.task, true});
      --under_way_;
      news_->release();
    }
  }

  std::vector<Node> nodes_;
  sg::SemaphorePtr news_;
  std::vector<ClusterGraph::Task> tasks_;
  std::vector<int> missing_;
  std::vector<std::size_t> follower_start_;
  std::vector<Follower> followers_;
  Earliest<Event> events_;
  double origin_ = 0;  // SimGrid's clock when the graph began
  double now_ = 0;     // the cores' clock, from then
  int under_way_ = 0;
  Outcome outcome_;
};

}  // namespace acr::bench
