#pragma once

#include <algorithm>
#include <cstring>
#include <vector>

#include "base/tasks.hpp"
#include "front/front.hpp"
#include "front/update_packer.hpp"
#include "reduction/factor/teams.hpp"
#include "reduction/factor/update_route.hpp"
#include "reduction/store/factors.hpp"

namespace acr {

/// Brings what a shared front is summed from to the processes of its team, each of which gets its own columns.
template <class T>
class TeamInputs {
 public:
  TeamInputs(Teams& teams, const Factors<T>& factors, const FrontRule& rule, TilePool& pool)
      : teams_(teams), factors_(factors), rule_(rule), pool_(pool), triangles_(triangle_count(factors.symmetry)) {}

  /// The plane's owner starts with all of the front's entries, and the others with none.
  void deal_entries(const SharedFront& team, Front<T>& front) const {
    const Teams::Label label{team.plane, Teams::Content::entries};
    if (teams_.process() != team.owner()) {
      const Bytes message = teams_.receive(team.owner(), label);
      BytesReader reader(message);
      for (auto& entries : front.entries) reader.get_all(entries);
      return;
    }
    std::vector<int> seat_at;
    for (int j = 0; j < front.tiling.tiles(); ++j) {
      seat_at.resize(front.tiling.start[j + 1], team.process_of(j) - team.first_process);
    }
    std::vector<decltype(front.entries)> shares(team.processes);
    for (const int triangle : {kUpper, kLower}) {
      for (const Entry<T>& entry : front.entries[triangle]) shares[seat_at[entry.col]][triangle].push_back(entry);
    }
    for (int seat = 0; seat + 1 < team.processes; ++seat) {
      BytesWriter writer;
      for (const auto& entries : shares[seat]) writer.put_all(entries);
      teams_.send(team.first_process + seat, label, writer.take());
    }
    front.entries = std::move(shares.back());
  }

  /// Sends off the columns of a child's update that this process has made, and returns those that it needs itself.
  [[nodiscard]] Update<T> hand_over(int child, Update<T> made, const UpdatePacker<T>& packer) const {
    const UpdateRoute route = route_of(child);
    if (route.bundles().empty()) return made;
    Update<T> kept(route.tiling(), triangles_);
    const auto own = [&](const Bundle& bundle) { return bundle.from == teams_.process(); };
    for_batches(route, own, [&](std::span<Packed> batch) {
      make_room(route, batch, kept);
      run_tasks(batch.size(), [&](std::size_t k) {
        const Bundle& bundle = route.bundles()[batch[k].number];
        if (bundle.to == bundle.from) return keep(route, bundle, made, kept);
        batch[k].bytes = pack(route, bundle, made, packer);
      });
      for (auto& [number, bytes] : batch) {
        const Bundle& bundle = route.bundles()[number];
        free_column(route, bundle, made);
        if (bundle.to != bundle.from) teams_.send(bundle.to, {child, Teams::Content::bundle, number}, std::move(bytes));
      }
    });
    return kept;
  }

  /// Adds the other processes' columns to what `hand_over` kept, if this process had any part in the child.
  [[nodiscard]] Update<T> take_over(int child, Update<T> kept) const {
    const UpdateRoute route = route_of(child);
    if (kept.tiling.tiles() == 0) kept = Update<T>(route.tiling(), triangles_);
    const auto coming = [&](const Bundle& bundle) { return bundle.to == teams_.process() && bundle.from != bundle.to; };
    for_batches(route, coming, [&](std::span<Packed> batch) {
      for (auto& [number, bytes] : batch) {
        bytes = teams_.receive(route.bundles()[number].from, {child, Teams::Content::bundle, number});
      }
      make_room(route, batch, kept);
      run_tasks(batch.size(), [&](std::size_t k) {
        BytesReader reader(batch[k].bytes);
        for_blocks(route, route.bundles()[batch[k].number],
                   [&](const BlockPlace& place) { UpdatePacker<T>::read(reader, place.in(kept, &Piece::new_tile)); });
      });
    });
    return kept;
  }

 private:
  using Bundle = UpdateRoute::Bundle;
  using Piece = UpdateRoute::Piece;

  struct Packed {
    int number = 0;
    Bytes bytes = {};
  };

  struct BlockPlace {
    int triangle;
    Piece row;
    Piece column;

