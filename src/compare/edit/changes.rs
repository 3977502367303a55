//! What was done to the framing and the tones of a picture, once it is known how it lies in its edit.

use super::outcome::{Edit, Signs};
use crate::compare::align::{Affine, LUMA, PlaneView, Point, Window, length, quantile};
use crate::picture::Picture;
use crate::resample::Kernel;

/// JPEG's two differences of colour, from red, green and blue.
const CHROMA: [[f32; 3]; 2] = [[-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]];
/// The places along each side of a picture at which its framing is looked at, and at which its tones are.
const FRAMING_PLACES: usize = 96;
const TONE_PLACES: usize = 32;
/// The share of a picture that the other must lack, for it to count as a crop or a frame.
const UNSHARED: f32 = 0.015;
/// The levels by which a margin must differ from what the other picture has there, to be no part of the scene.
const FOREIGN: f32 = 20.0;
/// The levels by which a quarter of the places must differ for a new tone. Compression moves means by less.
const RETONED: f32 = 2.5;
/// The colour, in levels, that nearly all of a black-and-white picture stays under.
const GREY: f32 = 1.5;
/// A tinted picture's colours vary this many times less than the other's. A vivid version gains less than that.
const TINTED: f32 = 2.0;
/// A picture is clipped if it has this many times the other's share of clipped places, and a share more than
/// compression adds.
const MORE_CLIPPED: f32 = 1.3;
const STRAY_CLIPPED: f32 = 0.003;
/// The levels by which the colour of one place must differ for a mark that is as light as what it covers.
const PAINTED: f32 = 12.0;

/// One of the two pictures.
pub(super) struct Rendition<'a> {
    pub picture: &'a Picture,
    /// All of it, at the size at which it was decoded.
    pub luma: PlaneView,
    /// It without its plain margins.
    pub core: Window,
}

/// The means of the lightness and the two differences of colour round each of some places.
struct Tones(Vec<[f32; 3]>);

impl<'a> Rendition<'a> {
    pub fn of(picture: &'a Picture, core: Window) -> Self {
        Self { picture, luma: PlaneView::of(picture, LUMA), core }
    }

    /// Whether the other picture lacks some of this one's scene, and whether it lacks this one's frame.
    /// Their tones differ by up to `toning` levels.
    fn beyond(&self, other: &Self, map: Affine, toning: f32) -> (bool, bool) {
        let (mut scene, mut frame, mut ground) = (Vec::new(), 0, 0);
        for place in self.luma.covers.lattice(FRAMING_PLACES) {
            let there = map.apply(place);
            let (level, is_outside) = (self.luma.at(place), !other.luma.covers.contains(there));
            // Outside the other picture, this is against its nearest edge.
            let differs = (level - other.luma.at(there)).abs() > FOREIGN + toning;
            match (self.core.contains(place), other.core.contains(there)) {
                (true, false) if is_outside || differs => scene.push(level),
                (false, in_other) if differs && (in_other || is_outside) => frame += 1,
                (false, _) if is_outside => ground += 1,
                _ => {}
            }
        }
        // A picture that is tilted and loses nothing gains plain corners.
        let is_plain = quantile(scene.iter().copied(), 0.8) - quantile(scene.iter().copied(), 0.2) < RETONED;
        if map.slope() > 0.01 && is_plain {
            frame += scene.drain(..).len();
        }
        // A margin that nearly everywhere goes on as the other's edge does is sky or paper, which a crop took away.
        let (scene, frame) =
            if 4 * frame > ground { (scene.len(), frame + ground) } else { (scene.len() + ground, 0) };
        let is_much = |places: usize| places as f32 > UNSHARED * FRAMING_PLACES.pow(2) as f32;
        (is_much(scene), is_much(frame))
    }

    /// `place` takes the cells of a grid into this picture.
    fn tones(&self, place: Affine, cells: &[Point]) -> Tones {
        let chroma = CHROMA.map(|mix| PlaneView::of(self.picture, mix));
        // Averaging on the common grid makes the means of both cover the very same places.
        let (finer, side) = (Affine::scale([0.125; 2]).then(place), 8 * TONE_PLACES);
        let planes = [&self.luma, &chroma[0], &chroma[1]]
            .map(|view| view.sampled(finer, [side; 2]).resized([TONE_PLACES; 2], Kernel::Tent));
        Tones(cells.iter().map(|&cell| planes.each_ref().map(|plane| plane.between(cell))).collect())
    }

