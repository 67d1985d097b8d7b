#pragma once

#include <functional>
#include <vector>

#include "distributed/process_group.hpp"

// The `DissectionHelp` that process 0 gets from the others.

namespace acr {

int dissection_parts(const ProcessGroup& group);

/// Collective. On process 0 it is `DissectionHelp::ask`. The others pass nothing, and get nothing.
std::vector<Bytes> share_dissection(const ProcessGroup& group, Bytes problem, const std::function<void()>& own);

}  // namespace acr
