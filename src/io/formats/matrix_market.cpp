// Boisvert, Pozo and Remington, "The Matrix Market exchange formats: initial design", NISTIR 5935, 1996.
#include <algorithm>
#include <initializer_list>

#include "io/formats/formats.hpp"
#include "io/formats/market_entries.hpp"
#include "io/messages.hpp"
#include "io/text/words.hpp"

namespace acr {
namespace {

/// A promise is believed up to this many entries, so that a file that is merely cut short is reported with its line.
constexpr Offset kAlwaysPlausible = 1 << 16;

struct Banner {
  bool is_vector = false;
  bool is_sparse = true;
  EntryForm form;
  Mirror mirror = Mirror::none;
};

/// The place of the next word among `choices`.
int choose(std::string_view& rest, std::string_view what, std::initializer_list<std::string_view> choices) {
  const std::string_view word = take_word(rest);
  const auto* found = std::find(choices.begin(), choices.end(), word);
  if (found != choices.end()) return static_cast<int>(found - choices.begin());
  std::string list;
  for (const auto choice : choices) list += fmt::format("{}{}", list.empty() ? "" : ", ", choice);
  if (word.empty()) refuse("the banner ends before its {}, which is one of {}", what, list);
  refuse("the banner's {} is {}, not one of {}", what, quote(word), list);
}

Banner parse_banner(std::string_view line) {
  const std::string text = lower_case(line);
  std::string_view rest = text;
  rest.remove_prefix(std::min(rest.find_first_not_of("% \t"), rest.size()));
  if (!line.starts_with('%') || take_word(rest) != "matrixmarket") {
    refuse("the banner {} does not start with %%MatrixMarket", quote(line));
  }
  Banner banner;
  banner.is_vector = choose(rest, "object", {"matrix", "vector"}) == 1;
  banner.is_sparse = choose(rest, "format", {"coordinate", "array"}) == 0;
  // SciPy writes unsigned-integer, and a few programs write double.
  const int field = choose(rest, "field", {"real", "complex", "pattern", "integer", "unsigned-integer", "double"});
  banner.mirror = Mirror{choose(rest, "symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"})};
  banner.form = {.indices = banner.is_sparse ? 2 - int{banner.is_vector} : 0,
                 .values = field == 1 ? 2 : int{field != 2},
                 .integer = field == 3,
                 .mirrored = banner.mirror != Mirror::none};
  if (banner.is_vector && banner.mirror != Mirror::none) refuse("the symmetry of a vector must be general");
  if (!banner.is_sparse && banner.form.values == 0) refuse("an array cannot be a pattern");
  return banner;
}

/// The next line that is not blank and does not start with one of `comment_signs`.
std::string next_header_line(Lines& lines, std::string_view comment_signs, std::string_view what) {
  const auto is_skipped = [&](std::string_view text) {
    return text.empty() || comment_signs.find(text[0]) != std::string_view::npos;
  };
  while (const auto line = lines.next()) {
    if (is_skipped(trim(*line))) continue;
    const std::string plain = plain_signs(*line);
    if (!is_skipped(trim(plain))) return std::string(trim(plain));
  }
  refuse("the file ends before {}", what);
}

/// A symmetric array lists its lower triangle column by column, and a skew one leaves out the diagonal.
void index_triangle(Triplets& a, Mirror mirror) {
  for (Index j = 0; j < a.cols; ++j) {
    for (Index i = j + Index{mirror == Mirror::skew}; i < a.rows; ++i) {
      a.row.push_back(i);
      a.column.push_back(j);
    }
  }
}

}  // namespace

bool is_matrix_market(std::string_view start) {
  const auto first = std::min(start.find_first_not_of(" \t\r\n"), start.size());
  const std::string line = lower_case(start.substr(first, start.find_first_of("\r\n", first) - first));
  const auto has = [&](std::string_view word) { return line.find(word) != std::string::npos; };
  return (has("%") && has("matrixmarket")) || (line.starts_with("%%") && (has(" coordinate ") || has(" array ")));
}

Content read_matrix_market(Lines& lines, const Request& request) {
  const Banner banner = parse_banner(next_header_line(lines, "", "its banner"));
  const std::string sizes = next_header_line(lines, "%#", "the line with its size");
  std::string_view rest = sizes;
  Triplets a{.complex = banner.form.values == 2};
  a.rows = static_cast<Index>(parse_count(take_word(rest), "number of rows", kLargestSize));
  a.cols = banner.is_vector ? 1 : static_cast<Index>(parse_count(take_word(rest), "number of columns", kLargestSize));
  Offset count = Offset{a.rows} * a.cols;
  if (banner.is_sparse) {
    count = parse_count(take_word(rest), "number of entries", kMostEntries);
  } else if (banner.mirror != Mirror::none) {
    count = (count + (banner.mirror == Mirror::skew ? -a.rows : a.rows)) / 2;
  }
  if (const auto extra = take_word(rest); !extra.empty() && extra[0] != '%') {
    refuse("{} follows the size of the {}", quote(extra), banner.is_sparse ? "matrix" : "array");
  }
  if (count > kAlwaysPlausible) {
    lines.source().require(2.0 * static_cast<double>(count) * (banner.form.indices + banner.form.values),
                           fmt::format("{} entries", count));
  }

  if (!banner.is_sparse && banner.mirror == Mirror::none) {
    Array array{{a.rows, a.cols}, a.complex, true};
    reserve_large(a.value, request.admit(array) * a.width());
    read_entries(lines, banner.form, count, a);
    array.value = std::move(a.value);
    return array;
  }
  banner.is_sparse ? request.admit_part(a, count, banner.mirror) : request.admit(a, count, banner.mirror);
  a.wanted_rows = request.even_rows(a.rows);
  // A part may have more than its share of the entries, and room that is not used costs nothing.
  const Offset room = (banner.mirror == Mirror::none ? count : 2 * count) / std::max(request.parts / 2, 1);
  reserve_large(a.row, room);
  reserve_large(a.column, room);
  reserve_large(a.value, room * a.width());
  read_entries(lines, banner.form, count, a);
  lines.number() = 0;
  if (!banner.is_sparse) index_triangle(a, banner.mirror);
  complete(a, banner.mirror);
  keep_wanted_rows(a);
  return a;
}

}  // namespace acr
