#include "reduction/factor/eliminate_fronts.hpp"

#include <cmath>
#include <limits>

#include "base/task_recorder.hpp"
#include "front/front.hpp"
#include "reduction/factor/front_tiling.hpp"
#include "reduction/factor/team_inputs.hpp"

namespace acr {
namespace {

/// Smaller fronts are not worth sharing among threads.
constexpr int kLeastThreadedFront = 400;
/// How large the rounding to half the width may become in the product of two multipliers.
constexpr double kGrowthRounding = 0x1p-6;
/// The share of eps that a block of an update may lose on its way to another machine.
constexpr double kMessageShare = 0.1;

template <class T>
class Fronts final : public PlaneWork {
 public:
  using R = RealOf<T>;

  Fronts(const PlaneSystem<MatrixScalar<T>>& system, const FactorSettings& settings, Factors<T>& factors)
      : system_(system),
        layout_(*system.layout),
        tree_(factors.tree),
        settings_(settings),
        factors_(factors),
        noise_(std::min(settings.fronts.largest_tile, layout_.plane_start.back())),
        compressor_(noise_, settings.eps, settings.truncation, settings.graded),
        for_messages_(noise_, kMessageShare * settings.eps, settings.truncation, settings.graded),
        updates_(tree_.planes()) {}

  /// Compression leaves a cost that goes about with the entries of a front, as that of the small ones does.
  [[nodiscard]] double cost(int plane) const override {
    double sum = 0;
    for (int each = first_in_task(plane); each <= plane; ++each) sum += squared<double>(front_rows(each));
    return sum;
  }

  void eliminate(int plane, Fork& fork) override {
    for (int each = first_in_task(plane); each <= plane; ++each) {
      const Fork::Sharing if_large = tree_[plane].height > 0 ? Fork::Sharing::always : Fork::Sharing::if_idle;
      fork.share(front_rows(each) >= kLeastThreadedFront ? if_large : Fork::Sharing::never);
      eliminate_front(each, with_entries(each), fork);
    }
  }

  void hand_over(int plane, Teams& teams) override {
    tiles_.release_gaps();  // The messages take their place.
    keep_update(plane, inputs(teams).hand_over(plane, take_update(plane), packer_for(plane)));
  }

  void eliminate_shared(const SharedFront& shared, Teams& teams, Fork& fork) override {
    const int plane = shared.plane;
    Front<T> front = factors_.ownership.owns(plane) ? with_entries(plane) : tiled(plane);
    TeamMember member(teams, shared, front.tiling.tiles());
    front.team = &member;
    inputs(teams).deal_entries(shared, front);
    for (const int child : tree_.children(plane))
      keep_update(child, inputs(teams).take_over(child, take_update(child)));
    tiles_.release_gaps();
    fork.share(Fork::Sharing::always);
    eliminate_front(plane, std::move(front), fork);
    if (tree_[plane].parent != PlaneTree::kNone) hand_over(plane, teams);
  }

  void write(Link link, Writer& writer) const override { packer_for(link.plane).write(*updates_[link.plane], writer); }
  void read(Link link, Reader& reader) override { keep_update(link.plane, UpdatePacker<T>::read(reader, tiles_)); }
  void release(Link link) noexcept override { updates_[link.plane] = nullptr; }

 private:
  [[nodiscard]] int first_in_task(int plane) const { return tree_[plane].height == 0 ? tree_[plane].first : plane; }
  [[nodiscard]] int front_rows(int plane) const { return layout_.plane_size(plane) + tree_[plane].wall_rows[0]; }

  void keep_update(int plane, Update<T> update) { updates_[plane] = std::make_unique<Update<T>>(std::move(update)); }
  /// It is empty if this process had no part in the plane.
  Update<T> take_update(int plane) {
    const std::unique_ptr<Update<T>> kept = std::move(updates_[plane]);
    return kept ? std::move(*kept) : Update<T>();
  }

  [[nodiscard]] std::vector<Entry<T>> entries_of(int plane, Form form) const {
    const CsrMatrix<MatrixScalar<T>> rows = system_.rows_onwards(plane, form != Form::plain);
    std::vector<Entry<T>> entries(rows.value.size());
    for (Index i = 0; i < rows.rows; ++i) {
      FrontCursor cursor(layout_, plane);
      for (Offset k = rows.row_start[i]; k < rows.row_start[i + 1]; ++k) {
        entries[k] = {i, cursor.position(rows.column[k]), static_cast<T>(rows.value[k])};
      }
    }
    return entries;
  }

