#include "front/front_tasks.hpp"

#include <array>

#include "base/task_graph.hpp"
#include "front/update.hpp"

namespace acr {
namespace {

class FrontTaskList {
 public:
  using Add = std::function<int(const FrontTask&, std::span<const int>)>;

  FrontTaskList(const FrontShape& shape, const FrontShare* share, const Add& add)
      : plane_tiles_(shape.plane_tiles),
        tiles_(shape.tiles),
        triangles_(shape.triangles),
        share_(share),
        add_(add),
        needed_(tiles_),
        finished_(triangles_, plane_tiles_, tiles_) {
    while (!stores() && needed_ > 0 && !has(needed_ - 1)) --needed_;
  }

  void list() {
    int pivot = add_pivot(0);
    for (int k = 0; k < std::min(plane_tiles_, needed_); ++k) pivot = add_plane_row(k, pivot);
    for (int j = plane_tiles_; j < needed_; ++j) {
      if (!has(j)) receive(0, j, kNone);
    }
    for (int i = plane_tiles_; i < needed_; ++i) add_wall_row(i);
    if (stores()) add_({Kind::store}, before_storing_);
  }

 private:
  using Kind = FrontTask::Kind;
  static constexpr int kNone = TaskGraph::kNone;

  [[nodiscard]] bool has(int column) const { return share_ == nullptr || share_->own[column]; }
  [[nodiscard]] bool stores() const { return share_ == nullptr || share_->stores; }

  int add(const FrontTask& task, std::initializer_list<int> after) { return add_(task, after); }

  /// The tasks after which the first `rows` rows of multipliers can be taken off tile (i, j).
  std::array<int, 2> inputs(int triangle, int i, int j, int rows) {
    if (rows == 0) return {kNone, kNone};
    return {finished_(triangles_ - 1 - triangle, rows - 1, i), finished_(triangle, rows - 1, j)};
  }

  /// Adds the early task of a tile in the plane's rows, if it has one. Returns all that the tile then waits for.
  std::array<int, 3> begin_tile(int triangle, int i, int j) {
    const auto [left, right] = inputs(triangle, i, j, i);
    if (early_rows(i) == 0) return {left, right, kNone};
    return {left, right, add_({Kind::begin, triangle, i, j}, inputs(triangle, i, j, early_rows(i)))};
  }

  /// Returns the task after which this process has the pivots of row k.
  int add_pivot(int k) {
    if (k >= needed_) return kNone;
    if (!has(k)) return receive(early_rows(k), k, early_rows(k) > 0 ? receive(0, k, kNone) : kNone);
    const std::array<int, 3> upper = begin_tile(0, k, k);
    const std::array<int, 3> lower = triangles_ == 2 ? begin_tile(1, k, k) : upper;
    const int pivot = add({Kind::pivot, 0, k, k}, {upper[0], upper[1], upper[2], lower[0], lower[1], lower[2]});
    if (share_ != nullptr) before_storing_.push_back(add({Kind::send, 0, early_rows(k), k}, {pivot}));
    return pivot;
  }

  /// The next pivot block goes ahead of most of the row. Returns its task.
  int add_plane_row(int k, int pivot) {
    int next_pivot = kNone;
    row_tasks_.assign(1, pivot);
    for (int j = k + 1; j < needed_; ++j) {
      if (has(j)) add_multiplier(k, j, pivot);
      if (j == k + 1 && j < plane_tiles_) next_pivot = add_pivot(j);
    }
    before_storing_.push_back(add_({Kind::free_row, 0, k}, row_tasks_));
    return next_pivot;
  }

  void add_multiplier(int k, int j, int pivot) {
    for (int triangle = 0; triangle < triangles_; ++triangle) {
      const int compression = add_({Kind::compress, triangle, k, j}, begin_tile(triangle, k, j));
      finished_(triangle, k, j) = add({Kind::solve, triangle, k, j}, {compression, pivot});
      row_tasks_.push_back(finished_(triangle, k, j));
    }
    const FrontTask first_parcel{Kind::send, 0, 0, j};
    if (share_ != nullptr && !first_parcel.carries_pivots(plane_tiles_) &&
        first_parcel.parcel_end(plane_tiles_) == k + 1) {
      before_storing_.push_back(add(first_parcel, {finished_(0, k, j), finished_(triangles_ - 1, k, j)}));
    }
  }

  int receive(int first_row, int j, int earlier_parcel) {
    const FrontTask task{Kind::receive, 0, first_row, j};
    const int number = add(task, {TaskGraph::kOutside, earlier_parcel});
    before_storing_.push_back(add({Kind::relay, 0, first_row, j}, {number}));
    for (int triangle = 0; triangle < triangles_; ++triangle) {
      for (int k = first_row; k < task.parcel_end(plane_tiles_); ++k) finished_(triangle, k, j) = number;
    }
    return number;
  }

  void add_wall_row(int i) {
    row_tasks_.clear();
    for (int j = i; j < needed_; ++j) {
      for (int triangle = 0; has(j) && triangle < triangles_; ++triangle) {
        row_tasks_.push_back(add_({Kind::update, triangle, i, j}, inputs(triangle, i, j, plane_tiles_)));
      }
    }
    add_({Kind::free_row, 0, i}, row_tasks_);
  }

  int plane_tiles_;
  int tiles_;
  int triangles_;
  const FrontShare* share_;
  const Add& add_;
  int needed_;                // the columns that this process has or receives
  UpperTiles<int> finished_;  // the task after which it has each multiplier
  std::vector<int> row_tasks_;
  std::vector<int> before_storing_;  // Storing changes the plane's multipliers, so nothing else may be reading them.
};

}  // namespace

void list_front_tasks(const FrontShape& shape, const FrontShare* share,
                      const std::function<int(const FrontTask&, std::span<const int> after)>& add) {
  FrontTaskList(shape, share, add).list();
}

}  // namespace acr
