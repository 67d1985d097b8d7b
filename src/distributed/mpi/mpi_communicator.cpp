#include <algorithm>
#include <cstdint>
#include <limits>
#include <list>
#include <new>
#include <vector>

#include "acr/collectives.hpp"
#include "acr/error.hpp"
#include "acr/mpi.hpp"

namespace acr {
namespace {

/// Large enough for full bandwidth, and small enough to keep a spare buffer of this size.
constexpr std::size_t kChunkBytes = std::size_t{4} << 20;

/// A message travels as its size and then as chunks, all with its tag, which MPI keeps in order.
class MpiCommunicator final : public Communicator, public Collectives {
 public:
  MpiCommunicator(MPI_Comm original, std::size_t chunk_bytes) : spare_(new std::byte[chunk_bytes]) {
    MPI_Comm_dup(original, &communicator_);
    MPI_Comm_set_errhandler(communicator_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_rank(communicator_, &process_);
    MPI_Comm_size(communicator_, &processes_);
    std::uint64_t chunk = chunk_bytes;
    MPI_Allreduce(MPI_IN_PLACE, &chunk, 1, MPI_UINT64_T, MPI_MIN, communicator_);
    chunk_ = chunk;
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(communicator_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &on_machine_);
    MPI_Comm_free(&machine);
  }

  ~MpiCommunicator() override {
    int finalized = 0;
    MPI_Finalized(&finalized);
    if (finalized != 0) return;
    flush();
    MPI_Comm_free(&communicator_);
  }

  [[nodiscard]] int process() const override { return process_; }
  [[nodiscard]] int processes() const override { return processes_; }
  [[nodiscard]] int processes_on_machine() const override { return on_machine_; }

  void send(int to, int tag, Bytes message) override {
    release_sent();
    const std::size_t size = message.size();
    try {
      outgoing_.push_back({size, {}, std::vector<MPI_Request>(1 + (size + chunk_ - 1) / chunk_)});
    } catch (const std::bad_alloc&) {
      send_and_wait(to, tag, message);  // The receiver is counting on it.
      return;
    }
    Outgoing& out = outgoing_.back();
    out.bytes = std::move(message);
    MPI_Request* request = out.requests.data();
    MPI_Isend(&out.size, 1, MPI_UINT64_T, to, tag, communicator_, request++);
    for (std::size_t at = 0; at < size; at += chunk_) {
      MPI_Isend(&out.bytes[at], piece(size - at, chunk_), MPI_BYTE, to, tag, communicator_, request++);
    }
  }

  Bytes receive(int from, int tag) override {
    auto message = find_incoming(from, tag);
    if (message == incoming_.end()) message = start_receiving(from, tag);
    MPI_Waitall(static_cast<int>(message->requests.size()), message->requests.data(), MPI_STATUSES_IGNORE);
    return take(message);
  }

  /// It never waits for the chunks: on some transports they move only while their sender is inside MPI.
  std::optional<Bytes> try_receive(int from, int tag) override {
    release_sent();
    auto message = find_incoming(from, tag);
    if (message == incoming_.end()) {
      int arrived = 0;
      MPI_Iprobe(from, tag, communicator_, &arrived, MPI_STATUS_IGNORE);
      if (arrived == 0) return {};
      message = start_receiving(from, tag);
    }
    if (!all_done(message->requests)) return {};
    return take(message);
  }

  void flush() override {
    for (Outgoing& out : outgoing_) {
      MPI_Waitall(static_cast<int>(out.requests.size()), out.requests.data(), MPI_STATUSES_IGNORE);
    }
    outgoing_.clear();
  }

  void sum(std::span<double> values) override { reduce(values, MPI_SUM); }
  void max(std::span<double> values) override { reduce(values, MPI_MAX); }

  void broadcast(std::span<std::byte> bytes, int root) override {
    for (std::size_t at = 0; at < bytes.size(); at += chunk_) {
      MPI_Bcast(&bytes[at], piece(bytes.size() - at, chunk_), MPI_BYTE, root, communicator_);
    }
  }

  void gather(std::span<const std::byte> own, std::span<std::byte> all, std::span<const int> counts,
              std::span<const int> starts) override {
    MPI_Gatherv(own.data(), counts[process_], MPI_BYTE, all.data(), counts.data(), starts.data(), MPI_BYTE, 0,
                communicator_);
  }

  void all_to_all(std::span<Offset> numbers) override {
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_INT64_T, numbers.data(), 1, MPI_INT64_T, communicator_);
  }

 private:
  struct Outgoing {
    std::uint64_t size;
    Bytes bytes;
    std::vector<MPI_Request> requests;
  };

