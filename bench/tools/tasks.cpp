// Records the tasks of a factorization on one thread, and prints their work, their critical path and their simulated
// times on more cores. In the paper's order it also prints the first two for the planes of each level.
//   bench_tasks SIZE|FILE [OPTION=VALUE]...
// A size stands for the log-normal problem.
#include <iostream>
#include <nlohmann/json.hpp>

#include "acr/gallery.hpp"
#include "acr/io.hpp"
#include "core_model.hpp"
#include "factorization/factor_keeper.hpp"
#include "policy/ordering_rules.hpp"
#include "reduction/plane_tree.hpp"

namespace acr::bench {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Cost, tasks, work, critical_path, on_cores)

namespace {

using Json = nlohmann::json;

/// Longer recordings are simulated only plane by plane, which takes far less memory.
constexpr std::size_t kMostTasksAtOnce = 10'000'000;

Json level_costs(const PlaneTree& tree, const std::vector<Cost>& planes) {
  std::vector<Cost> sums(tree.levels());
  for (int plane = 0; plane < tree.planes(); ++plane) {
    sums[tree[plane].level].work += planes[plane].work;
    sums[tree[plane].level].critical_path += planes[plane].critical_path;
  }
  Json levels;
  for (const Cost& sum : sums) levels.push_back({{"work", sum.work}, {"critical_path", sum.critical_path}});
  return levels;
}

template <Scalar T>
Json record(CsrMatrix<T> a, const Options& options, TaskCharges charges) {
  const ProcessGroup alone;
  FactorKeeper<T> keeper(prepare_matrix(alone, check_rows(alone, std::move(a)), options, ordering_rules(options)),
                         options, 1, 0);
  TaskRecording recording = record_tasks([&] { keeper.factors({}); });
  const Layout& layout = keeper.prepared().ordering().outline.layout;
  const PlaneTree tree(layout, {nullptr, {0, layout.planes()}}, {});
  const std::vector<Cost> planes = plane_costs(recording, tree.planes(), charges);
  Cost whole;
  recording.tasks.size() <= kMostTasksAtOnce ? whole.simulate(recording, charges) : whole.count(recording);
  const double page_seconds = recording.page_seconds;
  recording = {};
  Json result = {{"ordering", tree.dissected() ? "dissection" : "planes"},
                 {"task_charge", charges.task},
                 {"handover", charges.handover},
                 {"page_seconds", page_seconds},
                 {"whole", whole},
                 {"top_plane", planes[tree.root()]}};
  if (!tree.dissected()) result["levels"] = level_costs(tree, planes);
  return result;
}

Json run(std::span<char*> arguments) {
  if (arguments.empty()) throw std::runtime_error("usage: bench_tasks SIZE|FILE [OPTION=VALUE]...");
  Options options;
  for (const std::string_view word : arguments.subspan(1)) {
    const std::size_t equals = word.find('=');
    if (equals == std::string_view::npos) throw std::runtime_error("not OPTION=VALUE: " + std::string(word));
    set_option(options, word.substr(0, equals), word.substr(equals + 1));
  }
  const TaskCharges charges = measure_charges();
  const std::string problem = arguments[0];
  AnyCsrMatrix matrix = std::filesystem::exists(problem)
                            ? read_matrix(problem)
                            : gallery::poisson(gallery::parse_size(problem), {.contrast = 4}).a;
  Json result;
  run_with_threads(1, [&] { std::visit([&](auto& a) { result = record(std::move(a), options, charges); }, matrix); });
  return result;
}

}  // namespace
}  // namespace acr::bench

int main(int argc, char** argv) try {
  std::cout << acr::bench::run({argv + 1, argv + argc}) << '\n';
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