    /// `tile` says which of the two tilings the update has.
    [[nodiscard]] View<T> in(const Update<T>& update, int Piece::*tile) const {
      const std::vector<int>& start = update.tiling.start;
      return update.tiles(triangle, row.*tile, column.*tile)
          .view()
          .row_range(row.first - start[row.*tile], row.end - row.first)
          .col_range(column.first - start[column.*tile], column.end - column.first);
    }
  };

  [[nodiscard]] UpdateRoute route_of(int child) const {
    return {*factors_.layout, factors_.tree, factors_.ownership, rule_, teams_.fronts(), child};
  }

  /// Visits the chosen bundles with one for each thread at a time, so that few are held twice.
  template <class Chosen, class Visit>
  static void for_batches(const UpdateRoute& route, const Chosen& chosen, const Visit& visit) {
    std::vector<Packed> batch;
    for (int number = 0; number < std::ssize(route.bundles()); ++number) {
      if (chosen(route.bundles()[number])) batch.push_back({number});
      if (std::ssize(batch) < threads_to_serve() && number + 1 < std::ssize(route.bundles())) continue;
      visit(batch);
      batch.clear();
    }
  }

  template <class Visit>
  void for_blocks(const UpdateRoute& route, const Bundle& bundle, const Visit& visit) const {
    for (int triangle = 0; triangle < triangles_; ++triangle) {
      for (int row = bundle.first_row; row < bundle.end_row; ++row) {
        visit(BlockPlace{triangle, route.piece(row), route.piece(bundle.column)});
      }
    }
  }

  void keep(const UpdateRoute& route, const Bundle& bundle, const Update<T>& made, const Update<T>& kept) const {
    for_blocks(route, bundle, [&](const BlockPlace& place) {
      const View<T> from = place.in(made, &Piece::old_tile);
      const View<T> to = place.in(kept, &Piece::new_tile);
      for (int i = 0; i < from.rows; ++i) std::copy_n(from.row(i), from.cols, to.row(i));
    });
  }

  [[nodiscard]] Bytes pack(const UpdateRoute& route, const Bundle& bundle, const Update<T>& made,
                           const UpdatePacker<T>& packer) const {
    BytesWriter writer;
    const std::size_t dense = bundle.entries * sizeof(T) + (bundle.end_row - bundle.first_row) * sizeof(int);
    if (packer.exact()) writer.reserve(triangles_ * dense + sizeof(Teams::Label));
    for_blocks(route, bundle, [&](const BlockPlace& place) {
      packer.write(place.in(made, &Piece::old_tile), place.row.first == place.column.first, writer);
    });
    return writer.take();
  }

  /// Frees a column of the old tiles if this bundle was its last.
  void free_column(const UpdateRoute& route, const Bundle& bundle, Update<T>& made) const {
    const Piece& column = route.piece(bundle.column);
    if (bundle.end_row <= bundle.column || column.end < made.tiling.start[column.old_tile + 1]) return;
    for (int triangle = 0; triangle < triangles_; ++triangle) {
      for (int i = 0; i <= column.old_tile; ++i) made.tiles(triangle, i, column.old_tile) = {};
    }
  }

  void make_column(int j, Update<T>& kept) const {
    for (int triangle = 0; triangle < triangles_; ++triangle) {
      for (int i = 0; i <= j && kept.tiles(triangle, j, j).empty(); ++i) {
        const View<T> tile = (kept.tiles(triangle, i, j) = {pool_, kept.tiling.size(i), kept.tiling.size(j)}).view();
        const int unset = i == j ? tile.rows : 0;  // No bundle has all that lies below the diagonal.
        std::memset(static_cast<void*>(tile.row(tile.rows - unset)), 0, sizeof(T) * unset * tile.cols + kOverrun);
      }
    }
  }

  /// For those of the batch that this process takes.
  void make_room(const UpdateRoute& route, std::span<const Packed> batch, Update<T>& kept) const {
    for (const Packed& packed : batch) {
      const Bundle& bundle = route.bundles()[packed.number];
      if (bundle.to == teams_.process()) make_column(route.piece(bundle.column).new_tile, kept);
    }
  }

  Teams& teams_;
  const Factors<T>& factors_;
  const FrontRule& rule_;
  TilePool& pool_;
  int triangles_;
};

}  // namespace acr
