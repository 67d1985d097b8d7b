#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <span>
#include <vector>

#include "acr/types.hpp"

namespace acr {

/// A stretch of work on one thread, between two points at which work is handed out or waited for.
struct RecordedTask {
  static constexpr int kNoPart = -1;

  float seconds = 0;
  int part = kNoPart;         ///< see `run_as_part`
  std::uint32_t awaited = 0;  ///< how many earlier tasks it waits for
  int step = 0;               ///< see `TaskRecorder::begin_step`
  float bytes = 0;            ///< of its result, as a message; if it has said so
};

/// The graph of tasks behind some work, with the time that each took.
struct TaskRecording {
  std::deque<RecordedTask> tasks;
  std::deque<int> awaited;  ///< those of each task in turn
  /// The time that the system took to supply large buffers, which is in no task. A virtual machine may take many
  /// milliseconds for a huge page, which would make a few chance tasks the critical path.
  double page_seconds = 0;

  [[nodiscard]] double work() const;
  /// The seconds along the longest chain of tasks, which no number of threads can beat.
  [[nodiscard]] double critical_path() const;
};

/// Runs `work` with all the tasks of base/tasks.hpp and of `TaskGraph` on this thread, and times them. Work that is
/// shared in any other way counts as one task, so record in an arena of one thread. Time in which the system has given
/// the core to another program is left out.
TaskRecording record_tasks(const std::function<void()>& work);

/// Writes a `TaskRecording`. At any time, at most one task is open.
class TaskRecorder {
 public:
  /// Whether this thread is inside `record_tasks`.
  [[nodiscard]] static bool active() { return of_this_thread != nullptr; }
  /// Starts a task of another part on the active recorder, and returns the part before.
  static int enter_part(int part);
  /// Gives a number to the open task of the active recorder, and to all that follow until the next call.
  static void begin_step(int step) { of_this_thread->recording_.tasks.back().step = of_this_thread->step_ = step; }
  static void note_bytes(Offset bytes) { of_this_thread->recording_.tasks.back().bytes += static_cast<float>(bytes); }
  /// Has the system supply fresh memory now, and counts the time for that apart from the tasks.
  static void touch_pages(std::span<std::byte> memory);

 private:
  friend TaskRecording record_tasks(const std::function<void()>& work);
  friend class RecordedOrder;
  using Clock = std::chrono::steady_clock;

  void open(std::span<const int> after);
  /// Returns the task's number.
  int close();
  /// Since the last call.
  double seconds_off_the_core();

  static inline constinit thread_local TaskRecorder* of_this_thread = nullptr;
  TaskRecording recording_;
  int part_ = RecordedTask::kNoPart;
  int step_ = 0;
  Clock::time_point opened_;
  double off_the_core_ = 0;
};

/// Tells the recorder, if there is one, how some numbered jobs depend on each other. All of them follow what this
/// thread has done so far.
class RecordedOrder {
 public:
  explicit RecordedOrder(std::size_t jobs);

  /// `after` has jobs that have run.
  template <class Step>
  void run(std::size_t job, std::span<const int> after, const Step& step) {
    if (recorder_ != nullptr) open(after);
    step();
    if (recorder_ != nullptr) last_[job] = recorder_->close();
  }

  /// What this thread does next follows all the jobs.
  void join();

 private:
  void open(std::span<const int> after);

  TaskRecorder* recorder_ = TaskRecorder::of_this_thread;
  int first_ = 0;
  std::vector<int> last_;  // the task that ended each job
};

/// Calls `step`. If its tasks are recorded, they belong to a numbered part of the work, such as a plane.
template <class Step>
void run_as_part(int part, const Step& step) {
  if (!TaskRecorder::active()) return step();
  const int outer = TaskRecorder::enter_part(part);
  step();
  TaskRecorder::enter_part(outer);
}

}  // namespace acr
