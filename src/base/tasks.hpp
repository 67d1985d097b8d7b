#pragma once

#include <cstddef>
#include <functional>

// The ways to share work among the threads of the caller's oneTBB arena. Unlike oneTBB's own, these are seen by a
// `TaskRecorder`, and never return early because an enclosing loop has failed. Each passes on the first exception of a
// step, or `std::bad_alloc` if there is no memory for a task, once the steps that are running have ended.

namespace acr {

/// The threads that work should be cut up for. A recording shows the tasks that a large machine would get.
int threads_to_serve();

/// Calls step(0) to step(count - 1), each as a task. A step should take some microseconds at least. While this thread
/// waits for the others, it may take on unrelated tasks.
void run_tasks(std::size_t count, const std::function<void(std::size_t)>& step);

/// Calls both, as two tasks.
void run_both(const std::function<void()>& first, const std::function<void()>& second);

/// For a caller that keeps its own queue of jobs, of which `ready` can start. Each call of `run_one` takes one of those
/// that are ready, and returns how many more have become so. This ends when none is ready or running.
/// The caller tells a recorder of its jobs through a `RecordedOrder`.
///
/// If there is an `attend`, this thread calls it after each of its jobs, and again and again while only other threads
/// have any. It too returns how many more are ready.
void run_ready_tasks(std::size_t ready, const std::function<std::size_t()>& run_one,
                     const std::function<std::size_t()>& attend = {});

}  // namespace acr
