#include "front/update_packer.hpp"

#include <algorithm>

#include "kernels/float_mode.hpp"
#include "kernels/product.hpp"

namespace acr {
namespace {

/// Stands for the rank of a block that follows entry by entry.
constexpr int kWholeBlock = -1;
/// Compression is given up if it would leave more than this share of the entries, since it costs more with each term.
constexpr double kLargestPackedShare = 0.3;

template <class T>
std::span<std::byte> row_bytes(View<T> a, int i) {
  return std::as_writable_bytes(std::span(a.row(i), a.cols));
}

template <class T>
void write_rows(View<T> a, Writer& writer) {
  for (int i = 0; i < a.rows; ++i) writer.write(row_bytes(a, i));
}

template <class T>
View<T> read_rows(Reader& reader, View<T> a) {
  for (int i = 0; i < a.rows; ++i) reader.read(row_bytes(a, i));
  return a;
}

template <class T>
void copy_rows(View<T> from, View<T> to) {
  for (int i = 0; i < from.rows; ++i) std::copy_n(from.row(i), from.cols, to.row(i));
}

/// Calls visit(triangle, i, j) for each tile.
template <class T, class Visit>
void for_update_tiles(const Update<T>& update, const Visit& visit) {
  for (int i = 0; i < update.tiling.tiles(); ++i) {
    for (int j = i; j < update.tiling.tiles(); ++j) {
      for (int triangle = 0; triangle < update.tiles.triangles(); ++triangle) visit(triangle, i, j);
    }
  }
}

}  // namespace

template <class T>
bool UpdatePacker<T>::write_compressed(View<T> block, Writer& writer) const {
  const auto limit = static_cast<int>(kLargestPackedShare * block.rows * block.cols / (block.rows + block.cols));
  if (limit == 0) return false;
  const FastFloatMode mode;
  Frame frame;
  View<T> packed = block;
  if (block.stride != block.cols) {
    packed = {frame.take<T>(static_cast<std::size_t>(block.rows) * block.cols + kPanelWidth), block.rows, block.cols};
    copy_rows(block, packed);
  }
  const Block<T> whole{.kind = BlockKind::dense, .rows = block.rows, .cols = block.cols, .u = packed.data};
  Arena arena(chunks_);
  const auto thin =
      compressor_->compress_within({.rows = block.rows, .cols = block.cols, .base = {&whole}}, arena, limit);
  if (!thin) return false;
  writer.put(*thin != nullptr ? (*thin)->rank : 0);
  if (*thin == nullptr) return true;
  for (const View<T> factor : {(*thin)->u_view(), (*thin)->v_terms((*thin)->rank)}) {
    const View<T> terms = frame.panel<T>(factor.cols, factor.rows);
    copy_transposed(factor, terms);
    write_rows(terms, writer);
  }
  return true;
}

template <class T>
void UpdatePacker<T>::write(View<T> block, bool on_diagonal, Writer& writer) const {
  if (!exact() && !on_diagonal && write_compressed(block, writer)) return;
  writer.put(kWholeBlock);
  write_rows(block, writer);
}

template <class T>
void UpdatePacker<T>::read(Reader& reader, View<T> block) {
  const int rank = reader.get<int>();
  if (rank == kWholeBlock) {
    read_rows(reader, block);
    return;
  }
  const FastFloatMode mode;
  Frame frame;
  const View<T> values = frame.zero_panel<T>(block.rows, block.cols);
  if (rank > 0) {
    const View<T> left = read_rows(reader, frame.zero_panel<T>(rank, block.rows));
    const View<T> right = read_rows(reader, frame.zero_panel<T>(rank, block.cols));
    multiply_term<T>(Form::transposed, {left, right}, Store::set, values);
  }
  copy_rows(values, block);
}

template <class T>
void UpdatePacker<T>::write(const Update<T>& update, Writer& writer) const {
  writer.put_all(update.tiling.start);
  writer.put(update.tiles.triangles());
  for_update_tiles(update,
                   [&](int triangle, int i, int j) { write(update.tiles(triangle, i, j).view(), i == j, writer); });
}

template <class T>
Update<T> UpdatePacker<T>::read(Reader& reader, TilePool& pool) {
  Tiling cuts;
  reader.get_all(cuts.start);
  Update<T> update(std::move(cuts), reader.get<int>());
  for_update_tiles(update, [&](int triangle, int i, int j) {
    read(reader, (update.tiles(triangle, i, j) = {pool, update.tiling.size(i), update.tiling.size(j)}).view());
  });
  return update;
}

#define ACR_INSTANTIATE(T) template class UpdatePacker<T>;
ACR_FOR_EACH_SCALAR(ACR_INSTANTIATE)
#undef ACR_INSTANTIATE

}  // namespace acr
