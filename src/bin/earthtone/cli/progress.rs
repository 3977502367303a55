//! Progress on standard error, when that is a terminal.

use std::ops::ControlFlow;
use std::time::Duration;

use earthtone::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// Starts as a counter, becomes a bar once the total is known, and vanishes when dropped.
pub(super) struct Meter(ProgressBar);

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

    pub fn show(&self, done: usize, total: Option<usize>) {
        if let Some(total) = total.map(|total| total as u64).filter(|&total| self.0.length() != Some(total)) {
            self.0.set_style(
                style("{msg} [{bar:30}] {human_pos}/{human_len}, {eta} left").progress_chars("=> "),
            );
            self.0.set_length(total);
            self.0.reset();
        }
        self.0.set_position(done as u64);
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are well formed")
}
