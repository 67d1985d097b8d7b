#include "front/front.hpp"

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>

#include "base/task_recorder.hpp"
#include "front/multiplier_tile.hpp"
#include "front/pivot_block.hpp"
#include "front/tile_sums.hpp"

namespace acr {
namespace {

/// Does the arithmetic of a front's tasks.
template <class T>
class FrontElimination {
 public:
  FrontElimination(Front<T>& front, const FrontSettings<T>& settings, const FrontMemory& memory, Fork& fork)
      : tiling_(front.tiling),
        plane_tiles_(front.plane_tiles),
        triangles_(triangle_count(settings.pivoting.symmetry)),
        settings_(settings),
        memory_(memory),
        fork_(fork),
        team_(front.team),
        sums_(front, memory.tiles),
        arena_(memory.chunks),
        pivots_(plane_tiles_),
        multipliers_(triangles_, plane_tiles_, tiling_.tiles()),
        begun_(triangles_, early_rows(plane_tiles_ - 1) > 0 ? plane_tiles_ : 0, tiling_.tiles()),
        parcels_(team_ != nullptr ? kParcelsInColumn * tiling_.tiles() : 0) {
    result_.update = Update<T>(tiling_.from(plane_tiles_), triangles_);
  }

  EliminatedFront<T> run() {
    Fork::Graph graph(fork_, tiling_.start.back());
    int steps = 0;
    const auto add = [&](const FrontTask& task, std::span<const int> after) {
      const int number = graph.add(after, [this, task, step = steps++] {
        if (TaskRecorder::active()) TaskRecorder::begin_step(step);
        perform(task);
      });
      if (task.kind == Kind::receive) parcels_[task.parcel()].task = number;
      return number;
    };
    list_front_tasks({plane_tiles_, tiling_.tiles(), triangles_}, share(), std::cref(add));
    team_ != nullptr ? graph.finish([this] { return collect_parcels(); }) : graph.finish();
    return std::move(result_);
  }

 private:
  using Kind = FrontTask::Kind;

  struct Incoming {
    int task = 0;
    Bytes bytes = {};
  };

  [[nodiscard]] const FrontShare* share() const { return team_ != nullptr ? &team_->share() : nullptr; }

  void perform(const FrontTask& task) {
    const auto [kind, triangle, i, j] = task;
    switch (kind) {
      case Kind::begin:
        begun_(triangle, i, j) = less_products(sums_.sum(triangle, i, j), triangle, i, j, 0, early_rows(i));
        return;
      case Kind::pivot:
        return make_pivots(i);
      case Kind::compress:
        return compress(triangle, i, j);
      case Kind::solve:
        return solve(triangle, i, j);
      case Kind::update:
        result_.update.tiles(triangle, i - plane_tiles_, j - plane_tiles_) =
            less_products(sums_.sum(triangle, i, j), triangle, i, j, 0, plane_tiles_);
        return;
      case Kind::free_row:
        return sums_.finish_row(i);
      case Kind::store:
        return store();
      case Kind::send:
        return send(task);
      case Kind::receive:
        return receive(task);
      case Kind::relay:
        return team_->pass_on(task.parcel(), std::exchange(parcels_[task.parcel()].bytes, {}));
    }
  }

  /// Takes the products of some rows of multipliers off tile (i, j).
  DenseTile<T> less_products(DenseTile<T> tile, int triangle, int i, int j, int first_row, int end_row) {
    const Form form = lower_form(settings_.pivoting.symmetry);
    const RealOf<T> negligible = settings_.compressor != nullptr ? settings_.compressor->negligible() : 0;
    Frame frame;
    FrameList<OuterTerm<T>> terms(frame, plane_tiles_);
    for (int k = first_row; k < end_row; ++k) {
      const auto term = MultiplierTile<T>::product(form, multipliers_(triangles_ - 1 - triangle, k, i),
                                                   pivots_[k]->sign(), multipliers_(triangle, k, j), negligible, frame);
      if (term) terms.push(*term);
    }
    multiply_terms<T>(form, terms.span(), Store::subtract, tile.view(), i == j ? Part::upper : Part::whole);
    return tile;
  }

  DenseTile<T> finish_tile(int triangle, int i, int j) {
    DenseTile<T> tile = early_rows(i) > 0 ? std::move(begun_(triangle, i, j)) : sums_.sum(triangle, i, j);
    return less_products(std::move(tile), triangle, i, j, early_rows(i), i);
  }

  template <class Result>
  static void record_size(const Result& result) {
    if (!TaskRecorder::active()) return;
    CountingWriter counter;
    result.write(counter);
    TaskRecorder::note_bytes(counter.count());
  }

  void make_pivots(int k) {
    std::array<DenseTile<T>, 2> diagonal;
    fork_.run(triangles_, tiling_.size(k),
              [&](std::size_t triangle) { diagonal[triangle] = finish_tile(static_cast<int>(triangle), k, k); });
    record_size(pivots_[k].emplace(std::move(diagonal), settings_.pivoting, memory_.tiles, fork_));
  }

  void compress(int triangle, int k, int j) {
    std::optional<Compressor<T>> shared;
    if (settings_.compressor != nullptr && j <= k + kChainedTiles && j < plane_tiles_) {
      shared.emplace(settings_.compressor->sharing_with(fork_));
    }
    multipliers_(triangle, k, j) = {finish_tile(triangle, k, j), shared ? &*shared : settings_.compressor, arena_};
  }

