#pragma once

#include <memory>
#include <new>
#include <utility>

#include "acr/communicator.hpp"
#include "distributed/protocol.hpp"

namespace acr::testing {

/// Counts the bytes that reach a process, and the reductions.
class CountingCommunicator : public Communicator {
 public:
  explicit CountingCommunicator(std::shared_ptr<Communicator> inner) : inner_(std::move(inner)) {}
  [[nodiscard]] std::size_t received() const { return received_; }
  [[nodiscard]] int reductions() const { return reductions_; }

  [[nodiscard]] int process() const override { return inner_->process(); }
  [[nodiscard]] int processes() const override { return inner_->processes(); }
  [[nodiscard]] int processes_on_machine() const override { return inner_->processes_on_machine(); }
  void send(int to, int tag, Bytes message) override { inner_->send(to, tag, std::move(message)); }
  Bytes receive(int from, int tag) override {
    Bytes message = inner_->receive(from, tag);
    received_ += message.size();
    return message;
  }
  std::optional<Bytes> try_receive(int from, int tag) override { return inner_->try_receive(from, tag); }
  void flush() override { inner_->flush(); }
  void sum(std::span<double> values) override { ++reductions_, inner_->sum(values); }
  void max(std::span<double> values) override { ++reductions_, inner_->max(values); }

 private:
  std::shared_ptr<Communicator> inner_;
  std::size_t received_ = 0;
  int reductions_ = 0;
};

/// Says that each process has a machine of its own.
class OnSeparateMachines final : public CountingCommunicator {
 public:
  using CountingCommunicator::CountingCommunicator;
  [[nodiscard]] int processes_on_machine() const override { return 1; }
};

/// Has no memory for one message of a shared front, after so many others. A negative number stands for never.
class ShortOfMemory final : public CountingCommunicator {
 public:
  ShortOfMemory(std::shared_ptr<Communicator> inner, int others)
      : CountingCommunicator(std::move(inner)), others_(others) {}

  Bytes receive(int from, int tag) override {
    Bytes message = CountingCommunicator::receive(from, tag);
    count(tag);
    return message;
  }
  std::optional<Bytes> try_receive(int from, int tag) override {
    std::optional<Bytes> message = CountingCommunicator::try_receive(from, tag);
    if (message) count(tag);
    return message;
  }

 private:
  void count(int tag) {
    if (tag == kFrontTag && others_-- == 0) throw std::bad_alloc();
  }

  int others_;
};

}  // namespace acr::testing
