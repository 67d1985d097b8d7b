#include "io/formats/binary.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>

#include "io/messages.hpp"

namespace acr {
namespace {

template <class Word>
std::uint64_t load_word(const char* bytes) {
  Word word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

}  // namespace

double decode_number(const char* bytes, const NumberType& type) {
  const int unused = 64 - 8 * type.bytes;
  std::uint64_t bits = type.bytes == 8   ? load_word<std::uint64_t>(bytes)
                       : type.bytes == 4 ? load_word<std::uint32_t>(bytes)
                       : type.bytes == 2 ? load_word<std::uint16_t>(bytes)
                                         : load_word<std::uint8_t>(bytes);
  if (type.big_endian) bits = __builtin_bswap64(bits) >> unused;
  if (type.kind == NumberType::Kind::unsigned_integer) return static_cast<double>(bits);
  if (type.kind == NumberType::Kind::signed_integer) {
    return static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused);
  }
  return type.bytes == 8 ? std::bit_cast<double>(bits) : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
}

std::vector<double> read_numbers(Source& source, const NumberType& type, Offset count, std::string_view what,
                                 Interval kept, const NumberFilter& filter) {
  constexpr Offset kRun = 1 << 14;
  std::vector<double> numbers;
  // Reserved pages cost nothing until data arrives, so a false header does no harm.
  if (!filter) reserve_large(numbers, std::min(count, kept.end - kept.first));
  std::string raw;
  for (Offset first = 0; first < count; first += kRun) {
    raw.resize(std::min(kRun, count - first) * type.bytes);
    source.read_exactly(raw, what);
    for (Offset k = std::max(first, kept.first), end = std::min({first + kRun, count, kept.end}); k < end; ++k) {
      const double number = decode_number(&raw[(k - first) * type.bytes], type);
      if (!filter || filter(k, number)) numbers.push_back(number);
    }
  }
  return numbers;
}

Offset to_whole(double number) {
  if (!(std::abs(number) < 0x1p53)) refuse("the index or size {} is out of range", number);
  const auto whole = static_cast<Offset>(number);
  if (static_cast<double>(whole) != number) refuse("the index or size {} is not a whole number", number);
  return whole;
}

}  // namespace acr
