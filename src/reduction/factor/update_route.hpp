#pragma once

#include <span>
#include <vector>

#include "front/update.hpp"
#include "reduction/plane_tree.hpp"

namespace acr {

/// How a child's update gets to the team of its parent. It is cut anew where the tiles of the parent's front end, so
/// that each column of tiles can go to the process that has that column of the front.
class UpdateRoute {
 public:
  /// The places that one of the old tiles has in common with one of the new.
  struct Piece {
    int old_tile;
    int new_tile;
    int front_tile;
    int first;
    int end;
  };

  /// The blocks where some pieces' rows cross one piece's columns. They travel as one message.
  struct Bundle {
    int column;
    int first_row;
    int end_row;
    Offset entries;  ///< in each triangle
    int from;
    int to;
  };

  /// `shared` has the parent, and may have the child.
  UpdateRoute(const Layout& layout, const PlaneTree& tree, const Ownership& ownership, const FrontRule& rule,
              std::span<const SharedFront> shared, int child);

  /// The new one.
  [[nodiscard]] const Tiling& tiling() const { return tiling_; }
  [[nodiscard]] const Piece& piece(int number) const { return pieces_[number]; }
  /// By column, and from the top. There are none if the whole update stays on one process, as it is.
  [[nodiscard]] std::span<const Bundle> bundles() const { return bundles_; }

 private:
  void cut(const Tiling& old, std::span<const Shift> places, const Tiling& front);
  void bundle(int column, int from, int to);

  Tiling tiling_;
  std::vector<Piece> pieces_;
  std::vector<Bundle> bundles_;
};

}  // namespace acr
