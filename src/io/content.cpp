#include "io/content.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/messages.hpp"

namespace acr {
namespace {

/// A few bytes of header must not cost gigabytes of row starts.
constexpr Offset kMostEmptyRows = Offset{1} << 24;
/// Unassembled finite elements repeat an entry some tens of times.
constexpr double kMostRepeats = 1024;
/// Programs that compute a Hermitian matrix leave rounding errors in its diagonal.
constexpr double kDiagonalRounding = 1e-12;

/// A file that lists both an entry and its mirror image may mean each once, or their sum.
void check_one_triangle(const Triplets& a) {
  std::vector<std::pair<Index, Index>> upper;
  for (Offset k = 0; k < a.size(); ++k) {
    if (a.row[k] < a.column[k]) upper.emplace_back(a.column[k], a.row[k]);
  }
  std::sort(upper.begin(), upper.end());
  for (Offset k = 0; k < a.size(); ++k) {
    if (std::binary_search(upper.begin(), upper.end(), std::pair(a.row[k], a.column[k]))) {
      refuse(
          "the header says that only one triangle is listed, but both ({0}, {1}) and ({1}, {0}) are; "
          "if the whole matrix is listed, mark it as general",
          a.row[k] + 1, a.column[k] + 1);
    }
  }
}

void check_diagonal(const Triplets& a, Offset k, Mirror mirror) {
  const double real = a.value[k * a.width()];
  const double imaginary = a.complex ? a.value[2 * k + 1] : 0;
  if (mirror == Mirror::skew && (real != 0 || imaginary != 0)) {
    refuse("entry ({0}, {0}) is not zero, but the header says that the matrix is skew-symmetric", a.row[k] + 1);
  }
  if (mirror == Mirror::hermitian && std::abs(imaginary) > kDiagonalRounding * std::abs(real)) {
    refuse("entry ({0}, {0}) is not real, but the header says that the matrix is Hermitian", a.row[k] + 1);
  }
}

Index checked_index(std::string_view what, Offset index, Offset base, Index size, const Triplets& shape) {
  if (index < base || index - base >= size) {
    refuse("{} {} is outside the {} x {} matrix{}", what, index, shape.rows, shape.cols,
           index == 0 && base == 1 ? "; this format counts from 1" : "");
  }
  return static_cast<Index>(index - base);
}

}  // namespace

double Array::entries() const {
  double count = 1;
  for (const Offset size : shape) count = size == 0 ? 0 : count * static_cast<double>(size);
  return count;
}

Interval Request::balanced_rows(const std::vector<Offset>& start) const {
  const auto first_row = [&](int which) -> Offset {
    if (which == parts) return std::ssize(start) - 1;
    return std::ranges::lower_bound(start, start.back() / parts * which) - start.begin();
  };
  return {first_row(part), first_row(part + 1)};
}

void Request::admit(const Triplets& shape, Offset entries, Mirror mirror) const {
  if (parts > 1) throw WholeOnly();
  admit_part(shape, entries, mirror);
}

void Request::admit_part(const Triplets& shape, Offset entries, Mirror mirror) const {
  if (mirror != Mirror::none && shape.rows != shape.cols) {
    refuse("a {} x {} matrix is not square, so it cannot have the header's symmetry", shape.rows, shape.cols);
  }
  if (static_cast<double>(entries) > kMostRepeats * shape.rows * shape.cols) {
    refuse("the header promises {} entries, far more than a {} x {} matrix has", entries, shape.rows, shape.cols);
  }
  if (cols && shape.cols != *cols) {
    refuse("the matrix is {} x {}, but {} columns are needed{}", shape.rows, shape.cols, *cols,
           shape.rows == *cols ? "; save its transpose" : "");
  }
  if (kind == Kind::matrix && std::max(shape.rows, cols ? 0 : shape.cols) > 2 * entries + kMostEmptyRows) {
    refuse("the header promises a {} x {} matrix with only {} entries; the limit is {} empty rows or columns",
           shape.rows, shape.cols, entries, kMostEmptyRows);
  }
  // The triplets, then the compressed rows. Complex values are copied once more on the way.
  const double bytes_per_entry = (shape.complex ? 24.0 + 20 : 16.0 + 12) / parts;
  budget.require(static_cast<double>(entries) * (mirror == Mirror::none ? 1 : 2) * bytes_per_entry + 40.0 * shape.rows,
                 fmt::format("a {} x {} matrix with {} entries", shape.rows, shape.cols, entries));
}

Offset Request::admit(const Array& shape) const {
  const double entries = shape.entries();
  if (entries > static_cast<double>(kMostEntries))
    refuse("an array of {:.3g} entries is past the limit of 2^48", entries);
  // An array may be copied once, to change its order or type.
  budget.require(entries * shape.width() * 2 * sizeof(double), fmt::format("an array of {:.0f} entries", entries));
  return static_cast<Offset>(entries);
}

void set_order(Array& array, bool first_axis_fastest) {
  if (std::exchange(array.first_axis_fastest, first_axis_fastest) == first_axis_fastest) return;
  if (array.value.empty() || std::count_if(array.shape.begin(), array.shape.end(), [](Offset n) { return n > 1; }) < 2)
    return;
  auto size = array.shape;  // slowest first, as it lies now
  if (!first_axis_fastest) std::reverse(size.begin(), size.end());
  size.resize(3, 1);
  std::vector<double> result;
  resize_large(result, std::ssize(array.value));
  const double* from = array.value.data();
  for (Offset i = 0; i < size[0]; ++i) {
    for (Offset j = 0; j < size[1]; ++j) {
      for (Offset k = 0; k < size[2]; ++k, from += array.width()) {
        std::copy_n(from, array.width(), &result[(i + size[0] * (j + size[1] * k)) * array.width()]);
      }
    }
  }
  array.value = std::move(result);
}

void keep_wanted_rows(Triplets& a) {
  const Interval rows = a.wanted_rows;
  if (rows.first == 0 && rows.end >= a.rows) return;
  Offset kept = 0;
  for (Offset k = 0; k < a.size(); ++k) {
    if (!rows.has(a.row[k])) continue;
    a.row[kept] = a.row[k];
    a.column[kept] = a.column[k];
    for (int part = 0; part < a.width(); ++part) a.value[kept * a.width() + part] = a.value[k * a.width() + part];
    ++kept;
  }
  a.row.resize(kept);
  a.column.resize(kept);
  a.value.resize(kept * a.width());
}

void complete(Triplets& a, Mirror mirror) {
  if (mirror == Mirror::none) return;
  const Offset listed = a.size();
  Offset lower = 0;
  Offset upper = 0;
  for (Offset k = 0; k < listed; ++k) {
    lower += a.row[k] > a.column[k];
    upper += a.row[k] < a.column[k];
    if (a.row[k] == a.column[k]) check_diagonal(a, k, mirror);
  }
  if (lower > 0 && upper > 0) check_one_triangle(a);

  const Offset total = listed + lower + upper;
  reserve_large(a.row, total);
  reserve_large(a.column, total);
  reserve_large(a.value, total * a.width());
  const double real_sign = mirror == Mirror::skew ? -1 : 1;
  const double imaginary_sign = mirror == Mirror::symmetric ? 1 : -1;
  for (Offset k = 0; k < listed; ++k) {
    if (a.row[k] == a.column[k]) continue;
    a.row.push_back(a.column[k]);
    a.column.push_back(a.row[k]);
    a.value.push_back(real_sign * a.value[k * a.width()]);
    if (a.complex) a.value.push_back(imaginary_sign * a.value[2 * k + 1]);
  }
}

void check_starts(const std::vector<Offset>& start, Offset base, Offset entries) {
  if (start.empty() || start.front() != base) refuse("the first pointer is not {}", base);
  if (const auto fall = std::is_sorted_until(start.begin(), start.end()); fall != start.end()) {
    refuse("pointer {} is less than the one before it", fall - start.begin() + base);
  }
  if (start.back() - base != entries) refuse("the pointers cover {} entries, not {}", start.back() - base, entries);
}

std::vector<Index> expand_starts(const std::vector<Offset>& start, Interval lines) {
  const Offset end = std::min<Offset>(lines.end, std::ssize(start) - 1);
  std::vector<Index> index;
  reserve_large(index, start[end] - start[lines.first]);
  for (Offset i = lines.first; i < end; ++i) index.resize(start[i + 1] - start[lines.first], static_cast<Index>(i));
  return index;
}

Index checked_row(Offset row, Offset base, const Triplets& shape) {
  return checked_index("row", row, base, shape.rows, shape);
}

Index checked_column(Offset column, Offset base, const Triplets& shape) {
  return checked_index("column", column, base, shape.cols, shape);
}

}  // namespace acr
