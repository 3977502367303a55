//! Two files laid over one another, for people to look at.

use fearless_simd::Level;

use super::align::{Affine, PlaneView, Raster, Window, middle};
use super::copy::Verdict;
use super::edit::{Alignment, Edit, Miniature};
use crate::picture::{Limits, Picture, Refusal};
use crate::resample::{Kernel, Resampler};
use crate::turn::Turn;

/// The part that two files share, at one size and the way round of the first, each in its own tone. The longer side is
/// at most `side`, and at most that of the larger file. Transparency is shown on white. Pictures that are neither
/// copies nor edits are only stretched.
pub(crate) fn overlay(files: [&[u8]; 2], side: u32, limits: &Limits) -> Result<[Picture; 2], Refusal> {
    let verdict = Verdict::of(files, limits)?;
    let miniature = |file| Miniature::of_file(file, limits).map(|(miniature, _)| miniature);
    if verdict == Verdict::Different
        && let Some(alignment) = Alignment::of([&miniature(files[0])?, &miniature(files[1])?])
        && let Some(edit) = Edit::of_files(files, alignment, limits)?
    {
        let decode = |file| Picture::from_bytes_at(file, side, limits);
        return Ok(warped([&decode(files[0])?, &decode(files[1])?], edit.map, side.max(1)));
    }
    upright(files, verdict, side, limits)
}

/// For files that are not tilted. The sharp kernel leaves pixels that need no resampling exactly as they are.
pub(super) fn upright(
    files: [&[u8]; 2],
    verdict: Verdict,
    side: u32,
    limits: &Limits,
) -> Result<[Picture; 2], Refusal> {
    let (turns, edges) = match verdict {
        Verdict::Different => ([Turn::NONE; 2], [Window::WHOLE.edges(); 2]),
        Verdict::Copy(likeness) => {
            (likeness.sides.map(|side| side.turn), likeness.sides.map(|side| side.edges()))
        }
    };
    let decode = |n: usize| {
        Ok(Raster::of(Picture::exact_from_bytes(files[n], side, limits)?).turned(turns[n]).into_owned())
    };
    let rasters = [decode(0)?, decode(1)?];
    let [first, second] = [0, 1].map(|n| {
        let shares = Window::from_edges(edges[n]).size();
        [0, 1].map(|axis| ((shares[axis] * rasters[n].size[axis] as f64).round() as usize).max(1))
    });
    let size = if first[0] * first[1] >= second[0] * second[1] { first } else { second };
    Ok([0, 1].map(|n| {
        let (raster, back, mut pixels) =
            (&rasters[n], turns[0].inverse(), Vec::with_capacity(size[0] * size[1]));
        let resampler = Resampler::new(raster.size, edges[n], size, Kernel::Sharp, 1.0);
        resampler.run(Level::new(), raster.pixels(), raster.size[0], |_, row| {
            pixels.extend(row.iter().map(|pixel| pixel.map(|level| (level + 0.5) as u8)));
        });
        picture(back.size(size), back.apply(&pixels, size))
    }))
}

/// For any `map` from the first picture to the second. The corners that a tilted one lacks are white.
fn warped(pictures: [&Picture; 2], map: Affine, side: u32) -> [Picture; 2] {
    let wholes = pictures.map(Window::of);
    let shared = wholes[0].within(wholes[1].moved(map.inverse()));
    let [own, other] =
        pictures.map(|picture| f64::from(picture.width()) / f64::from(picture.reduced_size().0));
    let step = own.min(other / map.zoom()).max(shared.size()[0].max(shared.size()[1]) / f64::from(side));
    let size = shared.size().map(|length| ((length / step).round() as usize).max(1));
    let first = Affine::between(Window::of_size(size), shared);
    let places = [first, first.then(map)];
    let is_shared = |at: usize| wholes[1].contains(places[1].apply(middle(at % size[0], at / size[0])));
    [0, 1].map(|n| {
        let mut pixels = vec![[u8::MAX; 4]; size[0] * size[1]];
        for channel in 0..3 {
            let view = PlaneView::of(pictures[n], std::array::from_fn(|at| f32::from(at == channel)));
            let levels = view.sampled(places[n], size).levels;
            for at in (0..pixels.len()).filter(|&at| is_shared(at)) {
                pixels[at][channel] = (levels[at] + 0.5) as u8;
            }
        }
        picture(size, pixels)
    })
}

fn picture([width, height]: [usize; 2], pixels: Vec<[u8; 4]>) -> Picture {
    Picture::unreduced(width as u32, height as u32, pixels.into_flattened())
}
