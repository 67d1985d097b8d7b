#include "reduction/factor/teams.hpp"

namespace acr {

Teams::Teams(const Layout& layout, const Ownership& ownership)
    : communicator_(ownership.communicator.get()),
      process_(ownership.process()),
      fronts_(shared_fronts(layout, ownership.first_plane)) {}

void Teams::send(int to, const Label& label, Bytes message) {
  const auto bytes = std::as_bytes(std::span(&label, 1));
  message.insert(message.end(), bytes.begin(), bytes.end());
  ++traffic_.messages;
  traffic_.message_bytes += std::ssize(message);
  communicator_->send(to, kFrontTag, std::move(message));
}

void Teams::put_aside(Bytes message) {
  if (message.empty()) throw RemoteFailure();
  const auto label = BytesReader(std::span(message).last(sizeof(Label))).get<Label>();
  message.resize(message.size() - sizeof(Label));
  early_.emplace(label, std::move(message));
}

Bytes Teams::receive(int from, const Label& label) {
  while (!early_.contains(label)) put_aside(communicator_->receive(from, kFrontTag));
  return std::move(early_.extract(label).mapped());
}

std::vector<FrontTeam::Parcel> Teams::poll(const SharedFront& team) {
  for (int other = team.first_process; other <= team.owner(); ++other) {
    if (other == process_) continue;
    while (std::optional<Bytes> message = communicator_->try_receive(other, kFrontTag)) put_aside(std::move(*message));
  }
  std::vector<FrontTeam::Parcel> parcels;
  const auto end = early_.lower_bound({team.plane, Content::bundle});
  for (auto next = early_.lower_bound({team.plane, Content::parcel}); next != end; next = early_.erase(next)) {
    parcels.push_back({next->first.number, std::move(next->second)});
  }
  return parcels;
}

FrontShare share_of(const SharedFront& front, int columns, int process) {
  FrontShare share{std::vector<bool>(columns), front.owner() == process};
  for (int j = 0; j < columns; ++j) share.own[j] = front.process_of(j) == process;
  return share;
}

TeamMember::TeamMember(Teams& teams, const SharedFront& front, int columns)
    : teams_(teams), front_(front), share_(share_of(front, columns, teams.process())) {}

void TeamMember::pass_on(int parcel, Bytes bytes) {
  const auto columns = static_cast<int>(share_.own.size());
  const std::vector<int> receivers = front_.next_receivers(teams_.process(), parcel / kParcelsInColumn, columns);
  for (const int other : receivers) {
    Bytes message;
    if (other == receivers.back()) {
      message.swap(bytes);
    } else {
      message.reserve(bytes.size() + sizeof(Teams::Label));
      message.assign(bytes.begin(), bytes.end());
    }
    const std::scoped_lock lock(mutex_);
    outbox_.emplace_back(other, Parcel{parcel, std::move(message)});
  }
}

std::vector<FrontTeam::Parcel> TeamMember::attend() {
  decltype(outbox_) leaving;
  {
    const std::scoped_lock lock(mutex_);
    leaving.swap(outbox_);
  }
  for (auto& [other, parcel] : leaving) {
    teams_.send(other, {front_.plane, Teams::Content::parcel, parcel.number}, std::move(parcel.bytes));
  }
  return teams_.poll(front_);
}

}  // namespace acr
