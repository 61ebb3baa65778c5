"""A problem keeps checked copies of its arrays. libcadmm sets it up at the first run."""

from __future__ import annotations

import json
import os
import re
import weakref
from ctypes import byref, c_void_p
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ._arrays import (
    Array,
    Matrix,
    any_complex,
    array_json,
    dense,
    matrix,
    matrix_json,
    optional_vector,
    pointer,
    real_number,
    vector,
)
from ._library import SENSES, check, library
from ._run import Result, SetUp, run, taken_names, whole_number


class Form(NamedTuple):
    """xᴴAx + |aᴴx|² − 2 Re(bᴴx), where None is zero."""

    A: Matrix | None
    a: Array | None
    b: Array | None

    def is_complex(self) -> bool:
        return any_complex(None if self.A is None else self.A.block, self.a, self.b)

    def json(self, n: int) -> dict[str, Any]:
        members = {} if self.A is None else {"A": matrix_json(self.A, n)}
        vectors = {"a": self.a, "b": self.b}
        return members | {key: array_json(v) for key, v in vectors.items() if v is not None}


class Constraint(NamedTuple):
    form: Form
    sense: str
    c: float


class Bounds(NamedTuple):
    lower: Array
    upper: Array
    integer: Array


class Problem:
    """Minimise xᴴA₀x − 2 Re(b₀ᴴx), starting from x0.

    Here and in the methods, an array is copied, may be one of SciPy's sparse ones, and may be None
    for zero. One complex array makes x complex. Bad input raises ValueError and changes nothing.
    """

    def __init__(self, A0: Any = None, b0: Any = None, x0: Any = None) -> None:
        shapes = [np.shape(each) for each in (A0, b0, x0) if each is not None]
        if A0 is not None and shapes[0] and shapes[0] != (shapes[0][0],) * 2:
            raise ValueError(f"A0 must be a square matrix, but has the shape {shapes[0]}")
        self._n: int = max(shapes[0], default=0) if shapes else 0
        if self._n == 0:
            raise ValueError("A0, b0 or x0 must be an array, to show the number of variables")
        self._objective = Form(matrix("A0", A0, self.n), None, optional_vector("b0", b0, self.n))
        self._x0 = optional_vector("x0", x0, self.n)
        self._is_complex = self._objective.is_complex() or any_complex(self._x0)
        self._constraints: list[Constraint] = []
        self._bounds: Bounds | None = None
        self._set_up: SetUp | None = None

    @property
    def n(self) -> int:
        return self._n

    @property
    def m(self) -> int:
        """The number of constraints. All bounds together are one, the last."""
        return len(self._constraints) + (self._bounds is not None)

    def add_constraint(self, A: Any, b: Any, c: float, sense: str = "<=") -> None:
        """Adds xᴴAx − 2 Re(bᴴx) ≤ c, or with the sense ">=" or "=="."""
        self._add(Form(matrix("A", A, self.n), None, optional_vector("b", b, self.n)), sense, c)

    def add_rank_one(self, a: Any, c: float, sense: str = "<=", b: Any = None) -> None:
        """Adds |aᴴx|² − 2 Re(bᴴx) ≤ c, and never forms the matrix aaᴴ."""
        self._add(Form(None, vector("a", a, self.n), optional_vector("b", b, self.n)), sense, c)

    def _add(self, form: Form, sense: str, c: float) -> None:
        if sense not in SENSES:
            raise ValueError(f'sense must be "<=", ">=" or "==", not {sense!r}')
        if self._bounds and form.is_complex():
            raise ValueError("a problem with bounds must be real")
        self._constraints.append(Constraint(form, sense, real_number("c", c)))
        self._is_complex = self._is_complex or form.is_complex()
        self._set_up = None

    def set_bounds(self, lower: Any = None, upper: Any = None, integer: Any = None) -> None:
        """Sets lower ≤ x ≤ upper, with whole numbers where `integer` is true; for real problems.

        Each is a vector, or one value for all entries. A limit may be infinite.
        """

        def entries(name: str, given: Any, default: float) -> Array:
            given = default if given is None else given
            spread = np.full(self.n, given) if np.ndim(given) == 0 else given
            array = vector(name, spread, self.n, finite=False)
            if self._is_complex or np.iscomplexobj(array):
                raise ValueError("a problem with bounds must be real")
            return array

        low, high = entries("lower", lower, -np.inf), entries("upper", upper, np.inf)
        whole = entries("integer", integer, False)
        if (low == np.inf).any() or (high == -np.inf).any():
            raise ValueError("no limit is -inf in lower, and inf in upper")
        if not np.isin(whole, (0, 1)).all():
            raise ValueError("integer must be true or false for each variable")
        matters = np.isfinite(low).any() or np.isfinite(high).any() or whole.any()
        self._bounds = Bounds(low, high, whole == 1) if matters else None
        self._set_up = None

    def run(self, *, start: Any = "given", trace: bool = False, **keys: Any) -> Result:
        """Runs a method to its end. `keys` are those of a config's [solver], `seed` and `threads`.

        `start` is "given" (x0), "zero", "random" (from the seed), a point, or the Result of an
        earlier run, whose x and multipliers make a warm start. `trace` keeps a row for each step.
        """
        if self.m == 0:
            raise ValueError("ADMM needs a constraint, and this problem has none")
        self._set_up = self._set_up or self._build()
        return run(self._set_up, start, trace, keys)

    def _build(self) -> SetUp:
        lib, handle, field = library(), c_void_p(), complex if self._is_complex else float
        built = SetUp(handle, self.n, self.m, field, self._bounds is not None)
        weakref.finalize(built, lib.cadmm_problem_free, handle)
        check(lib.cadmm_problem_create(byref(handle), self.n, self._is_complex))
        A0, b0 = self._objective.A, pointer(self._objective.b, field)
        whole = None if A0 is None else dense(A0, self.n)
        check(lib.cadmm_problem_set_objective(handle, pointer(whole, field), b0))
        check(lib.cadmm_problem_set_start(handle, pointer(self._x0, field)))
        for (A, a, b), sense, c in self._constraints:
            rest = pointer(b, field), SENSES.index(sense), c
            if a is not None:
                check(lib.cadmm_problem_add_rank_one(handle, pointer(a, field), *rest))
            elif A is None:
                check(lib.cadmm_problem_add_local(handle, 0, None, None, *rest))
            else:
                local = len(A.block), A.variables.ctypes, pointer(A.block, field)
                check(lib.cadmm_problem_add_local(handle, *local, *rest))
        if self._bounds:
            check(lib.cadmm_problem_set_bounds(handle, *(each.ctypes for each in self._bounds)))
        return built

    def __getstate__(self) -> dict[str, Any]:
        """A copy, or a problem sent to another process, is set up again."""
        return self.__dict__ | {"_constraints": list(self._constraints), "_set_up": None}

    def save(self, path: str | os.PathLike[str], /, **parameters: float | str) -> None:
        """Writes a .json problem file, and the folders above it. Parameters become columns."""
        file = Path(path)
        if file.suffix.lower() != ".json":
            raise ValueError(f"{file}: the name must end in .json")
        content: dict[str, Any] = {
            "n": self.n,
            "parameters": {name: self._parameter(name, each) for name, each in parameters.items()},
            "objective": self._objective.json(self.n),
            "constraints": [
                form.json(self.n) | {"sense": sense, "c": c} for form, sense, c in self._constraints
            ],
        }
        if self._x0 is not None:
            content["x0"] = array_json(self._x0)
        if self._bounds:
            content["bounds"] = {
                key: [each if np.isfinite(each) else None for each in array.tolist()]
                for key, array in self._bounds._asdict().items()
            }
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(content, separators=(",", ":")) + "\n")

    def _parameter(self, name: str, given: Any) -> float | str:
        """Refuses at once what a sweep would, as far as that is known here."""
        if not re.fullmatch("[a-z][a-z0-9_]*", name):
            raise ValueError(f"the name {name!r} must have only a to z, then also digits and _")
        if name in taken_names():
            example = "users" if name == "k" else f"my_{name}"
            raise ValueError(f"{name} is a column of sweeps already; rename it, say to {example}")
        if name == "seed":
            return whole_number(name, given, 0, 2**53 - 1)
        size = {"n": self.n, "m": self.m}.get(name)
        if size is not None and real_number(name, given) != size:
            raise ValueError(f"{name} must be the problem's own, {size}, not {given}")
        if isinstance(given, str):
            return given
        return int(given) if isinstance(given, (int, np.integer)) else real_number(name, given)
