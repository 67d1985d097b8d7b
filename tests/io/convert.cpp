// io_convert matrix|dense|field INPUT OUTPUT [rows=N] [memory=BYTES] [petsc_values=N] [part=N parts=N]
//            [nx=N ny=N nz=N dofs=N]
#include <cstdio>
#include <string>

#include "acr/error.hpp"
#include "acr/io.hpp"

namespace {

void convert(std::span<char*> args) {
  const auto option = [&](const std::string& name) -> std::optional<acr::Offset> {
    for (const std::string arg : args.subspan(4)) {
      if (arg.starts_with(name + "=")) return std::stoll(arg.substr(name.size() + 1));
    }
    return {};
  };
  const auto size = [&](const char* name, int fallback) { return static_cast<int>(option(name).value_or(fallback)); };
  const acr::ReadOptions reading{option("memory"), option("rows"), {}, acr::PetscValues{size("petsc_values", 0)}};
  const acr::WriteOptions writing{{size("nx", 0), size("ny", 1), size("nz", 1)}, size("dofs", 1)};
  const std::string kind = args[1];
  if (option("parts")) {
    const auto rows = acr::read_matrix_rows(args[2], size("part", 0), size("parts", 1), reading);
    if (!rows) throw acr::BadInput("the file can only be read whole");
    std::visit([&](const auto& a) { acr::write_matrix(args[3], a.view()); }, *rows);
  } else if (kind == "matrix") {
    std::visit([&](const auto& a) { acr::write_matrix(args[3], a.view()); }, acr::read_matrix(args[2], reading));
  } else if (kind == "dense") {
    std::visit([&](const auto& x) { acr::write_dense(args[3], x.view(), writing); }, acr::read_dense(args[2], reading));
  } else {
    const acr::Field field = acr::read_field(args[2], writing.grid, reading);
    acr::write_dense(args[3], acr::DenseView<const double>{field.value.data(), field.grid.cells()});
    std::printf("%d %d %d", field.grid.nx, field.grid.ny, field.grid.nz);
  }
}

}  // namespace

int main(int count, char** args) {
  if (count < 4) return 1;
  try {
    convert({args, static_cast<std::size_t>(count)});
  } catch (const acr::Error& error) {
    std::fputs(error.what(), stderr);
    return error.status() == acr::Status::out_of_memory ? 3 : 2;
  }
  return 0;
}
