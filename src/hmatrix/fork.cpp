#include "hmatrix/fork.hpp"

#include <tbb/task_arena.h>

#include <utility>

#include "base/tasks.hpp"
#include "kernels/float_mode.hpp"
#include "kernels/panel.hpp"

// The steps are isolated, since a thread that waits for them must not start on another plane.

namespace acr {

template <class Step>
void Fork::take(const Step& step) {
  if (pause_) pause_();
  const FastFloatMode mode;
  const std::int64_t before = multiply_adds;
  step();
  elsewhere_ += std::exchange(multiply_adds, before) - before;
}

void Fork::spread(std::size_t count, const std::function<void(std::size_t)>& step) {
  tbb::this_task_arena::isolate([&] { run_tasks(count, [&](std::size_t i) { take([&] { step(i); }); }); });
}

void Fork::Graph::finish(const TaskGraph::Attend& attend) const {
  if (!order_) return;
  tbb::this_task_arena::isolate([&] { order_->run([&](std::size_t i) { fork_.take(steps_[i]); }, attend); });
}

}  // namespace acr
