#pragma once

#include <span>
#include <vector>

#include "layout/layout.hpp"

// Which process does what. Nothing here sends a message, and every process gets the same answers.

namespace acr {

/// The first plane of each process's run, and the end of the last. The runs have about equal work, and some may be
/// empty. In a dissection they end between large subtrees wherever the estimated costs allow it.
std::vector<int> spread_planes(const Layout& layout, int processes);

/// A front that a *team* of consecutive processes eliminates together. The last of them owns the plane.
struct SharedFront {
  int plane = 0;
  int first_process = 0;
  int processes = 1;
  int run = 1;  ///< how many columns in a row go to one process

  [[nodiscard]] int owner() const { return first_process + processes - 1; }
  [[nodiscard]] bool includes(int process) const { return process >= first_process && process <= owner(); }
  /// The process that works on a column of tiles. The runs are dealt out forwards and backwards in turn, since each
  /// column is longer than the one before.
  [[nodiscard]] int process_of(int column) const {
    const int turn = column / run;
    const int seat = turn % processes;
    return first_process + (turn / processes % 2 == 0 ? seat : processes - 1 - seat);
  }
  /// The processes to which this one passes a finished column. It spreads down a binary tree of those that have later
  /// columns, in the order in which they need it, and of the owner.
  [[nodiscard]] std::vector<int> next_receivers(int process, int column, int columns) const;
};

/// The large fronts whose domains lie on several processes, and all above them, in the order of the planes. A team may
/// have one member, whose threads then share the messages from the front's children. A process
/// turns to these when its other planes are done. Two teams have a process in common only if one front is above the
/// other. The paper's order has none.
std::vector<SharedFront> shared_fronts(const Layout& layout, std::span<const int> first_plane);

/// Null if the plane is not shared.
const SharedFront* find_shared(std::span<const SharedFront> shared, int plane);

}  // namespace acr
