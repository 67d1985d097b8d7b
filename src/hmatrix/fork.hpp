#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "base/task_graph.hpp"

namespace acr {

/// Runs the steps inside one elimination, on several threads if some are idle. It counts their work.
class Fork {
 public:
  class Graph;
  /// When steps go to other threads. Long steps are always offered, since a thread may fall idle while they run.
  enum class Sharing { if_idle, always, never };

  /// `idle` says whether there are threads with nothing to do.
  explicit Fork(std::function<bool()> idle = {}) : idle_(std::move(idle)) {}

  /// `pause` is then called before each step that is spread, on the thread that takes it. It may throw.
  void set_pause(std::function<void()> pause) { pause_ = std::move(pause); }

  /// Not while steps run.
  void share(Sharing sharing) { sharing_ = sharing; }

  /// Calls step(0) to step(count - 1), which are independent and work on blocks of about `rows` rows.
  template <class Step>
  void run(std::size_t count, int rows, const Step& step) {
    if (count > 1 && spreads(rows)) return spread(count, std::cref(step));
    for (std::size_t i = 0; i < count; ++i) step(i);
  }

  /// Those of the steps that were spread, which no thread has counted.
  [[nodiscard]] std::int64_t multiply_adds_elsewhere() const { return elsewhere_; }

 private:
  static constexpr int kLeastRows = 16;

  [[nodiscard]] bool spreads(int rows) const {
    if (sharing_ != Sharing::if_idle) return sharing_ == Sharing::always;
    return rows >= kLeastRows && idle_ && idle_();
  }
  void spread(std::size_t count, const std::function<void(std::size_t)>& step);
  /// Runs a step on the thread that has taken it.
  template <class Step>
  void take(const Step& step);

  std::function<bool()> idle_;
  std::function<void()> pause_;
  Sharing sharing_ = Sharing::if_idle;
  std::atomic<std::int64_t> elsewhere_ = 0;
};

/// Steps that wait for earlier ones, as in a `TaskGraph`. If the fork does not share them, each runs as it is added.
class Fork::Graph {
 public:
  Graph(Fork& fork, int rows) : fork_(fork) {
    if (fork.spreads(rows)) order_.emplace();
  }

  /// Returns the number by which later steps wait for this one.
  template <class Step>
  int add(std::span<const int> after, const Step& step) {
    if (!order_) return step(), TaskGraph::kNone;
    steps_.emplace_back(step);
    return order_->add(after);
  }

  /// Returns when all steps have run. They can wait for the outside only if the fork always shares them.
  void finish(const TaskGraph::Attend& attend = {}) const;

 private:
  Fork& fork_;
  std::optional<TaskGraph> order_;
  std::vector<std::function<void()>> steps_;
};

}  // namespace acr
