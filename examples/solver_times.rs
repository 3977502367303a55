//! Our side of `benches/peers/solver.py`: times the solvers on the problems that it sends.
//!
//! The arguments are a task, the points of each signature and their dimension. Standard input has the signatures as
//! little-endian `f64`: of each point its coordinates and then its weight. The output is the least seconds that a pass
//! took, and the sum of its answers.

use std::error::Error;
use std::io::Read;
use std::time::Instant;

use earthtone::{Signature, SignatureIndex, optimal_plan};

const PASSES: usize = 3;

/// A search takes one signature in 50 as a query, and finds its 10 neighbours.
const QUERY_STRIDE: usize = 50;
const NEIGHBOURS: usize = 10;

struct Cloud {
    points: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

impl Cloud {
    fn of(values: &[f64], dimensions: usize) -> Self {
        let point = |row: &[f64]| (row[..dimensions].to_vec(), row[dimensions]);
        let (points, weights) = values.chunks(dimensions + 1).map(point).unzip();
        Self { points, weights }
    }

    fn costs_to(&self, other: &Self) -> Vec<Vec<f64>> {
        let length =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| (x - y) * (x - y)).sum::<f64>().sqrt();
        self.points.iter().map(|a| other.points.iter().map(|b| length(a, b)).collect()).collect()
    }
}

fn report<T>(problems: &[T], answer: impl Fn(&T) -> earthtone::Result<f64>) -> earthtone::Result<()> {
    let (mut seconds, mut sum) = (f64::INFINITY, 0.0);
    for _ in 0..PASSES {
        let started = Instant::now();
        sum = problems.iter().map(&answer).sum::<earthtone::Result<f64>>()?;
        seconds = seconds.min(started.elapsed().as_secs_f64());
    }
    println!("{seconds} {sum}");
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [task, points, dimensions] = &arguments[..] else {
        println!("This program takes its problems from `python benches/peers/solver.py`.");
        return Ok(());
    };
    let (points, dimensions, mut bytes): (usize, usize, _) =
        (points.parse()?, dimensions.parse()?, Vec::new());
    std::io::stdin().read_to_end(&mut bytes)?;
    let values: Vec<f64> = bytes.as_chunks().0.iter().map(|&bytes| f64::from_le_bytes(bytes)).collect();
    let clouds: Vec<_> =
        values.chunks(points * (dimensions + 1)).map(|values| Cloud::of(values, dimensions)).collect();
    let signatures = clouds.iter().map(|cloud| Signature::new(&cloud.points, &cloud.weights));
    let signatures = signatures.collect::<earthtone::Result<Vec<_>>>()?;
    match task.as_str() {
        "distance" => report(signatures.as_chunks::<2>().0, |[a, b]| a.distance(b))?,
        "plan" => {
            let problems: Vec<_> =
                clouds.as_chunks::<2>().0.iter().map(|[a, b]| (a, b, a.costs_to(b))).collect();
            report(&problems, |(a, b, costs)| Ok(optimal_plan(&a.weights, &b.weights, costs)?.cost()))?;
        }
        "nearest" => {
            let queries: Vec<_> = signatures.iter().step_by(QUERY_STRIDE).cloned().collect();
            let index = SignatureIndex::new(signatures)?;
            report(&queries, |query| {
                Ok(index.nearest(query, NEIGHBOURS)?.hits.iter().map(|hit| hit.distance).sum())
            })?;
        }
        _ => return Err(format!("there is no task `{task}`; give distance, plan or nearest").into()),
    }
    Ok(())
}
