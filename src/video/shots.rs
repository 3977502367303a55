//! Which frames stand for a whole video? One from the middle of each stretch in which it looks alike.
//!
//! A stretch ends at a cut, where `look` jumps from one frame to the next, and where a shot has drifted too far from its start.
//! Frames come in order, and only a few of the present stretch are held.

use std::time::Duration;

use crate::transport::Signature;

/// The most moments that one video has.
pub(super) const MOST_MOMENTS: usize = 2000;
/// This share of them may be used ahead of time, and the others come due as the video runs. So its end has its share.
const IN_ADVANCE: f64 = 0.05;
/// A video of unknown length has used half of them after this many seconds.
const HALF_TIME: f64 = 1800.0;

/// A cut is a step of `look` that is at least this long, and so many times the step before it, which a quick pan is not.
const CUT: f64 = 4.5;
const JUMP: f64 = 2.0;
/// A shot has drifted once it is this far from the start of its stretch, and that has lasted so long. Less stores more
/// moments, and finds more frames of a shot that moves.
const DRIFT: f64 = 7.0;
const LEAST_STRETCH: Duration = Duration::from_millis(900);

/// The frames that are held of a stretch, at most. The one that stands for it is then within an eighth of its middle.
const HELD: usize = 8;

/// `F` is a frame.
pub(super) struct ShotCutter<F> {
    duration: Option<Duration>,
    ended: usize,
    stretch: Option<Passage<F>>,
}

struct Passage<F> {
    first: (Duration, Signature),
    last: (Duration, Signature),
    last_step: f64,
    /// Every `stride`th of the frames that were `seen`.
    held: Vec<(Duration, F)>,
    stride: usize,
    seen: usize,
}

impl<F> ShotCutter<F> {
    pub fn new(duration: Option<Duration>) -> Self {
        Self { duration, ended: 0, stretch: None }
    }

    /// Takes the next frame. If that ends a stretch, gives the frame that stands for it.
    pub fn push(&mut self, time: Duration, look: Signature, frame: F) -> Option<F> {
        let distance = |other: &Signature| look.distance(other).expect("both are of one kind");
        let (mut step, mut ended) = (0.0, None);
        if let Some(Passage { first, last, last_step, .. }) = &self.stretch {
            step = distance(&last.1);
            let is_cut = step > CUT.max(JUMP * last_step);
            if self.may_end_at(time)
                && (is_cut || (time - first.0 >= LEAST_STRETCH && distance(&first.1) > DRIFT))
            {
                ended = self.finish();
            }
        }
        let now = (time, look);
        let new = || Passage {
            first: now.clone(),
            last: now.clone(),
            last_step: 0.0,
            held: Vec::new(),
            stride: 1,
            seen: 0,
        };
        let stretch = self.stretch.get_or_insert_with(new);
        (stretch.last, stretch.last_step) = (now, step);
        stretch.hold(time, frame);
        ended
    }

    /// Ends the present stretch, if there is one.
    pub fn finish(&mut self) -> Option<F> {
        let Passage { first, last, held, .. } = self.stretch.take()?;
        self.ended += 1;
        held.into_iter().min_by_key(|(time, _)| time.abs_diff((first.0 + last.0) / 2)).map(|(_, frame)| frame)
    }

    fn may_end_at(&self, time: Duration) -> bool {
        let seconds = time.as_secs_f64();
        let run = seconds / self.duration.map_or(seconds + HALF_TIME, |duration| duration.as_secs_f64());
        self.ended + 1 < (MOST_MOMENTS as f64 * (IN_ADVANCE + (1.0 - IN_ADVANCE) * run).min(1.0)) as usize
    }
}

impl<F> Passage<F> {
    fn hold(&mut self, time: Duration, frame: F) {
        if self.seen == HELD * self.stride {
            self.held = std::mem::take(&mut self.held).into_iter().step_by(2).collect();
            self.stride *= 2;
        }
        self.held.extend(self.seen.is_multiple_of(self.stride).then_some((time, frame)));
        self.seen += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The seconds of the moments of a video with four frames a second, whose look is a point on a line.
    fn moments(seconds: u32, stated: Option<u64>, place: impl Fn(f64) -> f64) -> Vec<f64> {
        let (mut cutter, mut found) = (ShotCutter::new(stated.map(Duration::from_secs)), Vec::new());
        for second in (0..4 * seconds).map(|frame| f64::from(frame) / 4.0) {
            let look = Signature::new(&[[place(second)]], &[1.0]).unwrap();
            found.extend(cutter.push(Duration::from_secs_f64(second), look, second));
            assert!(cutter.stretch.as_ref().unwrap().held.len() <= HELD);
        }
        found.into_iter().chain(cutter.finish()).collect()
    }

    #[test]
    fn each_shot_has_a_moment_at_its_middle_and_one_that_drifts_has_more() {
        assert_eq!(
            moments(100, Some(100), |second| if (4.0..4.5).contains(&second) { 5.0 } else { 0.0 }),
            [2.0, 4.0, 52.5]
        );
        assert_eq!(moments(12, Some(12), |second| 1.8 * second), [2.0, 6.0, 10.0]);
        // Every step of this pan is as long as a cut.
        assert_eq!(moments(10, Some(10), |second| 40.0 * second).len(), 11);
    }

    #[test]
    fn a_long_video_keeps_to_the_limit_and_its_end_has_its_share() {
        for stated in [Some(7200), Some(60), None] {
            let found = moments(7200, stated, |second| 20.0 * second.floor());
            assert!(
                found.len() <= MOST_MOMENTS && found.len() > MOST_MOMENTS * 3 / 4,
                "{} of {stated:?}",
                found.len()
            );
            let late = found.iter().filter(|&&second| second > 6480.0).count();
            assert!(stated != Some(7200) || late > MOST_MOMENTS / 11, "{late}");
        }
    }
}
