#pragma once

#include <cstddef>
#include <functional>
#include <initializer_list>
#include <span>
#include <vector>

namespace acr {

/// Numbered tasks, each of which waits for some earlier ones. Of those that are ready the earliest starts first, so one
/// thread runs them in the order in which they were added.
class TaskGraph {
 public:
  static constexpr int kNone = -1;
  /// Something that is no task of the graph, such as a message.
  static constexpr int kOutside = -2;
  /// Returns the tasks whose wait for the outside has ended since the last call.
  using Attend = std::function<std::vector<int>()>;

  /// Returns the new task's number. `after` may hold `kNone`, and `kOutside` once.
  int add(std::span<const int> after);
  int add(std::initializer_list<int> after) { return add(std::span(after.begin(), after.size())); }

  [[nodiscard]] int size() const { return static_cast<int>(start_.size()) - 1; }

  /// Calls step(task) for all of them, as `run_tasks` does. After a failure no other task begins.
  /// This thread calls `attend` between its tasks, while it has none, and after the last task has ended.
  void run(const std::function<void(std::size_t)>& step, const Attend& attend = {}) const;

 private:
  [[nodiscard]] std::span<const int> awaited_by(int task) const {
    return {awaited_.data() + start_[task], awaited_.data() + start_[task + 1]};
  }

  std::vector<std::size_t> start_{0};
  std::vector<int> awaited_;
  std::vector<int> waiting_outside_;
};

}  // namespace acr
