// PETSc's binary viewer, as the manual pages of MatLoad and VecLoad describe it. All numbers are big-endian.
#include <algorithm>
#include <cmath>

#include "io/formats/binary.hpp"
#include "io/formats/float_pairs.hpp"
#include "io/formats/formats.hpp"
#include "io/messages.hpp"

namespace acr {
namespace {

constexpr Offset kVectorClass = 1211214;
constexpr Offset kMatrixClass = 1211216;
constexpr double kFirstClass = 1211211;
constexpr double kLastClass = 1211230;
/// In place of the number of entries: all of them follow, row by row.
constexpr Offset kDenseMark = -1;
/// A process that reads a part of the rows judges the type of the values by up to so many bytes.
constexpr Offset kLongestSample = Offset{16} << 20;

NumberType petsc_integer(int bytes) { return {NumberType::Kind::signed_integer, bytes, true}; }

bool starts_object(std::string_view bytes, int index_bytes) {
  if (std::ssize(bytes) < index_bytes) return false;
  const double id = decode_number(bytes.data(), petsc_integer(index_bytes));
  return id >= kFirstClass && id <= kLastClass;
}

struct ValueType {
  PetscValues name;
  std::string_view words;
  int part_bytes;
  int parts;

  [[nodiscard]] constexpr int bytes() const { return part_bytes * parts; }
};

/// Complex single precision comes after double, whose length it has, so it is read only on request.
constexpr ValueType kValueTypes[] = {{PetscValues::single, "float", 4, 1},
                                     {PetscValues::double_, "double", 8, 1},
                                     {PetscValues::complex_single, "complex float", 4, 2},
                                     {PetscValues::complex_double, "complex double", 8, 2}};

/// Whether pairs of numbers of this width are in truth the two halves of something wider. A low half is random bits,
/// which read as a number wildly unlike the high half. `zeros_too` also counts the zeros that follow short fractions.
bool looks_like_halves(std::string_view bytes, int width, bool zeros_too) {
  constexpr int kConvincing = 16;
  const NumberType type{NumberType::Kind::real, width, true};
  const double wild = width == 4 ? 1e12 : 1e80;
  int pairs = 0;
  int odd_ones = 0;
  for (; std::ssize(bytes) >= 2 * width; bytes.remove_prefix(2 * width)) {
    const double high = std::abs(decode_number(bytes.data(), type));
    const double low = std::abs(decode_number(bytes.data() + width, type));
    if (high == 0 && low == 0) continue;
    // The start of a number's exponent reads as a moderate number at half its width.
    if (!(high > 1e-6 && high < 1e6)) return false;
    ++pairs;
    odd_ones += low == 0 ? zeros_too : !(low < high * wild && high < low * wild);
  }
  return odd_ones >= kConvincing && 2 * odd_ones >= pairs;
}

class PetscReader {
 public:
  PetscReader(Source& source, const Request& request)
      : source_(source), request_(request), integer_(petsc_integer(starts_object(source.peek(4), 4) ? 4 : 8)) {}

  Content read() {
    const Offset id = next_integer();
    if (id == kVectorClass) {
      if (request_.kind == Request::Kind::matrix) refuse("the PETSc file starts with a vector, not a matrix");
      return read_array({next_size()});
    }
    if (id != kMatrixClass) refuse("the PETSc file starts with an object of class {}, not a matrix or a vector", id);
    Content matrix = read_matrix();
    if (request_.kind == Request::Kind::matrix) return matrix;
    if (!source_.peek(1).empty() && next_integer() == kVectorClass) return read_array({next_size()});
    if (std::holds_alternative<Triplets>(matrix)) refuse("no vector follows the sparse matrix in this PETSc file");
    return matrix;
  }

 private:
  Offset next_integer() { return to_whole(read_numbers(source_, integer_, 1, "a PETSc header")[0]); }

  Index next_size() {
    const Offset size = next_integer();
    if (size < 0 || size > kLargestSize) refuse("the size {} is out of the range 0 to {}", size, kLargestSize);
    return static_cast<Index>(size);
  }

  /// Some bytes that lie ahead. For a part of the rows they come straight from the file, so that few are ever held.
  std::string_view look_ahead(Offset skipped, Offset count) {
    if (request_.parts == 1) {
      const std::string_view ahead = source_.peek(skipped + count);
      return ahead.substr(std::min<std::size_t>(skipped, ahead.size()));
    }
    seen_.resize(std::min(count, kLongestSample));
    seen_.resize(source_.read_at(source_.position() + skipped, seen_));
    return seen_;
  }

