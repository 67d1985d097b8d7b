#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "acr/communicator.hpp"
#include "acr/matrix.hpp"
#include "acr/options.hpp"
#include "acr/report.hpp"
#include "base/archive.hpp"
#include "distributed/protocol.hpp"
#include "kernels/breakdown.hpp"
#include "kernels/packed_block.hpp"
#include "layout/layout.hpp"
#include "reduction/process_map.hpp"

namespace acr {

/// Who owns which planes. Process r owns planes first_plane[r] to first_plane[r + 1] - 1, which may be none.
struct Ownership {
  std::shared_ptr<Communicator> communicator;  ///< null if there is one process
  std::vector<int> first_plane;

  [[nodiscard]] int process() const { return communicator ? communicator->process() : 0; }
  [[nodiscard]] int begin() const { return first_plane[process()]; }
  [[nodiscard]] int end() const { return first_plane[process() + 1]; }
  [[nodiscard]] bool owns(int plane) const { return plane >= begin() && plane < end(); }
  [[nodiscard]] int owner(int plane) const {
    return static_cast<int>(std::upper_bound(first_plane.begin(), first_plane.end(), plane) - first_plane.begin()) - 1;
  }
};

/// The scaled matrix B to factor, with a diagonal of about 1 in size. Many threads call it at once.
template <Scalar S>
struct PlaneSystem {
  std::shared_ptr<const Layout> layout;
  Ownership ownership;
  Symmetry symmetry = Symmetry::general;
  /// In the paper's order: the rows of plane p and the columns of plane q, counted inside them. |p - q| <= 1, and p or
  /// q is owned.
  std::function<CsrMatrix<S>(int p, int q)> block = {};
  /// In a dissection: an owned plane's rows of B or of B^T, from the diagonal on, with places for columns.
  std::function<CsrMatrix<S>(int p, bool transposed)> rows_onwards = {};
  /// Optional: plane p's part of a positive v with B v close to 0, for owned planes and their neighbours.
  /// The factors are then corrected on their diagonal to be exact on v, which allows a much looser eps.
  std::function<std::vector<double>(int p)> smooth_vector = {};
};

/// Which fronts of a dissection are compressed, and in tiles of what size. The default leaves all of them exact.
struct FrontRule {
  static constexpr int kNever = std::numeric_limits<int>::max();

  int least_plane = kNever;
  int least_front = kNever;
  double tile_growth = 1;  ///< a tile has up to this many times the square root of its front's rows,
  int largest_tile = 1;    ///< and up to this many

  [[nodiscard]] bool exact() const { return least_plane == kNever; }
  [[nodiscard]] bool compresses(int rows, int walls) const {
    return rows >= least_plane && rows + walls >= least_front;
  }
  [[nodiscard]] int tile(int rows, int walls) const {
    return static_cast<int>(std::clamp<double>(tile_growth * std::sqrt(rows + walls), 1, largest_tile));
  }
};

struct FactorSettings {
  double eps = 1e-4;    ///< what a block of level 0 may lose while factoring
  double keep = 0;      ///< what it may lose when it is stored
  double shrink = 1;    ///< both are this many times smaller on each further level,
  double finest = 0;    ///< until eps is this
  bool graded = false;  ///< blocks of more rows lose less
  bool narrow = false;  ///< numbers are stored at half their width
  Truncation truncation = Truncation::absolute;
  Blocks blocks = Blocks::hierarchical;
  Precision precision = Precision::single;  ///< not automatic
  bool adaptive = true;                     ///< measured ranks may overrule the layout's admissibility
  /// B is taken to be positive semidefinite, and pivots that are not positive are made so and counted.
  /// If it is false, a symmetric or Hermitian B gets a pivoted LDL^T.
  bool definite = false;
  double least_pivot = 0;  ///< a front raises smaller pivots to this, which bounds the growth of its multipliers
  bool share_planes = true;
  FrontRule fronts = {};
  /// Called now and then on the calling thread, with the share of the work that is done. It may throw.
  std::function<void(double fraction)> progress = {};

  [[nodiscard]] Width width() const { return narrow ? Width::narrow : Width::full; }

