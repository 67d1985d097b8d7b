#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <type_traits>
#include <vector>

#include "acr/communicator.hpp"
#include "acr/error.hpp"

namespace acr {

static_assert(std::endian::native == std::endian::little, "messages and saved files are little-endian");

/// Where plain values go, as their bytes: a message or a saved file. Types with padding must go field by field.
class Writer {
 public:
  virtual ~Writer() = default;
  virtual void write(std::span<const std::byte> bytes) = 0;

  template <class T>
  void put(const T& value) {
    static_assert(std::is_trivially_copyable_v<T>);
    write(std::as_bytes(std::span(&value, 1)));
  }
  /// A count, then the values.
  template <class Range>
  void put_all(const Range& values) {
    put<std::uint64_t>(std::size(values));
    write(std::as_bytes(std::span(std::data(values), std::size(values))));
  }
};

/// The other end of a `Writer`. It throws `BadInput` rather than read past the end.
class Reader {
 public:
  virtual ~Reader() = default;
  virtual void read(std::span<std::byte> bytes) = 0;
  [[nodiscard]] virtual std::uint64_t remaining() const = 0;

  static void require(bool holds) {
    if (!holds) throw BadInput("the data is damaged or cut short");
  }
  template <class T>
  T get() {
    T value{};
    read(std::as_writable_bytes(std::span(&value, 1)));
    return value;
  }
  template <class Vector>
  void get_all(Vector& values) {
    const auto count = get<std::uint64_t>();
    require(count <= remaining() / sizeof(typename Vector::value_type));
    values.resize(count);
    read(std::as_writable_bytes(std::span(values.data(), values.size())));
  }
};

class CountingWriter final : public Writer {
 public:
  void write(std::span<const std::byte> bytes) override { count_ += std::ssize(bytes); }
  [[nodiscard]] Offset count() const { return count_; }

 private:
  Offset count_ = 0;
};

class BytesWriter final : public Writer {
 public:
  void reserve(std::size_t bytes) { bytes_.reserve(bytes); }
  void write(std::span<const std::byte> bytes) override { bytes_.insert(bytes_.end(), bytes.begin(), bytes.end()); }
  Bytes take() { return std::move(bytes_); }

 private:
  Bytes bytes_;
};

class BytesReader final : public Reader {
 public:
  explicit BytesReader(std::span<const std::byte> bytes) : rest_(bytes) {}
  void read(std::span<std::byte> bytes) override {
    require(bytes.size() <= rest_.size());
    if (!bytes.empty()) std::memcpy(bytes.data(), rest_.data(), bytes.size());
    rest_ = rest_.subspan(bytes.size());
  }
  [[nodiscard]] std::uint64_t remaining() const override { return rest_.size(); }

 private:
  std::span<const std::byte> rest_;
};

}  // namespace acr
