//! The stages of a comparison, cheapest first.

use std::borrow::Cow;

use super::aligned::AlignedPair;
use super::derivation::is_derived;
use super::file::{ComparedFile, largest_side};
use super::holdings;
use super::noise::Noise;
use super::outcome::{CopyLikeness, CopySide, Verdict};
use super::places;
use super::rough;
use super::silhouette::Silhouette;
use super::streams::Streams;
use super::tone::{Retoning, colors_changed};
use crate::compare::align::{Backdrop, Preparation, Raster, TrimFit, Window, shared};
use crate::picture::{Limits, Refusal, Unconverted, pages};
use crate::turn::Turn;

/// The width of the finest kernel, in pixels of the coarser file. Less would see smaller changes, and would
/// take the differences between resizers for changes.
const FINEST: f64 = 1.4;
/// The most points of the finest grid, unless its kernel would then be wider than [`WIDEST`].
const AMPLE_POINTS: f64 = 1.5e6;
/// The width of the finest kernel in the largest pictures. More is faster, and overlooks smaller print.
const WIDEST: f64 = 2.0;
/// The ratio of error to allowance above which previews are different. They are decoded roughly, so it is
/// above 1.
const PREVIEW_LIMIT: f32 = 1.6;
/// The same at full resolution for pictures of different tone, whose curve is known only roughly.
const RETONED_LIMIT: f32 = 1.25;
/// The ratio above which a copy is in doubt, and so not plain.
const PLAIN_LIMIT: f32 = 0.85;
/// The ratio up to which a rough reduction is tried, at the cost of decoding the larger in full.
const ROUGH_LIMIT: f32 = 3.0;
/// The most pixels of further pages and frames that are compared: about 30 pages at 300 dpi.
const MAX_PAGE_PIXELS: usize = 256 << 20;

impl Verdict {
    /// Compares two files. Giving them in the other order gives the [swapped](Self::swapped) verdict.
    pub fn of([first, second]: [&[u8]; 2], limits: &Limits) -> Result<Self, Refusal> {
        // Aligning is not symmetric, so the bytes decide which is aligned to which.
        if (first.len(), first) < (second.len(), second) {
            return Self::of([second, first], limits).map(Self::swapped);
        }
        let streams = Streams::of([first, second]);
        if let Some(likeness) = streams.likeness() {
            return Ok(Self::Copy(likeness));
        }
        let files = in_one_gamut([first, second], limits)?;
        let damage = files.each_ref().map(|file| file.is_damaged);
        let has_lost_profile = files[0].gamut.is_some() != files[1].gamut.is_some();
        let mut likeness = compare_files(files)?;
        if has_lost_profile && likeness.is_none_or(|likeness| !likeness.plain) {
            // Some programs drop a profile, and leave the samples as they are.
            let open = |bytes| ComparedFile::new(bytes, Unconverted::All, limits);
            likeness = compare_files([open(first)?, open(second)?])?.filter(|found| found.plain).or(likeness);
        }
        if let Streams::Near { have_one_length } = streams {
            let twins = CopyLikeness { sides: [CopySide::WHOLE; 2], retoned: false, plain: false };
            likeness = likeness.or((damage[0] != damage[1]).then_some(twins));
            // A few bytes have changed by themselves, and nothing tells in which file.
            likeness.iter_mut().for_each(|likeness| likeness.plain &= !have_one_length);
        }
        let Some(mut likeness) = likeness else { return Ok(Self::Different) };
        for (side, is_damaged) in likeness.sides.iter_mut().zip(damage) {
            side.is_damaged = is_damaged;
            side.is_derived &= likeness.plain && !is_damaged;
        }
        Ok(Self::Copy(likeness))
    }
}

