#pragma once

#include <vector>

#include "front/tile_pool.hpp"

namespace acr {

/// Cuts a run of places into tiles.
struct Tiling {
  std::vector<int> start{0};  ///< one more than there are tiles

  [[nodiscard]] int tiles() const { return static_cast<int>(start.size()) - 1; }
  [[nodiscard]] int size(int tile) const { return start[tile + 1] - start[tile]; }
  /// The tiles from `first` on, with their places counted from there.
  [[nodiscard]] Tiling from(int first) const {
    Tiling rest{{start.begin() + first, start.end()}};
    for (int& place : rest.start) place -= start[first];
    return rest;
  }
};

/// Something for each tile on and above the diagonal, of one triangle or two.
template <class Tile>
class UpperTiles {
 public:
  UpperTiles() = default;
  /// For the first `rows` rows.
  UpperTiles(int triangles, int rows, int columns)
      : triangles_(triangles), columns_(columns), tiles_(before(rows, rows) * triangles) {}

  Tile& operator()(int triangle, int i, int j) { return tiles_[before(i, j) * triangles_ + triangle]; }
  const Tile& operator()(int triangle, int i, int j) const { return tiles_[before(i, j) * triangles_ + triangle]; }
  [[nodiscard]] std::span<Tile> row(int i) {
    return std::span(tiles_).subspan(before(i, i) * triangles_, static_cast<std::size_t>(columns_ - i) * triangles_);
  }
  [[nodiscard]] int triangles() const { return triangles_; }

 private:
  [[nodiscard]] std::size_t before(std::size_t i, std::size_t j) const { return i * columns_ - i * (i + 1) / 2 + j; }

  int triangles_ = 0;
  int columns_ = 0;
  std::vector<Tile> tiles_;
};

/// What the elimination of a subtree adds to the block of its walls. Without symmetry, the lower triangle is held as
/// the upper one of the transpose. Entries below the diagonal mean nothing.
template <class T>
struct Update {
  Update() = default;
  Update(Tiling cuts, int triangles) : tiling(std::move(cuts)), tiles(triangles, tiling.tiles(), tiling.tiles()) {}

  Tiling tiling;
  UpperTiles<DenseTile<T>> tiles;
};

}  // namespace acr
