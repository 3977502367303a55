//! A picture and its edit laid over one another, for people to look at.

use super::affine::{Affine, Bounds, middle};
use super::frame::whole;
use super::outcome::Edit;
use super::plane::Plane;
use super::view::View;
use crate::picture::Picture;

impl Edit {
    /// The part that both show, at one size and the way round of the first, each in its own tone. The longer side
    /// is at most `side`. Transparency is shown on white, and so are the corners that a tilted one lacks.
    pub fn overlay(&self, pictures: [&Picture; 2], side: u32) -> [Picture; 2] {
        let shared = whole(pictures[0]).within(whole(pictures[1]).moved(self.map.inverse()));
        let [own, other] =
            pictures.map(|picture| f64::from(picture.width()) / f64::from(picture.reduced_size().0));
        let step =
            own.min(other / self.map.zoom()).max(shared.size()[0].max(shared.size()[1]) / f64::from(side));
        let size = shared.size().map(|length| ((length / step).round() as usize).max(1));
        let first = Affine::between(Bounds::of_size(size), shared);
        let places = [first, first.then(self.map)];
        let is_shared =
            |at: usize| whole(pictures[1]).contains(places[1].apply(middle(at % size[0], at / size[0])));
        [0, 1].map(|which| {
            let mut pixels = vec![[u8::MAX; 4]; size[0] * size[1]];
            for channel in 0..3 {
                let plane = Plane::of(pictures[which], std::array::from_fn(|at| f32::from(at == channel)));
                let levels =
                    View { plane, covers: whole(pictures[which]) }.sampled(places[which], size).levels;
                for at in (0..pixels.len()).filter(|&at| is_shared(at)) {
                    pixels[at][channel] = (levels[at] + 0.5) as u8;
                }
            }
            Picture::unreduced(size[0] as u32, size[1] as u32, pixels.into_flattened())
        })
    }
}
