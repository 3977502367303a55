//! Progress on standard error, when that is a terminal.

use std::ops::ControlFlow;
use std::time::Duration;

use earthtone::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// The pace of a shorter time says too little.
const SETTLING: Duration = Duration::from_secs(2);

/// Starts as a counter, becomes a bar once the total is known, and vanishes when dropped.
pub(crate) struct Meter(ProgressBar);

impl Meter {
    pub fn new(activity: &'static str) -> Self {
        let bar = ProgressBar::no_length().with_style(style("{msg} {human_pos}")).with_message(activity);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Self(bar.with_finish(ProgressFinish::AndClear))
    }

    /// For the library to call. Ctrl-C ends such work by ending the program.
    pub fn follow(&self, progress: Progress) -> ControlFlow<()> {
        self.show(progress.done, progress.total);
        ControlFlow::Continue(())
    }

    /// For work whose steps cost about the same.
    pub fn show(&self, done: usize, total: Option<usize>) {
        self.place(done, total);
        let (elapsed, left) = (self.0.elapsed(), total.unwrap_or(0).saturating_sub(done));
        let is_known = done > 0 && elapsed > SETTLING;
        self.foretell(is_known.then(|| elapsed.mul_f64(left as f64 / done as f64)));
    }

    /// For work that tells the time left itself.
    pub fn show_foreseen(&self, Progress { done, total, time_left, .. }: Progress) {
        self.place(done, total);
        self.foretell(time_left);
    }

    fn place(&self, done: usize, total: Option<usize>) {
        if let Some(total) = total.map(|total| total as u64).filter(|&total| self.0.length() != Some(total)) {
            self.0.set_style(style("{msg} [{bar:30}] {human_pos}/{human_len}{prefix}").progress_chars("=> "));
            self.0.set_length(total);
            self.0.reset();
        }
        self.0.set_position(done as u64);
    }

    fn foretell(&self, left: Option<Duration>) {
        if self.0.is_hidden() {
            return;
        }
        let words = left.map_or_else(String::new, |left| format!(", {} left", roughly(left)));
        if words != self.0.prefix() {
            self.0.set_prefix(words);
        }
    }
}

/// In steps of about a tenth or more, so that the words do not flicker.
fn roughly(time: Duration) -> String {
    match time.as_secs() {
        seconds @ ..55 => format!("{} s", (seconds + 1).next_multiple_of(5)),
        seconds @ ..1200 => format!("{} min", (seconds + 30) / 60),
        seconds @ ..5400 => format!("{} min", (seconds + 150) / 300 * 5),
        seconds => format!("{:.1} h", seconds as f64 / 3600.0),
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are well formed")
}