  /// A message that has begun to arrive. There is at most one for a sender and tag.
  struct Incoming {
    int from;
    int tag;
    Bytes bytes;
    std::vector<MPI_Request> requests;
  };

  static int piece(std::size_t rest, std::size_t most) { return static_cast<int>(std::min(rest, most)); }

  void send_and_wait(int to, int tag, const Bytes& message) {
    const std::uint64_t size = message.size();
    MPI_Send(&size, 1, MPI_UINT64_T, to, tag, communicator_);
    for (std::size_t at = 0; at < size; at += chunk_) {
      MPI_Send(&message[at], piece(size - at, chunk_), MPI_BYTE, to, tag, communicator_);
    }
  }

  static bool all_done(std::vector<MPI_Request>& requests) {
    int done = 0;
    MPI_Testall(static_cast<int>(requests.size()), requests.data(), &done, MPI_STATUSES_IGNORE);
    return done != 0;
  }

  /// Goes round the messages, and stops after one that is still leaving. Each test of such a message may give up the
  /// core, and there may be hundreds.
  void release_sent() {
    while (!outgoing_.empty() && all_done(outgoing_.front().requests)) outgoing_.pop_front();
    if (!outgoing_.empty()) outgoing_.splice(outgoing_.end(), outgoing_, outgoing_.begin());
  }

  std::list<Incoming>::iterator find_incoming(int from, int tag) {
    return std::find_if(incoming_.begin(), incoming_.end(),
                        [&](const Incoming& in) { return in.from == from && in.tag == tag; });
  }

  /// Waits for the next message's size, and asks for its chunks.
  std::list<Incoming>::iterator start_receiving(int from, int tag) {
    std::uint64_t size = 0;
    MPI_Recv(&size, 1, MPI_UINT64_T, from, tag, communicator_, MPI_STATUS_IGNORE);
    try {
      incoming_.push_front({from, tag, Bytes(size), std::vector<MPI_Request>((size + chunk_ - 1) / chunk_)});
    } catch (const std::bad_alloc&) {
      // The chunks are taken all the same, or their sender would wait for ever.
      for (std::size_t at = 0; at < size; at += chunk_) {
        MPI_Recv(spare_.get(), piece(size - at, chunk_), MPI_BYTE, from, tag, communicator_, MPI_STATUS_IGNORE);
      }
      throw;
    }
    Incoming& in = incoming_.front();
    MPI_Request* request = in.requests.data();
    for (std::size_t at = 0; at < size; at += chunk_) {
      MPI_Irecv(&in.bytes[at], piece(size - at, chunk_), MPI_BYTE, from, tag, communicator_, request++);
    }
    return incoming_.begin();
  }

  Bytes take(std::list<Incoming>::iterator message) {
    Bytes bytes = std::move(message->bytes);
    incoming_.erase(message);
    return bytes;
  }

  void reduce(std::span<double> values, MPI_Op operation) {
    for (std::size_t at = 0; at < values.size(); at += kChunkBytes) {
      MPI_Allreduce(MPI_IN_PLACE, &values[at], piece(values.size() - at, kChunkBytes), MPI_DOUBLE, operation,
                    communicator_);
    }
  }

  MPI_Comm communicator_ = MPI_COMM_NULL;
  int process_ = 0;
  int processes_ = 1;
  int on_machine_ = 1;
  std::size_t chunk_ = 1;
  std::unique_ptr<std::byte[]> spare_;  ///< never written, and so not resident, until memory runs out
  std::list<Outgoing> outgoing_;
  std::list<Incoming> incoming_;
};

}  // namespace

std::shared_ptr<Communicator> mpi_communicator(MPI_Comm communicator, std::size_t chunk_bytes) {
  int started = 0;
  int finalized = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finalized);
  if (started == 0 || finalized != 0) throw BadInput("MPI is not running: call MPI_Init_thread first");
  if (communicator == MPI_COMM_NULL) throw BadInput("the communicator is MPI_COMM_NULL");
  int inter = 0;
  MPI_Comm_test_inter(communicator, &inter);
  if (inter != 0) throw BadInput("the communicator is an intercommunicator; merge it first");
  if (chunk_bytes == 0 || chunk_bytes > static_cast<std::size_t>(std::numeric_limits<int>::max())) {
    throw BadInput("a chunk must hold from 1 to 2^31 - 1 bytes");
  }
  return std::make_shared<MpiCommunicator>(communicator, chunk_bytes);
}

std::shared_ptr<Communicator> mpi_communicator(MPI_Comm communicator) {
  return mpi_communicator(communicator, kChunkBytes);
}

}  // namespace acr
