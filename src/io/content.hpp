#pragma once

#include <limits>
#include <optional>
#include <variant>
#include <vector>

#include "acr/io.hpp"
#include "machine/allocation.hpp"
#include "machine/memory_budget.hpp"

// What a file holds, whatever its format. A complex value is two doubles. The functions throw `FileFault`.
namespace acr {

inline constexpr Offset kLargestSize = std::numeric_limits<Index>::max() - 1;
inline constexpr Offset kMostEntries = Offset{1} << 48;

/// Some consecutive rows or entries.
struct Interval {
  Offset first = 0;
  Offset end = kMostEntries * 2;

  [[nodiscard]] bool has(Offset item) const { return item >= first && item < end; }
};

/// Only some rows are wanted of a file that cannot be read so.
struct WholeOnly {};

/// Entries in any order, counted from 0 and within the shape.
struct Triplets {
  Index rows = 0;
  Index cols = 0;
  bool complex = false;
  std::vector<Index> row = {};
  std::vector<Index> column = {};
  std::vector<double> value = {};
  Interval wanted_rows = {};  ///< the entries of other rows may be missing

  [[nodiscard]] Offset size() const { return std::ssize(row); }
  [[nodiscard]] int width() const { return complex ? 2 : 1; }
};

struct Array {
  std::vector<Offset> shape;
  bool complex = false;
  bool first_axis_fastest = false;
  std::vector<double> value = {};

  [[nodiscard]] int width() const { return complex ? 2 : 1; }
  /// By the shape, which a header may make larger than any integer.
  [[nodiscard]] double entries() const;
};

using Content = std::variant<Triplets, Array>;

/// How the entries that a file lists give those across the diagonal.
enum class Mirror { none, symmetric, skew, hermitian };

/// What the caller wants of a file.
struct Request {
  enum class Kind { matrix, dense, field };

  Kind kind = Kind::matrix;
  MemoryBudget budget;
  std::optional<Offset> rows = {};  ///< of a dense array
  std::optional<Offset> cols = {};  ///< of a matrix
  PetscValues petsc_values = PetscValues::automatic;
  int part = 0;   ///< which run of a matrix's rows is wanted,
  int parts = 1;  ///< of so many

  /// The wanted one of runs that have about as many rows each.
  [[nodiscard]] Interval even_rows(Offset all) const { return {all * part / parts, all * (part + 1) / parts}; }
  /// The wanted one of runs that have about as many entries each, given where the rows start.
  [[nodiscard]] Interval balanced_rows(const std::vector<Offset>& start) const;

  /// Throws if a sparse matrix of this size is past a limit, or does not fit in memory while it is converted.
  void admit(const Triplets& shape, Offset entries, Mirror mirror = Mirror::none) const;
  /// The same for a reader that keeps only the wanted part. The other one throws `WholeOnly` if there are several.
  void admit_part(const Triplets& shape, Offset entries, Mirror mirror = Mirror::none) const;
  /// The same for an array. Returns how many entries it has.
  Offset admit(const Array& shape) const;
};

/// Drops the entries outside the wanted rows.
void keep_wanted_rows(Triplets& a);

/// Adds the other triangle.
void complete(Triplets& a, Mirror mirror);

/// Swaps between the two orders in memory of an array with up to three axes.
void set_order(Array& array, bool first_axis_fastest);

/// Throws unless the starts of compressed rows or columns rise from `base` and cover the entries.
void check_starts(const std::vector<Offset>& start, Offset base, Offset entries);

/// Turns checked starts of compressed rows or columns into the row or column of each entry of some of them.
std::vector<Index> expand_starts(const std::vector<Offset>& start, Interval lines = {});

/// Checks that a row or column is within the matrix, and counts it from 0.
Index checked_row(Offset row, Offset base, const Triplets& shape);
Index checked_column(Offset column, Offset base, const Triplets& shape);

AnyCsrMatrix to_sparse(Content content, const Request& request);
AnyDenseMatrix to_dense(Content content, const Request& request);
std::variant<AnyDenseMatrix, AnyCsrMatrix> to_columns(Content content, const Request& request);
Field to_field(Content content, const Grid& grid, const Request& request);

}  // namespace acr
