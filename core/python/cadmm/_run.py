"""One run: from keyword arguments to libcadmm's settings, and from its result to NumPy."""

from __future__ import annotations

import ctypes
import math
from ctypes import POINTER, byref, c_void_p
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from . import _library
from ._arrays import Array, real_number, vector
from ._library import Option, Row, Settings, check, library, listed


@dataclass(eq=False)
class SetUp:
    """A cadmm_problem, which is freed when the last reference to this goes."""

    handle: c_void_p
    n: int
    m: int
    dtype: type
    has_bounds: bool


@dataclass(frozen=True, eq=False)
class Result:
    """How a run ended. The names are those of the database's columns, and NaN is their NULL."""

    status: str
    iterations: int
    objective: float
    violation: float
    feasible: bool
    lower_bound: float
    proven_optimal: bool
    x: Array
    multipliers: Array = field(repr=False)
    bound_multipliers: Array | None = field(repr=False)  # None without bounds
    ray: Array | None = field(repr=False)  # these two are None without a proof of unboundedness
    ray_origin: Array | None = field(repr=False)
    metrics: dict[str, Any] = field(repr=False)  # all else that the run and its method record
    trace: dict[str, Array] = field(repr=False)  # by the columns of `iterations`, if asked for


def whole_number(name: str, given: Any, lowest: float, highest: float) -> int:
    number = given if isinstance(given, (int, np.integer)) else real_number(name, given)
    if number != int(number) or not lowest <= int(number) <= highest:
        raise ValueError(f"{name} must be a whole number from {lowest} to {highest}, not {given}")
    return int(number)


def choice(name: str, given: Any, choices: list[Any]) -> int:
    if given not in choices:
        raise ValueError(f"{name} must be one of {choices}, not {given!r}")
    return choices.index(given)


def method_option(key: _library.Key, given: Any) -> Option:
    name = key.name.decode()
    if key.whole:
        return Option(key.name, whole_number(name, given, key.lowest, key.highest))
    number = real_number(name, given)
    above = number >= key.lowest if key.includes_lowest else number > key.lowest
    below = number <= key.highest if key.includes_highest else number < key.highest
    if not (above and below):
        low = "at least" if key.includes_lowest else "above"
        high = "at most" if key.includes_highest else "below"
        raise ValueError(f"{name} must be {low} {key.lowest} and {high} {key.highest}, not {given}")
    return Option(key.name, number)


DEFAULTS = {
    "method": "admm",
    "rho": 10,
    "max_iterations": 10000,
    "tolerance": 1e-8,
    "update_order": "z-first",
    "dual_init": "zero",
    "copies": None,  # the method's own
    "seed": 1,
    "threads": 1,
}


def taken_names() -> set[str]:
    """The keys and columns of sweeps that this package knows of. A sweep has more."""
    lib = library()
    names = {*DEFAULTS, *(name for name, *_ in Row._fields_)} - {"seed", "threads"}
    for method in listed(lib.cadmm_method_at):
        for declared in lib.cadmm_method_key, lib.cadmm_method_metric:
            names |= {each.name.decode() for each in listed(declared, byref(method))}
    return names


def make_settings(given: dict[str, Any]) -> tuple[Settings, _library.Method]:
    keys = DEFAULTS | given
    methods = listed(library().cadmm_method_at)
    method = methods[choice("method", keys["method"], [each.name.decode() for each in methods])]
    own = {key.name.decode(): key for key in listed(library().cadmm_method_key, byref(method))}
    for name in keys:
        choice(f"a key of {keys['method']}", name, [*DEFAULTS, *own])
    options = [method_option(key, keys[name]) for name, key in own.items() if name in keys]
    settings = Settings(
        size=ctypes.sizeof(Settings),
        method=method.name,
        options=(Option * (len(options) + 1))(*options),
        rho=real_number("rho", keys["rho"]),
        tolerance=real_number("tolerance", keys["tolerance"]),
        max_iterations=whole_number("max_iterations", keys["max_iterations"], 1, 2**63 - 1),
        update_order=choice("update_order", keys["update_order"], ["z-first", "x-first"]),
        dual_init=choice("dual_init", keys["dual_init"], ["zero", "consistent"]),
        copies=choice("copies", keys["copies"], [None, "full", "reduced"]),
        seed=whole_number("seed", keys["seed"], 0, 2**64 - 1),
        threads=whole_number("threads", keys["threads"], 1, 1024),
    )
    if settings.rho <= 0 or settings.tolerance < 0:
        raise ValueError("rho must be positive, and tolerance must not be negative")
    if method.name != b"admm" and (settings.update_order or settings.dual_init):
        raise ValueError("update_order and dual_init apply to the method admm only")
    return settings, method


