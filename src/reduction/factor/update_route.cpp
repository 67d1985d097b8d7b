#include "reduction/factor/update_route.hpp"

#include <algorithm>

#include "reduction/factor/front_tiling.hpp"

namespace acr {
namespace {

/// A bundle ends once it has this many entries, so that the threads have bundles of like sizes to share.
constexpr Offset kBundleEntries = Offset{1} << 22;

}  // namespace

UpdateRoute::UpdateRoute(const Layout& layout, const PlaneTree& tree, const Ownership& ownership, const FrontRule& rule,
                         std::span<const SharedFront> shared, int child) {
  const SharedFront* makers = find_shared(shared, child);
  const SharedFront& takers = *find_shared(shared, tree[child].parent);
  const bool made_alone = makers == nullptr || makers->processes == 1;
  if (made_alone && takers.processes == 1 && takers.owner() == ownership.owner(child)) return;
  const FrontTiling below = cut_front(layout, tree, child, rule);
  cut(below.tiling.from(below.plane_tiles), tree.in_parent(child), cut_front(layout, tree, takers.plane, rule).tiling);
  for (int column = 0; column < std::ssize(pieces_); ++column) {
    const Piece& piece = pieces_[column];
    bundle(column, makers != nullptr ? makers->process_of(below.plane_tiles + piece.old_tile) : ownership.owner(child),
           takers.process_of(piece.front_tile));
  }
}

void UpdateRoute::cut(const Tiling& old, std::span<const Shift> places, const Tiling& front) {
  Piece next{0, -1, -1, 0, 0};
  for (const Shift run : places) {
    for (int done = 0; done < run.count; done = next.end - run.from) {
      next.first = run.from + done;
      const int before = next.front_tile;
      while (next.first >= old.start[next.old_tile + 1]) ++next.old_tile;
      while (run.to + done >= front.start[next.front_tile + 1]) ++next.front_tile;
      next.end = std::min(
          {run.from + run.count, old.start[next.old_tile + 1], run.from + front.start[next.front_tile + 1] - run.to});
      if (next.front_tile != before) {
        ++next.new_tile;
        tiling_.start.push_back(0);
      }
      tiling_.start.back() = next.end;
      if (next.front_tile == before && pieces_.back().old_tile == next.old_tile) {
        pieces_.back().end = next.end;
      } else {
        pieces_.push_back(next);
      }
    }
  }
}

void UpdateRoute::bundle(int column, int from, int to) {
  const Offset width = pieces_[column].end - pieces_[column].first;
  for (int row = 0; row <= column; ++row) {
    if (row == 0 || bundles_.back().entries >= kBundleEntries) bundles_.push_back({column, row, row, 0, from, to});
    bundles_.back().end_row = row + 1;
    bundles_.back().entries += width * (pieces_[row].end - pieces_[row].first);
  }
}

}  // namespace acr
