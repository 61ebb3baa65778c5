"""Tests of the package. `make test-python` runs them, and sets CADMM_PROGRAM and CADMM_LIBRARY."""

import copy
import ctypes
import json
import os
import pickle
import signal
import sqlite3
import subprocess
import sys
import tempfile
import unittest
from contextlib import closing
from pathlib import Path

import numpy as np
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import cadmm
from cadmm import _library

INCLUDE = Path(__file__).resolve().parents[2] / "include"


def normal(random, *shape, is_complex=True):
    real = random.standard_normal(shape)
    return real + 1j * random.standard_normal(shape) if is_complex else real


def mixed_problem(is_complex, seed=1, n=6):
    """It has each kind of term, and matrices that are Hermitian only up to round-off."""
    random = np.random.default_rng(seed)
    B, C = (normal(random, n, n, is_complex=is_complex) for _ in range(2))
    a, b, x0 = (normal(random, n, is_complex=is_complex) for _ in range(3))
    problem = cadmm.Problem(B @ np.diag(np.arange(1, n + 1) / 30) @ B.conj().T, 3 * b, x0=x0)
    problem.add_constraint((C + C.conj().T) / 4, b / 5, 0.5)
    problem.add_rank_one(a, 1, sense=">=")
    problem.add_constraint(scipy.sparse.diags([1, 2] + [0] * (n - 2)), None, 1, sense="==")
    problem.add_constraint(None, np.ones(n), 2)
    if not is_complex:
        problem.set_bounds(-1, [np.inf] * (n - 1) + [0.5])
    return problem


def disc():
    """‖x − (3, 4)‖² − 25 on the unit disc is least at (0.6, 0.8), with the multiplier 4."""
    problem = cadmm.Problem(np.eye(2), [3, 4])
    problem.add_constraint(np.eye(2), None, 1)
    return problem


class Results(unittest.TestCase):
    def test_the_minimum_on_a_disc_is_found_and_proven(self):
        result = disc().run(trace=True)
        self.assertEqual((result.status, result.proven_optimal), ("converged", True))
        self.assertEqual(result.metrics["boundedness"], "bounded")
        assert_allclose([*result.x, *result.multipliers, result.objective], [0.6, 0.8, 4, -9], 1e-6)
        assert_array_equal(result.trace["k"], np.arange(result.iterations + 1))
        self.assertEqual(result.trace["lagrangian"][-1], result.metrics["lagrangian"])

    def test_a_complex_constraint_makes_x_complex_also_after_a_run(self):
        """The least ‖x‖² with |aᴴx|² ≥ 6 is 6/‖a‖², along a."""
        problem = cadmm.Problem(np.eye(2), x0=[1, 0])
        problem.add_constraint(np.eye(2), None, 9)
        self.assertEqual(problem.run().x.dtype, float)
        problem.add_rank_one([1 + 1j, 2], 6, sense=">=")
        x = problem.run().x
        assert_allclose([np.vdot(x, x), x[0] / x[1]], [1, (1 + 1j) / 2], 1e-6)

    def test_integers_and_bounds_hold(self):
        problem = cadmm.Problem(np.eye(2), [2.2, 4], x0=[2, 0])
        problem.set_bounds(upper=3.5, integer=[True, False])
        assert_allclose(problem.run().x, [2, 3.5], 1e-6)

    def test_the_memory_order_and_the_kind_of_array_change_no_bit(self):
        A = np.array([[4, 1 + 2j, 0], [1 - 2j, 3, 0], [0, 0, 0]])
        wide = np.zeros((6, 6), complex)
        wide[::2, ::2] = A
        kinds = [np.asfortranarray(A), wide[::2, ::2], A.astype(">c8"), A.tolist()]
        kinds += [scipy.sparse.coo_matrix(A), scipy.sparse.csc_array(A), scipy.sparse.dok_matrix(A)]

        def run(matrix, b):
            problem = cadmm.Problem(np.eye(3, dtype=np.int8), b)
            problem.add_constraint(matrix, None, 1)
            return problem.run().x

        for kind in kinds:
            assert_array_equal(run(kind, np.arange(6)[::-2, None]), run(A, [5.0, 3, 1]))

    def test_a_problem_keeps_copies_and_can_be_copied(self):
        b = np.array([3.0, 4])
        problem = cadmm.Problem(np.eye(2), b)
        problem.add_constraint(np.eye(2), None, 1)
        b[:] = 0
        x = problem.run().x
        assert_array_equal(x, disc().run().x)
        assert_array_equal(pickle.loads(pickle.dumps(problem)).run().x, x)
        copy.copy(problem).add_rank_one([1, 0], 0.1)
        self.assertEqual(problem.m, 1)

    def test_admm_started_from_its_own_solution_stops_within_ten_steps(self):
        """The solution has two more digits than the restart asks for. A run that has only just
        passed the test, on a spiral, may fail it again for a while, restarted or not."""
        for is_complex in False, True:
            for seed in range(1, 6):
                problem = mixed_problem(is_complex, seed)
                cold = problem.run(rho=30, tolerance=1e-10, max_iterations=200000)
                self.assertEqual(cold.status, "converged")
                for rho in 30, 60:
                    warm = problem.run(rho=rho, start=cold)
                    self.assertEqual(warm.status, "converged")
                    self.assertLessEqual(warm.iterations, 10)
                self.assertGreater(problem.run(rho=30, start=cold.x).iterations, 10)