/// In their own, if they share it, and else in sRGB. Only the second, which is the smaller, may be decoded twice.
fn in_one_gamut<'a>(
    [first, second]: [&'a [u8]; 2],
    limits: &Limits,
) -> Result<[ComparedFile<'a>; 2], Refusal> {
    let smaller = ComparedFile::new(second, Unconverted::All, limits)?;
    let larger =
        ComparedFile::new(first, smaller.gamut.map_or(Unconverted::None, Unconverted::Like), limits)?;
    if larger.is_unconverted() == smaller.is_unconverted() {
        return Ok([larger, smaller]);
    }
    drop(smaller);
    Ok([larger, ComparedFile::new(second, Unconverted::None, limits)?])
}

fn compare_files(files: [ComparedFile; 2]) -> Result<Option<CopyLikeness>, Refusal> {
    let pair = files.each_ref();
    Ok(compare_pictures(pair)?.and_then(|likeness| with_further_pages(pair, likeness)))
}

fn compare_pictures(pair: [&ComparedFile; 2]) -> Result<Option<CopyLikeness>, Refusal> {
    let backdrop = Backdrop::for_pair(pair.map(|file| &file.overview));
    let attempts = Attempt::all(pair, backdrop).into_iter().filter_map(Attempt::on_previews).collect();
    for attempt in about_best(attempts) {
        if let Some(likeness) = attempt.in_detail()? {
            return Ok(Some(likeness));
        }
    }
    Ok(None)
}

/// What is left of the likeness of the first pages, once the others have been compared.
fn with_further_pages(pair: [&ComparedFile; 2], mut likeness: CopyLikeness) -> Option<CopyLikeness> {
    let counts = pair.map(|file| file.coding.frames);
    if counts == [1, 1] {
        return Some(likeness);
    }
    let readers = pair.map(|file| {
        pages(file.bytes, largest_side(file.size), &file.limits).filter(|_| file.coding.frames > 1)
    });
    let is_readable = (0..2).all(|side| counts[side] == 1 || readers[side].is_some());
    if is_readable && counts[0] != counts[1] {
        return None;
    }
    let (mut compared, mut pixels) = (1, 0);
    if let [Some(first), Some(second)] = readers {
        for (first, second) in first.zip(second).skip(1).take(counts[0] as usize - 1) {
            let pages = first.and_then(|first| Ok([pair[0].page(first)?, pair[1].page(second?)?]));
            let Ok(pages) = pages else { break };
            let Ok(outcome) = compare_pictures(pages.each_ref()) else { break };
            likeness.add_page(&outcome?);
            compared += 1;
            pixels += pages[0].size[0] * pages[0].size[1];
            if pixels > MAX_PAGE_PIXELS {
                break;
            }
        }
    }
    for (side, count) in likeness.sides.iter_mut().zip(counts) {
        side.holds.frames = count > compared;
        likeness.plain &= count == compared;
    }
    Some(likeness)
}

/// One way in which the second picture may lie over the first.
struct Attempt<'a> {
    pair: [&'a ComparedFile<'a>; 2],
    preparations: [Preparation; 2],
    placement: Window,
    /// On the last grid that was aligned.
    mismatch: f64,
    retoned: bool,
}

