#pragma once

#include <array>
#include <span>
#include <vector>

#include "kernels/dense_table.hpp"
#include "reduction/factorization.hpp"

namespace acr {

/// What a plane leaves for its lower (0) or upper (1) wall. In a dissection all walls of a plane count as the first.
struct Link {
  int plane = 0;
  int wall = 0;
};

/// The order of elimination. A plane goes after the rest of its *domain*, which it cuts into the domains of its
/// children. Its *walls* are the later unknowns that touch its domain, and its *front* is the plane and then its walls.
///
/// In the paper's order every cut is along one axis, so a domain is a slab and its walls are the two planes outside it.
/// The even planes are slabs on their own. They make up level 0, whose couplings are still sparse.
class PlaneTree {
 public:
  static constexpr int kNone = -1;

  struct Node {
    int first = 0;  ///< of the planes of its domain
    int last = 0;
    int parent = kNone;
    std::array<int, 2> wall_rows = {};
    bool compressed = true;
    int level = 0;  ///< one less than the most compressed planes on a way down from it, or 0
    /// A small domain is one task. Its plane then takes along the others, which are `inner`.
    bool inner = false;
    int height = 0;  ///< the most tasks that it waits for, one after another

    // Only in the paper's order:
    std::array<int, 2> wall = {kNone, kNone};
    std::array<int, 2> child = {kNone, kNone};
  };

  /// The paper's order, for planes of one unknown.
  explicit PlaneTree(int planes);
  PlaneTree(const Layout& layout, const Ownership& ownership, const FrontRule& rule);

  [[nodiscard]] bool dissected() const { return dissected_; }
  [[nodiscard]] int planes() const { return static_cast<int>(nodes_.size()); }
  /// The root of the largest domain.
  [[nodiscard]] int root() const { return root_; }
  /// The depth of the tree of compressed planes, which is 0 if there are none.
  [[nodiscard]] int levels() const { return levels_; }
  const Node& operator[](int plane) const { return nodes_[plane]; }

  [[nodiscard]] std::span<const int> children(int plane) const {
    return {children_.data() + child_start_[plane], children_.data() + child_start_[plane + 1]};
  }
  /// Where a plane's walls lie in its parent's front.
  [[nodiscard]] std::span<const Shift> in_parent(int plane) const {
    const Shift* list = shifts_[plane / kPlanesInList].data();
    return {list + (plane % kPlanesInList == 0 ? 0 : shift_end_[plane - 1]), list + shift_end_[plane]};
  }

  /// In the paper's order, the multipliers whose wall is this plane, which update its diagonal block.
  [[nodiscard]] std::vector<Link> updates(int plane) const;
  /// All that a plane's task needs from other tasks.
  [[nodiscard]] std::vector<Link> inputs(int plane) const;

 private:
  /// The shifts of this many planes are one list, which one task makes.
  static constexpr int kPlanesInList = 512;

  int cut_slab(int first, int last, int parent);
  void place_slab_walls(const Layout& layout, int plane, std::vector<Shift>& shifts);
  void place_front_walls(const Layout& layout, int plane, std::vector<Shift>& shifts);
  void list_children();
  void climb(const Layout& layout, const Ownership& ownership, const FrontRule& rule);

  bool dissected_ = false;
  std::vector<Node> nodes_;
  int root_ = 0;
  int levels_ = 0;
  std::vector<int> child_start_;
  std::vector<int> children_;
  std::vector<std::vector<Shift>> shifts_;
  std::vector<Offset> shift_end_;  // of each plane's, in its list
};

}  // namespace acr
