#include "reduction/factorization.hpp"

#include "base/tasks.hpp"
#include "reduction/factor/eliminate_fronts.hpp"
#include "reduction/factor/eliminate_planes.hpp"
#include "reduction/factor/sharing.hpp"
#include "reduction/solve/sweeps.hpp"
#include "reduction/store/factors_file.hpp"

namespace acr {
namespace {

struct PlaneContents {
  Offset bytes = 0;
  Offset rank_sum = 0;
  int low_rank_blocks = 0;
  int max_rank = 0;
  PivotTally tally;
};

template <class T>
std::vector<PlaneContents> contents_of(const Factors<T>& factors) {
  const int planes = factors.tree.planes();
  const int run = 1 + planes / (4 * threads_to_serve());
  std::vector<PlaneContents> contents(planes);
  run_tasks(1 + planes / run, [&](std::size_t task) {
    const int first = static_cast<int>(task) * run;
    for (int plane = first; plane < std::min(first + run, planes); ++plane) {
      if (!factors.planes[plane]) continue;
      PlaneContents& found = contents[plane];
      found.tally = factors.planes[plane]->tally;
      found.bytes = factors.planes[plane]->bytes();
      factors.planes[plane]->for_each_matrix([&](const PackedMatrix<T>& matrix) {
        for (const PackedBlock& block : matrix.blocks()) {
          if (block.rank <= 0) continue;
          ++found.low_rank_blocks;
          found.rank_sum += block.rank;
          found.max_rank = std::max(found.max_rank, block.rank);
        }
      });
    }
  });
  return contents;
}

template <class T>
FactorStatistics statistics_of(const Factors<T>& factors, ScheduleLog log) {
  FactorStatistics result;
  result.levels = factors.tree.levels();
  result.flops = log.flops;
  result.by_level = std::move(log.messages);
  result.by_level.resize(std::max(result.levels, 1));
  result.planes = std::move(log.planes);
  std::sort(result.planes.begin(), result.planes.end(), [](auto& a, auto& b) { return a.plane < b.plane; });
  for (const PlaneRecord& record : result.planes) result.by_level[record.level].seconds += record.seconds;
  const std::vector<PlaneContents> contents = contents_of(factors);
  for (int plane = 0; plane < factors.tree.planes(); ++plane) {
    if (!factors.planes[plane]) continue;
    LevelReport& level = result.by_level[factors.tree[plane].level];
    level.planes += factors.tree[plane].compressed ? 1 : 0;
    level.factor_bytes += contents[plane].bytes;
    level.max_rank = std::max(level.max_rank, contents[plane].max_rank);
    result.low_rank_blocks += contents[plane].low_rank_blocks;
    result.rank_sum += contents[plane].rank_sum;
  }
  for (const LevelReport& level : result.by_level) {
    result.distinct_planes += level.planes;
    result.bytes += level.factor_bytes;
    result.max_rank = std::max(result.max_rank, level.max_rank);
  }
  PivotTally tally;
  for (int plane = factors.ownership.begin(); plane < factors.ownership.end(); ++plane) {
    tally.add(contents[factors.twin[plane]].tally);
  }
  result.negative_pivots = tally.negative;
  result.tiny_pivots = tally.tiny;
  result.smallest_pivot = tally.smallest;
  result.log_abs_determinant = tally.log_abs_determinant;
  result.determinant_phase = tally.phase;
  return result;
}

template <class T, Scalar S = MatrixScalar<T>>
class Reduction final : public Factorization<S> {
 public:
  using Workspace = typename Factorization<S>::Workspace;

  Reduction(std::unique_ptr<const Factors<T>> factors, ScheduleLog log)
      : factors_(std::move(factors)), sweeps_(*factors_), statistics_(statistics_of(*factors_, std::move(log))) {}

  [[nodiscard]] std::unique_ptr<Workspace> workspace(int columns) const override {
    auto room = std::make_unique<Room>();
    room->values.resize(sweeps_.room() * columns);
    return room;
  }

  void apply(Operation operation, int columns, std::span<const double> before, const S* in,
             std::span<const double> after, S* out, Workspace& workspace) const override {
    sweeps_.run({operation, columns, before, in, after, out}, static_cast<Room&>(workspace).values.data());
  }

