#include "reduction/factor/schedule.hpp"

#include <tbb/task_arena.h>

#include <atomic>
#include <chrono>
#include <map>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "base/stopwatch.hpp"
#include "base/task_recorder.hpp"
#include "base/tasks.hpp"
#include "kernels/float_mode.hpp"
#include "kernels/panel.hpp"
#include "machine/default_float_mode.hpp"

namespace acr {
namespace {

/// The seconds after which a long plane is interrupted to report progress.
constexpr double kLongestSilence = 0.05;

class Schedule {
 public:
  Schedule(const PlaneTree& tree, const Ownership& ownership, std::span<const int> twin, const FactorSettings& settings,
           PlaneWork& work, MultiplierExchange& exchange, Teams& teams)
      : tree_(tree),
        twin_(twin),
        settings_(settings),
        work_(work),
        exchange_(exchange),
        teams_(teams),
        first_(ownership.begin()),
        end_(ownership.end()),
        missing_(tree.planes()) {
    log_.messages.resize(std::max(tree.levels(), 1));
    for (int plane = 0; plane < tree.planes(); ++plane) {
      if (!tree[plane].inner) slots_.try_emplace(slots_.end(), plane);
    }
    for (int plane = ownership.begin(); plane < ownership.end(); ++plane) {
      if (twin[plane] != plane || tree[plane].inner || teams.find(plane) != nullptr) continue;
      ++total_;
      total_cost_ += work.cost(plane);
      for (const Link link : tree.inputs(plane)) {
        slot(link).consumers.push_back(plane);
        ++slot(link).uses;
        ++missing_[plane];
      }
      if (missing_[plane] == 0) ready_.insert(priority(plane));
    }
    for (const SharedFront& front : teams.fronts()) {
      if (front.includes(teams.process())) total_cost_ += work.cost(front.plane) / front.processes;
      for (const Link link : tree.inputs(front.plane)) ++slot(link).uses;
    }
    for (const MultiplierExchange::Parcel& parcel : exchange.unsent())
      slot({parcel.plane, parcel.wall}).parcels.push_back(parcel);
  }

  ScheduleLog run() {
    unstarted_ = ready_.size();
    for (;;) {
      guarded([&] { run_ready_tasks(unstarted_.exchange(0), [this] { return run_one(); }); });
      guarded([&] { attend(); });
      if (failure_) std::rethrow_exception(failure_);
      if (done_ == total_ && outbox_.empty()) break;
      if (outbox_.empty() && unstarted_ == 0) std::this_thread::sleep_for(std::chrono::microseconds(50));
    }
    recorded_.join();
    if (!teams_.fronts().empty()) guarded([&] { eliminate_shared_fronts(); });
    if (failure_) std::rethrow_exception(failure_);
    return std::move(log_);
  }

 private:
  struct Slot {
    std::vector<int> consumers;
    std::vector<MultiplierExchange::Parcel> parcels;
    int uses = 0;
  };
  using Priority = std::array<int, 3>;
  using Lock = std::scoped_lock<std::mutex>;

  [[nodiscard]] Link stored(Link link) const { return {twin_[link.plane], link.wall}; }
  Slot& slot(Link link) { return slots_.at(twin_[link.plane])[link.wall]; }

  [[nodiscard]] Priority priority(int plane) const { return plane_priority(tree_, first_, end_, threads_, plane); }

