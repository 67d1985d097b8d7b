#pragma once

#include <algorithm>

#include "acr/matrix.hpp"
#include "base/buffer.hpp"
#include "base/shared_number.hpp"
#include "sparse/row_runs.hpp"

namespace acr {

/// Looks up entries of a canonical matrix, for walks down its columns in order. It remembers where it stopped in each
/// row, and tries the next entry first. Threads may share it: another's stop is only a bad guess.
template <Scalar T>
class EntryFinder {
 public:
  explicit EntryFinder(const CsrMatrix<T>& a)
      : start_(a.row_start.data()), column_(a.column.data()), value_(a.value.data()), next_(a.rows) {
    for_each_row(a.rows, [&](Index i) { next_[i] = 0; });
  }

  /// The entry, or 0.
  T operator()(Index row, Index column) {
    const Index* begin = column_ + start_[row];
    const Index* end = column_ + start_[row + 1];
    SharedNumber next(next_[row]);
    const Index* found = begin + next.load();
    if (found == end || *found != column) {
      found = std::lower_bound(begin, end, column);
      if (found == end || *found != column) return T{};
    }
    next.store(static_cast<Index>(found + 1 - begin));
    return value_[found - column_];
  }

 private:
  const Offset* start_;
  const Index* column_;
  const T* value_;
  Buffer<Index> next_;
};

}  // namespace acr
