//! What does each of two copies hold that the other lacks, and which was made from which?
//!
//! Where the pixels do not tell, a file is taken to hold what it may hold.

use std::ops::Range;

use super::aligned::AlignedPair;
use super::detail::Spectrum;
use super::file::ComparedFile;
use super::lattice::Offsets;
use super::noise::steps;
use super::outcome::Holds;
use crate::picture::Loss;

/// How many times finer one JPEG's steps must be, or how much larger a file of another codec, to be clearly
/// better.
pub(super) const CLEARLY: f32 = 1.4;
/// The difference, against what the files' steps explain, above which there may be more to it than
/// compression.
const DOUBTFUL: f64 = 1.6;
/// The ratios of grain between two shots with one camera and one setting.
const LIKE_GRAIN: Range<f64> = 0.8..1.25;

#[derive(Default)]
pub(super) struct Findings {
    pub holds: [Holds; 2],
    /// The side that the other was made from.
    pub source: Option<usize>,
    /// The side that the other may be an enlargement of, where that is not sure.
    pub possible_source: Option<usize>,
    /// Whether the two may be separate shots after all.
    pub in_doubt: bool,
}

/// None if the pictures are separate shots of a still scene, each with grain of its own.
pub(super) fn find(aligned: &AlignedPair) -> Option<Findings> {
    let mut findings =
        Findings { holds: [0, 1].map(|side| stated(aligned.pair, side)), ..Findings::default() };
    let offsets = [0, 1].map(|side| aligned.is_as_it_was.then(|| Offsets::against(aligned, side)).flatten());
    let larger: Vec<_> = (0..2).filter(|&side| aligned.is_finer(side)).collect();
    match larger[..] {
        [] => weigh_equal_sizes(aligned, offsets, &mut findings)?,
        [larger] => weigh_sizes(aligned, larger, offsets[1 - larger], &mut findings),
        _ => findings.holds.iter_mut().for_each(|holds| holds.detail = true),
    }
    Some(findings)
}

/// What shows without comparing pixels.
pub(super) fn stated(pair: [&ComparedFile; 2], side: usize) -> Holds {
    let (own, other) = (pair[side], pair[1 - side]);
    // Only eight bits are compared, so two deep files may each hold something in the rest.
    let keeps_deep_samples = own.coding.depth > 8 && own.coding.loss == Loss::None;
    Holds {
        depth: own.coding.depth > other.coding.depth || keeps_deep_samples,
        color: other.preview.is_grey() && !own.preview.is_grey(),
        transparency: other.preview.is_opaque && !own.preview.is_opaque,
        gamut: own.gamut.is_some() && !(own.is_unconverted() && other.is_unconverted()),
        ..Holds::default()
    }
}

fn weigh_sizes(
    aligned: &AlignedPair,
    larger: usize,
    smaller_lattice: Option<Offsets>,
    findings: &mut Findings,
) {
    let smaller = 1 - larger;
    let is_combed = smaller_lattice.map(|offsets| offsets.is_combed);
    let spectrum = (is_combed != Some(true)).then(|| Spectrum::of(aligned, larger)).flatten();
    // A strongly sharpened reduction of a soft picture has the spectrum of an enlargement's source, so the
    // spectrum proves one only where there is no lattice to ask.
    let is_enlargement =
        is_combed.unwrap_or_else(|| spectrum.is_some_and(|spectrum| spectrum.is_enlargement()));
    if is_enlargement {
        findings.source = Some(smaller);
        return;
    }
    findings.holds[larger].detail = true;
    let scale = (aligned.resolution(larger)[0] / aligned.resolution(smaller)[0]) as f32;
    let [own, other] = [smaller, larger].map(|side| steps(aligned.loss(side))[0]);
    // An enlargement would show the rounding of a JPEG that is this much coarser than itself.
    let would_be_combed =
        smaller_lattice.is_some_and(|offsets| offsets.spread.is_some()) && own * scale > CLEARLY * other;
    if !would_be_combed {
        // What is only likely decides which file comes first, and makes neither spare.
        findings.source =
            spectrum.is_some_and(|spectrum| spectrum.is_likely_enlargement()).then_some(smaller);
        findings.possible_source =
            spectrum.is_none_or(|spectrum| spectrum.may_be_enlargement()).then_some(smaller);
    }
    // Reducing a picture averages its damage away, so only one of nearly the same size can be the cleaner.
    findings.holds[smaller].fidelity = scale < CLEARLY && other > CLEARLY * scale * own.max(3.0);
}

/// None for separate shots.
fn weigh_equal_sizes(
    aligned: &AlignedPair,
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
    // The comb also shows in a picture that was softened on its way.
    let from_jpeg = only(Offsets::other_came_from_jpeg).or(only(|offsets| offsets.is_combed));
    from_jpeg.or(only(Offsets::jpeg_came_from_other).map(|jpeg| 1 - jpeg))
}

/// Whether the pictures differ everywhere by more than their files account for. None if they surely are
/// separate shots: saved alike and equally grainy, which a copy that was damaged on its way would not be.
fn may_be_separate_shots(aligned: &AlignedPair, offsets: Option<Offsets>, holds: [Holds; 2]) -> Option<bool> {
    let [first, second] = aligned.pair.map(|file| &file.coding);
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
fn may_be_cleaner(aligned: &AlignedPair, offsets: [Option<Offsets>; 2], side: usize) -> bool {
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
