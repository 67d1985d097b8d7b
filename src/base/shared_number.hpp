#pragma once

#include "acr/types.hpp"

namespace acr {

/// Lets several threads use a plain number at once, in no particular order. It stands in for `std::atomic_ref`, which
/// libc++ lacks before version 19.
class SharedNumber {
 public:
  explicit SharedNumber(Index& number) : number_(&number) {}

  [[nodiscard]] Index load() const { return __atomic_load_n(number_, __ATOMIC_RELAXED); }
  void store(Index value) { __atomic_store_n(number_, value, __ATOMIC_RELAXED); }
  /// Stores the value only if the number is still the `known` one.
  bool replace(Index known, Index value) {
    return __atomic_compare_exchange_n(number_, &known, value, false, __ATOMIC_RELAXED, __ATOMIC_RELAXED);
  }

 private:
  Index* number_;
};

}  // namespace acr
