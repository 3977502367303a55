//! Which videos are copies of one another? Those of one length in which every shot of each is in the other, at its time.
//!
//! The index proposes the pairs and tries all of their moments. Two encodings have their moments at other times, so the frames decide:
//! each video is decoded at those moments of the other that fit it worst. A shot that only one has is the worst of all.

use std::time::Duration;

use rayon::prelude::*;

use super::content::{Contents, FileContent};
use crate::compare::footage::{FrameLikeness, likeness_at};
use crate::error::Result;
use crate::index::{Image, Index};
use crate::kind::Match;
use crate::picture::Limits;
use crate::progress::{Meter, Observer, UNWATCHED};
use crate::transport::Signature;
use crate::video::{Ffmpeg, Video, container_of};

/// Copies differ in length by no more than this, and this share of it. Sound and rates round the end.
const LENGTH_SLACK: Duration = Duration::from_millis(500);
const LENGTH_SHARE: f64 = 0.002;

/// A video is summed up by its mean look in so many parts of its length, and is paired with the few that are nearest by that.
const PARTS: usize = 4;
const NEAREST: usize = 4;

/// How far a moment of a copy can be from those of its original on either side of it.
const SAME_STRETCH: f64 = 8.0;

/// The frames that are decoded for a pair, at most.
const TRIED: usize = 8;

/// A video's moments, each with its look.
struct Reel(Vec<(Image, Signature)>);

impl Reel {
    fn of(index: &Index, video: &Image) -> Result<Self> {
        let look = |moment: Image| Ok(index.signature(&moment, Match::Look)?.map(|look| (moment, look)));
        index
            .moments(video)?
            .into_iter()
            .filter_map(|moment| look(moment).transpose())
            .collect::<Result<_>>()
            .map(Self)
    }

    /// How far a look is from the nearest of the two moments before a time and the two after it.
    fn distance_at(&self, time: Option<Duration>, look: &Signature) -> f64 {
        let next = self.0.partition_point(|(moment, _)| moment.time < time);
        let near = self.0.iter().take(next + 2).skip(next.saturating_sub(2));
        near.filter_map(|(_, own)| own.distance(look).ok()).fold(f64::INFINITY, f64::min)
    }

    /// The centroids of its looks, in the mean over each part. Each moment stands for the time that is nearest to it.
    fn summary(&self, length: Duration) -> Vec<f64> {
        let times = Vec::from_iter(
            self.0
                .iter()
                .map(|(moment, _)| PARTS as f64 * moment.time.unwrap_or_default().div_duration_f64(length)),
        );
        let borders = Vec::from_iter(
            [0.0]
                .into_iter()
                .chain(times.windows(2).map(|two| two[0].midpoint(two[1])))
                .chain([PARTS as f64]),
        );
        let mut means = vec![vec![0.0; Match::Look.dimensions()]; PARTS];
        for ((_, look), span) in self.0.iter().zip(borders.windows(2)) {
            let centroid = look.centroid();
            for (start, mean) in (0..).map(f64::from).zip(&mut means) {
                let share = (span[1].min(start + 1.0) - span[0].max(start)).max(0.0);
                mean.iter_mut().zip(&centroid).for_each(|(mean, x)| *mean += share * x);
            }
        }
        means.concat()
    }
}

fn have_one_length(a: Duration, b: Duration) -> bool {
    a.abs_diff(b) <= LENGTH_SLACK + a.max(b).mul_f64(LENGTH_SHARE)
}

