"""The transportation problem on any costs, with the names and the arguments that POT has."""

from __future__ import annotations

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._values import Floats, floats

_MOST_COSTS = _native.MAX_POINTS**2

Log = dict[str, Any]


def emd2(
    a: ArrayLike | None,
    b: ArrayLike | None,
    M: ArrayLike,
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
    Costs are any finite numbers, negative ones too. The cost grows with the total mass. Empty weights, or None, are
    uniform and add up to 1. Each side has at most 4,096 points.

    The plan is optimal for every bit of every cost, and the result is right to about 2**-52 of `(G * abs(M)).sum()`.

    >>> emd2([0.5, 0.5], [0.25, 0.75], [[0, 2], [2, 0]])
    0.5
    >>> emd2([], [], [[0, 2], [2, -1]])
    -0.5

    Args:
        b: With two dimensions, each column is a problem, and the result is a list.
        log: Gives `[cost, log]`, where the log has the dual values `u` and `v`.
        return_matrix: The same, with the plan as `G` in the log.
        center_dual: Shifts the dual values so that `a @ u == b @ v`.
        check_marginals: If false, `b` is scaled to the total of `a`. Else the two may differ by 1 part in 100,000.
        processes, numItermax, numThreads, potentials_init: Ignored. A solve uses one thread, and ends at the optimum.

    Raises:
        ValueError: A shape is wrong, a value is not finite, a weight is negative or the totals differ.
    """
    if check_marginals and not (log or return_matrix) and (cost := _native.least_cost_as_given(a, b, M)) is not None:
        return cost
    supplies, demands, costs = _problem(a, b, M, check_marginals)
    if demands.ndim == 2:
        return [emd2(supplies, column, costs, 1, 0, log, return_matrix, center_dual) for column in demands.T]
    if not (log or return_matrix):
        return _native.least_cost(supplies, demands, costs)
    plan, record = emd(supplies, demands, costs, log=True, center_dual=center_dual)
    return [record["cost"], (record | {"G": plan}) if return_matrix else record]


@overload
def emd(
    a: ArrayLike | None,
    b: ArrayLike | None,
    M: ArrayLike,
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
    M: ArrayLike,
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
    M: ArrayLike,
    numItermax: int = 100000,
    log: bool = False,
    center_dual: bool = True,
    numThreads: int | str = 1,
    check_marginals: bool = True,
    potentials_init: object = None,
) -> Floats | tuple[Floats, Log]:
    """The plan behind `emd2`, which has the details: the mass that goes from each point to each, as float64.

    Where several plans cost the same, it may be another than POT's. With `log` the result is `(plan, log)`.

    >>> emd([0.5, 0.5], [0.25, 0.75], [[0, 2], [2, 0]])
    array([[0.25, 0.25],
           [0.  , 0.5 ]])
    """
    supplies, demands, costs = _problem(a, b, M, check_marginals)
    if demands.ndim != 1:
        raise ValueError(f"b has the shape {demands.shape}; give one weight for each column of M")
    cost, flows = _native.optimal_plan(supplies, demands, costs)
    plan = np.zeros(costs.shape)
    plan[flows[0], flows[1]] = flows[2]
    if not log:
        return plan
    u, v = _dual_values(costs, flows)
    shift = (demands @ v - supplies @ u) / (supplies.sum() + demands.sum()) if center_dual and len(flows[0]) else 0.0
    return plan, {"cost": cost, "u": u + shift, "v": v - shift, "warning": None, "result_code": 1}


def _problem(
    a: ArrayLike | None, b: ArrayLike | None, M: ArrayLike, is_balanced: bool
) -> tuple[Floats, Floats, Floats]:
    costs = floats(M, "M", _MOST_COSTS)
    if costs.ndim != 2 or costs.size == 0:
        raise ValueError(f"M has the shape {costs.shape}; give a matrix with at least one cost")
    rows, columns = costs.shape
    supplies, demands = _weights(a, "a", rows), _weights(b, "b", columns)
    if supplies.shape != (rows,) or demands.shape[:1] != (columns,) or demands.ndim > 2:
        raise ValueError(f"a has the shape {supplies.shape} and b {demands.shape}, which do not fit M's {costs.shape}")
    if not is_balanced:
        totals = demands.sum(axis=0, keepdims=True)
        demands = demands * (supplies.sum() / np.where(totals > 0, totals, 1))
    return supplies, demands, costs


def _weights(given: ArrayLike | None, name: str, length: int) -> Floats:
    weights = floats(() if given is None else given, name, _MOST_COSTS)
    return weights if weights.size else np.full(length, 1 / length)


def _dual_values(costs: Floats, flows: _native.Flows) -> tuple[Floats, Floats]:
    """Values with u[i] + v[j] <= costs[i, j] everywhere, and equality where mass flows.

    They are the lengths of shortest paths in the plan's residual network, by the method of Bellman and Ford.
    """
    rows, columns, _ = flows
    u, v = np.zeros(len(costs)), costs.min(axis=0)
    # Rounding can lift the values round a cycle of cost 0 for ever, so a rise that small is none.
    least_rise = 2.0**-48 * np.abs(costs[rows, columns]).max(initial=0.0)
    for _round in range(sum(costs.shape)):
        needed = u.copy()
        np.maximum.at(needed, rows, costs[rows, columns] - v[columns])
        risen = np.flatnonzero(needed - u > least_rise)
        if not risen.size:
            break
        u[risen] = needed[risen]
        v = np.minimum(v, (costs[risen] - u[risen, None]).min(axis=0))
    return (costs - v).min(axis=1), v