impl<'a> Attempt<'a> {
    /// The ways that the overviews allow.
    fn all(pair: [&'a ComparedFile; 2], backdrop: Backdrop) -> Vec<Self> {
        let upright = Preparation { turn: Turn::NONE, backdrop, curve: None };
        let [first, second] = pair.map(|file| file.overview.prepared(&upright));
        let fit = |turn| {
            let preparations = [upright, Preparation { turn, ..upright }];
            let turned = pair[1].overview.prepared(&preparations[1]);
            let (placement, mismatch) =
                TrimFit::through([&first, &turned], Window::WHOLE, [[16; 2], [40; 2]]);
            Self { pair, preparations, placement, mismatch, retoned: false }
        };
        about_best(Silhouette::of(&first).turns(&Silhouette::of(&second)).into_iter().map(fit).collect())
    }

    fn prepared<'r>(&self, rasters: [&'r Raster; 2]) -> [Cow<'r, Raster>; 2] {
        [0, 1].map(|side| rasters[side].prepared(&self.preparations[side]))
    }

    /// The full size of each file, once turned.
    fn sizes(&self) -> [[usize; 2]; 2] {
        [0, 1].map(|side| self.preparations[side].turn.size(self.pair[side].size))
    }

    fn noise(&self, grid: [usize; 2], blur: f64) -> Noise {
        let width =
            |size: [usize; 2]| blur * (size[0] as f64 / grid[0] as f64).min(size[1] as f64 / grid[1] as f64);
        Noise::new(self.pair.map(|file| &file.coding.loss), self.sizes().map(|size| width(size) as f32))
    }

    /// Refines the placement and finds the tone. None if the previews already differ.
    fn on_previews(mut self) -> Option<Self> {
        const BLUR: f64 = 1.3;
        let previews = self.pair.map(|file| &file.preview);
        let [first, second] = self.prepared(previews);
        let [coarse, size] = [5.0, 2.5].map(|spacing| grid_size([first.size, second.size], spacing));
        let (start, _) = TrimFit::through([&first, &second], self.placement, [coarse]);
        let (mut fit, noise) = (TrimFit::best([&first, &second], start, size, BLUR), self.noise(size, BLUR));
        self.placement = fit.placement;
        self.retoned = colors_changed(&fit.grids, &noise);
        if let Some(Retoning { side, curve }) = Retoning::between(&fit.grids, &noise) {
            (self.preparations[side].curve, self.retoned) = (Some(curve), true);
            let [first, second] = self.prepared(previews);
            fit = TrimFit::at([&first, &second], self.placement, size, BLUR);
        }
        self.mismatch = fit.mismatch;
        let worst = places::worst(&fit.grids, noise);
        (worst <= PREVIEW_LIMIT).then_some(self)
    }

    fn in_detail(&self) -> Result<Option<CopyLikeness>, Refusal> {
        let sizes = self.sizes();
        // The larger file is decoded at twice the size of the smaller, which shows whether it has finer
        // detail.
        let step = |side: usize| {
            (0..2).map(|axis| sizes[side][axis] / (2 * sizes[1 - side][axis])).min().unwrap_or(1)
        };
        let held = [self.pair[0].detailed(step(0))?, self.pair[1].detailed(step(1))?];
        let [first, second] = self.prepared([&held[0].raster, &held[1].raster]);
        let rasters = [&*first, &*second];

        let (size, blur) = finest_grid(rasters);
        let fit = TrimFit::best(rasters, self.placement, size, blur);

        let worst = places::worst(&fit.grids, self.noise(size, blur));
        let limit = if self.retoned { RETONED_LIMIT } else { 1.0 };
        let likeness = (worst <= limit).then(|| self.likeness(rasters, fit.placement, worst)).flatten();
        let is_upright = self.preparations.iter().all(|preparation| preparation.turn == Turn::NONE);
        let is_reduction = sizes[0] != sizes[1] && have_one_shape(sizes) && is_upright && !self.retoned;
        if !is_reduction || !(PLAIN_LIMIT..=ROUGH_LIMIT).contains(&worst) {
            return Ok(likeness);
        }
        drop((first, second, fit));
        drop(held);
        Ok(self.as_rough_reduction()?.or(likeness))
    }

    /// None unless reducing the larger without smoothing gives the smaller.
    fn as_rough_reduction(&self) -> Result<Option<CopyLikeness>, Refusal> {
        let (sizes, held) = (self.sizes(), [self.pair[0].detailed(1)?, self.pair[1].detailed(1)?]);
        let (larger, whole) =
            (usize::from(sizes[1] > sizes[0]), self.prepared([&held[0].raster, &held[1].raster]));
        let smaller = 1 - larger;
        let gives_smaller = |made: Raster| {
            let mut rasters = [&*whole[smaller]; 2];
            rasters[larger] = &made;
            let (size, blur) = finest_grid(rasters);
            let worst =
                places::worst(&TrimFit::at(rasters, Window::WHOLE, size, blur).grids, self.noise(size, blur));
            let (sizes, windows) = ([made.size; 2], [Window::WHOLE; 2]);
            let aligned = AlignedPair { pair: self.pair, rasters, sizes, windows, is_as_it_was: true };
            worst <= PLAIN_LIMIT && is_derived(&aligned, smaller, false)
        };
        let are_whole = (0..2).all(|side| whole[side].size == sizes[side]);
        if !are_whole || !rough::reductions(&whole[larger], sizes[smaller]).any(gives_smaller) {
            return Ok(None);
        }
        let mut sides =
            [0, 1].map(|side| CopySide { holds: holdings::stated(self.pair, side), ..CopySide::WHOLE });
        (sides[larger].holds.detail, sides[larger].is_source, sides[smaller].is_derived) = (true, true, true);
        Ok(Some(CopyLikeness { sides, retoned: false, plain: true }))
    }

    /// How two pictures in which no place differs relate. None if they are separate shots all the same.
    fn likeness(&self, rasters: [&Raster; 2], placement: Window, worst: f32) -> Option<CopyLikeness> {
        let sizes = self.sizes();
        let shows_more = framing(placement, sizes)?;
        let turns = self.preparations.map(|preparation| preparation.turn);
        let is_as_it_was = turns == [Turn::NONE; 2] && !self.retoned && shows_more == [false; 2];
        let windows = shared(placement);
        let aligned = AlignedPair { pair: self.pair, rasters, sizes, windows, is_as_it_was };
        let findings = holdings::find(&aligned)?;
        let plain = is_as_it_was && worst <= PLAIN_LIMIT && !findings.in_doubt && have_one_shape(sizes);
        let sides = [0, 1].map(|side| CopySide {
            holds: findings.holds[side],
            shows_more: shows_more[side],
            is_source: findings.source == Some(side),
            may_be_source: findings.possible_source == Some(side),
            is_derived: plain && is_derived(&aligned, side, !findings.holds[side].detail),
            is_damaged: false,
            turn: turns[side],
            shared: windows[side]
                .edges()
                .map(|span| span.map(|edge| (edge * f64::from(u16::MAX)).round() as u16)),
        });
        Some(CopyLikeness { sides, retoned: self.retoned, plain })
    }
}