  [[nodiscard]] const FactorStatistics& statistics() const override { return statistics_; }

  [[nodiscard]] std::vector<BlockInfo> blocks() const override {
    std::vector<BlockInfo> result;
    if (!factors_->ownership.owns(factors_->tree.root())) return result;
    for (const PackedBlock& block : factors_->of(factors_->tree.root()).factor[kUpper].blocks()) {
      const bool dense = block.rank <= 0;
      const int rank = dense ? std::min(block.rows, block.cols) : block.rank;
      result.push_back({block.row, block.col, block.rows, block.cols, rank, dense});
    }
    return result;
  }

  void save(Writer* writer) const override { write_planes(*factors_, writer); }

 private:
  struct Room final : Workspace {
    Buffer<T> values;
  };

  std::unique_ptr<const Factors<T>> factors_;
  Sweeps<T> sweeps_;
  FactorStatistics statistics_;
};

template <class T, Scalar S>
std::unique_ptr<Factorization<S>> factor_in(const PlaneSystem<S>& system, const FactorSettings& settings,
                                            MultiplierExchange& exchange) {
  auto factors = std::make_unique<Factors<T>>(system.layout, system.ownership, system.symmetry, settings.fronts);
  factors->twin = find_twins(system, factors->tree, settings.share_planes);
  const std::unique_ptr<PlaneWork> work =
      (system.layout->dissected() ? front_work<T> : plane_work<T>)(system, settings, *factors);
  Teams teams(*system.layout, system.ownership);
  ScheduleLog log = run_schedule(factors->tree, system.ownership, factors->twin, settings, *work, exchange, teams);
  return std::make_unique<Reduction<T>>(std::move(factors), std::move(log));
}

template <class T, Scalar S>
std::unique_ptr<Factorization<S>> load_in(Reader& reader, std::shared_ptr<const Layout> layout,
                                          const Ownership& ownership, Symmetry symmetry, const FrontRule& rule) {
  auto factors = std::make_unique<Factors<T>>(std::move(layout), ownership, symmetry, rule);
  read_planes(reader, *factors);
  return std::make_unique<Reduction<T>>(std::move(factors), ScheduleLog{});
}

}  // namespace

template <Scalar S>
std::unique_ptr<Factorization<S>> factor(const PlaneSystem<S>& system, const FactorSettings& settings) {
  MultiplierExchange exchange = MultiplierExchange::open(*system.layout, system.ownership);
  std::unique_ptr<Factorization<S>> result;
  try {
    result = settings.precision == Precision::single ? factor_in<WithPrecision<S, float>>(system, settings, exchange)
                                                     : factor_in<S>(system, settings, exchange);
  } catch (...) {
    exchange.close();
    throw;
  }
  exchange.close();
  return result;
}

template <Scalar S>
std::unique_ptr<Factorization<S>> load_factorization(Reader& reader, std::shared_ptr<const Layout> layout,
                                                     const Ownership& ownership, const FrontRule& rule) {
  const auto header = reader.get<PlanesHeader>();
  Reader::require(header.symmetry <= static_cast<int>(Symmetry::hermitian));
  const auto symmetry = static_cast<Symmetry>(header.symmetry);
  if (header.real_bytes == sizeof(float)) {
    return load_in<WithPrecision<S, float>, S>(reader, std::move(layout), ownership, symmetry, rule);
  }
  Reader::require(header.real_bytes == sizeof(double));
  return load_in<S, S>(reader, std::move(layout), ownership, symmetry, rule);
}

std::string simd_name() { return active_kernel_table->name; }

#define ACR_INSTANTIATE(S)                                                                              \
  template std::unique_ptr<Factorization<S>> factor(const PlaneSystem<S>&, const FactorSettings&);      \
  template std::unique_ptr<Factorization<S>> load_factorization(Reader&, std::shared_ptr<const Layout>, \
                                                                const Ownership&, const FrontRule&);
ACR_INSTANTIATE(double)
ACR_INSTANTIATE(Complex)
#undef ACR_INSTANTIATE

}  // namespace acr
