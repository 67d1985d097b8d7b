#include "distributed/processes.hpp"
#include "distributed/watched_communicators.hpp"

namespace acr::testing {
namespace {

TEST(Distributed, AFailureInASharedFrontEndsItsTeam) {
  const auto a = diffusion({21, 20, 19});  // large enough for two processes to share its top front
  const Options options{.leaf = 48, .threads = 1, .ordering = Ordering::dissection};
  on_processes({3}, [&](const World& world) {
    for (const int fatal : {0, 1, 2, 4}) {
      const auto failing =
          std::make_shared<ShortOfMemory>(world, world->process() == world->processes() - 1 ? fatal : -1);
      if (world->processes() > 1)
        expect_error(Status::out_of_memory, "while factoring", [&] { solver_on(failing, a, options); });
    }
    expect_solves_together(solver_on(world, a, options), a, uneven_run(a.n, *world), *world);
  });
}

TEST(Distributed, AnErrorOnOneProcessIsThrownOnAll) {
  const auto a = diffusion({7, 7, 7});
  on_processes({2, 4}, [&](const World& world) {
    const bool last = world->process() == world->processes() - 1;
    const RowRun run = uneven_run(a.n, *world);
    auto rows = a.rows(run.first, run.end);
    if (last) rows.value.back() = std::nan("");
    expect_error(Status::bad_input, "row 342", [&] { Solver(world, rows.view()); });
    expect_error(Status::bad_input, "option tol", [&] { solver_on(world, a, {.tol = last ? 2 : 0.1}); });
    expect_error(Status::bad_input, "49 x 7", [&] { solver_on(world, shuffled(a, true), {.grid = {49, 7}}); });
    expect_error(Status::out_of_memory, "needs about",
                 [&] { solver_on(world, a, {.memory = last ? 1 : Offset{1} << 40}); });
    for (const Phase phase : {Phase::analyze, Phase::factor, Phase::solve}) {
      Options options;
      if (last) options.progress = [=](const Progress& p) { return p.phase != phase || p.fraction == 0; };
      expect_error(Status::cancelled, "stopped",
                   [&] { expect_solves_together(solver_on(world, a, options), a, run, *world); });
    }

    const auto solver = solver_on(world, a);
    std::vector<double> b(run.rows(), 1);
    if (last) b.back() = std::numeric_limits<double>::infinity();
    expect_error(Status::bad_input, "row 342", [&] { (void)solver.solve(b); });
    expect_error(Status::bad_input, "x.acr", [&] { solver.save("/dev/null/x.acr"); });
    expect_error(Status::bad_input, "/dev/full", [&] { solver.save("/dev/full"); });
    expect_solves_together(solver, a, run, *world);

    const auto singular = solver_on(world, diffusion({7, 7, 7}, Walls::neumann));
    EXPECT_THROW((void)singular.solve(std::vector(run.rows(), 1.0)), NoSolution);
  });
}

TEST(Distributed, EachFailedAllocationIsThrownOnAll) {
  const Grid grid{2, 3, 8};
  const auto a = with_flow(diffusion(grid), grid, 1.0);
  on_processes({3}, [&](const World& world) {
    const RowRun run{a.n * world->process() / 3, a.n * (world->process() + 1) / 3};
    const auto rows = a.rows(run.first, run.end);
    const std::vector b(run.rows(), 1.0);
    const Options options{.grid = grid, .leaf = 3, .threads = 1};
    (void)Solver(world, rows.view(), options);  // A failure in oneTBB's start is final, and has a test of its own.
    for (long skipped = 0;; ++skipped) {
      std::array<double, 2> counts = {};  // of failed allocations, and of errors
      {
        std::optional<FailingAllocation> failing;
        if (world->process() == 1) failing.emplace(skipped, true);
        try {
          (void)Solver(world, rows.view(), options).solve(b);
        } catch (const OutOfMemory&) {
          counts[1] = 1;
        }
        counts[0] = failing && FailingAllocation::happened() ? 1 : 0;
      }
      world->sum(counts);
      ASSERT_TRUE(counts[1] == 0 || counts[1] == 3) << "after allocation " << skipped;
      if (counts[0] > 0) continue;
      EXPECT_GT(skipped, 100);
      if (world->process() == 0) RecordProperty("failures", static_cast<int>(skipped));
      return;
    }
  });
}

}  // namespace
}  // namespace acr::testing
