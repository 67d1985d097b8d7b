#include "acr/gallery.hpp"
#include "solver/systems.hpp"

// The iteration repairs poor factors, so only its length shows that they have become worse.

namespace acr::testing {
namespace {

constexpr Grid kLargeCube{20, 20, 20};

/// `usual` is what the case takes. Rounding may add a little.
template <Scalar T>
void expect_takes(int usual, const char* name, const Entries<T>& a, Options options = {}) {
  SCOPED_TRACE(name);
  options.tol = options.tol.value_or(1e-8);
  const Report report = expect_solves(Solver<T>(a.csr(), options), a, Operation::normal, 1e-3);
  EXPECT_LE(report.iterations, usual + std::max(1, usual / 5));
  EXPECT_TRUE(report.retries.empty());
}

TEST(Iterations, OfTheGallery) {
  expect_takes(4, "poisson", entries_of(gallery::poisson(kLargeCube).a));
  expect_takes(4, "contrast", entries_of(gallery::poisson(kLargeCube, {.contrast = 4}).a));
  expect_takes(4, "convection", entries_of(gallery::convection(kLargeCube).a));
  expect_takes(4, "helmholtz", entries_of(gallery::helmholtz(kLargeCube).a));
  expect_takes(4, "waveguide", entries_of(gallery::waveguide(kLargeCube).a));
}

TEST(Iterations, OfEachKindOfMatrix) {
  auto waves = diffusion(kLargeCube);
  waves.shift(-0.5);
  expect_takes(4, "definite", diffusion(kLargeCube));
  expect_takes(4, "two dimensions", diffusion({90, 90}));
  expect_takes(4, "flow", with_flow(diffusion(kLargeCube), kLargeCube, 4.0));
  expect_takes(4, "indefinite", waves);
  expect_takes(4, "shuffled", shuffled(diffusion(kLargeCube), true));
  expect_takes(4, "matched rows", shuffled(with_flow(diffusion(kLargeCube), kLargeCube, 1.0), false));
  expect_takes(4, "wells", with_wells(diffusion(kLargeCube), 2, 1));
  expect_takes(5, "mean constraint", with_mean_constraint(diffusion(kLargeCube, Walls::neumann)));
  expect_takes(6, "saddle point", with_constraints(diffusion({12, 12, 12})));
}

TEST(Iterations, OfEachMethod) {
  expect_takes(2, "refine", diffusion(kLargeCube), {.method = Method::refine});
  expect_takes(4, "gmres", diffusion(kLargeCube), {.method = Method::gmres});
  expect_takes(2, "bicgstab", diffusion(kLargeCube), {.method = Method::bicgstab});
}

}  // namespace
}  // namespace acr::testing