  /// Inside one machine, copying is faster than compressing. A recording shows what a cluster would send.
  [[nodiscard]] UpdatePacker<T> packer_for(int plane) const {
    const Communicator* others = factors_.ownership.communicator.get();
    const bool network =
        TaskRecorder::active() || (others != nullptr && others->processes_on_machine() < others->processes());
    return {network && tree_[plane].compressed ? &for_messages_ : nullptr, chunks_};
  }

  [[nodiscard]] TeamInputs<T> inputs(Teams& teams) { return {teams, factors_, settings_.fronts, tiles_}; }

  [[nodiscard]] Front<T> tiled(int plane) const {
    auto [tiling, plane_tiles] = cut_front(layout_, tree_, plane, settings_.fronts);
    return {std::move(tiling), plane_tiles, {}, {}};
  }

  [[nodiscard]] Front<T> with_entries(int plane) const {
    Front<T> front = tiled(plane);
    front.entries[kUpper] = entries_of(plane, Form::plain);
    if (system_.symmetry == Symmetry::general) front.entries[kLower] = entries_of(plane, Form::transposed);
    return front;
  }

  void eliminate_front(int plane, Front<T> front, Fork& fork) {
    for (const int child : tree_.children(plane)) {
      front.children.push_back({take_update(child), tree_.in_parent(child)});
    }

    // A pivot that is lost in rounding cannot wait for a later front. Its stand-in balances the change to the matrix
    // against the growth of the multipliers.
    constexpr R kRounding = std::numeric_limits<R>::epsilon();
    constexpr bool kIsSingle = std::is_same_v<R, float>;
    const FrontSettings<T> settings{
        {system_.symmetry, settings_.definite, std::max<double>(16 * kRounding, settings_.least_pivot), settings_.eps,
         std::sqrt(kRounding)},
        tree_[plane].compressed ? &compressor_ : nullptr,
        static_cast<R>(settings_.keep),
        settings_.width(),
        static_cast<R>(kGrowthRounding / (kIsSingle ? 0x1p-11 : 0x1p-24))};
    EliminatedFront<T> done = acr::eliminate(std::move(front), settings, {tiles_, chunks_, factors_.arena}, fork);

    keep_update(plane, std::move(done.update));
    if (!factors_.ownership.owns(plane)) return;
    factors_.planes[plane] = std::make_unique<StoredPlane<T>>(StoredPlane<T>{
        .sizes = factors_.sizes(plane),
        .symmetry = system_.symmetry,
        .factor = done.factor,
        .multiplier = {done.multiplier, {}},
        .moves = {copy_to_arena(done.moves[kUpper], factors_.arena), copy_to_arena(done.moves[kLower], factors_.arena)},
        .negative = std::move(done.negative),
        .tally = done.tally});
  }

  const PlaneSystem<MatrixScalar<T>>& system_;
  const Layout& layout_;
  const PlaneTree& tree_;
  const FactorSettings& settings_;
  Factors<T>& factors_;
  Noise<T> noise_;
  Compressor<T> compressor_;
  Compressor<T> for_messages_;
  TilePool tiles_;
  mutable ChunkPool chunks_{std::size_t{2} << 20};
  std::vector<std::unique_ptr<Update<T>>> updates_;  // of the planes whose parents are still to come
};

}  // namespace

template <class T>
std::unique_ptr<PlaneWork> front_work(const PlaneSystem<MatrixScalar<T>>& system, const FactorSettings& settings,
                                      Factors<T>& factors) {
  return std::make_unique<Fronts<T>>(system, settings, factors);
}

#define ACR_INSTANTIATE(T)                                                                                   \
  template std::unique_ptr<PlaneWork> front_work(const PlaneSystem<MatrixScalar<T>>&, const FactorSettings&, \
                                                 Factors<T>&);
ACR_FOR_EACH_SCALAR(ACR_INSTANTIATE)
#undef ACR_INSTANTIATE

}  // namespace acr
