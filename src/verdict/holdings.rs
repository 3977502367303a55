//! What does each of two copies hold that the other lacks, and which was made from which?
//!
//! Where the pixels do not tell, a file is taken to hold what it may hold.

use super::detail::Spectrum;
use super::grid::Window;
use super::lattice::Offsets;
use super::noise::steps;
use super::raster::{Raster, luma};
use super::{Candidate, Holds};
use crate::picture::Loss;

/// How many times finer one JPEG's steps must be, or how much larger a file of another codec, to be clearly better.
const CLEARLY: f32 = 1.4;
/// The difference, against what the files' steps explain, above which there may be more to it than compression.
const DOUBTFUL: f64 = 1.6;
/// The difference of luma, in levels, that two decoders of one file may have on average.
const DECODER_DRIFT: f64 = 0.4;

/// Two pictures in which no place differs.
pub(super) struct Aligned<'a> {
    pub pair: [&'a Candidate<'a>; 2],
    /// Turned, and in one tone.
    pub rasters: [&'a Raster; 2],
    /// The files' full sizes, once turned.
    pub sizes: [[usize; 2]; 2],
    /// The part of each that both show.
    pub windows: [Window; 2],
    /// Whether they have one framing, way round and tone.
    pub is_as_it_was: bool,
}

#[derive(Default)]
pub(super) struct Findings {
    pub holds: [Holds; 2],
    /// The side that the other was made from.
    pub source: Option<usize>,
    /// Whether the two may be separate shots after all.
    pub in_doubt: bool,
}

/// None if the pictures are separate shots of a still scene, each with grain of its own.
pub(super) fn find(aligned: &Aligned) -> Option<Findings> {
    let mut findings =
        Findings { holds: [0, 1].map(|side| stated_holdings(aligned.pair, side)), ..Findings::default() };
    let offsets = [0, 1].map(|side| aligned.is_as_it_was.then(|| Offsets::against(aligned, side)).flatten());
    let larger: Vec<_> = (0..2).filter(|&side| aligned.is_finer(side)).collect();
    match larger[..] {
        [] => weigh_equal_sizes(aligned, offsets, &mut findings)?,
        [larger] => weigh_sizes(aligned, larger, offsets[1 - larger], &mut findings),
        _ => findings.holds.iter_mut().for_each(|holds| holds.detail = true),
    }
    Some(findings)
}

impl Aligned<'_> {
    /// The pixels that a side has along each axis of the shared part.
    fn resolution(&self, side: usize) -> [f64; 2] {
        [0, 1].map(|axis| {
            (self.windows[side][axis][1] - self.windows[side][axis][0]) * self.sizes[side][axis] as f64
        })
    }

    /// Whether a side has more pixels than the other along some axis, beyond the rounding of an edge.
    fn is_finer(&self, side: usize) -> bool {
        (0..2).any(|axis| self.resolution(side)[axis] > self.resolution(1 - side)[axis] + 1.5)
    }

    fn loss(&self, side: usize) -> &Loss {
        &self.pair[side].coding.loss
    }

    /// Whether they have one size, and the same pixels but for the rounding of different decoders.
    fn are_equal(&self) -> bool {
        let [first, second] = self.rasters.map(Raster::pixels);
        let gaps =
            || first.iter().zip(second).step_by(7).map(|(&a, &b)| f64::from((luma(a) - luma(b)).abs()));
        self.rasters[0].size == self.rasters[1].size
            && gaps().all(|gap| gap <= 4.0)
            && gaps().sum::<f64>() <= DECODER_DRIFT * gaps().len() as f64
    }
}

/// What shows without comparing pixels.
fn stated_holdings(pair: [&Candidate; 2], side: usize) -> Holds {
    let (own, other) = (pair[side], pair[1 - side]);
    Holds {
        depth: own.coding.depth > other.coding.depth,
        color: other.preview.is_grey() && !own.preview.is_grey(),
        transparency: other.preview.is_opaque && !own.preview.is_opaque,
        attachment: own.coding.has_attachment,
        ..Holds::default()
    }
}

