// Duff, Grimes and Lewis: "Users' guide for the Harwell-Boeing sparse matrix collection", 1992, and
// "The Rutherford-Boeing sparse matrix collection", 1997.
#include <algorithm>
#include <utility>

#include "io/formats/formats.hpp"
#include "io/messages.hpp"
#include "io/text/fortran_fields.hpp"
#include "io/text/words.hpp"

namespace acr {
namespace {

struct BoeingHeader {
  Triplets shape;
  Offset entries = 0;
  bool is_pattern = false;
  Mirror mirror = Mirror::none;
  std::vector<FortranFormat> formats;  ///< of the pointers, the rows, the values and the right-hand sides
  Offset right_sides = 0;              ///< that are stored in full
};

/// Such as "RUA 900 900 4380 0".
bool is_type_line(std::string_view line) {
  const std::string type = lower_case(take_word(line));
  const auto is_among = [&](int k, std::string_view letters) {
    return letters.find(type[k]) != std::string_view::npos;
  };
  const std::string_view sizes = trim(line);
  return type.size() == 3 && is_among(0, "rcipq") && is_among(1, "suhzr") && is_among(2, "ae") && !sizes.empty() &&
         sizes.find_first_not_of("0123456789- \t") == std::string_view::npos;
}

std::string next_filled_line(Lines& lines) {
  while (const auto line = lines.next()) {
    if (!trim(*line).empty()) return std::string(*line);
  }
  refuse("the file ends inside its header");
}

void parse_type_line(std::string_view line, BoeingHeader& header) {
  const std::string type = lower_case(take_word(line));
  if (type[2] == 'e') refuse("the matrix is a list of finite elements (type {}); assemble it first", quote(type));
  if (type[0] == 'q') refuse("the matrix's values are in another file (type {}), which is not supported", quote(type));
  header.is_pattern = type[0] == 'p';
  header.mirror = type[1] == 's'   ? Mirror::symmetric
                  : type[1] == 'h' ? Mirror::hermitian
                  : type[1] == 'z' ? Mirror::skew
                                   : Mirror::none;
  header.shape.complex = type[0] == 'c';
  header.shape.rows = static_cast<Index>(parse_count(take_word(line), "number of rows", kLargestSize));
  header.shape.cols = static_cast<Index>(parse_count(take_word(line), "number of columns", kLargestSize));
  header.entries = parse_count(take_word(line), "number of entries", kMostEntries);
}

BoeingHeader read_boeing_header(Lines& lines, const Request& request) {
  std::string line_counts;
  std::string line = next_filled_line(lines);
  do {
    line_counts = std::exchange(line, next_filled_line(lines));
  } while (!is_type_line(line));
  BoeingHeader header;
  parse_type_line(line, header);
  lines.source().require(1.0 * header.shape.cols + static_cast<double>(header.entries),
                         fmt::format("{} columns and {} entries", header.shape.cols, header.entries));
  request.admit_part(header.shape, header.entries, header.mirror);

  // Only Harwell-Boeing has a fifth count, of the lines of right-hand sides.
  std::string_view counts = line_counts;
  for (int k = 0; k < 4; ++k) take_word(counts);
  const bool has_right_sides = try_real(take_word(counts)).value_or(0) > 0;

  line = next_filled_line(lines);
  const auto formats = split_formats(line);
  const std::size_t needed = header.is_pattern ? 2 : has_right_sides && request.kind != Request::Kind::matrix ? 4 : 3;
  if (formats.size() < needed) refuse("the line has {} Fortran formats, but needs {}", formats.size(), needed);
  for (std::size_t k = 0; k < needed; ++k) header.formats.push_back(parse_format(formats[k]));
  if (!has_right_sides) return header;

  line = lower_case(next_filled_line(lines));
  std::string_view rest = trim(line);
  if (needed == 4 && rest.starts_with('f')) {
    rest.remove_prefix(std::min(rest.find_first_of("-0123456789"), rest.size()));
    header.right_sides = parse_count(take_word(rest), "number of right-hand sides", kLargestSize);
  }
  return header;
}

/// Of `count` numbers, the `kept` many whose places are wanted.
template <class Wanted>
std::vector<double> read_reals(Lines& lines, const FortranFormat& format, Offset count, Offset kept,
                               const Wanted& wanted) {
  std::vector<double> values;
  reserve_large(values, kept);
  Offset place = 0;
  read_fields(lines, format, count, "values", [&](std::string_view field, const FortranField& form) {
    if (wanted(place++)) values.push_back(parse_field(field, form));
  });
  return values;
}

/// Gives `a` the places of the entries that its wanted rows need, and returns which of the file's those are.
std::vector<bool> read_places(Lines& lines, const BoeingHeader& header, Offset room, Triplets& a) {
  std::vector<Offset> start;
  read_fields(
      lines, header.formats[0], Offset{a.cols} + 1, "column pointers",
      [&](std::string_view field, const FortranField&) { start.push_back(parse_whole(field, "column pointer")); });
  check_starts(start, 1, header.entries);
  reserve_large(a.row, room);
  reserve_large(a.column, room);
  std::vector<bool> wanted;
  Index j = 0;
  read_fields(lines, header.formats[1], header.entries, "row numbers",
              [&](std::string_view field, const FortranField&) {
                const Index i = checked_row(parse_whole(field, "row"), 1, a);
                while (start[j + 1] - 1 <= std::ssize(wanted)) ++j;
                wanted.push_back(a.wanted_rows.has(i) || (header.mirror != Mirror::none && a.wanted_rows.has(j)));
                if (!wanted.back()) return;
                a.row.push_back(i);
                a.column.push_back(j);
              });
  return wanted;
}

}  // namespace

bool is_harwell_boeing(std::string_view start) {
  bool follows_type = false;
  while (!start.empty()) {
    const std::size_t length = std::min(start.find_first_of("\r\n"), start.size());
    const std::string_view line = trim(start.substr(0, length));
    start.remove_prefix(std::min(length + 1, start.size()));
    if (follows_type && line.starts_with('(')) return true;
    if (!line.empty()) follows_type = is_type_line(line);
  }
  return false;
}

Content read_harwell_boeing(Lines& lines, const Request& request) {
  const BoeingHeader header = read_boeing_header(lines, request);
  const bool wants_matrix = request.kind == Request::Kind::matrix;
  if (!wants_matrix && header.right_sides == 0) refuse("this Harwell-Boeing file has no full right-hand sides");

  Triplets a = header.shape;
  a.wanted_rows = request.even_rows(a.rows);
  const std::vector<bool> wanted = read_places(lines, header, header.entries / request.parts, a);
  a.value = header.is_pattern ? std::vector(a.row.size(), 1.0)
                              : read_reals(lines, header.formats[2], header.entries * a.width(), a.size() * a.width(),
                                           [&](Offset place) { return wanted[place / a.width()]; });
  if (wants_matrix) {
    lines.number() = 0;
    complete(a, header.mirror);
    keep_wanted_rows(a);
    return a;
  }
  Array b{{a.rows, header.right_sides}, a.complex, true};
  lines.source().require(b.entries(), fmt::format("{} right-hand sides", header.right_sides));
  const Offset count = request.admit(b) * b.width();
  b.value = read_reals(lines, header.formats[3], count, count, [](Offset /*place*/) { return true; });
  return b;
}

}  // namespace acr
