#pragma once

#include <vector>

#include "acr/communicator.hpp"
#include "front/front_tasks.hpp"

namespace acr {

/// The processes that eliminate a front together, as one of them sees it. Each works on its own columns of tiles, and
/// the parcels of each finished column go to all that need them.
class FrontTeam {
 public:
  struct Parcel {
    int number = 0;
    Bytes bytes = {};
  };

  virtual ~FrontTeam() = default;

  [[nodiscard]] virtual const FrontShare& share() const = 0;

  /// Any thread calls this for each parcel that it has made or received. The parcel leaves at the next `attend`.
  virtual void pass_on(int parcel, Bytes bytes) = 0;
  /// Returns the parcels that have come, without waiting. Only for the solver's calling thread.
  virtual std::vector<Parcel> attend() = 0;
};

}  // namespace acr
