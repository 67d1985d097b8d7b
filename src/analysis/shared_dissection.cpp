#include "analysis/shared_dissection.hpp"

#include <algorithm>
#include <utility>

#include "layout/dissection/dissection.hpp"

namespace acr {

int dissection_parts(const ProcessGroup& group) {
  // Each helper holds the whole graph, and the top cuts take as long however many there are.
  constexpr int kMostParts = 4;
  return std::min(group.processes(), kMostParts);
}

std::vector<Bytes> share_dissection(const ProcessGroup& group, Bytes problem, const std::function<void()>& own) {
  const int parts = dissection_parts(group);
  const int spacing = group.processes() / parts;  // so that they lie on different machines, if there are several
  const int part = group.process() / spacing;
  const bool helps = group.process() > 0 && group.process() % spacing == 0 && part < parts;

  std::vector<Message> sent;
  std::vector<Message> received;
  for (int other = 1; group.process() == 0 && other < parts; ++other) {
    sent.push_back({other * spacing, other + 1 < parts ? problem : std::exchange(problem, {})});
  }
  if (helps) received.push_back({0});
  group.exchange(std::exchange(sent, {}), received);

  if (helps) sent.push_back({0, dissect_part(std::move(received[0].bytes), part, parts)});
  received.clear();
  if (group.process() == 0) {
    own();
    for (int other = 1; other < parts; ++other) received.push_back({other * spacing});
  }
  group.exchange(std::move(sent), received);

  std::vector<Bytes> answers;
  answers.reserve(received.size());
  for (Message& message : received) answers.push_back(std::move(message.bytes));
  return answers;
}

}  // namespace acr
