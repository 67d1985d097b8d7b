#include "layout/dissection/part.hpp"

#include "base/archive.hpp"

namespace acr::dissection {
namespace {

/// Counts the bytes first, since a vector that grows would copy them again and again.
template <class Write>
Bytes written(const Write& write) {
  CountingWriter counter;
  write(counter);
  BytesWriter writer;
  writer.reserve(counter.count());
  write(writer);
  return writer.take();
}

void put_forest(Writer& writer, const Forest& forest) {
  writer.put(forest.size());
  for (const Front& front : forest) {
    writer.put_all(front.own);
    writer.put_all(front.wall);
    writer.put(front.own_weight);
    writer.put(front.wall_weight);
    put_forest(writer, front.children);
  }
}

Forest get_forest(Reader& reader) {
  Forest forest(reader.get<std::size_t>());
  for (Front& front : forest) {
    reader.get_all(front.own);
    reader.get_all(front.wall);
    front.own_weight = reader.get<Index>();
    front.wall_weight = reader.get<Index>();
    front.children = get_forest(reader);
  }
  return forest;
}

}  // namespace

Bytes pack_problem(const WeightedGraph& graph, std::span<const Point> points, bool on_grid) {
  return written([&](Writer& writer) {
    writer.put_all(graph.start);
    writer.put_all(graph.neighbour);
    writer.put_all(graph.strength);
    writer.put_all(graph.weight);
    writer.put_all(points);
    writer.put(on_grid);
  });
}

Problem unpack_problem(std::span<const std::byte> bytes) {
  BytesReader reader(bytes);
  Problem problem;
  reader.get_all(problem.graph.start);
  reader.get_all(problem.graph.neighbour);
  reader.get_all(problem.graph.strength);
  reader.get_all(problem.graph.weight);
  reader.get_all(problem.points);
  problem.on_grid = reader.get<bool>();
  return problem;
}

Bytes pack_part(const Part& part) {
  return written([&](Writer& writer) {
    writer.put(part.separators.size());
    for (const auto& [branch, separator] : part.separators) {
      writer.put(branch);
      writer.put_all(separator);
    }
    for (const auto& [branch, forest] : part.forests) {
      writer.put(branch);
      put_forest(writer, forest);
    }
  });
}

Part unpack_part(std::span<const std::byte> bytes) {
  BytesReader reader(bytes);
  Part part;
  for (auto count = reader.get<std::size_t>(); count > 0; --count)
    reader.get_all(part.separators[reader.get<Branch>()]);
  while (reader.remaining() > 0) {
    Forest& forest = part.forests[reader.get<Branch>()];
    forest = get_forest(reader);
  }
  return part;
}

}  // namespace acr::dissection