/// The attempts whose mismatch is near the least. They keep their order, so a symmetric picture is tried as
/// it is.
fn about_best(mut attempts: Vec<Attempt>) -> Vec<Attempt> {
    let least = attempts.iter().fold(f64::INFINITY, |least, attempt| least.min(attempt.mismatch));
    attempts.retain(|attempt| attempt.mismatch <= 2.0 * least + 0.05);
    attempts
}

/// Its size, and the width of its kernel.
fn finest_grid(rasters: [&Raster; 2]) -> ([usize; 2], f64) {
    let common = grid_size(rasters.map(|raster| raster.size), 1.0);
    let spacing = ((common[0] * common[1]) as f64 / AMPLE_POINTS).sqrt().clamp(1.0, WIDEST);
    (grid_size([common; 2], spacing), (FINEST / spacing).max(1.0))
}

/// The size of a grid whose points lie `spacing` pixels of the coarser picture apart.
fn grid_size([first, second]: [[usize; 2]; 2], spacing: f64) -> [usize; 2] {
    [0, 1].map(|axis| (first[axis].min(second[axis]) as f64 / spacing).ceil() as usize)
}

/// Whether each picture shows more than the other. None if both do: the camera moved.
fn framing(placement: Window, sizes: [[usize; 2]; 2]) -> Option<[bool; 2]> {
    // Resizers round a size to whole pixels, and some drop or pad the remainder.
    let slack = if sizes[0] == sizes[1] { 0.4 } else { 1.1 };
    let common = grid_size(sizes, 1.0);
    let shows_more = shared(placement).map(|window| window.distance(Window::WHOLE, common) > slack);
    (shows_more != [true; 2]).then_some(shows_more)
}

/// Whether the aspect ratios agree, but for rounding the smaller size.
fn have_one_shape(sizes: [[usize; 2]; 2]) -> bool {
    let [[a, b], [c, d]] = sizes.map(|size| size.map(|length| length as u64));
    (a * d).abs_diff(b * c) <= (a + b).max(c + d)
}
