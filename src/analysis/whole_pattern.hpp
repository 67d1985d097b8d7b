#pragma once

#include <functional>
#include <vector>

#include "distributed/process_group.hpp"
#include "layout/dissection/dissection.hpp"
#include "layout/sampled_matrix.hpp"
#include "sparse/matching.hpp"

// What process 0 sees of a matrix whose rows lie on all the processes. `rows` is always this process's run of them.

namespace acr {

/// Where all the entries are. It is empty except on process 0.
struct WholePattern {
  std::vector<Offset> row_start;
  std::vector<Index> column;
};

/// Collective.
template <Scalar T>
WholePattern gather_pattern(const ProcessGroup& group, const CsrMatrix<T>& rows);

/// Collective. The matching on process 0, which is sent just the rounded sizes of the entries.
template <Scalar T>
Matching match_on_first(const ProcessGroup& group, const CsrMatrix<T>& rows, const WholePattern& pattern);

/// Collective. Runs `work` on process 0, while the others send it the rows that it asks to look at, a batch at a time,
/// and help it to dissect.
template <Scalar T>
void sample_on_first(const ProcessGroup& group, const CsrMatrix<T>& rows, std::span<const Offset> starts,
                     const std::function<void(const RowValues<T>&, const DissectionHelp&)>& work);

}  // namespace acr
