#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

// The graph of tasks on the tiles of a front, without their arithmetic. A tile is summed, loses the products of the
// rows above it while it is in the cache, and then becomes a pivot block, a multiplier or part of the update. One
// thread goes row by row. With more, only the diagonal and the tiles next to it form a chain.

namespace acr {

/// A tile far down the plane loses the products of all but this many rows above it in a task of its own, which runs
/// while those rows are still being eliminated. Fewer leave more tasks waiting for the early ones.
inline constexpr int kRecentRows = 3;
/// The next pivots wait for this many tiles beside the diagonal, so the threads share the compression of each.
inline constexpr int kChainedTiles = 2;
/// A finished column of multipliers goes to the other processes in *parcels*: its early rows, and then the rest.
inline constexpr int kParcelsInColumn = 2;

/// Of the rows above row i of the plane.
constexpr int early_rows(int i) { return i >= 2 * kRecentRows ? i - kRecentRows : 0; }

struct FrontTask {
  enum class Kind : std::uint8_t {
    begin,     ///< sums a tile of the plane's rows, and takes the early rows' products off it
    pivot,     ///< finishes a tile on the diagonal, and factors it
    compress,  ///< finishes another tile of the plane's rows, and compresses it
    solve,     ///< turns that into a multiplier
    update,    ///< makes a tile of the walls' rows
    free_row,  ///< frees the children's tiles that a row has used up
    store,
    send,     ///< the parcel of a column that begins at the row
    receive,  ///< likewise; it waits for `TaskGraph::kOutside`
    relay,    ///< passes on a parcel that has been received
  };

  Kind kind = Kind::store;
  int triangle = 0;
  int row = 0;
  int column = 0;

  [[nodiscard]] int parcel() const { return kParcelsInColumn * column + (row > 0 ? 1 : 0); }
  [[nodiscard]] bool carries_pivots(int plane_tiles) const { return column < plane_tiles && row == early_rows(column); }
  [[nodiscard]] int parcel_end(int plane_tiles) const {
    return column < plane_tiles && !carries_pivots(plane_tiles) ? early_rows(column) : std::min(column, plane_tiles);
  }
};

struct FrontShape {
  int plane_tiles = 1;
  int tiles = 1;
  int triangles = 1;
};

/// One process's part in a front that several eliminate together.
struct FrontShare {
  std::vector<bool> own;  ///< the columns of tiles that it works on
  bool stores = true;     ///< it keeps the factors, and so needs every column; the others need those before their own
};

/// Calls `add` for each task and those that it waits for, in the order for one thread. `add` returns the task's number,
/// as `TaskGraph::add` does. A null `share` stands for the whole front.
void list_front_tasks(const FrontShape& shape, const FrontShare* share,
                      const std::function<int(const FrontTask&, std::span<const int> after)>& add);

}  // namespace acr
