// What scipy.sparse.save_npz and numpy.savez write: a zip archive of .npy arrays.
#include <algorithm>

#include "io/formats/binary.hpp"
#include "io/formats/formats.hpp"
#include "io/messages.hpp"
#include "io/streams/zip.hpp"

namespace acr {
namespace {

class SparseArchive {
 public:
  SparseArchive(ZipArchive& zip, const Request& request) : zip_(zip), request_(request) {}

  Triplets read() {
    const std::string format = read_format();
    read_shape();
    if (format == "csr" && request_.parts > 1) {
      read_some_rows();
    } else if ((format == "csc" || format == "coo") && request_.parts > 1 && a_.rows > 1) {
      sift_rows(format == "csc");
    } else if (format == "csr" || format == "csc" || format == "bsr") {
      read_compressed(format);
    } else if (format == "coo") {
      read_coordinates();
    } else if (format == "dia") {
      read_diagonals();
    } else {
      refuse("the sparse format {} is not csr, csc, bsr, coo or dia", quote(format));
    }
    return std::move(a_);
  }

 private:
  /// A string of bytes or of UTF-32.
  std::string read_format() {
    const auto member = zip_.open("format.npy");
    read_npy_header(*member);
    std::string format(member->peek(64));
    std::erase(format, '\0');
    return format;
  }

  /// The length is checked before the member is unpacked.
  static NpyHeader check_list(Source& member, const std::string& name, Offset least, Offset most) {
    NpyHeader header = read_npy_header(member);
    const double count = header.array.entries();
    if (header.array.complex) refuse("'{}' is not a list of whole numbers", name);
    if (count < static_cast<double>(least) || count > static_cast<double>(most)) {
      refuse("'{}' has {:.0f} values, but the matrix needs {}", name, count, most);
    }
    return header;
  }

  std::vector<double> read_list(const std::string& name, Offset least, Offset most) {
    const auto member = zip_.open(name + ".npy");
    return read_npy_data(*member, check_list(*member, name, least, most), request_).value;
  }
  std::vector<double> read_list(const std::string& name, Offset count) { return read_list(name, count, count); }

  /// A sparse array with one axis is a row.
  void read_shape() {
    auto shape = read_list("shape", 1, 2);
    shape.insert(shape.begin(), 2 - shape.size(), 1);
    for (const double size : shape) {
      if (to_whole(size) < 0 || size > kLargestSize)
        refuse("the size {} is out of the range 0 to {}", size, kLargestSize);
    }
    a_.rows = static_cast<Index>(shape[0]);
    a_.cols = static_cast<Index>(shape[1]);
  }

  /// The header of the values, once it is known that they can be read.
  NpyHeader admit_data(Source& member, std::size_t axes, bool in_parts = false) {
    NpyHeader header = read_npy_header(member);
    const Array& shape = header.array;
    if (shape.shape.size() != axes) refuse("'data' has {} axes, not {}", shape.shape.size(), axes);
    member.require(shape.entries(), fmt::format("{:.0f} values", shape.entries()));
    a_.complex = shape.complex;
    const auto entries = static_cast<Offset>(shape.entries());
    in_parts ? request_.admit_part(a_, entries) : request_.admit(a_, entries);
    return header;
  }

  Array read_data(std::size_t axes) {
    const auto member = zip_.open("data.npy");
    Array data = read_npy_data(*member, admit_data(*member, axes), request_);
    set_order(data, false);
    return data;
  }

  /// SciPy writes an array with one axis as 'coords', which then holds only the columns.
  void read_coordinates() {
    Array data = read_data(1);
    const Offset count = data.shape[0];
    const bool is_row = a_.rows == 1 && zip_.has("coords.npy");
    for (const double i : is_row ? std::vector<double>(count) : read_list("row", count)) {
      a_.row.push_back(checked_row(to_whole(i), 0, a_));
    }
    for (const double j : read_list(is_row ? "coords" : "col", count)) {
      a_.column.push_back(checked_column(to_whole(j), 0, a_));
    }
    a_.value = std::move(data.value);
  }

  /// SciPy lets the arrays be longer than the pointers say.
  std::vector<Offset> read_starts(Offset lines, Offset stored) {
    std::vector<Offset> start;
    for (const double place : read_list("indptr", lines + 1)) start.push_back(to_whole(place));
    check_starts(start, 0, std::min(start.back(), stored));
    return start;
  }

  /// One of several runs of rows, which have about as many entries each.
  void read_some_rows() {
    const Offset stored = admit_data(*zip_.open("data.npy"), 1, true).array.shape[0];
    const std::vector<Offset> start = read_starts(a_.rows, stored);
    const Interval rows = a_.wanted_rows = request_.balanced_rows(start);
    const Interval entries{start[rows.first], start[rows.end]};
    const auto indices = zip_.open("indices.npy");
    const NpyHeader header = check_list(*indices, "indices", stored, stored);
    reserve_large(a_.column, entries.end - entries.first);
    for (const double j : read_npy_run(*indices, header, entries))
      a_.column.push_back(checked_column(to_whole(j), 0, a_));
    const auto data = zip_.open("data.npy");
    a_.value = read_npy_run(*data, read_npy_header(*data), entries);
    a_.row = expand_starts(start, rows);
  }

