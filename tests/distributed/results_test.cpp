#include <unistd.h>

#include <filesystem>
#include <numeric>

#include "acr/gallery.hpp"
#include "distributed/processes.hpp"
#include "distributed/watched_communicators.hpp"
#include "sparse/permute.hpp"

namespace acr::testing {
namespace {

/// Expects the structure of one process's solver, and its iterations within one.
void expect_like_one_process(const Entries<double>& a, const Options& options, std::initializer_list<int> counts) {
  const auto b = a.times(random_vector(a.n));
  const Report alone = Solver(a.csr(), options).solve(b).report;
  SCOPED_TRACE(alone.structure);
  on_processes(counts, [&](const World& world) {
    const RowRun run = uneven_run(a.n, *world);
    const auto solver = solver_on(world, a, options);
    const Report report = solver.solve(std::span(b).subspan(run.first, run.rows())).report;
    EXPECT_NEAR(report.iterations, alone.iterations, 1);
    EXPECT_EQ(std::tie(report.structure, report.nnz, report.planes, report.levels, report.max_rank, report.symmetry),
              std::tie(alone.structure, alone.nnz, alone.planes, alone.levels, alone.max_rank, alone.symmetry));
    EXPECT_EQ(solver.rows(), run.rows());
    EXPECT_FALSE(solver.blocks().empty());
    Offset messages = 0;
    for (const LevelReport& level : report.by_level) messages += level.messages;
    EXPECT_EQ(messages > 0, world->processes() > 1);
  });
}

TEST(Distributed, AnyNumberOfProcessesIteratesAlike) {
  const Grid grid{14, 13, 12};
  const auto a = entries_of(gallery::poisson(grid, {.contrast = 4}).a);
  expect_like_one_process(a, {.grid = grid, .ordering = Ordering::planes}, {1, 2, 3, 7, 24});
  expect_like_one_process(a, {.grid = grid}, {3});
}

TEST(Distributed, ADissectionIteratesAlikeOnAnyNumberOfProcesses) {
  const Grid grid{17, 16, 15};
  expect_like_one_process(with_flow(diffusion(grid), grid, 1.0), {.ordering = Ordering::dissection}, {3, 5, 7, 24});
}

/// Expects the very factors of one process, from which the same bits come.
template <Scalar T>
void expect_one_process_factors(const Entries<T>& a, const Options& options, std::initializer_list<int> counts) {
  const auto b = random_vector<T>(a.n);
  std::vector<T> alone(a.n);
  Solver(a.csr(), options).precondition({b.data(), a.n}, {alone.data(), a.n});
  on_processes(counts, [&](const World& world) {
    const RowRun run = uneven_run(a.n, *world);
    std::vector<T> x(run.rows());
    solver_on(world, a, options).precondition({b.data() + run.first, run.rows()}, {x.data(), run.rows()});
    EXPECT_TRUE(std::ranges::equal(x, std::span(alone).subspan(run.first, run.rows())));
  });
}

TEST(Distributed, TeamsMakeTheFactorsOfOneProcess) {
  const Grid grid{21, 20, 19};
  auto waves = diffusion<Complex>(grid);
  waves.shift({-0.5, 0.01});
  expect_one_process_factors(waves, {.leaf = 48, .threads = 2, .ordering = Ordering::dissection}, {2, 5});
  expect_one_process_factors(with_flow(diffusion(grid), grid, 1.0), {.eps = 1e-3, .ordering = Ordering::dissection},
                             {4});
}

template <Scalar T>
void expect_fewer_bytes_between_machines(const Entries<T>& a) {
  const Options options{.eps = 1e-2, .threads = 1, .ordering = Ordering::dissection};
  const auto b = a.times(random_vector<T>(a.n));
  const Report alone = Solver(a.csr(), options).solve(b).report;
  on_processes({5}, [&](const World& world) {
    const RowRun run = uneven_run(a.n, *world);
    const auto bytes_sent = [&](const World& processes) {
      const Report report = solver_on(processes, a, options).solve(std::span(b).subspan(run.first, run.rows())).report;
      EXPECT_NEAR(report.iterations, alone.iterations, 1);
      double bytes = 0;
      for (const LevelReport& level : report.by_level) bytes += static_cast<double>(level.message_bytes);
      return bytes;
    };
    EXPECT_LE(bytes_sent(std::make_shared<OnSeparateMachines>(world)), 0.8 * bytes_sent(world));
  });
}

TEST(Distributed, UpdatesAreCompressedBetweenMachinesAndIterateAlike) {
  const Grid grid{30, 28, 26};
  expect_fewer_bytes_between_machines(diffusion(grid));
  expect_fewer_bytes_between_machines(with_flow(diffusion<Complex>(grid), grid, {1, 0.5}));
}

TEST(Distributed, AnyMatrixIsOrderedWithoutHintsAsOnOneProcess) {
  const auto saddle = stokes(StaggeredCube(9), false).a;
  EXPECT_EQ(analyze(saddle.csr()).ordering, Ordering::dissection);
  expect_like_one_process(saddle, {}, {7});
  for (const auto& a : assorted_systems({9, 8, 7})) expect_like_one_process(a, {}, {3});
}

TEST(Distributed, SolvesEachKindOfSystemAndItsTranspose) {
  const Grid grid{9, 8, 7};
  auto systems = assorted_systems(grid);
  systems.push_back(diffusion({1, 1}));
  systems.push_back(systems[1]);
  systems.back().scale([](Index i, Index j) { return std::pow(10.0, i * 7 % 5 - j * 3 % 4); });
  on_processes({2, 5}, [&](const World& world) {
    for (const auto& a : systems) {
      const Options planes{.ordering = Ordering::planes};
      const auto solver = solver_on(world, a, planes);
      const RowRun run = uneven_run(a.n, *world);
      EXPECT_EQ(expect_solves_together(solver, a, run, *world).symmetry, analyze(a.csr(), planes).symmetry);
      expect_solves_together(solver, a, run, *world, Operation::transpose);
    }
  });
}

TEST(Distributed, ADissectionRunsAndLoadsOnAnyNumberOfProcesses) {
  const Options options{.leaf = 24, .ordering = Ordering::dissection};
  on_processes({2, 5}, [&](const World& world) {
    auto id = static_cast<double>(getpid());
    world->max({&id, 1});
    const auto path = std::filesystem::temp_directory_path() / ("acr-dissection-test-" + std::to_string(id));
    for (const auto& a : assorted_systems({11, 9, 8})) {
      const auto solver = solver_on(world, a, options);
      const Report report = expect_solves_together(solver, a, uneven_run(a.n, *world), *world, Operation::transpose);
      const Report alone = Solver(a.csr(), options).report();
      EXPECT_EQ(std::tie(report.ordering, report.planes, report.levels),
                std::tie(alone.ordering, alone.planes, alone.levels));
      solver.save(path);
      expect_solves(Solver<double>::load(path), a);
      const auto loaded = Solver<double>::load(path, {}, world);
      const Index first = a.n * world->process() / world->processes();
      expect_solves_together(loaded, a, {first, first + loaded.rows()}, *world);
    }
    if (world->process() == 0) std::filesystem::remove(path);
  });
}

TEST(Distributed, OneEntryAnywhereEndsTheSymmetry) {
  const Grid grid{4, 4, 4};
  on_processes({3}, [&](const World& world) {
    for (Index i = 0; i < 48; i += 13) {
      // Two entries with a mirror image, and two without.
      for (const auto& [row, column] : {std::pair{i, i + 16}, {i + 16, i}, {i, (i + 16) ^ 1}, {(i + 16) ^ 1, i}}) {
        auto a = diffusion(grid);
        a.add(row, column, -1e-3);
        EXPECT_EQ(solver_on(world, a, {.grid = grid}).report().symmetry, Symmetry::general) << row << ", " << column;
      }
    }
  });
}

TEST(Distributed, OneProcessKeepsItsRowsWhileOthersTrade) {
  const Grid grid{12, 12, 12};
  const auto a = diffusion(grid);
  on_processes({3}, [&](const World& world) {
    const auto start = [&](int p) { return a.n * p / world->processes() - (p > 1 && p < world->processes() ? 5 : 0); };
    const RowRun run{start(world->process()), start(world->process() + 1)};
    expect_solves_together(Solver(world, a.rows(run.first, run.end), {.grid = grid}), a, run, *world);
  });
}

TEST(Distributed, TakesComplexSystemsAndHints) {
  const Grid grid{7, 6, 8};
  auto a = with_flow(diffusion<Complex>(grid, Walls::periodic), grid, {1, 2});
  a.shift({0.5, 1});
  std::vector<double> coords;
  for (Index i = 0; i < a.n; ++i) {
    for (const Index at : {i % 7, i / 7 % 6, i / 42}) coords.push_back(at);
  }
  on_processes({3}, [&](const World& world) {
    const RowRun run = uneven_run(a.n, *world);
    const DenseView<const double> all{coords.data(), a.n, 3, 3, 1};
    const DenseView<const double> own{coords.data() + 3 * Offset{run.first}, run.rows(), 3, 3, 1};
    for (const Options& options : {Options{.grid = grid}, Options{.coords = all}, Options{.coords = own}}) {
      expect_solves_together(solver_on(world, a, options), a, run, *world, Operation::adjoint);
    }
  });
}

TEST(Distributed, SavedFilesDoNotDependOnTheProcesses) {
  on_processes({3}, [&](const World& world) {
    auto id = static_cast<double>(getpid());
    world->max({&id, 1});
    const auto path = std::filesystem::temp_directory_path() / ("acr-distributed-test-" + std::to_string(id));
    for (const auto& a : assorted_systems({8, 7, 6})) {
      solver_on(world, a).save(path);
      expect_solves(Solver<double>::load(path), a);
      const auto loaded = Solver<double>::load(path, {}, world);
      const Index first = a.n * world->process() / world->processes();
      expect_solves_together(loaded, a, {first, first + loaded.rows()}, *world);
    }
    if (world->process() == 0) std::filesystem::remove(path);
  });
}

TEST(Distributed, RefactorsUpdatesAndEstimates) {
  on_processes({3}, [&](const World& world) {
    auto a = diffusion({7, 6, 8});
    auto solver = solver_on(world, a, {.eps = 1e-9});
    const RowRun run = uneven_run(a.n, *world);
    a.shift(0.01);
    solver.update(a.rows(run.first, run.end).view());
    EXPECT_EQ(expect_solves_together(solver, a, run, *world).seconds.factor, 0);
    a.shift(-2);
    solver.refactor(a.rows(run.first, run.end).view());
    expect_solves_together(solver, a, run, *world);

    const Solver alone(a.csr(), {.eps = 1e-9});
    EXPECT_NEAR(solver.log_determinant().log_abs, DenseLu(a).determinant().log_abs, 1e-5);
    EXPECT_EQ(solver.log_determinant().sign, DenseLu(a).determinant().sign);
    EXPECT_EQ(solver.inertia().negative, alone.inertia().negative);
    EXPECT_NEAR(solver.condition() / alone.condition(), 1, 1e-2);
  });
}

TEST(Distributed, SaddlePointsKeepTheirRows) {
  on_processes({3}, [&](const World& world) {
    for (const SaddlePoint& system : saddle_points(6)) {
      SCOPED_TRACE(system.name);
      const RowRun run = uneven_run(system.a.n, *world);
      auto solver = solver_on(world, system.a);
      solver.refactor(system.a.rows(run.first, run.end).view());
      const Report report = expect_solves_together(solver, system.a, run, *world, Operation::transpose);
      EXPECT_EQ(report.structure.find("matched"), std::string::npos);
      EXPECT_EQ(report.symmetry == Symmetry::symmetric, system.symmetric);
      EXPECT_TRUE(report.retries.empty());
      if (!system.symmetric) continue;
      EXPECT_EQ(solver.inertia().positive, system.first);
    }
    EXPECT_EQ(solver_on(world, stokes(StaggeredCube(5), false).a).inertia().zero, 1);
  });
}

TEST(Distributed, TakesAGradientByRowsOrWhole) {
  on_processes({3}, [&](const World& world) {
    const auto [a, g] = curl_curl<Complex>(7, {0, 0.1}, {0, 1e-9});
    const RowRun run = uneven_run(a.n, *world);
    std::vector<Index> own_rows(run.rows());
    std::iota(own_rows.begin(), own_rows.end(), run.first);
    const CsrMatrix<double> own = permute(g, own_rows, {}, g.cols);
    for (const CsrView<double>& given :
         {own.view(), g.view(), world->process() == world->processes() / 2 ? g.view() : CsrView<double>{}}) {
      const Report report = expect_solves_together(solver_on(world, a, {.gradient = given}), a, run, *world);
      EXPECT_EQ(report.precision, Precision::single);
      EXPECT_TRUE(report.retries.empty());
      EXPECT_LE(report.iterations, 15);
    }
  });
}

TEST(Distributed, ProcessesShareTheCores) {
  if (std::getenv("OMP_NUM_THREADS") != nullptr)
    GTEST_SKIP() << "OMP_NUM_THREADS decides";  // NOLINT(concurrency-mt-unsafe)
  const auto a = diffusion({4, 4, 4});
  const int cores = Solver(a.csr()).report().threads;
  on_processes({1, 2, 3}, [&](const World& world) {
    EXPECT_EQ(solver_on(world, a).report().threads, std::max(cores / world->processes(), 1));
  });
}

}  // namespace
}  // namespace acr::testing