class Sweeps(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def sweep(self, problem, config):
        problem.save(self.folder / "data/p.json")
        (self.folder / "p.ini").write_text(f"[problem]\nfile = data/p.json\n{config}")
        command = [os.environ["CADMM_PROGRAM"], "run", "p.ini", "--no-plots", "--jobs", "1"]
        subprocess.run(command, cwd=self.folder, check=True, capture_output=True)
        with closing(sqlite3.connect(self.folder / "results/results.db")) as db:
            db.row_factory = sqlite3.Row
            return db.execute("SELECT * FROM stored_runs WHERE position NOT NULL").fetchall()

    def assert_same_bits(self, result, row):
        self.assertEqual((result.status, result.iterations), (row["status"], row["iterations"]))
        self.assertEqual(result.objective, row["objective"])
        self.assertEqual(result.x.tobytes(), row["x"])
        self.assertEqual(result.multipliers.tobytes(), row["multipliers"])

    def test_every_method_has_the_bits_of_the_same_run_in_a_sweep(self):
        methods = [m.name.decode() for m in _library.listed(_library.library().cadmm_method_at)]
        for is_complex in False, True:
            problem = mixed_problem(is_complex)
            config = f"[solver]\nrho = 5, 30\nmax_iterations = 300\nmethod = {', '.join(methods)}\n"
            rows = self.sweep(problem, config)
            self.assertEqual(len(rows), 2 * len(methods))
            for row in rows:
                result = problem.run(method=row["method"], rho=row["rho"], max_iterations=300)
                self.assert_same_bits(result, row)

    def test_each_key_means_what_it_does_in_a_config(self):
        problem = mixed_problem(True)
        for keys in (
            {"update_order": "x-first", "dual_init": "consistent", "tolerance": 1e-3},
            {"method": "relaxed", "alpha": 1.3},
            {"copies": "reduced"},
        ):
            lines = "".join(f"{key} = {value}\n" for key, value in keys.items())
            (row,) = self.sweep(problem, f"start = random\nseed = 7\n[solver]\n{lines}")
            self.assert_same_bits(problem.run(start="random", seed=7, **keys), row)

    def test_a_file_has_the_compact_forms_and_the_parameters(self):
        mixed_problem(False).save(
            self.folder / "p.json", snr=np.float32(2.5), seed=np.int64(4), tag="é"
        )
        content = json.loads((self.folder / "p.json").read_text())
        self.assertEqual(content["parameters"], {"snr": 2.5, "seed": 4, "tag": "é"})
        self.assertEqual(set(content["constraints"][1]), {"a", "sense", "c"})
        sparse = {"row": [0, 1], "column": [0, 1], "value": [1, 2]}
        self.assertEqual(content["constraints"][2]["A"], sparse)


class BadInput(unittest.TestCase):
    def test_each_slip_is_a_value_error_that_names_it_and_changes_nothing(self):
        problem = disc()
        other = mixed_problem(False, n=2).run(max_iterations=1)
        triangle = scipy.sparse.coo_matrix([[1, 1], [0, 1]])
        for message, slip in {
            "number of variables": lambda: cadmm.Problem(),
            "A0 must be a square matrix": lambda: cadmm.Problem(np.ones((2, 3))),
            "x0 must be a vector of 2": lambda: cadmm.Problem(np.eye(2), x0=[1, 2, 3]),
            "needs a constraint": lambda: cadmm.Problem(np.eye(2)).run(),
            r"entry \[0, 1\] must be the conj": lambda: problem.add_constraint(triangle, None, 1),
            "A has a number that is NaN": lambda: problem.add_constraint(
                triangle * np.nan, None, 1
            ),
            "a must be an array of numbers": lambda: problem.add_rank_one(["1", "2"], 1),
            "a has masked": lambda: problem.add_rank_one(np.ma.masked_equal([1, 2], 2), 1),
            "c must be one real number": lambda: problem.add_rank_one([1, 2], 1j),
            "sense must be": lambda: problem.add_rank_one([1, 2], 1, sense="<"),
            "bounds must be real": lambda: problem.set_bounds([0, 1j]),
            "integer must be true or false": lambda: problem.set_bounds(integer=[0, 2]),
            "method must be one of": lambda: problem.run(method="newton"),
            "a key of admm must be .* not 'alpha'": lambda: problem.run(alpha=1),
            "alpha must be above": lambda: problem.run(method="relaxed", alpha=2),
            "rho must be positive": lambda: problem.run(rho=0),
            "max_iterations must be a whole": lambda: problem.run(max_iterations=2**64 + 1),
            "start must be real": lambda: problem.run(start=[1j, 0]),
            "start.multipliers must be a vector of 1": lambda: problem.run(start=other),
            "must end in .json": lambda: problem.save("p.mat"),
            "snr must be one real number": lambda: problem.save("p.json", snr=[1, 2]),
            "'SNR' must have only a to z": lambda: problem.save("p.json", SNR=3),
            "rho is a column": lambda: problem.save("p.json", rho=3),
            "alpha is a column": lambda: problem.save("p.json", alpha=3),
            "say to users": lambda: problem.save("p.json", k=3),
            "seed must be a whole": lambda: problem.save("p.json", seed=1.5),
            "n must be the problem's own": lambda: problem.save("p.json", n=5),
            "rho must be one real number, not '5'": lambda: problem.run(rho="5"),
            "trace must be one of": lambda: problem.run(trace="none"),
        }.items():
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                slip()
        assert_array_equal(problem.run().x, disc().run().x)


def resident_megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


class Resources(unittest.TestCase):
    def test_problems_and_runs_are_freed(self):
        """Each round would otherwise leave over a megabyte of the problem, and of its run."""

        def rounds(count):
            for _ in range(count):
                problem = cadmm.Problem(np.eye(300, dtype=complex), np.ones(300))
                for _ in range(150):
                    problem.add_rank_one(np.ones(300), 1, b=np.ones(300))
                problem.run(method="relaxed", max_iterations=2)
            return resident_megabytes()

        before = rounds(3)
        self.assertLess(rounds(15) - before, 10)

    def test_ctrl_c_stops_an_endless_run(self):
        self.addCleanup(signal.signal, signal.SIGALRM, signal.SIG_DFL)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        problem = disc()
        with self.assertRaises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.05)
            problem.run(tolerance=0, max_iterations=10**12)
        self.assertEqual(problem.run().status, "converged")

    def test_a_missing_library_is_named_with_the_cure(self):
        done = subprocess.run(
            [sys.executable, "-c", "import cadmm; cadmm.Problem([[1]])"],
            env=os.environ | {"CADMM_LIBRARY": "/nowhere.so"},
            capture_output=True,
            text=True,
        )
        self.assertRegex(done.stderr, "/nowhere.so.*set CADMM_LIBRARY")

    def test_the_structs_are_laid_out_as_in_the_header(self):
        lines = ["#include <cadmm.h>"]
        for name in "Method", "Metric", "Key", "Option", "Settings", "Row", "Result":
            struct, c_name = getattr(_library, name), f"cadmm_{name.lower()}"
            for member, kind in struct._fields_:
                offset, size = getattr(struct, member).offset, ctypes.sizeof(kind)
                lines += [
                    f"_Static_assert(offsetof({c_name}, {member}) == {offset} && "
                    f'sizeof(({c_name} *)0)->{member} == {size}, "{c_name}.{member}");'
                ]
        command = ["cc", "-fsyntax-only", f"-I{INCLUDE}", "-x", "c", "-"]
        subprocess.run(command, input="\n".join(lines), text=True, check=True)
