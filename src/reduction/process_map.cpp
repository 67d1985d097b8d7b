#include "reduction/process_map.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace acr {
namespace {

/// A team has at most one process for this many rows of its front.
constexpr Index kRowsPerMember = 128;
/// The chain of pivots waits for a message each time that it passes to another process, so a process gets several
/// columns in a row. But few and long runs balance badly: each of their columns takes this many rows for each process.
constexpr int kRowsForRunColumn = 768;
constexpr int kLongestRun = 6;
/// Messages and waiting make a front this many times as costly if its domain lies on several processes.
constexpr double kSharingCost = 1.3;

Index wall_rows(const Layout& layout, int plane) {
  Index rows = 0;
  for (const PlaceRun run : layout.fronts.walls_of(plane)) rows += run.count;
  return rows;
}

/// The time for a front, as flops at the full rate. Compression saves more of the arithmetic the larger the front is,
/// but none of the passes over its entries.
double front_cost(const Layout& layout, int plane) {
  constexpr double kLargestExact = 400;
  constexpr double kPerEntry = 40;
  constexpr double kPerFront = 150'000;
  const double front = layout.plane_size(plane) + wall_rows(layout, plane);
  return layout.front_flops(plane) * std::min(1.0, kLargestExact / front) + kPerEntry * front * front + kPerFront;
}

/// The first plane of each plane's domain.
std::vector<int> domain_starts(const FrontTree& fronts) {
  std::vector<int> first(fronts.parent.size());
  std::iota(first.begin(), first.end(), 0);
  for (std::size_t plane = 0; plane < first.size(); ++plane) {
    if (const int parent = fronts.parent[plane]; parent >= 0) first[parent] = std::min(first[parent], first[plane]);
  }
  return first;
}

/// Cuts the planes and the processes in two, again and again. The fronts whose domains a cut goes through count as work
/// of all the processes, and the others as work of one side.
class TreeSpreader {
 public:
  TreeSpreader(const Layout& layout, int processes)
      : domain_start_(domain_starts(layout.fronts)),
        cost_(layout.planes()),
        first_plane_(processes + 1, layout.planes()) {
    for (int plane = 0; plane < layout.planes(); ++plane) cost_[plane] = front_cost(layout, plane);
    spread(0, layout.planes(), 0, processes);
  }

  [[nodiscard]] std::vector<int> first_planes() const { return first_plane_; }

 private:
  struct Cut {
    int plane;
    int processes_before;
  };

  void spread(int begin, int end, int first_process, int processes) {
    if (processes == 1 || end - begin < 2) {
      std::fill_n(first_plane_.begin() + first_process, processes, begin);
      return;
    }
    const Cut cut = best_cut(begin, end, processes);
    for (int plane = cut.plane; plane < end; ++plane) {
      if (domain_start_[plane] < cut.plane) cost_[plane] = 0;
    }
    spread(begin, cut.plane, first_process, cut.processes_before);
    spread(cut.plane, end, first_process + cut.processes_before, processes - cut.processes_before);
  }

  [[nodiscard]] Cut best_cut(int begin, int end, int processes) const {
    std::vector<double> begun(end - begin);  // the cost of the planes whose domains begin at each plane
    double after = 0;
    for (int plane = begin; plane < end; ++plane) {
      begun[std::max(domain_start_[plane] - begin, 0)] += cost_[plane];
      after += cost_[plane];
    }
    Cut best{begin + 1, 1};
    double least = std::numeric_limits<double>::infinity();
    double before = 0;
    double across = 0;
    for (int plane = begin + 1; plane < end; ++plane) {
      before += cost_[plane - 1];
      across += begun[plane - 1 - begin] - cost_[plane - 1];
      after -= begun[plane - 1 - begin];
      const double share = before > 0 ? before / (before + std::max(after, 0.0)) : 0;
      const int left = std::clamp(static_cast<int>(std::lround(share * processes)), 1, processes - 1);
      const double time = std::max(before / left, after / (processes - left)) + kSharingCost * across / processes;
      if (time >= least) continue;
      least = time;
      best = {plane, left};
    }
    return best;
  }

  std::vector<int> domain_start_;
  std::vector<double> cost_;  ///< 0 once a cut has gone through the plane's domain
  std::vector<int> first_plane_;
};

/// The work on a plane of the paper's order grows a little faster than its size.
std::vector<int> spread_slabs(const Layout& layout, int processes) {
  std::vector<double> work(layout.planes() + 1);
  for (int plane = 0; plane < layout.planes(); ++plane) {
    work[plane + 1] = work[plane] + std::pow(layout.plane_size(plane), 1.2);
  }
  std::vector<int> first(processes + 1, layout.planes());
  int plane = 0;
  for (int process = 0; process < processes; ++process) {
    const double wanted = work.back() * process / processes;
    while (plane < layout.planes() && work[plane] + work[plane + 1] < 2 * wanted) ++plane;
    first[process] = plane;
  }
  return first;
}

}  // namespace

std::vector<int> spread_planes(const Layout& layout, int processes) {
  if (processes == 1) return {0, layout.planes()};
  return layout.dissected() ? TreeSpreader(layout, processes).first_planes() : spread_slabs(layout, processes);
}

std::vector<SharedFront> shared_fronts(const Layout& layout, std::span<const int> first_plane) {
  std::vector<SharedFront> shared;
  if (!layout.dissected() || first_plane.size() <= 2) return shared;
  const auto owner = [&](int plane) {
    return static_cast<int>(std::ranges::upper_bound(first_plane, plane) - first_plane.begin()) - 1;
  };
  const std::vector<int> domain_start = domain_starts(layout.fronts);
  for (int plane = 0; plane < layout.planes(); ++plane) {
    const int last = owner(plane);
    if (domain_start[plane] >= first_plane[last]) continue;
    const auto inside = std::ranges::lower_bound(shared, domain_start[plane], {}, &SharedFront::plane);
    const int first = std::max(owner(domain_start[plane]), inside == shared.begin() ? 0 : inside[-1].owner() + 1);
    const Index rows = layout.plane_size(plane) + wall_rows(layout, plane);
    const int processes = std::clamp(rows / kRowsPerMember, 1, last - first + 1);
    const int run = std::clamp(layout.plane_size(plane) / (processes * kRowsForRunColumn), 1, kLongestRun);
    if (rows / kRowsPerMember > 1 || inside != shared.end())
      shared.push_back({plane, last - processes + 1, processes, run});
  }
  return shared;
}

const SharedFront* find_shared(std::span<const SharedFront> shared, int plane) {
  const auto found = std::ranges::lower_bound(shared, plane, {}, &SharedFront::plane);
  return found != shared.end() && found->plane == plane ? &*found : nullptr;
}

std::vector<int> SharedFront::next_receivers(int process, int column, int columns) const {
  std::vector<int> order;
  std::vector<bool> listed(processes);
  const auto list = [&](int member) {
    if (!listed[member - first_process]) order.push_back(member);
    listed[member - first_process] = true;
  };
  for (int j = column; j < columns && std::ssize(order) < processes; ++j) list(process_of(j));
  list(owner());
  // The maker sends only one copy, to the process that the chain of pivots goes on with.
  const std::size_t place = std::ranges::find(order, process) - order.begin();
  std::vector<int> receivers;
  for (std::size_t k = std::max<std::size_t>(2 * place, 1); k < std::min(2 * place + 2, order.size()); ++k) {
    receivers.push_back(order[k]);
  }
  return receivers;
}

}  // namespace acr
