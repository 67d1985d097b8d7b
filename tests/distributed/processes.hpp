#pragma once

#include <array>
#include <functional>
#include <thread>

#include "distributed/thread_communicator.hpp"
#include "solver/mixed_systems.hpp"

namespace acr::testing {

using World = std::shared_ptr<Communicator>;

/// Set under mpirun.
inline World& mpi_world() {
  static World world;
  return world;
}

/// Runs `work` on the MPI processes, or else on each of these numbers of threads.
inline void on_processes(std::initializer_list<int> counts, const std::function<void(const World&)>& work) {
  if (mpi_world()) {
    work(mpi_world());
    return;
  }
  for (const int count : counts) {
    PostOffice office;
    office.processes = count;
    {
      std::vector<std::jthread> threads;
      for (int p = 0; p < count; ++p) {
        threads.emplace_back([&, p] {
          SCOPED_TRACE(::testing::Message() << "process " << p << " of " << count);
          work(std::make_shared<ThreadCommunicator>(office, p));
        });
      }
    }
    for (const auto& box : office.boxes) EXPECT_TRUE(box.second.empty()) << "a message was never received";
  }
}

/// A process's run of rows.
struct RowRun {
  Index first = 0;
  Index end = 0;

  [[nodiscard]] Index rows() const { return end - first; }
};

/// Runs that ignore the planes and grow from one process to the next. Of three or more, process 1 has none.
inline RowRun uneven_run(Index n, const Communicator& world) {
  const auto start = [&](Offset p) {
    if (p == 2 && world.processes() > 2) p = 1;
    return static_cast<Index>(n * p * p / world.processes() / world.processes());
  };
  return {start(world.process()), start(world.process() + 1)};
}

/// Solves for this process's rows of two columns, puts the whole solutions together, and checks them.
template <Scalar T>
Report expect_solves_together(const Solver<T>& solver, const Entries<T>& a, RowRun run, Communicator& world,
                              Operation operation = Operation::normal) {
  const std::array wanted = {random_vector<T>(a.n, 1), random_vector<T>(a.n, 2)};
  std::vector<T> b = a.times(wanted[0], operation);
  for (const T value : a.times(wanted[1], operation)) b.push_back(value);
  std::vector<T> x(b.size());
  Report report = solver.solve({b.data() + run.first, run.rows(), 2, 1, a.n},
                               {x.data() + run.first, run.rows(), 2, 1, a.n}, {.operation = operation});
  world.sum({reinterpret_cast<double*>(x.data()), x.size() * sizeof(T) / sizeof(double)});
  double worst = 0;
  for (const int j : {0, 1}) {
    const std::vector<T> column(x.begin() + j * a.n, x.begin() + (j + 1) * a.n);
    EXPECT_LE(distance(column, wanted.at(j)), 1e-4);
    worst = std::max(worst, residual(a, column, a.times(wanted.at(j), operation), operation));
  }
  EXPECT_LE(worst, 1e-8);
  EXPECT_NEAR(report.residual, worst, 1e-14);
  EXPECT_EQ(report.ranks, world.processes());
  return report;
}

template <Scalar T>
Solver<T> solver_on(const World& world, const Entries<T>& a, const Options& options = {}) {
  const RowRun run = uneven_run(a.n, *world);
  return {world, a.rows(run.first, run.end), options};
}

}  // namespace acr::testing