    /// The share of some places at which a channel is at the end of its range.
    fn clipped(&self, places: impl Iterator<Item = Point>) -> f32 {
        let (pixels, to_cells) = (self.picture.rgba().as_chunks::<4>().0, self.luma.place().inverse());
        let [width, height] = self.luma.plane.size;
        let is_clipped = |place| {
            let [x, y] = to_cells.apply(place).map(|at| at as usize);
            pixels[y.min(height - 1) * width + x.min(width - 1)][..3]
                .iter()
                .any(|level| !(3..253).contains(level))
        };
        places.filter(|&place| is_clipped(place)).count() as f32 / TONE_PLACES.pow(2) as f32
    }
}

impl Tones {
    /// How far from grey its most colourful places are.
    fn color(&self) -> f32 {
        quantile(self.0.iter().map(|&[_, blue, red]| blue.abs().max(red.abs())), 0.95)
    }

    /// How far its colours lie from their median.
    fn variety(&self) -> f32 {
        let usual = [1, 2].map(|channel| quantile(self.0.iter().map(|tone| tone[channel]), 0.5));
        let gap = |tone: &[f32; 3]| length([tone[1] - usual[0], tone[2] - usual[1]].map(f64::from)) as f32;
        quantile(self.0.iter().map(gap), 0.9)
    }

    /// Whether it is the more colourful where the two differ most in colour, and they differ there as under a mark.
    fn is_painted(&self, other: &Self) -> bool {
        let color = |[_, blue, red]: &[f32; 3]| blue.hypot(*red);
        let gap = |(a, b): &(&[f32; 3], &[f32; 3])| (a[1] - b[1]).hypot(a[2] - b[2]);
        let worst = self.0.iter().zip(&other.0).max_by(|a, b| gap(a).total_cmp(&gap(b)));
        worst.is_some_and(|place| gap(&place) > PAINTED && color(place.0) > color(place.1))
    }

    /// What a quarter of the places differ by more than.
    fn gap(&self, other: &Self, channel: usize) -> f32 {
        quantile(self.0.iter().zip(&other.0).map(|(a, b)| (a[channel] - b[channel]).abs()), 0.75)
    }
}

/// All that changed. Of marks it sees only those that show in colour.
pub(super) fn between(versions: [&Rendition; 2], map: Affine) -> Edit {
    let [first, second] = versions;
    let shared = first.core.within(second.core.moved(map.inverse()));
    let grid = Window::of_size([TONE_PLACES; 2]);
    let places = [Affine::between(grid, shared), Affine::between(grid, shared).then(map)];
    let is_shared = |&cell: &Point| second.core.contains(places[1].apply(cell));
    let cells: Vec<_> = grid.lattice(TONE_PLACES).filter(is_shared).collect();

    let tones = [0, 1].map(|side| versions[side].tones(places[side], &cells));
    let clipped =
        [0, 1].map(|side| versions[side].clipped(cells.iter().map(|&cell| places[side].apply(cell))));
    let [toning, blue, red] = [0, 1, 2].map(|channel| tones[0].gap(&tones[1], channel));
    let beyond = [first.beyond(second, map, 1.5 * toning), second.beyond(first, map.inverse(), 1.5 * toning)];
    let grey = [0, 1].map(|own| tones[own].color() < GREY && tones[1 - own].color() > 2.0 * GREY);
    let retoned = toning > RETONED || (blue.max(red) > RETONED && grey == [false; 2]);
    let tinted = [0, 1].map(|own| TINTED * tones[own].variety() < tones[1 - own].variety());
    let colors_compare = !retoned && grey == [false; 2] && beyond.iter().all(|&(_, framed)| !framed);
    let sides = [(0, 1), (1, 0)].map(|(own, other)| {
        let is_clipped = clipped[own] > MORE_CLIPPED * clipped[other] + STRAY_CLIPPED;
        let flattened = retoned && (tinted[own] || (is_clipped && !tinted[other]));
        let marked = colors_compare && tones[own].is_painted(&tones[other]);
        Signs { cropped: beyond[other].0, framed: beyond[own].1, marked, grey: grey[own], flattened }
    });
    Edit { sides, retoned, map }
}
