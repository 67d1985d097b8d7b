#include "base/tasks.hpp"

#include <tbb/parallel_for.h>
#include <tbb/parallel_for_each.h>
#include <tbb/spin_mutex.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <exception>
#include <thread>

#include "base/task_recorder.hpp"

namespace acr {
namespace {

/// Of this many threads, the one that attends leaves the jobs to the others, so that it answers at once.
constexpr std::size_t kThreadsToSpareOne = 8;

/// Hands ready jobs to *runners*: oneTBB tasks, at most one for each thread, that go on while any job is ready.
///
/// They come from a feeder, because `tbb::task_group::run` counts a task before it allocates it, and so waits for ever
/// if that fails.
class Runners {
 public:
  Runners(std::size_t ready, const std::function<std::size_t()>& run_one, const std::function<std::size_t()>& attend)
      : run_one_(run_one), attend_(attend), ready_(ready) {}

  void run() {
    const std::array<int, 1> first = {};
    tbb::task_group_context context(tbb::task_group_context::isolated);
    tbb::parallel_for_each(
        first.begin(), first.end(), [this](int /*item*/, tbb::feeder<int>& feeder) { serve(feeder); }, context);
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  using Lock = tbb::spin_mutex::scoped_lock;

  void serve(tbb::feeder<int>& feeder) noexcept try {
    const bool attends = attend_ && std::this_thread::get_id() == caller_;
    Lock lock(mutex_);
    --starting_;
    while (!failure_) {
      const bool stays = attends && runners_ - starting_ > 1;
      const bool works = ready_ > 0 && !(stays && threads_ >= kThreadsToSpareOne);
      if (!works && !stays) break;
      if (works) --ready_;
      const std::size_t more = std::min(ready_ - std::min(ready_, starting_), threads_ - runners_);
      runners_ += more;
      starting_ += more;
      lock.release();
      for (std::size_t k = 0; k < more; ++k) feeder.add(0);
      std::size_t freed = works ? run_one_() : 0;
      if (attends) freed += attend_();
      if (!works && freed == 0) std::this_thread::yield();
      lock.acquire(mutex_);
      ready_ += freed;
    }
    --runners_;
  } catch (...) {
    const Lock lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
  }

  const std::function<std::size_t()>& run_one_;
  const std::function<std::size_t()>& attend_;
  std::thread::id caller_ = std::this_thread::get_id();
  std::size_t threads_ = tbb::this_task_arena::max_concurrency();
  tbb::spin_mutex mutex_;
  std::size_t ready_;
  std::size_t runners_ = 1;
  std::size_t starting_ = 1;  // the runners that no thread has taken yet
  std::exception_ptr failure_;
};

bool stays_on_this_thread() { return TaskRecorder::active() || tbb::this_task_arena::max_concurrency() == 1; }

}  // namespace

int threads_to_serve() {
  constexpr int kRecordedThreads = 64;
  return TaskRecorder::active() ? kRecordedThreads : tbb::this_task_arena::max_concurrency();
}

void run_tasks(std::size_t count, const std::function<void(std::size_t)>& step) {
  if (count == 1) return step(0);
  if (stays_on_this_thread()) {
    RecordedOrder order(count);
    for (std::size_t i = 0; i < count; ++i) order.run(i, {}, [&] { step(i); });
    return order.join();
  }
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::parallel_for(std::size_t{0}, count, std::cref(step), tbb::simple_partitioner(), context);
}

void run_both(const std::function<void()>& first, const std::function<void()>& second) {
  run_tasks(2, [&](std::size_t i) { i == 0 ? first() : second(); });
}

void run_ready_tasks(std::size_t ready, const std::function<std::size_t()>& run_one,
                     const std::function<std::size_t()>& attend) {
  if (ready > 0 && !stays_on_this_thread()) return Runners(ready, run_one, attend).run();
  for (; ready > 0; --ready) {
    ready += run_one();
    if (attend) ready += attend();
  }
}

}  // namespace acr
