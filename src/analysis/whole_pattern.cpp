#include "analysis/whole_pattern.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "analysis/shared_dissection.hpp"
#include "distributed/pack.hpp"
#include "machine/memory_budget.hpp"
#include "sparse/permute.hpp"

namespace acr {
namespace {

/// A batch has about this share of the rows, within the two limits.
constexpr std::size_t kRowsPerBatchRow = 16;
constexpr std::size_t kSmallestBatch = 256;
constexpr std::size_t kLargestBatch = std::size_t{1} << 16;
/// Stands in the place of a batch's first row.
constexpr Index kCallForHelp = -1;

/// Collective. Process 0 gets the rows of the list, as a matrix from each process with those that it has.
template <Scalar T>
std::vector<CsrMatrix<T>> collect_rows(const ProcessGroup& group, const CsrMatrix<T>& rows,
                                       std::span<const Offset> starts, std::span<const Index> list) {
  const auto first = static_cast<Index>(starts[group.process()]);
  std::vector<Index> own;
  for (const Index i : list) {
    if (i >= first && i - first < rows.rows) own.push_back(i - first);
  }
  BytesWriter writer;
  put_matrix(writer, permute(rows, own, {}, rows.cols));
  const Bytes all = gathered<std::byte>(group, writer.take());
  std::vector<CsrMatrix<T>> parts;
  for (BytesReader reader(all); reader.remaining() > 0;) parts.push_back(get_matrix<T>(reader));
  return parts;
}

}  // namespace

template <Scalar T>
WholePattern gather_pattern(const ProcessGroup& group, const CsrMatrix<T>& rows) {
  const std::vector<Offset> entries = group.starts(rows.nnz());
  if (group.process() == 0) {
    require_room_to_analyze(static_cast<double>(entries.back() * sizeof(Index) + rows.cols * sizeof(Offset)), 1);
  }
  std::vector<Offset> ends(rows.row_start.begin() + (group.process() == 0 ? 0 : 1), rows.row_start.end());
  for (Offset& end : ends) end += entries[group.process()];
  WholePattern pattern;
  pattern.row_start = gathered<Offset>(group, ends);
  pattern.column = gathered<Index>(group, rows.column);
  return pattern;
}

template <Scalar T>
Matching match_on_first(const ProcessGroup& group, const CsrMatrix<T>& rows, const WholePattern& pattern) {
  RoundedSizes sizes = rounded_sizes(rows);
  sizes.log_largest = gathered<double>(group, sizes.log_largest);
  sizes.steps_below = gathered<std::uint16_t>(group, sizes.steps_below);
  return group.process() == 0 ? max_product_matching(pattern.row_start, pattern.column, sizes) : Matching{};
}

template <Scalar T>
void sample_on_first(const ProcessGroup& group, const CsrMatrix<T>& rows, std::span<const Offset> starts,
                     const std::function<void(const RowValues<T>&, const DissectionHelp&)>& work) {
  const auto entries = static_cast<Offset>(group.total(static_cast<double>(rows.nnz())));
  if (group.process() > 0) {
    for (;;) {
      const auto batch = unpack<Index>(group.broadcast({}, 0));
      if (batch.empty()) return;
      if (batch[0] == kCallForHelp) {
        share_dissection(group, {}, {});
      } else {
        collect_rows(group, rows, starts, batch);
      }
    }
  }
  const std::size_t most = std::clamp(rows.cols / kRowsPerBatchRow, kSmallestBatch, kLargestBatch);
  const auto look_at = [&](std::span<const Index> list, const typename RowValues<T>::Visit& visit) {
    for (std::size_t first = 0; first < list.size(); first += most) {
      const auto batch = list.subspan(first, std::min(most, list.size() - first));
      static_cast<void>(group.broadcast(pack(batch), 0));
      const std::vector<CsrMatrix<T>> parts = collect_rows(group, rows, starts, batch);
      std::vector<Index> seen(parts.size());
      for (std::size_t k = 0; k < batch.size(); ++k) {
        const int owner = owner_of(starts, batch[k]);
        const CsrMatrix<T>& part = parts[owner];
        const Index row = seen[owner]++;
        const std::span<const Index> columns = pattern_of(part).row(row);
        visit(first + k, columns, std::span(part.value).subspan(part.row_start[row], columns.size()));
      }
    }
  };
  const auto ask = [&](Bytes problem, const std::function<void()>& own) {
    static_cast<void>(group.broadcast(pack(std::array{kCallForHelp}), 0));
    return share_dissection(group, std::move(problem), own);
  };
  work({rows.cols, entries, look_at}, {dissection_parts(group), ask});
  static_cast<void>(group.broadcast({}, 0));
}

#define ACR_INSTANTIATE_WHOLE_PATTERN(T)                                                           \
  template WholePattern gather_pattern(const ProcessGroup&, const CsrMatrix<T>&);                  \
  template Matching match_on_first(const ProcessGroup&, const CsrMatrix<T>&, const WholePattern&); \
  template void sample_on_first(const ProcessGroup&, const CsrMatrix<T>&, std::span<const Offset>, \
                                const std::function<void(const RowValues<T>&, const DissectionHelp&)>&);
ACR_INSTANTIATE_WHOLE_PATTERN(double)
ACR_INSTANTIATE_WHOLE_PATTERN(Complex)

}  // namespace acr