  /// A level's eps and keep, as shares of level 0's.
  [[nodiscard]] double share_on(int level) const {
    return std::clamp(std::pow(shrink, -level), std::min(finest / eps, 1.0), 1.0);
  }
};

/// The elimination of one plane, as it was timed. For scaling studies.
struct PlaneRecord {
  int plane = 0;
  int level = 0;
  double seconds = 0;
  /// As messages, towards the lower and the upper neighbour. They are counted only while tasks are recorded.
  std::array<Offset, 2> multiplier_bytes = {};
  double compression_seconds = 0;  ///< of those messages
};

/// This process's share. The counts and the determinant cover every owned plane, and the sizes only distinct ones.
struct FactorStatistics {
  int levels = 0;           ///< of the whole reduction
  int distinct_planes = 0;  ///< of those that are compressed
  Offset bytes = 0;
  Offset low_rank_blocks = 0;
  Offset rank_sum = 0;
  int max_rank = 0;
  double flops = 0;
  Offset negative_pivots = 0;  ///< with `definite`, those that were made positive
  Offset tiny_pivots = 0;      ///< raised to the floor that rounding sets
  double smallest_pivot = 1;
  double log_abs_determinant = 0;
  Complex determinant_phase = 1;
  std::vector<LevelReport> by_level;  ///< `levels` of them, or one; exact fronts count with the planes below them
  std::vector<PlaneRecord> planes;
};

/// The factors M of a `PlaneSystem`, or this process's share of them. It runs in the caller's oneTBB arena.
template <Scalar S>
class Factorization {
 public:
  /// The memory that `apply` works in. Each concurrent solve has its own.
  class Workspace {
   public:
    virtual ~Workspace() = default;
  };

  virtual ~Factorization() = default;

  /// For up to `columns` right-hand sides. 16 or 32 at once are fastest.
  [[nodiscard]] virtual std::unique_ptr<Workspace> workspace(int columns) const = 0;

  /// out = diag(after) op(M)^-1 diag(before) in, on the owned unknowns; collective. `in` and `out` hold `columns`
  /// values for each unknown in turn, and may be the same. The arithmetic may be in single precision, so a column of
  /// diag(before) in should have its largest entry between 1e-20 and 1e20. The result is the same for any thread count.
  virtual void apply(Operation operation, int columns, std::span<const double> before, const S* in,
                     std::span<const double> after, S* out, Workspace& workspace) const = 0;

  [[nodiscard]] virtual const FactorStatistics& statistics() const = 0;

  /// The blocks of the last plane's upper factor, on the process that owns it.
  [[nodiscard]] virtual std::vector<BlockInfo> blocks() const = 0;

  /// Collective. Process 0 gets everything, one plane at a time, and the others pass null.
  virtual void save(Writer* writer) const = 0;
};

/// Collective. Throws `Breakdown`, `RemoteFailure`, `std::bad_alloc` or what the callbacks throw. Some processes may
/// return while others throw, so the caller must hold a roll call next. With shared fronts, the others wait for a
/// failed process until it has sent its notices, as it does in `ProcessGroup::together`.
template <Scalar S>
std::unique_ptr<Factorization<S>> factor(const PlaneSystem<S>& system, const FactorSettings& settings);

/// Every process reads all that `save` wrote, and keeps its own planes. Sends nothing. Throws `BadInput`.
template <Scalar S>
std::unique_ptr<Factorization<S>> load_factorization(Reader& reader, std::shared_ptr<const Layout> layout,
                                                     const Ownership& ownership, const FrontRule& rule);

/// What can be said before factoring, about this process's share.
struct FactorForecast {
  int levels = 0;
  int distinct_planes = 0;
  Offset stored_bytes = 0;
  Offset working_bytes = 0;  ///< on top of that, while factoring
};

template <Scalar S>
FactorForecast forecast(const PlaneSystem<S>& system, const FactorSettings& settings, int threads);

/// The smallest pivot in an exact factorization of a sample of a dissection's lowest domains, on this process. It shows
/// eigenvalues near zero whose vectors are local, such as the gradients of a curl-curl matrix.
template <Scalar S>
double probe_smallest_pivot(const PlaneSystem<S>& system);

/// The instruction set that the kernels use on this machine.
std::string simd_name();

}  // namespace acr
