#include "base/task_recorder.hpp"

#include <algorithm>
#include <ctime>
#include <iterator>
#include <utility>

namespace acr {
namespace {

/// A shorter task has not lost its core. Asking the system takes longer than many a task.
constexpr double kShortestInterruption = 50e-6;
constexpr int kNotRun = -1;

}  // namespace

double TaskRecording::work() const {
  double sum = 0;
  for (const RecordedTask& task : tasks) sum += task.seconds;
  return sum;
}

double TaskRecording::critical_path() const {
  std::vector<double> ends;
  ends.reserve(tasks.size());
  auto next = awaited.begin();
  for (const RecordedTask& task : tasks) {
    double start = 0;
    for (std::uint32_t k = 0; k < task.awaited; ++k) start = std::max(start, ends[*next++]);
    ends.push_back(start + task.seconds);
  }
  return ends.empty() ? 0 : std::ranges::max(ends);
}

TaskRecording record_tasks(const std::function<void()>& work) {
  struct Restore {
    TaskRecorder* outer;
    ~Restore() { TaskRecorder::of_this_thread = outer; }
  };
  TaskRecorder recorder;
  const Restore restore{std::exchange(TaskRecorder::of_this_thread, &recorder)};
  recorder.seconds_off_the_core();
  recorder.open({});
  work();
  recorder.close();
  return std::move(recorder.recording_);
}

void TaskRecorder::open(std::span<const int> after) {
  recording_.awaited.insert(recording_.awaited.end(), after.begin(), after.end());
  recording_.tasks.push_back({0, part_, static_cast<std::uint32_t>(after.size()), step_});
  opened_ = Clock::now();
}

int TaskRecorder::close() {
  double seconds = std::chrono::duration<double>(Clock::now() - opened_).count();
  if (seconds >= kShortestInterruption) {
    // A longer absence than the task itself fell between two tasks.
    if (const double absent = seconds_off_the_core(); absent < seconds) seconds -= std::max(absent, 0.0);
  }
  recording_.tasks.back().seconds = static_cast<float>(seconds);
  return static_cast<int>(recording_.tasks.size()) - 1;
}

double TaskRecorder::seconds_off_the_core() {
  timespec used{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  const auto on_the_core = std::chrono::seconds(used.tv_sec) + std::chrono::nanoseconds(used.tv_nsec);
  const double total = std::chrono::duration<double>(Clock::now().time_since_epoch() - on_the_core).count();
  return total - std::exchange(off_the_core_, total);
}

void TaskRecorder::touch_pages(std::span<std::byte> memory) {
  constexpr std::size_t kSmallestPage = 4096;
  TaskRecorder& recorder = *of_this_thread;
  const double absent_before = recorder.seconds_off_the_core();
  const Clock::time_point start = Clock::now();
  for (std::size_t at = 0; at < memory.size(); at += kSmallestPage) memory[at] = {};
  const Clock::duration taken = Clock::now() - start;
  recorder.opened_ += taken;
  recorder.recording_.page_seconds += std::chrono::duration<double>(taken).count() - recorder.seconds_off_the_core();
  recorder.off_the_core_ -= absent_before;  // It is still to be taken off the open task.
}

RecordedOrder::RecordedOrder(std::size_t jobs) {
  if (recorder_ == nullptr) return;
  first_ = recorder_->close();
  last_.assign(jobs, kNotRun);
}

void RecordedOrder::open(std::span<const int> after) {
  if (after.empty()) return recorder_->open({&first_, 1});
  std::vector<int> tasks(after.size());
  std::ranges::transform(after, tasks.begin(), [&](int job) { return last_[job] != kNotRun ? last_[job] : first_; });
  recorder_->open(tasks);
}

void RecordedOrder::join() {
  if (recorder_ == nullptr) return;
  std::erase(last_, kNotRun);
  last_.push_back(first_);
  recorder_->open(last_);
}

int TaskRecorder::enter_part(int part) {
  TaskRecorder& recorder = *of_this_thread;
  const int before = recorder.close();
  const int outer = std::exchange(recorder.part_, part);
  recorder.open({&before, 1});
  return outer;
}

}  // namespace acr
