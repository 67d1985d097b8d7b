// Plays recorded tasks on any number of simulated cores of one node.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <numeric>
#include <queue>
#include <thread>
#include <vector>

#include "base/stopwatch.hpp"
#include "base/task_recorder.hpp"
#include "hmatrix/fork.hpp"
#include "machine/threads.hpp"

namespace acr::bench {

/// What sharing work costs, in seconds.
struct TaskCharges {
  double task = 0;      ///< of a core, to make, take and end one task
  double handover = 0;  ///< until another thread has taken a task, or has seen that one has ended
};

/// Times forks of empty steps on two threads.
inline TaskCharges measure_charges() {
  const auto median_seconds = [](const auto& work) {
    constexpr double kLongestTrial = 0.03;
    std::vector<double> seconds;
    for (const Stopwatch trial; trial.seconds() < kLongestTrial;) {
      const Stopwatch watch;
      work();
      seconds.push_back(watch.seconds());
    }
    std::ranges::sort(seconds);
    return seconds[seconds.size() / 2];
  };
  constexpr int kSteps = 32;
  TaskCharges charges;
  run_with_threads(2, [&] {
    Fork fork;
    fork.share(Fork::Sharing::always);
    const auto there_and_back = [&] {
      std::atomic<int> arrived = 0;
      fork.run(2, 0, [&](std::size_t /*step*/) {
        for (++arrived; arrived < 2;) std::this_thread::yield();
      });
    };
    charges.handover = median_seconds(there_and_back) / 2;
    charges.task = median_seconds([&] { fork.run(kSteps, 0, [](std::size_t /*step*/) {}); }) * 2 / kSteps;
  });
  return charges;
}

/// Visits the consecutive tasks of a recording that have the same part, or the same step, as a recording of their own.
template <class Visit>
void for_each_run(const TaskRecording& all, int RecordedTask::*label, const Visit& visit) {
  TaskRecording part;
  auto next = all.awaited.begin();
  int first = 0;
  for (int index = 0; index < std::ssize(all.tasks); ++index) {
    RecordedTask task = all.tasks[index];
    const std::size_t before = part.awaited.size();
    for (std::uint32_t k = 0; k < task.awaited; ++k, ++next) {
      if (*next >= first) part.awaited.push_back(*next - first);
    }
    task.awaited = part.awaited.size() - before;
    part.tasks.push_back(task);
    if (index + 1 < std::ssize(all.tasks) && all.tasks[index + 1].*label == task.*label) continue;
    visit(task.*label, part);
    part.tasks.clear();
    part.awaited.clear();
    first = index + 1;
  }
}

class CoreModel {
 public:
  CoreModel(const TaskRecording& recording, TaskCharges charges)
      : recording_(recording),
        charges_(charges),
        follower_start_(recording.tasks.size() + 1),
        followers_(recording.awaited.size()) {
    for (const int task : recording.awaited) ++follower_start_[task];
    std::partial_sum(follower_start_.begin(), follower_start_.end(), follower_start_.begin());
    auto next = recording.awaited.rbegin();
    for (int task = static_cast<int>(recording.tasks.size()) - 1; task >= 0; --task) {
      for (std::uint32_t k = 0; k < recording.tasks[task].awaited; ++k) followers_[--follower_start_[*next++]] = task;
    }
  }

  /// The task that has been ready the longest goes to the first core that is free. A loop is handed out by halving, so
  /// its k-th step is ready after about log2(k) handovers. One core shares nothing, and pays no charges.
  [[nodiscard]] double seconds_on(int cores) const {
    if (cores == 1) return recording_.work();
    Earliest<std::pair<double, int>> ready;
    Earliest<double> free_at({}, std::vector<double>(cores, 0.0));
    std::vector<std::uint32_t> missing;
    for (const RecordedTask& task : recording_.tasks) {
      if (task.awaited == 0) ready.emplace(0, missing.size());
      missing.push_back(task.awaited);
    }
    std::vector<double> inputs_done(missing.size());
    double last = 0;
    while (!ready.empty()) {
      const auto [time, task] = ready.top();
      ready.pop();
      const double end = std::max(time, free_at.top()) + charges_.task + recording_.tasks[task].seconds;
      free_at.pop();
      free_at.push(end);
      last = std::max(last, end);
      unsigned freed = 0;
      for (std::size_t k = follower_start_[task]; k < follower_start_[task + 1]; ++k) {
        const int follower = followers_[k];
        inputs_done[follower] = std::max(inputs_done[follower], end);
        if (--missing[follower] > 0) continue;
        const int handovers = std::max(static_cast<int>(std::bit_width(freed++)), 1);
        ready.emplace(inputs_done[follower] + handovers * charges_.handover, follower);
      }
    }
    return last;
  }

 private:
  template <class Item>
  using Earliest = std::priority_queue<Item, std::vector<Item>, std::greater<>>;

  const TaskRecording& recording_;
  TaskCharges charges_;
  std::vector<std::size_t> follower_start_;
  std::vector<int> followers_;
};

inline constexpr std::array kCores = {1, 2, 8, 32};
/// The seconds that some work takes on each of those numbers of cores.
using Profile = std::array<double, kCores.size()>;

/// Of some recordings that run one after another.
struct Cost {
  std::size_t tasks = 0;
  double work = 0;
  double critical_path = 0;
  Profile on_cores = {};

  void count(const TaskRecording& recording) {
    tasks += recording.tasks.size();
    work += recording.work();
    critical_path += recording.critical_path();
  }
  void simulate(const TaskRecording& recording, TaskCharges charges) {
    count(recording);
    const CoreModel model(recording, charges);
    for (std::size_t k = 0; k < kCores.size(); ++k) on_cores[k] += model.seconds_on(kCores[k]);
  }
};

inline std::vector<Cost> plane_costs(const TaskRecording& recording, int planes, TaskCharges charges) {
  std::vector<Cost> costs(planes);
  for_each_run(recording, &RecordedTask::part, [&](int plane, const TaskRecording& tasks) {
    if (plane != RecordedTask::kNoPart) costs.at(plane).simulate(tasks, charges);
  });
  return costs;
}

}  // namespace acr::bench
