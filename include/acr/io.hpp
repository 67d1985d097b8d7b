#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "acr/matrix.hpp"
#include "acr/types.hpp"

// Files. A reader finds the format from the content, and refuses NaN and infinity. A writer replaces its file in one
// step or not at all. Both throw `BadInput`, with the file's name and the line, or `OutOfMemory`.
namespace acr {

using AnyCsrMatrix = std::variant<CsrMatrix<double>, CsrMatrix<Complex>>;
using AnyDenseMatrix = std::variant<DenseMatrix<double>, DenseMatrix<Complex>>;

/// The type of the values in a PETSc file, which the file does not name.
enum class PetscValues { automatic, single, double_, complex_single, complex_double };

struct ReadOptions {
  std::optional<Offset> memory = {};  ///< the most bytes that the process may use; by default, what is free
  /// Not for `read_matrix`: the rows that the array must have. A single row of that length counts as a column.
  std::optional<Offset> rows = {};
  std::optional<Offset> cols = {};  ///< `read_matrix` only: the columns that the matrix must have
  PetscValues petsc_values = PetscValues::automatic;
};

/// Reads a matrix of any shape. Columns come sorted, repeated entries are added up, and zeros are dropped.
ACR_API AnyCsrMatrix read_matrix(const std::filesystem::path& path, const ReadOptions& options = {});

/// For one of several processes: run number `part` of `parts` runs of consecutive rows, without holding the others.
/// That works for Matrix Market coordinates, Harwell-Boeing, unpacked sparse PETSc files, and CSR, CSC and COO in .npz.
/// Any other file gives nothing.
ACR_API std::optional<AnyCsrMatrix> read_matrix_rows(const std::filesystem::path& path, int part, int parts,
                                                     const ReadOptions& options = {});

/// Reads vectors or coordinates. An array with three axes is one column, with its last axis fastest.
/// Of a file that holds a matrix and its right-hand sides, it reads the right-hand sides.
ACR_API AnyDenseMatrix read_dense(const std::filesystem::path& path, const ReadOptions& options = {});

/// `read_dense`, except that a sparse file stays sparse.
ACR_API std::variant<AnyDenseMatrix, AnyCsrMatrix> read_columns(const std::filesystem::path& path,
                                                                const ReadOptions& options = {});

/// A real value in each cell of a grid, x fastest.
struct Field {
  Grid grid;
  std::vector<double> value;
};

/// Reads an array of shape (nz, ny, nx) or (ny, nx). If `grid` is given, the array must fit it, and may also be a
/// plain list, or have the shape (nx, ny, nz) where that differs.
ACR_API Field read_field(const std::filesystem::path& path, const Grid& grid = {}, const ReadOptions& options = {});

/// Where the rows of a dense array lie in space. Only .vti needs it.
struct WriteOptions {
  Grid grid = {};
  int dofs = 1;  ///< consecutive rows in a cell
};

/// One line that a terminal shows and does not obey. Control characters, marks that reorder text, and bytes that are
/// not UTF-8 become \xNN.
ACR_API std::string printable(std::string_view text);

/// Throws unless a file can be written at `path`. Changes nothing.
ACR_API void check_writable(const std::filesystem::path& path);

/// The same, and that `write_dense` knows the extension.
ACR_API void check_dense_output(const std::filesystem::path& path);

/// Writes any text, such as a report.
ACR_API void write_text(const std::filesystem::path& path, std::string_view text);

/// Writes Matrix Market coordinates, with every entry listed and enough digits to read back exactly.
template <Scalar T>
ACR_API void write_matrix(const std::filesystem::path& path, const CsrView<T>& a);

/// Writes .mtx, .npy, .txt, .csv or .vti, by the extension. A device or pipe without one gets text.
ACR_API void write_dense(const std::filesystem::path& path, DenseView<const double> x,
                         const WriteOptions& options = {});
ACR_API void write_dense(const std::filesystem::path& path, DenseView<const Complex> x,
                         const WriteOptions& options = {});

/// `write_dense` for an array that arrives in runs of rows. Without `commit`, no file appears.
template <Scalar T>
class ACR_API DenseWriter {
 public:
  DenseWriter(const std::filesystem::path& path, Offset rows, Offset cols, const WriteOptions& options = {});
  DenseWriter(DenseWriter&& other) noexcept;
  DenseWriter& operator=(DenseWriter&& other) noexcept;
  ~DenseWriter();

  /// The next rows, with all their columns.
  void append(DenseView<const T> rows);
  /// Throws if rows are missing.
  void commit();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace acr
