#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "io/content.hpp"
#include "io/streams/source.hpp"

// Arrays in binary files. Indices are read as doubles too, which hold them exactly up to every limit.
namespace acr {

struct NumberType {
  enum class Kind { signed_integer, unsigned_integer, real };

  Kind kind = Kind::real;
  int bytes = 8;  ///< 1, 2, 4 or 8, and 4 or 8 for a real
  bool big_endian = false;
};

double decode_number(const char* bytes, const NumberType& type);

/// Says whether to keep the number at a place.
using NumberFilter = std::function<bool(Offset place, double number)>;

/// The caller has checked `count` against its budget. `what` names the numbers in a message. All are read, but
/// only those in `kept` are returned, and of those only the ones that pass the filter if there is one.
std::vector<double> read_numbers(Source& source, const NumberType& type, Offset count, std::string_view what,
                                 Interval kept = {}, const NumberFilter& filter = {});

/// Throws unless the number is whole.
Offset to_whole(double number);

/// What precedes the data in a .npy file.
struct NpyHeader {
  std::string type;
  Array array;  ///< without its values
};

NpyHeader read_npy_header(Source& source);
Array read_npy_data(Source& source, NpyHeader header, const Request& request);
/// Some values of an array with one axis, which the caller has checked against its budget. The filter sees both
/// parts of a complex value.
std::vector<double> read_npy_run(Source& source, const NpyHeader& header, Interval kept,
                                 const NumberFilter& filter = {});

}  // namespace acr