def start_arrays(problem: SetUp, start: Any, seed: int) -> dict[str, Array]:
    """The arrays for the members of cadmm_settings that have these names."""

    def checked(name: str, given: Any, size: int, dtype: type) -> Array:
        array = vector(name, given, size)
        if np.iscomplexobj(array) and dtype is float:
            raise ValueError(f"{name} must be real")
        return array.astype(dtype)

    if isinstance(start, str):
        choice("start", start, ["given", "zero", "random"])
        x: Array = np.zeros(problem.n, problem.dtype)
        if start == "random":
            library().cadmm_random_point(problem.n, problem.dtype is complex, seed, x.ctypes)
        return {} if start == "given" else {"start": x}
    if not isinstance(start, Result):
        return {"start": checked("start", start, problem.n, problem.dtype)}
    arrays = {
        "start": checked("start.x", start.x, problem.n, problem.dtype),
        "start_multipliers": checked("start.multipliers", start.multipliers, problem.m, float),
    }
    if problem.has_bounds and start.bound_multipliers is not None:
        given = start.bound_multipliers
        arrays["start_bound_multipliers"] = checked(
            "start.bound_multipliers", given, problem.n, float
        )
    return arrays


def step_to_the_end(solver: c_void_p, trace: bool) -> dict[str, Array]:
    """The loop is Python's, so that Ctrl-C can stop it between any two steps."""
    lib, rows = library(), bytearray()
    while True:
        if trace:
            rows += ctypes.string_at(lib.cadmm_solver_row(solver), ctypes.sizeof(Row))
        if lib.cadmm_solver_status(solver) != 0:  # CADMM_RUNNING
            break
        check(lib.cadmm_solver_step(solver))
    table: Array = np.frombuffer(rows, np.dtype(Row))
    return {name: table[name].copy() for name in table.dtype.names or ()} if trace else {}


def copy_array(source: Any, size: int, dtype: type) -> Array:
    array: Array = np.empty(size, dtype)
    ctypes.memmove(array.ctypes.data, source, array.nbytes)
    return array


def make_result(
    problem: SetUp, method: _library.Method, found: _library.Result, trace: dict[str, Array]
) -> Result:
    lib = library()
    values = {name: getattr(found, name) for name, *_ in found._fields_}
    for name in "status", "boundedness", "regime":
        values[name] = getattr(lib, f"cadmm_{name}_name")(values[name]).decode()
    sizes = {"multipliers": (problem.m, float), "bound_multipliers": (problem.n, float)}
    for name in "x", "multipliers", "bound_multipliers", "ray", "ray_origin":
        size, dtype = sizes.get(name, (problem.n, problem.dtype))
        values[name] = copy_array(values[name], size, dtype) if values[name] else None
    own = values.pop("method_metrics")
    for k, metric in enumerate(listed(lib.cadmm_method_metric, byref(method))):
        values[metric.name.decode()] = own[k] if own else math.nan
    named = {name: values.pop(name) for name in Result.__annotations__ if name in values}
    return Result(**named, metrics=values, trace=trace)


def run(problem: SetUp, start: Any, trace: bool, keys: dict[str, Any]) -> Result:
    choice("trace", trace, [False, True])
    settings, method = make_settings(keys)
    arrays = start_arrays(problem, start, settings.seed)
    for name, array in arrays.items():
        setattr(settings, name, array.ctypes.data)
    lib, solver, found = library(), c_void_p(), POINTER(_library.Result)()
    try:
        check(lib.cadmm_solver_create(byref(solver), problem.handle, byref(settings)))
        rows = step_to_the_end(solver, trace)
        check(lib.cadmm_solver_result(solver, byref(found)))
        return make_result(problem, method, found.contents, rows)
    finally:
        lib.cadmm_solver_free(solver)
