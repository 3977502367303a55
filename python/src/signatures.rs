//! Weighted points: their distances, and their neighbours.

use std::sync::Arc;

use earthtone::Error;
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::errors::raised;
use crate::solvers::{Flows, flows_of};
use crate::work;

type Floats<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Signature(pub Arc<earthtone::Signature>);

#[pymethods]
impl Signature {
    #[new]
    fn new(
        points: PyReadonlyArray2<f64>,
        weights: PyReadonlyArray1<f64>,
        vector: Option<PyReadonlyArray1<f64>>,
    ) -> PyResult<Self> {
        let points = Vec::from_iter(points.as_slice()?.chunks(points.shape()[1].max(1)));
        let mut signature = earthtone::Signature::new(&points, weights.as_slice()?).map_err(raised)?;
        if let Some(vector) = vector {
            signature = signature.with_vector(vector.as_slice()?).map_err(raised)?;
        }
        Ok(Self(signature.into()))
    }

    /// The coordinates point after point, the weights, and the vector.
    fn parts<'py>(&self, py: Python<'py>) -> (Floats<'py>, Floats<'py>, Option<Floats<'py>>) {
        (
            PyArray1::from_iter(py, self.0.points().flatten().map(|&x| x.into())),
            PyArray1::from_iter(py, self.0.weights()),
            self.0.vector().map(|vector| PyArray1::from_iter(py, vector.iter().map(|&x| x.into()))),
        )
    }

    /// Whether it has all of these points, with no bit rounded away.
    fn holds(&self, points: PyReadonlyArray2<f64>) -> PyResult<bool> {
        Ok(self.0.points().flatten().map(|&x| f64::from(x)).eq(points.as_slice()?.iter().copied()))
    }

    fn dimensions(&self) -> usize {
        self.0.dimensions()
    }

    fn distance(&self, py: Python, other: Self) -> PyResult<f64> {
        work::solve_until_stopped(py, self.costs_to(&other), |control| {
            self.0.distance_with_progress(&other.0, |_| control.goes_on())
        })
    }

    fn within(&self, py: Python, other: Self, threshold: f64) -> PyResult<bool> {
        work::solve_until_stopped(py, self.costs_to(&other), |control| {
            Ok(self.0.within_with_progress(&other.0, threshold, |_| control.goes_on())?.within)
        })
    }

    fn flow<'py>(&self, py: Python<'py>, other: Self) -> PyResult<Flows<'py>> {
        let plan = work::solve_until_stopped(py, self.costs_to(&other), |control| {
            self.0.flow_with_progress(&other.0, |_| control.goes_on())
        })?;
        Ok(flows_of(py, &plan))
    }
}

impl Signature {
    /// The costs of a matrix that takes as long to solve as this pair.
    fn costs_to(&self, other: &Self) -> usize {
        /// So many coordinates take as long to measure as one cost takes to solve.
        const COORDINATES_PER_COST: usize = 64;
        let pairs = self.0.points().len().saturating_mul(other.0.points().len());
        pairs.saturating_mul(self.0.dimensions().div_ceil(COORDINATES_PER_COST))
    }
}

/// Fills a matrix of zeros that has a row for each of `rows`. Without `columns` they are the rows again.
#[pyfunction]
pub fn fill_distances(
    py: Python,
    mut matrix: PyReadwriteArray2<f64>,
    rows: Vec<Signature>,
    columns: Option<Vec<Signature>>,
) -> PyResult<()> {
    let (cells, is_symmetric, columns) =
        (matrix.as_slice_mut()?, columns.is_none(), columns.as_ref().unwrap_or(&rows));
    let width = columns.len().max(1);
    work::run_long(py, None, |control| {
        // Half of a symmetric matrix is no work, so it must be cut finer than rayon would by itself.
        cells.par_iter_mut().enumerate().with_max_len(64).try_for_each(|(at, cell)| {
            let (row, column) = (at / width, at % width);
            if control.goes_on().is_break() {
                return Err(Error::Interrupted);
            }
            if !is_symmetric || column > row {
                let blame = |error| Error::Invalid(format!("signatures {row} and {column}: {error}"));
                *cell = rows[row]
                    .0
                    .distance_with_progress(&columns[column].0, |_| control.goes_on())
                    .map_err(blame)?;
            }
            Ok(())
        })?;
        for row in (0..rows.len()).filter(|_| is_symmetric) {
            (0..row).for_each(|column| cells[row * width + column] = cells[column * width + row]);
        }
        Ok(())
    })
}

#[pyclass(frozen)]
pub struct SignatureIndex(earthtone::SignatureIndex);

#[pymethods]
impl SignatureIndex {
    #[new]
    fn new(py: Python, signatures: Vec<Signature>) -> PyResult<Self> {
        let owned = signatures.iter().map(|signature| earthtone::Signature::clone(&signature.0));
        work::run(py, |_| earthtone::SignatureIndex::new(owned)).map(Self)
    }

    /// Equal to those that it was made of, and they hold the points that they have in common only once.
    fn signatures(&self) -> Vec<Signature> {
        (0..).map_while(|number| self.0.get(number)).map(|held| Signature(held.clone().into())).collect()
    }

    fn search<'py>(
        &self,
        py: Python<'py>,
        query: Signature,
        count: usize,
        radius: f64,
    ) -> PyResult<(Bound<'py, PyArray1<i64>>, Floats<'py>)> {
        let hits =
            work::run(py, |control| self.0.search(&query.0, count, radius, |_| control.goes_on()))?.hits;
        let numbers = PyArray1::from_iter(py, hits.iter().map(|hit| hit.number as i64));
        Ok((numbers, PyArray1::from_iter(py, hits.iter().map(|hit| hit.distance))))
    }
}