  void solve(int triangle, int k, int j) {
    multipliers_(triangle, k, j).solve(*pivots_[k], triangle, fork_);
    note_growth(multipliers_(triangle, k, j));
    record_size(multipliers_(triangle, k, j));
  }

  /// A domain near resonance has large multipliers whose products nearly cancel, so they must be stored accurately.
  /// Those of a definite matrix are never large.
  void note_growth(const MultiplierTile<T>& tile) {
    if (settings_.width == Width::full || settings_.pivoting.definite) return;
    if (tile.longest_row_square() > settings_.most_growth) grown_ = true;
  }

  void send(const FrontTask& task) {
    BytesWriter writer;
    const int end = task.parcel_end(plane_tiles_);
    if (task.carries_pivots(plane_tiles_)) pivots_[task.column]->write(writer);
    for (int k = task.row; k < end; ++k) {
      for (int triangle = 0; triangle < triangles_; ++triangle) multipliers_(triangle, k, task.column).write(writer);
    }
    team_->pass_on(task.parcel(), writer.take());
  }

  std::vector<int> collect_parcels() {
    std::vector<int> tasks;
    for (FrontTeam::Parcel& parcel : team_->attend()) {
      parcels_[parcel.number].bytes = std::move(parcel.bytes);
      tasks.push_back(parcels_[parcel.number].task);
    }
    return tasks;
  }

  void receive(const FrontTask& task) {
    BytesReader reader(parcels_[task.parcel()].bytes);
    const int end = task.parcel_end(plane_tiles_);
    if (task.carries_pivots(plane_tiles_)) {
      pivots_[task.column].emplace(reader, settings_.pivoting.symmetry, memory_.tiles);
    }
    for (int k = task.row; k < end; ++k) {
      for (int triangle = 0; triangle < triangles_; ++triangle) {
        multipliers_(triangle, k, task.column) = {reader, memory_.tiles, arena_};
        if (share()->stores) note_growth(multipliers_(triangle, k, task.column));
      }
    }
  }

  void store() {
    for (int k = 0; k < plane_tiles_; ++k) {
      result_.tally.add(pivots_[k]->tally());
      const std::int8_t* sign = pivots_[k]->sign();
      for (int i = 0; sign != nullptr && i < tiling_.size(k); ++i) {
        if (sign[i] < 0) result_.negative.push_back(tiling_.start[k] + i);
      }
    }
    fork_.run(plane_tiles_ - 1, tiling_.start.back(), [&](std::size_t column) {
      const int j = static_cast<int>(column) + 1;
      for (int triangle = 0; triangle < triangles_; ++triangle) {
        for (int k = 0; k < j; ++k) multipliers_(triangle, k, j).move_columns(pivots_[j]->moves(triangle));
      }
    });
    fork_.run(triangles_, tiling_.start.back(), [&](std::size_t triangle) {
      store_triangle(static_cast<int>(triangle), grown_ ? 0 : settings_.keep, grown_ ? Width::full : settings_.width);
    });
  }

  void store_triangle(int triangle, RealOf<T> keep, Width width) {
    std::vector<LooseBlock<T>> factor;
    std::vector<LooseBlock<T>> multiplier;
    for (int k = 0; k < plane_tiles_; ++k) {
      const int row = tiling_.start[k];
      for (const RowMove<T>& move : pivots_[k]->moves(triangle)) {
        result_.moves[triangle].push_back({row + move.row, row + move.other, move.factor});
      }
      pivots_[k]->list_blocks(triangle, row, factor);
      for (int j = k + 1; j < tiling_.tiles(); ++j) {
        const MultiplierTile<T>& tile = multipliers_(triangle, k, j);
        if (j < plane_tiles_) {
          tile.list_blocks(row, tiling_.start[j], keep, factor);
        } else {
          tile.list_blocks(row, tiling_.start[j] - tiling_.start[plane_tiles_], keep, multiplier);
        }
      }
    }
    result_.factor[triangle] = PackedMatrix<T>(factor, width, memory_.stored, fork_);
    result_.multiplier[triangle] = PackedMatrix<T>(multiplier, width, memory_.stored, fork_);
  }

  const Tiling& tiling_;
  int plane_tiles_;
  int triangles_;
  const FrontSettings<T>& settings_;
  const FrontMemory& memory_;
  Fork& fork_;
  FrontTeam* team_;
  TileSums<T> sums_;
  Arena arena_;  // for the tiles of low rank
  std::vector<std::optional<PivotBlock<T>>> pivots_;
  UpperTiles<MultiplierTile<T>> multipliers_;
  UpperTiles<DenseTile<T>> begun_;  // between a tile's early task and its late one
  std::vector<Incoming> parcels_;
  std::atomic<bool> grown_ = false;
  EliminatedFront<T> result_;
};

}  // namespace

template <class T>
EliminatedFront<T> eliminate(Front<T> front, const FrontSettings<T>& settings, const FrontMemory& memory, Fork& fork) {
  return FrontElimination<T>(front, settings, memory, fork).run();
}

#define ACR_INSTANTIATE(T) \
  template EliminatedFront<T> eliminate(Front<T>, const FrontSettings<T>&, const FrontMemory&, Fork&);
ACR_FOR_EACH_SCALAR(ACR_INSTANTIATE)
#undef ACR_INSTANTIATE

}  // namespace acr
