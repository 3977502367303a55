//! What does each of two copies hold that the other lacks, and which was made from which?
//!
//! Where the pixels do not tell, a file is taken to hold what it may hold.

use std::ops::Range;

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
/// The ratios of grain between two shots with one camera and one setting.
const LIKE_GRAIN: Range<f64> = 0.8..1.25;
/// The difference of luma, in levels, that two decoders of one file may have: on average, and at the worst pixel.
const DECODER_DRIFT: f64 = 0.4;
const DECODER_PEAK: f32 = 8.0;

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
        if self.rasters[0].size != self.rasters[1].size {
            return false;
        }
        let pixels = || self.rasters[0].pixels().iter().zip(self.rasters[1].pixels());
        if (0..2).all(|side| matches!(self.loss(side), Loss::None | Loss::Palette)) {
            return pixels().all(|(a, b)| a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= 1));
        }
        // Decoders differ in how they spread colour that was stored at half the resolution, so luma decides.
        let gaps = || pixels().map(|(&a, &b)| (luma(a) - luma(b)).abs());
        gaps().all(|gap| gap <= DECODER_PEAK)
            && gaps().map(f64::from).sum::<f64>() <= DECODER_DRIFT * gaps().len() as f64
    }
}

/// What shows without comparing pixels.
fn stated_holdings(pair: [&Candidate; 2], side: usize) -> Holds {
    let (own, other) = (pair[side], pair[1 - side]);
    // Only eight bits are compared, so two deep files may each hold something in the rest.
    let keeps_deep_samples = own.coding.depth > 8 && own.coding.loss == Loss::None;
    Holds {
        depth: own.coding.depth > other.coding.depth || keeps_deep_samples,
        color: other.preview.is_grey() && !own.preview.is_grey(),
        transparency: other.preview.is_opaque && !own.preview.is_opaque,
        attachment: own.coding.has_attachment,
        ..Holds::default()
    }
}

fn weigh_sizes(aligned: &Aligned, larger: usize, smaller_lattice: Option<Offsets>, findings: &mut Findings) {
    let smaller = 1 - larger;
    // The lattice is the better witness, as a sharpened reduction has the spectrum of an enlargement's source.
    let is_enlargement = smaller_lattice
        .and_then(|offsets| offsets.is_combed)
        .unwrap_or_else(|| Spectrum::of(aligned, larger).is_some_and(|spectrum| spectrum.is_enlargement()));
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
    findings.source = source_by_lattice(offsets);
    if aligned.are_equal() {
        // The file whose compression could have changed the pixels most gave them to the other.
        let coarseness = [0, 1].map(|side| steps(aligned.loss(side))[0]);
        let is_stated = |side: usize| matches!(aligned.loss(side), Loss::None | Loss::Jpeg(_));
        let coarser =
            (0..2).find(|&side| is_stated(1 - side) && coarseness[side] > CLEARLY * coarseness[1 - side]);
        findings.source = findings.source.or(coarser);
        return Some(());
    }
    for side in 0..2 {
        findings.holds[side].fidelity =
            findings.source != Some(1 - side) && may_be_cleaner(aligned, offsets, side);
    }
    if findings.source.is_none() {
        findings.in_doubt = may_be_separate_shots(aligned, offsets[0].or(offsets[1]), findings.holds)?;
    }
    Some(())
}

fn source_by_lattice(offsets: [Option<Offsets>; 2]) -> Option<usize> {
    let only = |test: fn(&Offsets) -> bool| match offsets.map(|offsets| offsets.as_ref().is_some_and(test)) {
        [true, false] => Some(0),
        [false, true] => Some(1),
        _ => None,
    };
    only(Offsets::other_came_from_jpeg).or(only(Offsets::jpeg_came_from_other).map(|jpeg| 1 - jpeg))
}

/// Whether the pictures differ everywhere by more than their files account for. None if they surely are separate
/// shots: saved alike and equally grainy, which a copy that was damaged on its way would not be.
fn may_be_separate_shots(aligned: &Aligned, offsets: Option<Offsets>, holds: [Holds; 2]) -> Option<bool> {
    let [first, second] = aligned.pair.map(|candidate| &candidate.coding);
    let is_saved_alike = first.loss == second.loss && first.format == second.format;
    let is_stated = [first, second].iter().all(|coding| matches!(coding.loss, Loss::None | Loss::Jpeg(_)));
    match offsets.filter(|_| is_stated) {
        Some(offsets) if offsets.unexplained <= DOUBTFUL => Some(false),
        Some(offsets) if is_saved_alike && LIKE_GRAIN.contains(&offsets.grain_ratio) => None,
        Some(_) => Some(true),
        None => Some(is_saved_alike && holds[0].fidelity == holds[1].fidelity),
    }
}

/// Whether `side` may have clearly less damage than the other file, unless it was made from that.
fn may_be_cleaner(aligned: &Aligned, offsets: [Option<Offsets>; 2], side: usize) -> bool {
    let other = 1 - side;
    match (aligned.loss(side), aligned.loss(other)) {
        (Loss::None, _) => true,
        (_, Loss::None) | (Loss::Palette, Loss::Jpeg(_) | Loss::Unstated) => false,
        (_, Loss::Palette) => true,
        (own @ Loss::Jpeg(_), other @ Loss::Jpeg(_)) => steps(other)[0] > CLEARLY * steps(own)[0],
        // Whatever exceeds the JPEG's own rounding is the other codec's doing.
        (Loss::Jpeg(_), Loss::Unstated) => {
            offsets[side].is_none_or(|offsets| offsets.spread.is_none() || offsets.strays > 0.05)
        }
        (Loss::Unstated, Loss::Jpeg(_)) => {
            offsets[other].and_then(|offsets| offsets.spread).is_none_or(|spread| spread < 2.0)
        }
        (Loss::Unstated, Loss::Unstated) => {
            let [own, other] = [side, other].map(|side| aligned.pair[side]);
            own.coding.format != other.coding.format
                || CLEARLY * own.bytes.len() as f32 >= other.bytes.len() as f32
        }
    }
}
