//! Where the picture is in a file that has a frame, bars or a screen round it.

use std::ops::Range;

use crate::compare::align::{Affine, Window, on_white};
use crate::picture::Picture;

/// The levels by which compression may move a channel of a plain colour. More would take fog for a frame.
const TOLERANCE: u8 = 8;
/// The share of a plain line that may be of other colours, as next to an edge in a JPEG.
const STRAY: f32 = 0.03;
/// The share of a line that must differ from the ground just outside it, for that to be the edge of a photo.
const STRAIGHT: f32 = 0.6;
/// Each pass takes one colour off every side: a mat and its frame, or a screen and its bars.
const PASSES: usize = 2;
/// Less than this share of each side is never left, as a speck on a plain ground is no picture by itself.
const LEAST_SIDE: f32 = 0.2;
/// A block between plain lines is the picture on a screen if it has this many times the lines of any other.
const DOMINANCE: usize = 3;

/// What is left of a picture without its plain margins, in pixels of the full size.
pub(super) fn core_of(picture: &Picture) -> Window {
    let (width, height) = picture.reduced_size();
    let size = [width as usize, height as usize];
    let mut trimming = Trimming { pixels: picture.rgba().as_chunks().0, size, spans: size.map(|end| 0..end) };
    [1, 0].repeat(PASSES).into_iter().for_each(|axis| trimming.trim(axis));
    // The rows of a screen can be judged anew once the bars beside its picture are gone.
    [1, 0, 1].into_iter().for_each(|axis| trimming.single_out(axis));
    let held = Window::from_edges(trimming.spans.map(|span| [span.start as f64, span.end as f64]));
    held.moved(Affine::between(Window::of_size(size), Window::of(picture)))
}

/// A part of a picture that closes in on its core. The lines of axis 0 are its columns, and those of axis 1 its rows.
struct Trimming<'a> {
    pixels: &'a [[u8; 4]],
    size: [usize; 2],
    spans: [Range<usize>; 2],
}

impl Trimming<'_> {
    /// Drops the lines at each end that are of the outermost one's colour.
    fn trim(&mut self, axis: usize) {
        let span = self.spans[axis].clone();
        let margin = |lines: &mut dyn Iterator<Item = usize>, outermost| {
            let ground = self.ground(axis, outermost);
            lines.take_while(|&at| self.share_unlike(axis, at, ground) <= STRAY).count()
        };
        let (before, after) =
            (margin(&mut span.clone(), span.start), margin(&mut span.clone().rev(), span.end - 1));
        let inner = span.start + before..span.end - after;
        if self.is_large(axis, &inner) {
            self.spans[axis] = inner;
        }
    }

    /// Closes in on a block with a straight end that dwarfs the lines of text and icons round it.
    fn single_out(&mut self, axis: usize) {
        let is_plain = |at| self.share_unlike(axis, at, self.ground(axis, at)) <= STRAY;
        let lines: Vec<_> = self.spans[axis].clone().map(|at| (at, is_plain(at))).collect();
        let runs = lines.chunk_by(|a, b| a.1 == b.1).filter(|run| !run[0].1);
        let mut blocks: Vec<_> = runs.map(|run| run[0].0..run[0].0 + run.len()).collect();
        blocks.sort_by_key(Range::len);
        let Some(block) = blocks.pop() else { return };
        if self.is_large(axis, &block)
            && blocks.last().is_none_or(|next| block.len() >= DOMINANCE * next.len())
            && self.has_straight_end(axis, &block)
        {
            self.spans[axis] = block;
        }
    }

    fn is_large(&self, axis: usize, span: &Range<usize>) -> bool {
        span.len() as f32 >= (LEAST_SIDE * self.size[axis] as f32).max(4.0)
    }

    /// Whether a block fills the line at one of its ends, next to the plain one, as a photo does and text does not.
    fn has_straight_end(&self, axis: usize, block: &Range<usize>) -> bool {
        let is_step = |plain, inside| self.share_unlike(axis, inside, self.ground(axis, plain)) >= STRAIGHT;
        // The very first lines may be part ground and part picture.
        (block.start > self.spans[axis].start && is_step(block.start - 1, block.start + 2))
            || (block.end < self.spans[axis].end && is_step(block.end, block.end - 3))
    }

    fn line(&self, axis: usize, at: usize) -> impl Iterator<Item = [u8; 3]> {
        let (step, start) = if axis == 0 { (self.size[0], at) } else { (1, at * self.size[0]) };
        self.spans[1 - axis].clone().map(move |along| on_white(self.pixels[start + along * step]))
    }

    /// The colour of a line if it is plain: the median of each channel at a few places along it.
    fn ground(&self, axis: usize, at: usize) -> [u8; 3] {
        let mut colors: Vec<_> =
            self.line(axis, at).step_by(self.spans[1 - axis].len().div_ceil(15)).collect();
        let half = colors.len() / 2;
        [0, 1, 2].map(|channel| colors.select_nth_unstable_by_key(half, |color| color[channel]).1[channel])
    }

    fn share_unlike(&self, axis: usize, at: usize, ground: [u8; 3]) -> f32 {
        let unlike = self.line(axis, at).filter(|&color| !is_near(color, ground)).count();
        unlike as f32 / self.spans[1 - axis].len() as f32
    }
}

/// JPEG smears colour further than lightness, so the channels may differ by more than their mean.
fn is_near(a: [u8; 3], b: [u8; 3]) -> bool {
    let gaps = [0, 1, 2].map(|channel| i16::from(a[channel]) - i16::from(b[channel]));
    let tolerance = i16::from(TOLERANCE);
    (gaps[0] + 2 * gaps[1] + gaps[2]).abs() <= 4 * tolerance
        && gaps.iter().all(|gap| gap.abs() <= 3 * tolerance)
}
