"""Consensus-ADMM for non-convex QCQPs, with convergence diagnostics.

    minimise    xᴴA₀x − 2 Re(b₀ᴴx)
    subject to  xᴴAᵢx − 2 Re(bᵢᴴx) ≤ cᵢ   (or ≥, or =)

This is a thin layer over libcadmm: a run has the same bits as the same run in a sweep.
"""

from ._problem import Problem
from ._run import Result

__all__ = ["Problem", "Result"]
