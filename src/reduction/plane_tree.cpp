#include "reduction/plane_tree.hpp"

#include <algorithm>
#include <numeric>

#include "base/tasks.hpp"

namespace acr {
namespace {

/// A domain is one task if it has no more than this share of the unknowns, within the two limits. Larger tasks keep
/// their fronts in one core's cache, and smaller ones balance better.
constexpr Index kTasksWanted = 128;
constexpr Index kSmallestTask = 256;
constexpr Index kLargestTask = 4096;

Layout planes_of_one(int planes) {
  Layout layout;
  layout.plane_start.resize(planes + 1);
  std::iota(layout.plane_start.begin(), layout.plane_start.end(), 0);
  return layout;
}

}  // namespace

PlaneTree::PlaneTree(int planes) : PlaneTree(planes_of_one(planes), {}, {}) {}

PlaneTree::PlaneTree(const Layout& layout, const Ownership& ownership, const FrontRule& rule)
    : dissected_(layout.dissected()),
      nodes_(layout.planes()),
      shifts_(layout.planes() / kPlanesInList + 1),
      shift_end_(layout.planes()) {
  if (!dissected_) {
    root_ = cut_slab(0, planes() - 1, kNone);
    levels_ = nodes_[root_].level + 1;
  }
  run_tasks(shifts_.size(), [&](std::size_t list) {
    const int first = static_cast<int>(list) * kPlanesInList;
    const int end = std::min(first + kPlanesInList, planes());
    std::vector<Shift> shifts;
    if (dissected_) shifts.reserve(layout.fronts.wall_start[end] - layout.fronts.wall_start[first]);
    for (int plane = first; plane < end; ++plane) {
      dissected_ ? place_front_walls(layout, plane, shifts) : place_slab_walls(layout, plane, shifts);
      shift_end_[plane] = std::ssize(shifts);
    }
    shifts_[list] = std::move(shifts);
  });
  list_children();
  if (dissected_) climb(layout, ownership, rule);
}

int PlaneTree::cut_slab(int first, int last, int parent) {
  if (first > last) return kNone;
  const int plane = first == last ? first : (first + (last - first) / 2) | 1;
  Node& node = nodes_[plane];
  node.first = first;
  node.last = last;
  node.parent = parent;
  node.wall = {first > 0 ? first - 1 : kNone, last + 1 < planes() ? last + 1 : kNone};
  node.child = {cut_slab(first, plane - 1, plane), cut_slab(plane + 1, last, plane)};
  for (const int child : node.child) {
    if (child != kNone) node.height = node.level = std::max(node.level, nodes_[child].level + 1);
  }
  return plane;
}

void PlaneTree::place_slab_walls(const Layout& layout, int plane, std::vector<Shift>& shifts) {
  const auto rows = [&](int p) { return p == kNone ? 0 : layout.plane_size(p); };
  Node& node = nodes_[plane];
  node.wall_rows = {rows(node.wall[0]), rows(node.wall[1])};
  for (int wall = 0; wall < 2; ++wall) {
    if (node.wall[wall] == kNone) continue;
    const int outside = rows(node.parent) + wall * rows(nodes_[node.parent].wall[0]);
    shifts.push_back({wall * node.wall_rows[0], node.wall[wall] == node.parent ? 0 : outside, node.wall_rows[wall]});
  }
}

void PlaneTree::place_front_walls(const Layout& layout, int plane, std::vector<Shift>& shifts) {
  Node& node = nodes_[plane];
  node.parent = layout.fronts.parent[plane];
  if (node.parent == kNone) return;
  FrontCursor in_parent(layout, node.parent);
  for (const PlaceRun run : layout.fronts.walls_of(plane)) {
    // The parent's own places and its first wall are neighbours in its front too, so no run is torn.
    const Shift shift{node.wall_rows[0], in_parent.position(run.first), run.count};
    if (shift.from > 0 && shifts.back().to + shifts.back().count == shift.to) {
      shifts.back().count += shift.count;
    } else {
      shifts.push_back(shift);
    }
    node.wall_rows[0] += run.count;
  }
}

void PlaneTree::list_children() {
  child_start_.assign(planes() + 1, 0);
  for (const Node& node : nodes_) {
    if (node.parent != kNone) ++child_start_[node.parent];
  }
  std::partial_sum(child_start_.begin(), child_start_.end(), child_start_.begin());
  children_.resize(child_start_.back());
  for (int plane = planes() - 1; plane >= 0; --plane) {
    if (nodes_[plane].parent != kNone) children_[--child_start_[nodes_[plane].parent]] = plane;
  }
}

void PlaneTree::climb(const Layout& layout, const Ownership& ownership, const FrontRule& rule) {
  const Index task_rows = std::clamp(layout.plane_start.back() / kTasksWanted, kSmallestTask, kLargestTask);
  const auto domain_rows = [&](int p) { return layout.plane_start[p + 1] - layout.plane_start[nodes_[p].first]; };
  std::vector<int> depth(planes());
  for (int plane = 0; plane < planes(); ++plane) {
    Node& node = nodes_[plane];
    node.first = children(plane).empty() ? plane : nodes_[children(plane).front()].first;
    node.last = plane;
    node.compressed = rule.compresses(layout.plane_size(plane), node.wall_rows[0]);
    const bool one_task = domain_rows(plane) <= task_rows && ownership.owner(node.first) == ownership.owner(plane);
    for (const int child : children(plane)) {
      nodes_[child].inner = one_task;
      if (!one_task) node.height = std::max(node.height, nodes_[child].height + 1);
      depth[plane] = std::max(depth[plane], depth[child]);
    }
    depth[plane] += node.compressed ? 1 : 0;
    node.level = std::max(depth[plane] - 1, 0);
    levels_ = std::max(levels_, depth[plane]);
    if (domain_rows(plane) >= domain_rows(root_)) root_ = plane;
  }
}

std::vector<Link> PlaneTree::updates(int plane) const {
  std::vector<Link> links;
  for (int half = 0; half < 2; ++half) {
    const int wall = 1 - half;
    for (int q = nodes_[plane].child[half]; q != kNone; q = nodes_[q].child[wall]) links.push_back({q, wall});
  }
  return links;
}

std::vector<Link> PlaneTree::inputs(int plane) const {
  std::vector<Link> links = updates(plane);
  const Node& node = nodes_[plane];
  for (const int child : children(plane)) {
    const int wall = !dissected_ && child > plane ? 1 : 0;
    if (dissected_ ? !nodes_[child].inner : node.wall[wall] != kNone) links.push_back({child, wall});
  }
  return links;
}

}  // namespace acr