  /// Keeps the first failure. The tasks that are running end at their next pause, and no others begin.
  template <class Step>
  void guarded(const Step& step) noexcept {
    if (failed_) return;
    try {
      step();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  /// Returns how many more planes can start.
  std::size_t run_one() {
    guarded([&] {
      eliminate_best();
      if (std::this_thread::get_id() == caller_) attend();
    });
    return unstarted_.exchange(0);
  }

  void eliminate(int plane, std::span<const Link> inputs, Fork& fork) {
    std::vector<int> awaited;
    for (const Link link : inputs) awaited.push_back(twin_[link.plane]);
    ++running_;
    recorded_.run(plane, awaited, [&] { run_as_part(plane, [&] { work_.eliminate(plane, fork); }); });
    --running_;
  }

  /// Times this process's work on a plane, of which it does one of so many equal parts.
  template <class Step>
  void log_plane(int plane, int parts, const Step& step) {
    const Stopwatch watch;
    Fork fork([this] { return running_ < threads_ || TaskRecorder::active(); });
    fork.set_pause([this] { pause(); });
    const std::int64_t before = multiply_adds;
    {
      const FastFloatMode mode;
      step(fork);
    }
    PlaneRecord record{plane, tree_[plane].level, watch.seconds()};
    const std::int64_t done = multiply_adds - before + fork.multiply_adds_elsewhere();
    if (TaskRecorder::active()) measure_messages(record);
    const Lock lock(mutex_);
    log_.flops += 2 * static_cast<double>(done);
    log_.planes.push_back(record);
    done_cost_ = done_cost_ + work_.cost(plane) / parts;
  }

  void measure_messages(PlaneRecord& record) const {
    const Stopwatch watch;
    for (int wall = 0; wall < 2; ++wall) {
      CountingWriter counter;
      if (tree_[record.plane].wall_rows[wall] > 0) work_.write({record.plane, wall}, counter);
      record.multiplier_bytes[wall] = counter.count();
    }
    record.compression_seconds = watch.seconds();
  }

  void eliminate_best() {
    int plane = 0;
    {
      const Lock lock(mutex_);
      plane = ready_.extract(ready_.begin()).value()[2];
    }
    const std::vector<Link> inputs = tree_.inputs(plane);
    log_plane(plane, 1, [&](Fork& fork) { eliminate(plane, inputs, fork); });
    for (int wall = 0; wall < 2; ++wall) {
      if (tree_[plane].wall_rows[wall] > 0) publish({plane, wall});
    }
    const Lock lock(mutex_);
    for (const Link link : inputs) {
      if (--slot(link).uses == 0) work_.release(stored(link));
    }
    ++done_;
  }

  void eliminate_shared_fronts() {
    exchange_.close();
    const auto count_traffic = [&](int plane) {
      const LevelReport sent = teams_.take_traffic();
      log_.messages[tree_[plane].level].messages += sent.messages;
      log_.messages[tree_[plane].level].message_bytes += sent.message_bytes;
    };
    for (const SharedFront& front : teams_.fronts()) {
      for (const int child : tree_.children(front.plane)) {
        if (child >= first_ && child < end_ && teams_.find(child) == nullptr) work_.hand_over(child, teams_);
        count_traffic(child);
      }
    }
    for (const SharedFront& front : teams_.fronts()) {
      if (!front.includes(teams_.process())) continue;
      log_plane(front.plane, front.processes, [&](Fork& fork) { work_.eliminate_shared(front, teams_, fork); });
      count_traffic(front.plane);
      tell_progress();
    }
  }

  /// Passes a new multiplier on to those who wait for it.
  void publish(Link link) {
    const Slot& target = slot(link);
    for (const MultiplierExchange::Parcel& parcel : target.parcels) {
      BytesWriter writer;
      MultiplierExchange::write_label(parcel, writer);
      work_.write(link, writer);
      const Lock lock(mutex_);
      outbox_.emplace_back(parcel, writer.take());
    }
    const Lock lock(mutex_);
    if (target.uses == 0) work_.release(link);
    for (const int plane : target.consumers) {
      if (--missing_[plane] > 0) continue;
      ready_.insert(priority(plane));
      ++unstarted_;
    }
  }

  /// What only the calling thread may do.
  void attend() {
    decltype(outbox_) leaving;
    {
      const Lock lock(mutex_);
      leaving.swap(outbox_);
    }
    for (auto& [parcel, message] : leaving) {
      LevelReport& level = log_.messages[tree_[parcel.plane].level];
      ++level.messages;
      level.message_bytes += std::ssize(message);
      exchange_.send(parcel, std::move(message));
    }
    exchange_.receive([this](Link link, Reader& reader) {
      work_.read(link, reader);
      publish(link);
    });
    tell_progress();
  }

  void tell_progress() {
    if (settings_.progress) settings_.progress(total_cost_ > 0 ? std::min(done_cost_ / total_cost_, 1.0) : 1);
    since_told_ = {};
  }

  /// Inside a long plane: lets the caller stop the work, and ends the plane if the work has stopped.
  void pause() {
    if (std::this_thread::get_id() == caller_ && since_told_.seconds() >= kLongestSilence) {
      const DefaultFloatMode mode;
      guarded([&] { tell_progress(); });
    }
    if (failed_) throw Cancelled();  // The first failure is the one that is kept.
  }

  const PlaneTree& tree_;
  std::span<const int> twin_;
  const FactorSettings& settings_;
  PlaneWork& work_;
  MultiplierExchange& exchange_;
  Teams& teams_;
  std::thread::id caller_ = std::this_thread::get_id();
  int threads_ = tbb::this_task_arena::max_concurrency();
  int first_;
  int end_;
  int total_ = 0;
  double total_cost_ = 0;

  std::mutex mutex_;  // for the counts in the slots, and for what follows up to the log
  std::map<int, std::array<Slot, 2>> slots_;
  std::vector<int> missing_;
  std::set<Priority> ready_;
  std::vector<std::pair<MultiplierExchange::Parcel, Bytes>> outbox_;
  ScheduleLog log_;

  Stopwatch since_told_;                    // only for the calling thread
  std::atomic<std::size_t> unstarted_ = 0;  // the ready planes that no thread has been asked to take
  std::atomic<int> done_ = 0;
  std::atomic<double> done_cost_ = 0;
  std::atomic<int> running_ = 0;
  std::atomic<bool> failed_ = false;
  std::exception_ptr failure_;
  RecordedOrder recorded_{static_cast<std::size_t>(tree_.planes())};
};

}  // namespace

// Each thread's run of planes goes depth first, so that the runs reach their upper levels together. The fronts of a
// dissection are shared out instead, so its tasks go in one run, which leaves the fewest updates waiting.
std::array<int, 3> plane_priority(const PlaneTree& tree, int first, int end, int threads, int plane) {
  if (tree.dissected()) return {0, 0, plane};
  const int run = (end - first + threads - 1) / threads;
  return {(tree[plane].last - first) % run, tree[plane].level, plane};
}

ScheduleLog run_schedule(const PlaneTree& tree, const Ownership& ownership, std::span<const int> twin,
                         const FactorSettings& settings, PlaneWork& work, MultiplierExchange& exchange, Teams& teams) {
  return Schedule(tree, ownership, twin, settings, work, exchange, teams).run();
}

}  // namespace acr
