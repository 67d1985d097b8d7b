import os
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from command import needs_mpi, read, report_of, residual, run, succeed

pytestmark = needs_mpi


@pytest.mark.parametrize(
    ("processes", "problem"),
    [
        (1, "poisson --size 10 --contrast 4"),
        (2, "poisson --size 14 --contrast 4"),
        (3, "waveguide --size 16 --sources 2"),
        (7, "convection --size 6x5x4"),
    ],
)
def test_any_number_of_processes_solves_a_model_problem(processes, problem):
    succeed(f"generate {problem} -o .")
    serial = succeed(f"solve --problem {problem}")
    report = succeed(f"solve --problem {problem} -o x.npy --report x.html", processes=processes)
    assert residual(read("A.mtx"), read("x.npy"), read("b.mtx")) <= 1e-8
    assert (report["ranks"], report["nnz"]) == (processes, serial["nnz"])
    assert abs(report["iterations"] - serial["iterations"]) <= 1
    assert "Block structure" in Path("x.html").read_text()


def test_a_complex_file_is_solved_for_its_adjoint(system):
    a, b = system[0] + 0.5j * scipy.sparse.identity(210), system[1]
    scipy.io.mmwrite("A.mtx", a, precision=17)
    succeed("solve A.mtx --rhs b.mtx --adjoint -o x.mtx", processes=3)
    assert residual(a.conj().T, read("x.mtx"), b) <= 1e-8


@pytest.mark.parametrize("name", ["general.mtx", "hermitian.mtx", "csr.npz", "csc.npz", "bsr.npz"])
def test_each_process_reads_its_rows_of_a_file_where_the_format_allows(system, name):
    a, b = (1 + 0.5j) * system[0], system[1]
    a = (a + a.conj().T).tocsr() if name == "hermitian.mtx" else a
    if name.endswith(".mtx"):
        scipy.io.mmwrite(name, a, precision=17, symmetry=name[:-4])
    else:
        scipy.sparse.save_npz(name, a.asformat(name[:-4]))
    assert succeed("solve", name, "--rhs", "b.mtx", "-o", "x.npy", processes=3)["nnz"] == a.nnz
    assert residual(a, read("x.npy"), b) <= 1e-8


def test_a_fault_in_the_last_rows_of_a_file_is_named(system):
    a = system[0].tocsr()
    a.data[-1] = np.nan
    scipy.sparse.save_npz("A.npz", a)
    assert report_of("solve A.npz")["message"] in report_of("solve A.npz", processes=3)["message"]


def test_saved_factors_open_on_another_number_of_processes(system):
    a, b = system[0], (1 + 2j) * system[1]
    np.save("b.npy", b)
    succeed("factor A.mtx -o A.acr", processes=2)
    succeed("solve A.acr --rhs b.npy -o x.npy", processes=3)
    assert residual(a, read("x.npy"), b) <= 1e-8


def test_random_right_hand_sides_do_not_depend_on_the_processes():
    line = "solve --problem poisson --size 8 --random-rhs 3 --tol 1e-12 -o"
    succeed(line, "one.npy")
    succeed(line, "two.npy", processes=2)
    assert np.allclose(read("one.npy"), read("two.npy"), rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("solve A.mtx --tol none", "bad_input"),
        ("solve absent.mtx", "bad_input"),
        ("solve --problem poisson --size 8 --rhs b.mtx", "bad_input"),
        ("solve --problem poisson --size 8 -o /dev/full", "bad_input"),
        ("solve --problem poisson --size 64 --contrast 4 --memory 60M", "out_of_memory"),
        ("solve --problem poisson --size 16 --eps 0.3 --max-iterations 1", "not_converged"),
    ],
)
def test_an_error_ends_every_process_with_one_message(system, line, status):
    assert report_of(line, processes=3)["status"] == status


@pytest.mark.parametrize(
    "wrapper",
    [
        "env -u OMPI_COMM_WORLD_SIZE -u PMI_SIZE PALS_RANKID=0",  # only the number of a PMIx or PALS process is left
        "env OMPI_COMM_WORLD_RANK=0 OMPI_COMM_WORLD_SIZE=1 ACR_MPI=on",
    ],
)
def test_processes_find_each_other_without_a_count_in_the_environment(wrapper):
    assert succeed("solve --problem poisson --size 6", processes=2, wrapper=wrapper)["ranks"] == 2


def test_a_later_process_of_pals_refuses_to_work_alone():
    result = run("solve --problem poisson --size 6", env={**os.environ, "PALS_RANKID": "1"})
    assert result.returncode == 2
    assert "one of several processes" in result.stderr


def test_a_misspelt_setting_is_refused():
    report = report_of("solve --problem poisson --size 6", env={**os.environ, "ACR_MPI": "yes"})
    assert "on, off or auto" in report["message"]
