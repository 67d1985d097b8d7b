#include "base/task_graph.hpp"

#include <tbb/spin_mutex.h>

#include <algorithm>
#include <iterator>
#include <numeric>
#include <thread>

#include "base/task_recorder.hpp"
#include "base/tasks.hpp"

namespace acr {

int TaskGraph::add(std::span<const int> after) {
  std::ranges::copy_if(after, std::back_inserter(awaited_), [](int task) { return task >= 0; });
  if (std::ranges::find(after, kOutside) != after.end()) waiting_outside_.push_back(size());
  start_.push_back(awaited_.size());
  return size() - 1;
}

void TaskGraph::run(const std::function<void(std::size_t)>& step, const Attend& attend) const {
  std::vector<std::size_t> follower_start(size() + 1);
  for (const int task : awaited_) ++follower_start[task];
  std::partial_sum(follower_start.begin(), follower_start.end(), follower_start.begin());
  std::vector<int> followers(awaited_.size());
  std::vector<std::size_t> missing(size());
  std::vector<int> ready;  // a heap, with the earliest on top
  ready.reserve(size());
  for (const int task : waiting_outside_) missing[task] = 1;
  for (int task = 0; task < size(); ++task) {
    for (const int awaited : awaited_by(task)) followers[--follower_start[awaited]] = task;
    missing[task] += awaited_by(task).size();
    if (missing[task] == 0) ready.push_back(task);
  }

  tbb::spin_mutex mutex;
  const auto end_waits = [&](std::span<const int> tasks) {
    const tbb::spin_mutex::scoped_lock lock(mutex);
    const std::size_t before = ready.size();
    for (const int task : tasks) {
      if (--missing[task] > 0) continue;
      ready.push_back(task);
      std::ranges::push_heap(ready, std::greater());
    }
    return ready.size() - before;
  };
  RecordedOrder order(size());
  const auto run_one = [&] {
    tbb::spin_mutex::scoped_lock lock(mutex);
    std::ranges::pop_heap(ready, std::greater());
    const int task = ready.back();
    ready.pop_back();
    lock.release();
    order.run(task, awaited_by(task), [&] { step(task); });
    return end_waits({followers.data() + follower_start[task], followers.data() + follower_start[task + 1]});
  };
  std::size_t outside = waiting_outside_.size();
  std::function<std::size_t()> look_outside;
  if (attend) {
    look_outside = [&] {
      const std::vector<int> tasks = attend();
      outside -= tasks.size();
      return tasks.empty() ? 0 : end_waits(tasks);
    };
  }
  for (std::size_t count = ready.size();;) {
    run_ready_tasks(count, std::cref(run_one), look_outside);
    count = attend ? look_outside() : 0;
    if (count == 0 && outside == 0) break;
    if (count == 0) std::this_thread::yield();
  }
  order.join();
}

}  // namespace acr
