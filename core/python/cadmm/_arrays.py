"""Checks the caller's arrays, and copies them into the forms of libcadmm and of problem files."""

from __future__ import annotations

from ctypes import byref, c_size_t
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._library import library

Array = NDArray[Any]


class Matrix(NamedTuple):
    """A Hermitian matrix that is zero outside the rows and columns of `variables`."""

    variables: Array
    block: Array


def numbers(name: str, given: Any, finite: bool = True) -> Array:
    """A new array of doubles, real or complex, that goes by rows."""
    if np.ma.is_masked(given):  # type: ignore[no-untyped-call]
        raise ValueError(f"{name} has masked entries; fill them in")
    array = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{name} must be an array of numbers, not of {array.dtype}")
    array = np.array(array, complex if array.dtype.kind == "c" else float, order="C")
    if np.isnan(array).any() or (finite and np.isinf(array).any()):
        raise ValueError(f"{name} has a number that is NaN or infinite")
    array += 0  # turns −0 into 0, as reading a file does
    return array


def any_complex(*arrays: Array | None) -> bool:
    return any(each is not None and np.iscomplexobj(each) for each in arrays)


def real_number(name: str, given: Any) -> float:
    """An imaginary part may be round-off, as that of x.conj() @ A @ x is."""
    array = numbers(name, given) if np.asarray(given).dtype.kind in "biufc" else np.empty(0)
    if array.size != 1 or abs(array.item().imag) > 1e-9 * abs(array.item().real):
        raise ValueError(f"{name} must be one real number, not {given!r}")
    return float(array.item().real)


def vector(name: str, given: Any, n: int, finite: bool = True) -> Array:
    array = numbers(name, given, finite)
    if array.shape not in ((n,), (n, 1), (1, n)):
        raise ValueError(f"{name} must be a vector of {n}, but has the shape {array.shape}")
    return array.reshape(n)


def optional_vector(name: str, given: Any, n: int) -> Array | None:
    return None if given is None else vector(name, given, n)


def matrix(name: str, given: Any, n: int) -> Matrix | None:
    """The Hermitian part. A sparse matrix becomes dense only on the variables that it involves."""
    if given is None:
        return None
    is_sparse = hasattr(given, "tocsr")
    whole: Any = given.tocsr() if is_sparse else numbers(name, given)
    if whole.shape != (n, n):
        raise ValueError(f"{name} must be {n}×{n}, but has the shape {whole.shape}")
    if is_sparse:
        variables = np.union1d(*whole.nonzero())
    else:
        variables = np.flatnonzero(whole.any(axis=0) | whole.any(axis=1))
    block = numbers(name, whole[variables][:, variables])
    row, column = c_size_t(), c_size_t()
    if not library().cadmm_is_hermitian(
        len(block), np.iscomplexobj(block), block.ctypes, byref(row), byref(column)
    ):
        i, j = variables[row.value], variables[column.value]
        raise ValueError(
            f"{name} is not Hermitian: entry [{i}, {j}] must be the conjugate of [{j}, {i}]; "
            "(A + A.conj().T) / 2 has the same real quadratic form"
        )
    return Matrix(variables.astype(np.uintp), block / 2 + block.conj().T / 2)


def dense(A: Matrix, n: int) -> Array:
    whole = np.zeros((n, n), A.block.dtype)
    whole[np.ix_(A.variables, A.variables)] = A.block
    return whole


def pointer(array: Array | None, dtype: type) -> Any:
    """An argument for ctypes, which keeps any converted copy alive during the call."""
    return None if array is None else np.ascontiguousarray(array, dtype).ctypes


def array_json(array: Array) -> Any:
    if np.iscomplexobj(array):
        return {"re": array.real.tolist(), "im": array.imag.tolist()}
    return array.tolist()


def matrix_json(A: Matrix, n: int) -> Any:
    """The sparse form has three numbers for each entry, and is used where that is shorter."""
    if 3 * np.count_nonzero(A.block) >= n * n:
        return array_json(dense(A, n))
    rows, columns = A.block.nonzero()
    return {
        "row": A.variables[rows].tolist(),
        "column": A.variables[columns].tolist(),
        "value": array_json(A.block[rows, columns]),
    }
