#include "acr/gallery.hpp"
#include "distributed/processes.hpp"
#include "distributed/watched_communicators.hpp"

namespace acr::testing {
namespace {

TEST(Distributed, NoProcessGathersAGivenGrid) {
  const Grid grid{6, 6, 280};
  on_processes({4}, [&](const World& world) {
    const auto system = gallery::poisson(grid, {.contrast = 1}, gallery::share(grid, *world));
    const auto received = [&](const Options& options) {
      const auto counting = std::make_shared<CountingCommunicator>(world);
      EXPECT_EQ(analyze(system.a.view(), options, counting).grid, grid);
      auto most = static_cast<double>(counting->received());
      world->max({&most, 1});
      return most;
    };
    const double whole_vector = static_cast<double>(grid.cells()) * sizeof(double);
    EXPECT_LT(received({.grid = grid, .ordering = Ordering::planes}), whole_vector);
    EXPECT_EQ(received({}) > whole_vector, world->processes() > 1);
  });
}

TEST(Distributed, NoProcessIsSentTheValuesOfAllRows) {
  const Grid grid{32, 27, 20};
  const auto a = diffusion<Complex>(grid);
  auto swapped = a;  // whose rows must be matched
  for (auto& [row, col, value] : swapped.list) row ^= 2;
  on_processes({4}, [&](const World& world) {
    for (const Entries<Complex>* matrix : {&a, &std::as_const(swapped)}) {
      const auto counting = std::make_shared<CountingCommunicator>(world);
      const Index first = a.n * world->process() / world->processes();
      const auto rows = matrix->rows(first, a.n * (world->process() + 1) / world->processes());
      const Report report = analyze(rows.view(), {.ordering = Ordering::planes}, counting);
      EXPECT_EQ(report.structure.find("matched") != std::string::npos, matrix == &swapped);
      EXPECT_LT(counting->received(), 0.75 * static_cast<double>(report.nnz * (sizeof(Complex) + sizeof(Index))));
    }
  });
}

TEST(Distributed, AnIterationHasOnlyTheReductionsOfItsMethod) {
  const auto a = diffusion({12, 12, 12});
  on_processes({3}, [&](const World& world) {
    const auto counting = std::make_shared<CountingCommunicator>(world);
    std::vector<int> counts;  // at each report of progress
    const auto note = [&](const Progress& progress) {
      if (progress.iteration > 0) counts.push_back(counting->reductions());
      return true;
    };
    const auto solver = solver_on(counting, a, {.method = Method::cg, .eps = 0.1, .ordering = Ordering::planes});
    static_cast<void>(solver.solve(std::vector(solver.rows(), 1.0), {.progress = note}));
    ASSERT_GE(counts.size(), 3);
    EXPECT_EQ(counts[2] - counts[1], world->processes() > 1 ? 3 : 0);
  });
}

TEST(Distributed, NoProcessGathersAGridOfFields) {
  const Grid grid{6, 6, 140};
  const auto field = diffusion(grid);
  Entries<double> a{2 * field.n};
  for (const Index shift : {0, field.n}) {
    for (const auto& [row, col, value] : field.list) a.add(row + shift, col + shift, value);
    for (Index i = 0; i < field.n; ++i) a.add(i + shift, i + field.n - shift, 1e-3);
  }
  on_processes({4}, [&](const World& world) {
    const RowRun run = uneven_run(a.n, *world);
    const auto counting = std::make_shared<CountingCommunicator>(world);
    const Options options{.grid = grid, .dofs = 2, .ordering = Ordering::planes};
    const Report report = analyze(a.rows(run.first, run.end).view(), options, counting);
    EXPECT_EQ(report.structure, analyze(a.csr(), options).structure);
    // Rows move to their planes' owners, so process 0 receives up to its own share.
    const double whole_matrix = static_cast<double>(report.nnz) * (sizeof(double) + sizeof(Index));
    EXPECT_TRUE(world->process() > 0 || static_cast<double>(counting->received()) < 0.75 * whole_matrix);
    expect_solves_together(solver_on(world, a, options), a, run, *world);
  });
}

TEST(Distributed, MessagesOfManyChunksArriveWholeAndInOrder) {
  on_processes({2}, [&](const World& world) {
    const auto message = [](int sender, std::size_t size) {
      Bytes bytes(size);
      for (std::size_t k = 0; k < size; ++k) bytes[k] = static_cast<std::byte>(k * 7 + k / 251 + sender);
      return bytes;
    };
    const int next = (world->process() + 1) % world->processes();
    const int previous = (world->process() + world->processes() - 1) % world->processes();
    const std::array<std::size_t, 6> sizes = {0, 1, 999, 1000, 1001, 300'007};
    for (const std::size_t size : sizes) world->send(next, 5, message(world->process(), size));
    for (const std::size_t size : sizes) EXPECT_TRUE(world->receive(previous, 5) == message(previous, size)) << size;
    world->flush();
    EXPECT_FALSE(world->try_receive(previous, 5));
  });
}

}  // namespace
}  // namespace acr::testing
