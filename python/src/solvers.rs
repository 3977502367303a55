//! The transportation problem and the maximum-variance rectangle, on arrays.
//!
//! Each array is copied first, since another thread may write to it once the GIL is released.

use earthtone::variance::{self, Objective};
use earthtone::{Plan, Signature};
use numpy::ndarray::Dimension;
use numpy::{PyArray, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::work;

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

/// The arrays are aligned and in C order.
fn plan(a: &Row, b: &Row, costs: &Matrix) -> PyResult<Plan> {
    let (py, columns) = (a.py(), costs.shape()[1].max(1));
    let (a, b, costs) = (a.to_vec()?, b.to_vec()?, costs.to_vec()?);
    work::solve(py, costs.len(), move || {
        earthtone::optimal_plan(&a, &b, &Vec::from_iter(costs.chunks(columns)))
    })
}

#[pyfunction]
pub fn least_cost(a: &Row, b: &Row, costs: &Matrix) -> PyResult<f64> {
    Ok(plan(a, b, costs)?.cost())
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
    let has_size = array.shape().iter().all(|side| (1..=Signature::MAX_POINTS).contains(side));
    (has_size && array.is_c_contiguous() && array.is_aligned()).then_some(array)
}

#[pyfunction]
pub fn optimal_plan<'py>(py: Python<'py>, a: &Row, b: &Row, costs: &Matrix) -> PyResult<(f64, Flows<'py>)> {
    let plan = plan(a, b, costs)?;
    Ok((plan.cost(), flows_of(py, &plan)))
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