  /// Whether the file ends after so many bytes, or goes on with another object.
  bool ends_after(Offset length) {
    if (length > 0 && look_ahead(length - 1, 1).empty()) return false;
    const std::string_view next = look_ahead(length, integer_.bytes);
    return next.empty() || starts_object(next, integer_.bytes);
  }

  /// The file does not say which scalar type it holds. It is the one whose values end at the next object, or the end.
  /// `row_start` is empty unless they are those of a sparse matrix.
  std::vector<double> read_values(Offset count, std::span<const Offset> row_start, bool& complex, Interval kept = {}) {
    request_.budget.require(48.0 * static_cast<double>(count) / request_.parts, fmt::format("{} PETSc values", count));
    const bool automatic = request_.petsc_values == PetscValues::automatic;
    for (const ValueType& type : kValueTypes) {
      if (!automatic && type.name != request_.petsc_values) continue;
      const Offset length = count * type.bytes();
      if (ends_after(length)) {
        if (automatic) check_type(look_ahead(0, length), type.bytes(), row_start);
        complex = type.parts == 2;
        return read_numbers(source_, {NumberType::Kind::real, type.part_bytes, true}, count * type.parts, "the values",
                            {kept.first * type.parts, kept.end * type.parts});
      }
      if (!automatic)
        refuse("the {} values do not have the length of the type that was asked for, {}", count, type.words);
    }
    refuse("the {} values are not float, double or complex double; the file is cut short or damaged", count);
  }

  /// Refuses values whose length fits a type, but whose bits show another.
  void check_type(std::string_view values, int bytes, std::span<const Offset> row_start) {
    if (bytes == 4 && looks_like_halves(values, 4, !row_start.empty())) {
      refuse(
          "the values seem to be doubles of which half are missing; the file is cut short, or else needs "
          "--petsc-values single");
    }
    const auto whole_rows = std::ranges::upper_bound(row_start, std::ssize(values) / bytes);
    if (bytes == 8) float_pairs_.weigh(values, {row_start.begin(), whole_rows});
    if (bytes == 8 && float_pairs_.is_convincing()) {
      refuse(
          "the values seem to be complex in single precision, which a PETSc file does not tell from real doubles; give "
          "--petsc-values complex-single, or --petsc-values double");
    }
    if (bytes >= 8 && looks_like_halves(values, 8, false)) {
      refuse("the values seem to be in quadruple precision, which is not supported; save them in double");
    }
  }

  Array read_array(std::vector<Offset> shape) {
    Array array{std::move(shape)};
    source_.require(4 * array.entries(), fmt::format("{:.0f} values", array.entries()));
    array.value = read_values(request_.admit(array), {}, array.complex);
    return array;
  }

  Content read_matrix() {
    Triplets a;
    a.rows = next_size();
    a.cols = next_size();
    const Offset count = next_integer();
    if (request_.parts > 1 && (count == kDenseMark || !source_.seekable())) throw WholeOnly();
    if (count == kDenseMark) return read_array({a.rows, a.cols});
    if (count < 0) refuse("the number of entries is {}", count);
    source_.require(4.0 * a.rows + 8.0 * static_cast<double>(count),
                    fmt::format("{} rows and {} entries", a.rows, count));
    request_.admit_part(a, count);

    std::vector<Offset> start{0};
    for (const double length : read_numbers(source_, integer_, a.rows, "the row lengths")) {
      if (length < 0 || length > static_cast<double>(count - start.back())) {
        refuse("the length {} of row {} does not fit the {} entries", length, start.size() - 1, count);
      }
      start.push_back(start.back() + to_whole(length));
    }
    check_starts(start, 0, count);
    a.wanted_rows = request_.balanced_rows(start);
    const Interval entries{start[a.wanted_rows.first], start[a.wanted_rows.end]};
    for (const double j : read_numbers(source_, integer_, count, "the columns", entries)) {
      a.column.push_back(checked_column(to_whole(j), 0, a));
    }
    a.row = expand_starts(start, a.wanted_rows);
    a.value = read_values(count, start, a.complex, entries);
    return a;
  }

  Source& source_;
  const Request& request_;
  NumberType integer_;
  std::string seen_;
  FloatPairEvidence float_pairs_;  ///< of all the objects so far, which have one type
};

}  // namespace

bool is_petsc(std::string_view start) { return starts_object(start, 4) || starts_object(start, 8); }

Content read_petsc(Source& source, const Request& request) { return PetscReader(source, request).read(); }

}  // namespace acr