/// The pairs that are worth comparing, by their numbers, the smaller first.
pub(super) fn pairs(contents: &Contents, observer: Observer) -> Result<Vec<(usize, usize)>> {
    if contents.videos.len() < 2 {
        return Ok(Vec::new());
    }
    let meter = Meter::new(contents.videos.len(), observer);
    let summed_up = |&number: &usize| {
        let video = meter.add(1).and_then(|()| contents.index.image(contents.ids(number)[0]))?;
        let Some(length) = video.metadata.duration else { return Ok(None) };
        Ok(Some((length, number, Reel::of(contents.index, &video)?.summary(length))))
    };
    let mut videos: Vec<_> =
        contents.videos.par_iter().map(summed_up).filter_map(Result::transpose).collect::<Result<_>>()?;
    videos.sort_unstable_by_key(|&(length, number, _)| (length, number));
    let partners = |(length, number, summary): &(Duration, usize, Vec<f64>)| {
        let first = videos.partition_point(|other| other.0 < *length && !have_one_length(other.0, *length));
        let others = videos[first..].iter().take_while(|other| have_one_length(other.0, *length));
        let gap = |other: &[f64]| {
            (summary.iter().zip(other).map(|(a, b)| (a - b) * (a - b)).sum::<f64>() / PARTS as f64).sqrt()
        };
        let near = others.filter(|other| other.1 != *number).map(|other| (gap(&other.2), other.1));
        let mut near = Vec::from_iter(near.filter(|near| near.0 <= SAME_STRETCH));
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        Vec::from_iter(near.iter().take(NEAREST).map(|&(_, other)| (other.min(*number), other.max(*number))))
    };
    let mut pairs: Vec<(usize, usize)> = videos.par_iter().flat_map_iter(partners).collect();
    pairs.retain(|&(a, b)| contents.is_asked_about(a) || contents.is_asked_about(b));
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}

/// Two videos that may be copies, as far as the index can tell.
pub(super) struct VideoPair<'a> {
    index: &'a Index,
    contents: [&'a FileContent; 2],
    /// How far each moment of either is from the other video, the farthest first, and which of the two it is of.
    moments: Vec<(f64, usize, Image, Signature)>,
}

impl<'a> VideoPair<'a> {
    /// `None` if the index shows that they are no copies.
    pub fn of(index: &'a Index, contents: [&'a FileContent; 2]) -> Result<Option<Self>> {
        let [Some(own), Some(other)] = contents.map(|content| content.image().metadata.duration) else {
            return Ok(None);
        };
        if !have_one_length(own, other) {
            return Ok(None);
        }
        let (reels, mut moments) =
            ([Reel::of(index, contents[0].image())?, Reel::of(index, contents[1].image())?], Vec::new());
        for (side, reel) in reels.iter().enumerate() {
            let placed = |(moment, look): &(Image, Signature)| {
                (reels[1 - side].distance_at(moment.time, look), side, moment.clone(), look.clone())
            };
            moments.extend(reel.0.iter().map(placed));
        }
        moments.sort_by(|a, b| b.0.total_cmp(&a.0));
        let is_mostly_near = moments.get(moments.len() / 2).is_some_and(|median| median.0 <= SAME_STRETCH);
        Ok(is_mostly_near.then_some(Self { index, contents, moments }))
    }

    /// The best that the index can do without the files.
    pub fn looks_alike(&self) -> bool {
        self.moments[0].0 <= SAME_STRETCH
    }

    /// Whether every frame that is tried shows the same shot, and at least half the very same frame. `None` if one cannot be read.
    pub fn is_one_video(&self, limits: &Limits) -> Option<bool> {
        let ffmpeg = Ffmpeg::find().ok()?;
        let open = |content: &'a FileContent| {
            let path = &*content.files.iter().find(|file| file.presence.state.is_readable())?.image.path;
            Video::open((path, container_of(path).ok()??), false, &ffmpeg, limits, UNWATCHED).ok()
        };
        let videos = [open(self.contents[0])?, open(self.contents[1])?];
        // The worst are those that move fastest, so the others are taken from all over the list.
        let (worst, others) = self.moments.split_at(self.moments.len().min(TRIED / 2));
        let tried = Vec::from_iter(
            worst.iter().chain(others.iter().rev().step_by(others.len().div_ceil(TRIED / 2).max(1))),
        );
        let mut unlike = 0;
        for (_, side, moment, look) in &tried {
            match likeness_at(
                &videos[1 - side],
                moment.time?,
                &self.index.fingerprint_at(moment).ok()??,
                look,
            )
            .ok()?
            {
                FrameLikeness::SameFrame => {}
                FrameLikeness::SameShot if 2 * (unlike + 1) <= tried.len() => unlike += 1,
                _ => return Some(false),
            }
        }
        Some(true)
    }
}
