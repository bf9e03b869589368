"""The linear systems of a cycle."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Integers

if TYPE_CHECKING:
    from scipy.sparse import csr_matrix

LARGEST_DENSE = 200


class TraceSystem(NamedTuple):
    """`matrix @ solution = load`, for the traces that no condition fixes."""

    matrix: csr_matrix
    load: Floats
    solution: Floats
    """The run's own traces."""
    names: NDArray[np.str_]
    """The trace of each unknown."""

    @classmethod
    def _of(cls, data: dict[str, Any]) -> TraceSystem:
        from scipy.sparse import csr_matrix

        size = len(data["load"])
        matrix = csr_matrix((data["values"], tuple(data["places"].T)), shape=(size, size))
        return cls(matrix, data["load"], data["solution"], np.array(data["names"], dtype=np.str_))


class ElementSystem(NamedTuple):
    """With `r = form @ solution - load`, the element's squared energy error is `r @ solve(gram, r)`."""

    form: Floats
    gram: Floats
    load: Floats
    solution: Floats
    """The run's value of each column."""
    rows: NDArray[np.str_]
    """The test variable of each row."""
    columns: NDArray[np.str_]
    """The field or trace of each column."""
    unknowns: Integers
    """Each column's place in the global system, or -1 for a field and for a trace that a condition fixes."""

    @classmethod
    def _of(cls, data: dict[str, Any]) -> ElementSystem:
        form, gram = (data[name].reshape(len(data["rows"]), -1) for name in ("form", "gram"))
        rows, columns = (np.array(data[name], dtype=np.str_) for name in ("rows", "columns"))
        return cls(form, gram, data["load"], data["solution"], rows, columns, data["unknowns"])


class Stability(NamedTuple):
    """How well a cycle's problem and matrix are conditioned."""

    constant: float
    """The largest ratio of a solution's primary fields, in L2, to its residual, as the bound measures it."""
    least_eigenvalue: float
    largest_eigenvalue: float


def extreme_eigenvalues(matrix: csr_matrix) -> tuple[float, float]:
    """Those of a symmetric positive definite matrix."""
    from scipy.sparse.linalg import eigsh

    size = matrix.shape[0]
    if size <= LARGEST_DENSE:
        values = np.linalg.eigvalsh(matrix.toarray()) if size else np.array([np.nan])
        return float(values[0]), float(values[-1])
    options = {
        "k": 1,
        "tol": 1e-10,
        "v0": np.random.default_rng(0).standard_normal(size),
        "return_eigenvectors": False,
    }
    return float(eigsh(matrix.tocsc(), sigma=0, **options)[0]), float(eigsh(matrix, which="LA", **options)[0])
