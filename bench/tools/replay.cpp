// Records the log-normal problem on two cubes, and simulates its factorization and a solve on clusters.
//   bench_replay ORDERING SMALL_EDGE LARGE_EDGE BYTES_PER_SECOND LATENCY PACKED_PER_SECOND EDGE:NODES:CORES...
#include <iostream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "cluster/extrapolation.hpp"
#include "cluster/factor_graph.hpp"
#include "cluster/solve_graph.hpp"

namespace acr::bench {
namespace {

using Json = nlohmann::json;

struct Case {
  int edge = 0;
  int nodes = 0;
  int cores = 0;
};

Case parse_case(const std::string& text) {
  Case each;
  std::array<char, 2> colons = {};
  std::istringstream words(text);
  words >> each.edge >> colons[0] >> each.nodes >> colons[1] >> each.cores;
  if (!words || !words.eof() || colons != std::array{':', ':'} || each.nodes < 1) {
    throw std::runtime_error("not EDGE:NODES:CORES: " + text);
  }
  return each;
}

Json describe(const Costs& costs) {
  double factor = 0;
  double solve = costs.vector_seconds;
  for (const PlaneCost& plane : costs.planes) {
    factor += plane.factor[0];
    solve += plane.sweeps[0];
  }
  return {{"edge", costs.edge}, {"iterations", costs.iterations}, {"seconds", {{"factor", factor}, {"solve", solve}}}};
}

Json simulate(Cluster& cluster, const Cube& cube) {
  FactorGraph factor(cube);
  const Outcome outcome = cluster.play(std::move(factor.graph), cube.cores);
  double own_planes = 0;
  for (const int task : factor.own_planes_done) own_planes = std::max<double>(own_planes, outcome.ends[task]);
  const double iteration = cluster.play(sweep_graph(cube), cube.cores).seconds() + vector_seconds(cube);
  return {{"edge", cube.costs.edge},
          {"nodes", cube.nodes()},
          {"cores", cube.cores},
          {"seconds",
           {{"factor", outcome.seconds()}, {"own_planes", own_planes}, {"solve", cube.costs.iterations * iteration}}},
          {"core_seconds", outcome.core_seconds},
          {"messages", outcome.messages},
          {"message_bytes", outcome.message_bytes}};
}

Json replay(std::span<char*> arguments) {
  if (arguments.size() < 7) {
    throw std::runtime_error(
        "usage: bench_replay ORDERING SMALL_EDGE LARGE_EDGE BYTES_PER_SECOND LATENCY PACKED_PER_SECOND "
        "EDGE:NODES:CORES...");
  }
  Options options;
  set_option(options, "ordering", arguments[0]);
  const std::array edges = {std::stoi(arguments[1]), std::stoi(arguments[2])};
  if (edges[0] >= edges[1]) throw std::runtime_error("the first recorded cube must be the smaller one");
  const Network network{std::stod(arguments[3]), std::stod(arguments[4]), std::stod(arguments[5])};
  std::vector<Case> cases;
  for (const char* text : arguments.subspan(6)) cases.push_back(parse_case(text));

  const TaskCharges charges = measure_charges();
  std::vector<Costs> recorded;
  Json result;
  for (const int edge : edges) {
    run_with_threads(1, [&] { recorded.push_back(record_cube(edge, options, charges)); });
    result["recorded"].push_back(describe(recorded.back()));
  }
  const Extrapolation extrapolation(recorded[0], recorded[1]);
  Cluster cluster(std::ranges::max(cases, {}, &Case::nodes).nodes, network);
  cluster.run([&] {
    Costs costs;
    for (const Case& each : cases) {
      if (costs.edge != each.edge) costs = extrapolation.at(each.edge);
      result["cases"].push_back(simulate(cluster, Cube(costs, each.nodes, each.cores, network)));
    }
  });
  return result;
}

}  // namespace
}  // namespace acr::bench

int main(int argc, char** argv) try {
  const simgrid::s4u::Engine engine(&argc, argv);
  std::cout << acr::bench::replay({argv + 1, argv + argc}) << '\n';
} catch (const std::exception& error) {
  std::cerr << "error: " << error.what() << '\n';
  return 1;
}
