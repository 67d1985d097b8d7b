#include "base/tasks.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <random>
#include <stdexcept>
#include <thread>

#include "base/task_graph.hpp"
#include "base/task_recorder.hpp"
#include "machine/threads.hpp"

namespace acr::testing {
namespace {

TEST(ParallelTasks, AGraphRunsEachTaskOnceAfterThoseItAwaits) {
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  TaskGraph graph;
  std::vector<std::vector<int>> awaited(2000);
  for (std::vector<int>& after : awaited) {
    for (auto k = random() % 4; k > 0; --k) after.push_back(static_cast<int>(random() % (graph.size() + 1)) - 1);
    graph.add(after);
  }
  for (const int threads : {1, 2, 5}) {
    std::vector<int> runs(awaited.size());
    std::size_t next = 0;
    const auto step = [&](std::size_t task) {
      for (const int before : awaited[task]) EXPECT_TRUE(before == TaskGraph::kNone || runs[before] == 1);
      EXPECT_TRUE(threads > 1 || task == next++);
      ++runs[task];
    };
    run_with_threads(threads, [&] { graph.run(step); });
    EXPECT_EQ(runs, std::vector<int>(awaited.size(), 1));
  }
}

TEST(ParallelTasks, TasksThatOneHasFreedRunAtTheSameTime) {
  TaskGraph graph;
  const int first = graph.add({});
  for (int k = 0; k < 2; ++k) graph.add({first});
  std::atomic<int> arrived = 0;
  const auto meet = [&](std::size_t task) {
    if (task == 0) return;
    for (++arrived; arrived < 2;) std::this_thread::yield();
  };
  run_with_threads(2, [&] { graph.run(meet); });
  EXPECT_EQ(arrived, 2);
}

TEST(ParallelTasks, TheCallerAttendsToTheOutsideWhileOthersWork) {
  // Each task waits for the outside, which answers only once the one before it has begun, and then keeps that one busy.
  constexpr int kTasks = 40;
  TaskGraph graph;
  for (int task = 0; task < kTasks; ++task) graph.add({TaskGraph::kOutside, task - 1});
  for (const int threads : {1, 2, 9}) {
    const std::thread::id caller = std::this_thread::get_id();
    std::atomic<int> begun = 0;
    std::atomic<int> opened = 0;
    const auto step = [&](std::size_t task) {
      EXPECT_EQ(begun++, task);
      EXPECT_GT(opened, task);
      const bool elsewhere = std::this_thread::get_id() != caller;
      while (elsewhere && opened == begun && begun < kTasks) std::this_thread::yield();
    };
    const auto attend = [&] {
      EXPECT_EQ(std::this_thread::get_id(), caller);
      return opened == begun && opened < kTasks ? std::vector{opened++} : std::vector<int>();
    };
    run_with_threads(threads, [&] { graph.run(step, attend); });
    EXPECT_EQ(begun, kTasks);
  }
}

TEST(ParallelTasks, AFailureOutsideEndsTheWait) {
  TaskGraph graph;
  graph.add({graph.add({}), TaskGraph::kOutside});
  const auto attend = []() -> std::vector<int> { throw std::range_error("outside"); };
  EXPECT_THROW(run_with_threads(2, [&] { graph.run([](std::size_t task) { EXPECT_EQ(task, 0); }, attend); }),
               std::range_error);
}

TEST(ParallelTasks, NothingFollowsATaskThatFailed) {
  TaskGraph chain;
  for (int task = 0; task < 10; ++task) chain.add({task - 1});
  int runs = 0;
  const auto step = [&](std::size_t /*task*/) {
    if (++runs == 4) throw std::range_error("the fourth");
  };
  EXPECT_THROW(run_with_threads(2, [&] { chain.run(step); }), std::range_error);
  EXPECT_EQ(runs, 4);
}

TEST(ParallelTasks, AnInnerLoopIsWholeEvenIfTheOuterOneHasFailed) {
  std::atomic<bool> begun = false;
  std::atomic<int> steps = 0;
  const auto fail = [&] {
    while (!begun) std::this_thread::yield();
    throw std::range_error("outside");
  };
  const auto loop = [&] {
    begun = true;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    run_tasks(100, [&](std::size_t /*i*/) { ++steps; });
  };
  EXPECT_THROW(run_with_threads(2, [&] { run_both(fail, loop); }), std::range_error);
  EXPECT_EQ(steps, 100);
}

/// With one second for each task of a part, and none for the others.
TaskRecording counted(const std::function<void()>& work) {
  TaskRecording recording = record_tasks(work);
  for (RecordedTask& task : recording.tasks) task.seconds = task.part == RecordedTask::kNoPart ? 0 : 1;
  return recording;
}

void count_one(std::size_t task) {
  run_as_part(static_cast<int>(task), [] {});
}

TEST(TaskRecorder, FindsTheLongestChainThroughLoopsAndGraphs) {
  TaskGraph graph;  // a chain of three beside a task on its own
  graph.add({graph.add({graph.add({})})});
  graph.add({});
  const TaskRecording recording = counted([&] {
    run_tasks(5, count_one);
    run_both([&] { graph.run(count_one); }, [] { run_tasks(7, count_one); });
  });
  EXPECT_EQ(recording.work(), 5 + 4 + 7);
  EXPECT_EQ(recording.critical_path(), 1 + 3);
  EXPECT_FALSE(TaskRecorder::active());
}

}  // namespace
}  // namespace acr::testing
