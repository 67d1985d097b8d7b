// The format is described in numpy.lib.format, versions 1.0 to 3.0.
#include <algorithm>

#include "io/formats/binary.hpp"
#include "io/formats/formats.hpp"
#include "io/messages.hpp"
#include "io/text/words.hpp"

namespace acr {
namespace {

constexpr std::string_view kNpyMagic = "\x93NUMPY";
constexpr double kLongestNpyHeader = 1 << 16;
constexpr std::size_t kMostNpyAxes = 64;

/// What follows a key in the header, which is the text of a Python dictionary.
std::string_view after_key(std::string_view header, std::string_view key) {
  const auto place = header.find(key);
  const auto colon = header.find(':', place);
  const auto value = colon == std::string_view::npos ? "" : trim(header.substr(colon + 1));
  if (value.empty()) refuse("the .npy header has no {}", key);
  return value;
}

std::vector<Offset> parse_shape(std::string_view text) {
  const auto close = text.find(')');
  if (text[0] != '(' || close == std::string_view::npos) refuse("the shape {} is not a tuple", quote(text));
  std::string sizes(text.substr(1, close - 1));
  // Python 2 ends a long integer with L.
  std::replace_if(
      sizes.begin(), sizes.end(), [](char c) { return c == ',' || c == 'L'; }, ' ');
  std::vector<Offset> shape;
  for (std::string_view rest = sizes; !trim(rest).empty();) {
    shape.push_back(parse_count(take_word(rest), "size", kMostEntries));
  }
  if (shape.size() > kMostNpyAxes) refuse("the array has {} axes", shape.size());
  return shape;
}

/// Of a complex type, it gives the type of each part.
NumberType parse_type(std::string_view type) {
  using Kind = NumberType::Kind;
  const bool big_endian = type.starts_with('>');
  const std::string_view name = type.substr(std::min(type.find_first_not_of("<>|="), type.size()));
  if (name == "f8" || name == "c16") return {Kind::real, 8, big_endian};
  if (name == "f4" || name == "c8") return {Kind::real, 4, big_endian};
  for (const std::string_view integer : {"b1", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"}) {
    if (name == integer)
      return {name[0] == 'i' ? Kind::signed_integer : Kind::unsigned_integer, name[1] - '0', big_endian};
  }
  if (name.starts_with('O')) {
    refuse("the array holds pickled Python objects; save a sparse matrix with scipy.sparse.save_npz");
  }
  refuse("the array's type {} is not supported; convert it with astype(float) or astype(complex)", quote(type));
}

}  // namespace

bool is_npy(std::string_view start) { return start.starts_with(kNpyMagic); }

NpyHeader read_npy_header(Source& source) {
  std::string text(kNpyMagic.size() + 2, '\0');
  source.read_exactly(text, "the .npy header");
  if (!is_npy(text)) refuse("the data is not a .npy array");
  const int version = static_cast<unsigned char>(text[kNpyMagic.size()]);
  if (version < 1 || version > 3) refuse(".npy version {} is not supported", version);
  const double length =
      read_numbers(source, {NumberType::Kind::unsigned_integer, version == 1 ? 2 : 4}, 1, "the .npy header")[0];
  if (length > kLongestNpyHeader) refuse("the .npy header is longer than the limit of {} bytes", kLongestNpyHeader);
  text.resize(static_cast<std::size_t>(length));
  source.read_exactly(text, "the .npy header");

  const std::string_view type = after_key(text, "descr");
  if (type[0] != '\'' && type[0] != '"') refuse("the array has named fields; save a plain array of numbers");
  const std::string_view order = after_key(text, "fortran_order");
  if (!order.starts_with("True") && !order.starts_with("False")) refuse("fortran_order is neither True nor False");
  NpyHeader header{std::string(type.substr(1, type.find(type[0], 1) - 1)), {parse_shape(after_key(text, "shape"))}};
  header.array.complex = header.type.find('c') != std::string::npos;
  header.array.first_axis_fastest = order.starts_with("True");
  return header;
}

std::vector<double> read_npy_run(Source& source, const NpyHeader& header, Interval kept, const NumberFilter& filter) {
  const Array& array = header.array;
  const NumberType type = parse_type(header.type);
  source.require(array.entries() * array.width() * type.bytes, fmt::format("{:.0f} values", array.entries()));
  std::vector<double> values =
      read_numbers(source, type, static_cast<Offset>(array.entries()) * array.width(), "the array",
                   {kept.first * array.width(), kept.end * array.width()}, filter);
  if (!source.peek(1).empty()) refuse("more data follows the {:.0f} values that the header promises", array.entries());
  return values;
}

Array read_npy_data(Source& source, NpyHeader header, const Request& request) {
  Array& array = header.array;
  const int bytes = parse_type(header.type).bytes;
  source.require(array.entries() * array.width() * bytes, fmt::format("{:.0f} values", array.entries()));
  array.value = read_npy_run(source, header, {0, request.admit(array)});
  return std::move(array);
}

Content read_npy(Source& source, const Request& request) {
  return read_npy_data(source, read_npy_header(source), request);
}

}  // namespace acr
