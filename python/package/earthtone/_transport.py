"""The transportation problem on any costs, with the names and the arguments that POT has."""

from __future__ import annotations

from typing import Any, Literal, Protocol, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._values import Floats, floats, weights

Log = dict[str, Any]


class Sparse(Protocol):
    """A sparse matrix of SciPy's, in any format."""

    def tocoo(self, copy: bool = ...) -> Any: ...  # noqa: ANN401


def emd2(
    a: ArrayLike | None,
    b: ArrayLike | None,
    M: ArrayLike | Sparse,
    processes: int = 1,
    numItermax: int = 100000,
    log: bool = False,
    return_matrix: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
    potentials_init: object = None,
) -> Any:  # noqa: ANN401
    """The least cost of moving the masses `a` onto the masses `b`, where a unit from i to j costs `M[i, j]`.

    It is the minimum of `(G * M).sum()` over all `G >= 0` whose rows add up to `a` and whose columns add up to `b`.
    Costs are any finite numbers, negative ones too, or `inf` for a pair that is forbidden. In a sparse matrix of
    SciPy's, every pair that is not stored is forbidden. The cost grows with the total mass. Empty weights, or None, are
    uniform and add up to 1. A side has at most 1,048,576 points, and a matrix 2**29 costs, which is about
    23,000 points a side; `solve_sample` needs no matrix.

    The plan is optimal for every bit of every cost, and the result is right to about 2**-52 of `(G * abs(M)).sum()`.

    >>> emd2([0.5, 0.5], [0.25, 0.75], [[0, 2], [2, 0]])
    0.5
    >>> emd2([], [], [[0, 2], [2, -1]])
    -0.5

    Args:
        b: With two dimensions, each column is a problem, and the result is a list. They are solved on all cores.
        log: Gives `[cost, log]`, where the log has the dual values `u` and `v`.
        return_matrix: The same, with the plan as `G` in the log.
        center_dual: Shifts the dual values so that `a @ u == b @ v`.
        check_marginals: If false, `b` is scaled to the total of `a`. Else the two may differ by 1 part in 100,000.
        processes, numItermax, numThreads, potentials_init: Ignored. A solve uses one thread, and ends at the optimum.

    Raises:
        ValueError: A shape is wrong, a value is NaN, a weight is negative, the totals differ or there is no plan.
    """
    if check_marginals and not (log or return_matrix) and (cost := _native.least_cost_as_given(a, b, M)) is not None:
        return cost
    supplies, demands, costs = _problem(a, b, M, check_marginals)
    if demands.ndim == 1 and not (log or return_matrix or isinstance(costs, tuple)):
        return _native.least_cost(supplies, demands, costs)

    def answer(found: _native.Proved, demands: Floats) -> float | list[object]:
        if not (log or return_matrix):
            return found[0]
        record = _log(found, supplies, demands, center_dual)
        return [
            found[0],
            (record | {"G": _plan(found[1], M, (len(supplies), len(demands)))}) if return_matrix else record,
        ]

    each = np.ascontiguousarray(np.atleast_2d(demands.T))
    answers = list(map(answer, _native.optimal_transports(supplies, each, costs), each))
    return answers[0] if demands.ndim == 1 else answers


@overload
def emd(
    a: ArrayLike | None,
    b: ArrayLike | None,
    M: ArrayLike | Sparse,
    numItermax: int = ...,
    log: Literal[False] = ...,
    center_dual: bool = ...,
    numThreads: int | str = ...,
    check_marginals: bool = ...,
    potentials_init: object = ...,
) -> Floats: ...
@overload
def emd(
    a: ArrayLike | None,
    b: ArrayLike | None,
    M: ArrayLike | Sparse,
    numItermax: int = ...,
    *,
    log: Literal[True],
    center_dual: bool = ...,
    numThreads: int | str = ...,
    check_marginals: bool = ...,
    potentials_init: object = ...,
) -> tuple[Floats, Log]: ...
def emd(
    a: ArrayLike | None,
    b: ArrayLike | None,
    M: ArrayLike | Sparse,
    numItermax: int = 100000,
    log: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
    potentials_init: object = None,
) -> Floats | tuple[Floats, Log]:
    """The plan behind `emd2`, which has the details: the mass that goes from each point to each, as float64.

    Where several plans cost the same, it may be another than POT's. With `log` the result is `(plan, log)`. For
    sparse costs the plan is sparse too, in the COO format.

    >>> emd([0.5, 0.5], [0.25, 0.75], [[0, 2], [2, 0]])
    array([[0.25, 0.25],
           [0.  , 0.5 ]])
    """
    supplies, demands, costs = _problem(a, b, M, check_marginals)
    if demands.ndim != 1:
        raise ValueError(f"b has the shape {demands.shape}; give one weight for each column of M")
    [found] = _native.optimal_transports(supplies, demands[None], costs)
    plan = _plan(found[1], M, (len(supplies), len(demands)))
    return (plan, _log(found, supplies, demands, center_dual)) if log else plan


def _plan(flows: _native.Flows, M: object, shape: tuple[int, ...]) -> Floats:
    rows, columns, masses = flows
    if hasattr(M, "tocoo"):
        return cast(Floats, type(M.tocoo())((masses, (rows, columns)), shape=shape))
    plan = np.zeros(shape)
    plan[rows, columns] = masses
    return plan


def _log(found: _native.Proved, supplies: Floats, demands: Floats, is_centred: bool) -> Log:
    cost, flows, (u, v) = found
    shift = (demands @ v - supplies @ u) / (supplies.sum() + demands.sum()) if is_centred and len(flows[0]) else 0.0
    return {"cost": cost, "u": u + shift, "v": v - shift, "warning": None, "result_code": 1}


def _costs(M: ArrayLike | Sparse) -> tuple[_native.Costs, tuple[int, ...]]:
    """Also gives their shape."""
    if not hasattr(M, "tocoo"):
        costs = floats(M, "M", _native.MAX_COSTS)
        return costs, costs.shape
    stored = M.tocoo(copy=True)
    stored.sum_duplicates()
    pairs = stored.row.astype(np.uintp), stored.col.astype(np.uintp), floats(stored.data, "M", _native.MAX_COSTS)
    return pairs, stored.shape


def _problem(
    a: ArrayLike | None, b: ArrayLike | None, M: ArrayLike | Sparse, is_balanced: bool
) -> tuple[Floats, Floats, _native.Costs]:
    costs, shape = _costs(M)
    if len(shape) != 2 or min(shape) == 0 or max(shape) > _native.MAX_POINTS:
        raise ValueError(f"M has the shape {shape}; give a matrix with sides of 1 to {_native.MAX_POINTS}")
    rows, columns = shape
    supplies, demands = weights(a, "a", rows, _native.MAX_COSTS), weights(b, "b", columns, _native.MAX_COSTS)
    if supplies.shape != (rows,) or demands.shape[:1] != (columns,) or demands.ndim > 2:
        raise ValueError(f"a has the shape {supplies.shape} and b {demands.shape}, which do not fit M's {shape}")
    if not is_balanced:
        totals = demands.sum(axis=0, keepdims=True)
        demands = demands * (supplies.sum() / np.where(totals > 0, totals, 1))
    return supplies, demands, costs
