"""Reading one process's rows of a matrix."""

import gzip

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal
from samples import HYPRE_MATRIX, npz, petsc_matrix, petsc_vector, saved

REAL = (scipy.sparse.random(23, 23, 0.2, random_state=1) - scipy.sparse.eye(23)).tocsr()
COMPLEX = (REAL + 2j * REAL.T).tocsr()


def boeing(a, kind):
    a = a.tocsc()
    fields = [a.indptr + 1, a.indices + 1, a.data.view(float)]
    lines = ["title", "0 0 0 0", f"{kind} {a.shape[0]} {a.shape[1]} {a.nnz} 0", "(1I9) (1I9) (1E30.20)"]
    return "\n".join(lines + [repr(number) for field in fields for number in field.tolist()]) + "\n"


SAMPLES = {
    "market": (saved(scipy.io.mmwrite, REAL, precision=17), REAL),
    "csr": (npz(COMPLEX), COMPLEX),
    "csc": (npz(COMPLEX.tocsc()), COMPLEX),
    "coo": (npz(REAL.tocsc().tocoo()), REAL),
    "boeing": (boeing(REAL, "rua"), REAL),
    "hermitian boeing": (boeing(scipy.sparse.tril(COMPLEX + COMPLEX.conj().T), "cha"), COMPLEX + COMPLEX.conj().T),
    "petsc": (petsc_matrix(REAL) + petsc_vector(np.ones(23)), REAL),
    "complex petsc": (petsc_matrix(COMPLEX, ">i8", ">c16"), COMPLEX),
}


@pytest.mark.parametrize("name", SAMPLES)
def test_the_parts_make_up_the_matrix(files, name):
    content, whole = SAMPLES[name]
    parts = [files.sparse(content, part=part, parts=3) for part in range(3)]
    assert all(5 <= part.shape[0] <= 11 for part in parts)
    assert_array_equal(scipy.sparse.vstack(parts).toarray(), whole.toarray())


@pytest.mark.parametrize("content", [HYPRE_MATRIX, npz(REAL.tobsr()), gzip.compress(petsc_matrix(REAL))])
def test_other_files_are_left_to_one_process(files, content):
    assert "only be read whole" in files.refusal("matrix", content, part=0, parts=2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (petsc_matrix(REAL)[:-3], "cut short"),
        (petsc_matrix(np.round(COMPLEX.toarray(), 1), scalar=">c8"), "complex in single precision"),
    ],
)
def test_each_part_sees_a_fault_in_the_type_of_petsc_values(files, content, message):
    for part in range(2):
        assert message in files.refusal("matrix", content, part=part, parts=2)
