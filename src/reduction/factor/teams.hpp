#pragma once

#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "front/team.hpp"
#include "reduction/factorization.hpp"

namespace acr {

/// The shared fronts of a dissection, and the messages of their teams. A sender never waits, and a message that comes
/// before it is wanted is put aside. Only the calling thread uses it.
class Teams {
 public:
  enum class Content { entries, parcel, bundle };
  struct Label {
    int plane = 0;
    Content content = Content::entries;
    int number = 0;
    auto operator<=>(const Label&) const = default;
  };

  Teams(const Layout& layout, const Ownership& ownership);

  [[nodiscard]] int process() const { return process_; }
  [[nodiscard]] const std::vector<SharedFront>& fronts() const { return fronts_; }
  /// Null if the plane is not shared.
  [[nodiscard]] const SharedFront* find(int plane) const { return find_shared(fronts_, plane); }

  /// The label is added at the end of the message, which is best done without moving it.
  void send(int to, const Label& label, Bytes message);
  /// This and `poll` throw `RemoteFailure` if the other process has failed.
  Bytes receive(int from, const Label& label);
  /// Keeps the messages from and to a team's processes moving. Returns the parcels of its front that have come.
  std::vector<FrontTeam::Parcel> poll(const SharedFront& team);

  /// What has been sent since the last call. Nothing else is filled.
  LevelReport take_traffic() { return std::exchange(traffic_, {}); }

 private:
  void put_aside(Bytes message);

  Communicator* communicator_;
  int process_;
  std::vector<SharedFront> fronts_;
  std::map<Label, Bytes> early_;
  LevelReport traffic_;
};

/// One process's part in a shared front of so many columns of tiles.
FrontShare share_of(const SharedFront& front, int columns, int process);

/// This process in the team of one front.
class TeamMember final : public FrontTeam {
 public:
  TeamMember(Teams& teams, const SharedFront& front, int columns);

  [[nodiscard]] const FrontShare& share() const override { return share_; }
  void pass_on(int parcel, Bytes bytes) override;
  std::vector<Parcel> attend() override;

 private:
  Teams& teams_;
  const SharedFront& front_;
  FrontShare share_;
  std::mutex mutex_;
  std::vector<std::pair<int, Parcel>> outbox_;  // with the process that each is for
};

}  // namespace acr
