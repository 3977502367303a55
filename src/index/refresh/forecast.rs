//! How long will the rest of a refresh take?
//!
//! One file can cost a hundred times another, and files of one kind lie together. So the rate so far says little about
//! the folders to come. A sample from the whole list is read first, and each of its files stands for its neighbours.

use std::time::Duration;

/// The sample has at most this many files, and takes at most one in so many. A larger one foresees smaller folders,
/// and puts the first estimate off.
const MOST_SAMPLES: usize = 512;
const LEAST_STRIDE: usize = 16;

pub(super) struct Forecast {
    jobs: usize,
    /// A stretch of this many jobs has one in the sample: its first.
    stride: usize,
    /// By stretch: the seconds that its sample took, and how many of its other jobs are left.
    samples: Vec<f64>,
    left: Vec<usize>,
    samples_left: usize,
    /// By stretch, the seconds that a job should take. Empty until the sample is read.
    expected: Vec<f64>,
    /// In seconds of one thread: what the jobs that are left should take, what those done should have, and what they did.
    expected_left: f64,
    expected_done: f64,
    spent: f64,
}

impl Forecast {
    pub fn new(jobs: usize) -> Self {
        Self::with_stride(jobs, jobs.div_ceil(MOST_SAMPLES).max(LEAST_STRIDE))
    }

    fn with_stride(jobs: usize, stride: usize) -> Self {
        let left: Vec<_> = (0..jobs).step_by(stride).map(|first| stride.min(jobs - first) - 1).collect();
        let (samples, samples_left) = (vec![0.0; left.len()], left.len());
        let (expected, [expected_left, expected_done, spent]) = Default::default();
        Self { jobs, stride, samples, left, samples_left, expected, expected_left, expected_done, spent }
    }

    /// For jobs that all cost about the same. Their sample is the first, so they keep their order.
    pub fn even(jobs: usize) -> Self {
        Self::with_stride(jobs, jobs.max(1))
    }

    /// The numbers of the jobs: the sample, and then the others in their own order.
    pub fn order(&self) -> Vec<usize> {
        let (sample, others): (Vec<_>, _) = (0..self.jobs).partition(|job| job.is_multiple_of(self.stride));
        [sample, others].concat()
    }

    /// Notes that a job took its thread this long.
    pub fn record(&mut self, job: usize, took: Duration) {
        let stretch = job / self.stride;
        self.spent += took.as_secs_f64();
        if job.is_multiple_of(self.stride) {
            self.samples[stretch] = took.as_secs_f64();
            self.samples_left -= 1;
            if self.samples_left == 0 {
                self.foresee();
            }
            return;
        }
        self.left[stretch] -= 1;
        if let Some(expected) = self.expected.get(stretch) {
            self.expected_left -= expected;
            self.expected_done += expected;
        }
    }

    fn foresee(&mut self) {
        // The median of three keeps one huge file, or one stall, from standing for a whole stretch.
        let typical = |stretch: usize| {
            let first = stretch.saturating_sub(1).min(self.samples.len().saturating_sub(3));
            let mut near: Vec<f64> = self.samples[first..].iter().take(3).copied().collect();
            near.sort_by(f64::total_cmp);
            near[near.len() / 2]
        };
        self.expected = (0..self.samples.len()).map(typical).collect();
        self.expected_left =
            self.expected.iter().zip(&self.left).map(|(each, &left)| each * left as f64).sum();
        self.expected_done = self.spent;
    }

    /// None until the sample is read. The pace so far covers the number of threads, and the commits.
    pub fn time_left(&self, elapsed: Duration) -> Option<Duration> {
        let seconds = elapsed.as_secs_f64() * self.expected_left.max(0.0) / self.expected_done;
        Duration::try_from_secs_f64(seconds).ok().filter(|_| !self.expected.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_stays_near_the_truth_though_the_costly_files_come_last() {
        let mut rng = fastrand::Rng::with_seed(1);
        let usual = |job| if job < 5700 { 5.0 } else { 300.0 };
        let mut costs: Vec<_> =
            (0..6000).map(|job| Duration::from_secs_f64(usual(job) * (0.5 + rng.f64()) / 1e3)).collect();
        costs[160] = Duration::from_secs(5);
        let (mut forecast, total, mut elapsed) =
            (Forecast::new(6000), costs.iter().sum::<Duration>(), Duration::ZERO);
        let order = forecast.order();
        for (done, &job) in (1..).zip(&order) {
            forecast.record(job, costs[job]);
            elapsed += costs[job];
            assert_eq!(forecast.time_left(elapsed).is_some(), done >= 375);
            let truth = total - elapsed;
            let error = forecast.time_left(elapsed).map_or(Duration::ZERO, |left| left.abs_diff(truth));
            assert!(error < truth / 5 + Duration::from_secs(2), "{error:?} off {truth:?} after {done}");
        }
        assert_eq!((order.len(), elapsed), (6000, total));
        assert_eq!(Forecast::new(0).time_left(elapsed), None);
    }
}
