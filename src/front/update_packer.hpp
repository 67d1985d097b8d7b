#pragma once

#include "base/archive.hpp"
#include "front/update.hpp"
#include "hmatrix/compress.hpp"

namespace acr {

/// Writes updates, or blocks of them, for another process of the same run. Many threads may use it at once.
///
/// A large update is dense, and far larger than all the multipliers that made it. But most of its blocks have a low
/// rank, so with a compressor they travel in that form.
template <class T>
class UpdatePacker {
 public:
  /// A null compressor keeps every bit.
  UpdatePacker(const Compressor<T>* compressor, ChunkPool& chunks) : compressor_(compressor), chunks_(chunks) {}

  [[nodiscard]] bool exact() const { return compressor_ == nullptr; }

  /// A block `on_diagonal` has entries that mean nothing, so it is never compressed.
  void write(View<T> block, bool on_diagonal, Writer& writer) const;
  /// Writes nothing outside the block.
  static void read(Reader& reader, View<T> block);

  void write(const Update<T>& update, Writer& writer) const;
  static Update<T> read(Reader& reader, TilePool& pool);

 private:
  /// Returns false, and has written nothing, if the rank is too high.
  bool write_compressed(View<T> block, Writer& writer) const;

  const Compressor<T>* compressor_;
  ChunkPool& chunks_;
};

}  // namespace acr
