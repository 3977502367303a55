//! The transportation problem and the maximum-variance rectangle, on arrays.
//!
//! Each array is copied first, since another thread may write to it once the GIL is released. A matrix of costs
//! is read where it lies, since a copy can take longer than the solve. The solvers are safe code whatever they read.

use earthtone::variance::{self, Objective};
use earthtone::{Plan, Transport, WeightedPoints};
use numpy::ndarray::Dimension;
use numpy::{PyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::work::{self, Control};

/// The row, the column and the mass of each flow.
pub type Flows<'py> = (Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<i64>>, Bound<'py, PyArray1<f64>>);

pub fn flows_of<'py>(py: Python<'py>, plan: &Plan) -> Flows<'py> {
    (
        PyArray1::from_iter(py, plan.flows().iter().map(|flow| flow.from as i64)),
        PyArray1::from_iter(py, plan.flows().iter().map(|flow| flow.to as i64)),
        PyArray1::from_slice(py, plan.masses()),
    )
}

type Row<'py> = Bound<'py, PyArray1<f64>>;
type Matrix<'py> = Bound<'py, PyArray2<f64>>;

/// The least cost, the flows, and the dual values of the rows and of the columns.
type Proved<'py> = (f64, Flows<'py>, (Row<'py>, Row<'py>));

fn proved(py: Python<'_>, Transport { plan, potentials: [u, v], .. }: Transport) -> Proved<'_> {
    (plan.cost(), flows_of(py, &plan), (PyArray1::from_vec(py, u), PyArray1::from_vec(py, v)))
}

fn rows_of<'a>(costs: &'a PyReadonlyArray2<f64>) -> PyResult<Vec<&'a [f64]>> {
    Ok(costs.as_slice()?.chunks(costs.shape()[1].max(1)).collect())
}

/// Here and below, the arrays are aligned and in C order.
#[pyfunction]
pub fn least_cost(a: &Row, b: &Row, costs: &Matrix) -> PyResult<f64> {
    let (py, a, b, costs) = (a.py(), a.to_vec()?, b.to_vec()?, costs.try_readonly()?);
    let (rows, is_brief) = (rows_of(&costs)?, work::is_brief(costs.len()));
    let plan = work::solve_until_stopped(py, costs.len(), |control| match is_brief {
        true => earthtone::optimal_plan(&a, &b, &rows),
        false => Ok(earthtone::optimal_transport(&a, &b, &rows, |_| control.goes_on())?.plan),
    })?;
    Ok(plan.cost())
}

/// The same if the arguments need no conversion and their shapes fit. Finding that out in Python would take a fifth as
/// long as a small solve.
#[pyfunction]
pub fn least_cost_as_given(
    a: &Bound<PyAny>,
    b: &Bound<PyAny>,
    costs: &Bound<PyAny>,
) -> PyResult<Option<f64>> {
    let (Some(a), Some(b), Some(costs)) = (ready(a), ready(b), ready(costs)) else { return Ok(None) };
    (costs.shape() == [a.len(), b.len()]).then(|| least_cost(a, b, costs)).transpose()
}

fn ready<'a, 'py, D: Dimension>(value: &'a Bound<'py, PyAny>) -> Option<&'a Bound<'py, PyArray<f64, D>>> {
    let array = value.cast_exact::<PyArray<f64, D>>().ok()?;
    (!array.is_empty() && array.is_c_contiguous() && array.is_aligned()).then_some(array)
}

/// A matrix, or the row, the column and the cost of each pair that is allowed.
#[derive(FromPyObject)]
pub enum Costs<'py> {
    Dense(Matrix<'py>),
    Sparse(Bound<'py, PyArray1<usize>>, Bound<'py, PyArray1<usize>>, Row<'py>),
}

/// One problem for each row of `demands`, on all cores. Where several fail, the error is that of the first.
#[pyfunction]
pub fn optimal_transports<'py>(
    py: Python<'py>,
    a: &Row,
    demands: &Matrix,
    costs: Costs,
) -> PyResult<Vec<Proved<'py>>> {
    let (a, each) = (a.to_vec()?, demands.to_vec()?);
    let each = Vec::from_iter(each.chunks(demands.shape()[1].max(1)));
    match costs {
        Costs::Dense(costs) => {
            let costs = costs.try_readonly()?;
            let rows = rows_of(&costs)?;
            solve_each(py, &each, costs.len(), |b, control| {
                earthtone::optimal_transport(&a, b, &rows, |_| control.goes_on())
            })
        }
        Costs::Sparse(rows, columns, costs) => {
            let pairs = rows.to_vec()?.into_iter().zip(columns.to_vec()?).zip(costs.to_vec()?);
            let pairs = Vec::from_iter(pairs.map(|((row, column), cost)| (row, column, cost)));
            let size = a.len().saturating_mul(demands.shape()[1]);
            solve_each(py, &each, size, |b, control| {
                earthtone::sparse_transport(&a, b, &pairs, |_| control.goes_on())
            })
        }
    }
}

fn solve_each<'py>(
    py: Python<'py>,
    demands: &[&[f64]],
    costs: usize,
    solve: impl Fn(&[f64], &Control) -> earthtone::Result<Transport> + Sync,
) -> PyResult<Vec<Proved<'py>>> {
    let found = match demands {
        [b] => vec![work::solve_until_stopped(py, costs, |control| solve(b, control))?],
        _ => work::run_long(py, None, |control| {
            let solve = |b: &&[f64]| {
                control.goes_on().continue_value().ok_or(earthtone::Error::Interrupted)?;
                solve(b, control)
            };
            demands.par_iter().map(solve).collect::<Vec<_>>().into_iter().collect()
        })?,
    };
    Ok(found.into_iter().map(|found| proved(py, found)).collect())
}

#[pyfunction]
pub fn solve_sample<'py>(
    py: Python<'py>,
    x: &Matrix,
    y: &Matrix,
    a: &Row,
    b: &Row,
    metric: &str,
) -> PyResult<Proved<'py>> {
    let (x, y, a, b) = (x.to_vec()?, y.to_vec()?, a.to_vec()?, b.to_vec()?);
    let found = work::solve_until_stopped(py, x.len().saturating_mul(b.len()), |control| {
        let (from, to) = (WeightedPoints::new(&x, &a)?, WeightedPoints::new(&y, &b)?);
        earthtone::solve_sample(from, to, metric.parse()?, |_| control.goes_on())
    })?;
    Ok(proved(py, found))
}

/// The x, y, width and height; and the variance, the mean inside and the mean outside.
#[pyfunction]
pub fn best_rectangle(py: Python, values: PyReadonlyArray2<f64>) -> PyResult<Option<([usize; 4], [f64; 3])>> {
    let (height, width, values) = (values.shape()[0], values.shape()[1], values.as_slice()?.to_vec());
    let steps = values.len().saturating_mul(width.min(height));
    let split =
        work::solve(py, steps, move || variance::best_rectangle(&values, width, Objective::Variance))?;
    Ok(split.map(|split| {
        let place = [split.columns.start, split.rows.start, split.columns.len(), split.rows.len()];
        (place, [split.value, split.inside, split.outside])
    }))
}