fn weigh_sizes(aligned: &Aligned, larger: usize, smaller_lattice: Option<Offsets>, findings: &mut Findings) {
    let smaller = 1 - larger;
    let spectrum = Spectrum::of(aligned, larger);
    let is_enlargement = smaller_lattice.is_some_and(|offsets| offsets.other_came_from_jpeg())
        || spectrum.is_some_and(|spectrum| spectrum.is_enlargement());
    if is_enlargement {
        findings.source = Some(smaller);
        return;
    }
    findings.holds[larger].detail = true;
    // Reducing a picture averages its damage away, so only one of nearly the same size can be the cleaner.
    let scale = (aligned.resolution(larger)[0] / aligned.resolution(smaller)[0]) as f32;
    let [own, other] = [smaller, larger].map(|side| steps(aligned.loss(side))[0]);
    findings.holds[smaller].fidelity = scale < CLEARLY && other > CLEARLY * scale * own.max(3.0);
}

/// None for separate shots.
fn weigh_equal_sizes(
    aligned: &Aligned,
    offsets: [Option<Offsets>; 2],
    findings: &mut Findings,
) -> Option<()> {
    if aligned.are_equal() {
        // A lossless file that equals a lossy one is its export.
        let is_lossless = [0, 1].map(|side| *aligned.loss(side) == Loss::None);
        findings.source = (0..2).find(|&side| !is_lossless[side] && is_lossless[1 - side]);
        return Some(());
    }
    let only = |test: fn(&Offsets) -> bool| match offsets.map(|offsets| offsets.as_ref().is_some_and(test)) {
        [true, false] => Some(0),
        [false, true] => Some(1),
        _ => None,
    };
    findings.source =
        only(Offsets::other_came_from_jpeg).or(only(Offsets::jpeg_came_from_other).map(|jpeg| 1 - jpeg));
    for side in 0..2 {
        findings.holds[side].fidelity =
            findings.source != Some(1 - side) && may_be_cleaner(aligned, offsets, side);
    }
    if findings.source.is_none() {
        let is_saved_alike = aligned.loss(0) == aligned.loss(1)
            && aligned.pair[0].coding.format == aligned.pair[1].coding.format;
        let is_stated = (0..2).all(|side| matches!(aligned.loss(side), Loss::None | Loss::Jpeg(_)));
        match offsets[0].or(offsets[1]).filter(|_| is_stated) {
            Some(offsets) if offsets.unexplained > DOUBTFUL => {
                if is_saved_alike && (0.8..1.25).contains(&offsets.grain_ratio) {
                    return None;
                }
                findings.in_doubt = true;
            }
            Some(_) => {}
            None => {
                findings.in_doubt = is_saved_alike && findings.holds[0].fidelity == findings.holds[1].fidelity
            }
        }
    }
    Some(())
}

/// Whether `side` may have clearly less damage than the other file, unless it was made from that.
fn may_be_cleaner(aligned: &Aligned, offsets: [Option<Offsets>; 2], side: usize) -> bool {
    let other = 1 - side;
    // Whether the two differ by far more than a JPEG's own rounding, which leaves the other codec to blame.
    let is_blameless =
        |jpeg: usize| offsets[jpeg].and_then(|offsets| offsets.spread).map(|spread| spread > 2.0);
    match (aligned.loss(side), aligned.loss(other)) {
        (Loss::None, _) => true,
        (_, Loss::None) | (Loss::Palette, Loss::Jpeg(_) | Loss::Unstated) => false,
        (_, Loss::Palette) => true,
        (own @ Loss::Jpeg(_), other @ Loss::Jpeg(_)) => steps(other)[0] > CLEARLY * steps(own)[0],
        (Loss::Jpeg(_), Loss::Unstated) => is_blameless(side).unwrap_or(true),
        (Loss::Unstated, Loss::Jpeg(_)) => !is_blameless(other).unwrap_or(false),
        (Loss::Unstated, Loss::Unstated) => {
            let [own, other] = [side, other].map(|side| aligned.pair[side]);
            own.coding.format != other.coding.format
                || CLEARLY * own.bytes.len() as f32 >= other.bytes.len() as f32
        }
    }
}
