"""Finds libcadmm, and declares the part of cadmm.h that the package uses.

A struct here may stop short of the header's, which only ever grows at its end.
"""

import ctypes
import functools
import os
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_uint64, c_void_p
from pathlib import Path
from typing import Any

SENSES = ("<=", ">=", "==")  # in the order of cadmm_sense


def members(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Method(ctypes.Structure):
    _fields_ = members(c_char_p, "name")


class Metric(ctypes.Structure):
    _fields_ = members(c_char_p, "name")


class Key(ctypes.Structure):
    _fields_ = (
        members(c_char_p, "name help")
        + members(c_double, "fallback lowest highest")
        + members(c_bool, "whole includes_lowest includes_highest")
    )


class Option(ctypes.Structure):
    _fields_ = members(c_char_p, "name") + members(c_double, "value")


class Settings(ctypes.Structure):
    _fields_ = (
        members(c_size_t, "size")
        + members(c_double, "rho tolerance")
        + members(c_int64, "max_iterations")
        + members(c_int, "update_order dual_init kernels threads")
        + members(c_void_p, "start")
        + members(c_char_p, "method")
        + members(POINTER(Option), "options")
        + members(c_void_p, "start_multipliers start_bound_multipliers")
        + members(c_int, "copies")
        + members(c_uint64, "seed")
    )


class Row(ctypes.Structure):
    _fields_ = (
        members(c_int64, "k")
        + members(c_double, "lagrangian objective dx consensus c_ratio dl_z dl_x dl_u")
        + members(c_bool, "rise")
    )


class Result(ctypes.Structure):
    _fields_ = (
        members(c_int, "status boundedness")
        + members(c_int64, "iterations judged rises")
        + members(c_double, "objective violation lagrangian l_min max_rise first_step_rise")
        + members(c_double, "c_max c_median c_stat rho_paper rho_safe rho_fixed_point")
        + members(c_double, "lower_bound recovery_error")
        + members(c_bool, "proven_optimal")
        + members(c_size_t, "empty_constraint")
        + members(POINTER(c_double), "x multipliers bound_multipliers ray ray_origin")
        + members(c_double, "rate")
        + members(POINTER(c_double), "method_metrics")
        + members(c_bool, "exact")
        + members(c_int64, "jumps")
        + members(c_int, "regime")
        + members(c_int64, "period")
        + members(c_bool, "feasible")
    )


ERROR = c_int
# Each function's result, and then its arguments. Any pointer is passed as c_void_p.
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "error_text": (c_char_p, c_int),
    "status_name": (c_char_p, c_int),
    "boundedness_name": (c_char_p, c_int),
    "regime_name": (c_char_p, c_int),
    "is_hermitian": (c_bool, c_size_t, c_int, c_void_p, c_void_p, c_void_p),
    "random_point": (None, c_size_t, c_int, c_uint64, c_void_p),
    "problem_create": (ERROR, c_void_p, c_size_t, c_int),
    "problem_free": (None, c_void_p),
    "problem_set_objective": (ERROR, c_void_p, c_void_p, c_void_p),
    "problem_set_start": (ERROR, c_void_p, c_void_p),
    "problem_set_bounds": (ERROR, c_void_p, c_void_p, c_void_p, c_void_p),
    "problem_add_local": (ERROR, c_void_p, c_size_t, c_void_p, c_void_p, c_void_p, c_int, c_double),
    "problem_add_rank_one": (ERROR, c_void_p, c_void_p, c_void_p, c_int, c_double),
    "method_at": (POINTER(Method), c_size_t),
    "method_key": (POINTER(Key), c_void_p, c_size_t),
    "method_metric": (POINTER(Metric), c_void_p, c_size_t),
    "solver_create": (ERROR, c_void_p, c_void_p, c_void_p),
    "solver_free": (None, c_void_p),
    "solver_step": (ERROR, c_void_p),
    "solver_status": (c_int, c_void_p),
    "solver_row": (c_void_p, c_void_p),
    "solver_result": (ERROR, c_void_p, c_void_p),
}


@functools.cache
def library() -> ctypes.CDLL:
    """Loads $CADMM_LIBRARY, or else the library installed with the package, or the system's."""
    installed = Path(__file__).with_name("libcadmm.so")
    usual = str(installed) if installed.exists() else "libcadmm.so.0"
    try:
        loaded = ctypes.CDLL(os.environ.get("CADMM_LIBRARY") or usual)
    except OSError as error:
        raise OSError(f"{error}; set CADMM_LIBRARY to the path of libcadmm.so") from None
    for name, (result, *arguments) in SIGNATURES.items():
        function = getattr(loaded, "cadmm_" + name)
        function.restype, function.argtypes = result, arguments
    return loaded


# By their number in cadmm_error: ARGUMENT, MEMORY, NOT_FINITE and NOT_HERMITIAN.
EXCEPTIONS = {1: ValueError, 2: MemoryError, 3: ValueError, 4: ValueError}


def check(error: int) -> None:
    if error:
        raise EXCEPTIONS.get(error, RuntimeError)(library().cadmm_error_text(error).decode())


def listed(function: Any, *arguments: Any) -> list[Any]:
    """The structs of a function that counts from 0, and gives NULL past the last."""
    found: list[Any] = []
    while entry := function(*arguments, len(found)):
        found.append(entry.contents)
    return found