  /// The same where the rows are mixed. One bit for each entry says whether it is wanted.
  void sift_rows(bool by_column) {
    const Offset stored = admit_data(*zip_.open("data.npy"), 1, true).array.shape[0];
    const std::vector<Offset> start = by_column ? read_starts(a_.cols, stored) : std::vector<Offset>{stored};
    const auto sift = [&](const std::string& name, const NumberFilter& filter) {
      const auto member = zip_.open(name + ".npy");
      const NpyHeader header = name == "data" ? read_npy_header(*member) : check_list(*member, name, stored, stored);
      return read_npy_run(*member, header, {0, start.back()}, filter);
    };
    a_.wanted_rows = request_.even_rows(a_.rows);
    std::vector<bool> wanted;
    const auto is_wanted = [&](Offset /*place*/, double row) -> bool {
      return wanted.emplace_back(a_.wanted_rows.has(checked_row(to_whole(row), 0, a_)));
    };
    for (const double i : sift(by_column ? "indices" : "row", is_wanted)) a_.row.push_back(static_cast<Index>(i));
    if (by_column) {
      for (Index j = 0; j < a_.cols; ++j) {
        a_.column.insert(a_.column.end(), std::count(wanted.begin() + start[j], wanted.begin() + start[j + 1], true),
                         j);
      }
    } else {
      for (const double j : sift("col", [&](Offset place, double /*column*/) -> bool { return wanted[place]; })) {
        a_.column.push_back(checked_column(to_whole(j), 0, a_));
      }
    }
    a_.value = sift("data", [&](Offset place, double /*value*/) -> bool { return wanted[place / a_.width()]; });
  }

  /// Rows or columns of blocks, which are 1 x 1 except in bsr.
  void read_compressed(std::string_view format) {
    const std::size_t axes = format == "bsr" ? 3 : 1;
    std::vector<Offset> shape = admit_data(*zip_.open("data.npy"), axes).array.shape;
    shape.resize(3, 1);
    const Offset height = shape[1];
    const Offset width = shape[2];
    if (height < 1 || width < 1 || height > kLargestSize || width > kLargestSize || a_.rows % height != 0 ||
        a_.cols % width != 0) {
      refuse("blocks of {} x {} do not tile a {} x {} matrix", height, width, a_.rows, a_.cols);
    }
    const bool by_column = format == "csc";
    const std::vector<Offset> start = read_starts(by_column ? a_.cols : a_.rows / height, shape[0]);
    const Offset blocks = start.back();
    // The indices go first, so that their wide form and the values are never held together.
    std::vector<Index> inner = read_indices(shape[0], blocks, by_column, width);
    a_.value = read_data(axes).value;
    a_.value.resize(blocks * height * width * a_.width());
    std::vector<Index> outer = expand_starts(start);
    a_.row = std::move(by_column ? inner : outer);
    a_.column = std::move(by_column ? outer : inner);
    if (height * width > 1) expand_blocks(static_cast<Index>(height), static_cast<Index>(width));
  }

  /// The first `used` of them, as rows or else as the first columns of blocks of this width.
  std::vector<Index> read_indices(Offset count, Offset used, bool rows, Offset width) {
    const std::vector<double> list = read_list("indices", count);
    std::vector<Index> indices;
    reserve_large(indices, used);
    for (const double value : std::span(list).first(used)) {
      const Offset index = to_whole(value);
      indices.push_back(rows ? checked_row(index, 0, a_) : checked_column(checked_column(index, 0, a_) * width, 0, a_));
    }
    return indices;
  }

  /// From each block's number of row and first column to those of its entries.
  void expand_blocks(Index height, Index width) {
    const std::vector<Index> rows = std::exchange(a_.row, {});
    const std::vector<Index> columns = std::exchange(a_.column, {});
    reserve_large(a_.row, std::ssize(rows) * height * width);
    reserve_large(a_.column, std::ssize(rows) * height * width);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      for (Index i = 0; i < height; ++i) {
        for (Index j = 0; j < width; ++j) {
          a_.row.push_back(rows[k] * height + i);
          a_.column.push_back(columns[k] + j);
        }
      }
    }
  }

  /// data(d, j) lies in column j and row j - offsets(d). What falls outside the matrix is padding.
  void read_diagonals() {
    const Array data = read_data(2);
    const auto offsets = read_list("offsets", data.shape[0]);
    for (Offset d = 0; d < data.shape[0]; ++d) {
      const Offset offset = to_whole(offsets[d]);
      const Offset end = std::min({data.shape[1], Offset{a_.cols}, a_.rows + offset});
      for (Offset j = std::max<Offset>(offset, 0); j < end; ++j) {
        a_.row.push_back(static_cast<Index>(j - offset));
        a_.column.push_back(static_cast<Index>(j));
        const double* value = &data.value[(d * data.shape[1] + j) * a_.width()];
        a_.value.insert(a_.value.end(), value, value + a_.width());
      }
    }
  }

  ZipArchive& zip_;
  const Request& request_;
  Triplets a_;
};

/// The only array, or the one with the usual name for what is wanted.
std::string choose_array(const ZipArchive& zip, const Request& request) {
  if (zip.has("[Content_Types].xml") || zip.has("content.xml")) refuse("the file is a spreadsheet; save it as CSV");
  const auto& names = zip.names();
  if (std::none_of(names.begin(), names.end(), [](const std::string& name) { return name.ends_with(".npy"); })) {
    refuse("the file is a zip archive, but not .npz; unpack it first");
  }
  if (names.size() == 1) return names[0];
  std::string usual = request.kind == Request::Kind::matrix ? "A" : "b";
  if (request.kind != Request::Kind::field && zip.has(usual + ".npy")) return usual + ".npy";
  refuse("the archive holds {} arrays, among them {} and {}; save the wanted one alone", names.size(), quote(names[0]),
         quote(names[1]));
}

}  // namespace

bool is_zip(std::string_view start) { return start.starts_with("PK\x03\x04") || start.starts_with("PK\x05\x06"); }

Content read_npz(Source& source, const Request& request) {
  ZipArchive zip(source, request.budget);
  if (zip.has("format.npy")) return SparseArchive(zip, request).read();
  return read_npy(*zip.open(choose_array(zip, request)), request);
}

}  // namespace acr
