//! A thumbnail in place of the picture, where it is sound. A phone's takes a fortieth of the time.
//!
//! Nothing in the format ties a thumbnail's pixels to the picture's, and an editor may keep an old one. So it must
//! have the picture's shape and turn, and agree with one of its tiles if it has tiles.

use super::container::Container;
use super::layer::Layer;
use super::render::render;
use super::view::View;
use crate::picture::contain::refusing_panics;
use crate::picture::size::{area, have_one_shape, longer};
use crate::picture::{Picture, Rect, Request};

/// A picture with fewer pixels is decoded whole, which takes little longer.
const LEAST_PIXELS: u64 = 1 << 20;
/// How many thumbnails are looked at. Cameras write one or two.
const MAX_THUMBNAILS: usize = 4;
/// Encoders round a thumbnail's sides to even numbers, which changes its shape by up to this much.
const SHAPE_TOLERANCE: f64 = 0.012;
/// A tile is compared on this many cells each way, of which none may be further off than so many 8-bit levels.
const CELLS: u32 = 2;
const MAX_DIFFERENCE: u8 = 12;

/// The picture of `primary`, which has no alpha, from the smallest thumbnail that serves.
pub(super) fn stand_in(container: &Container, primary: &Layer, request: Request) -> Option<Picture> {
    let view = View::new(primary.stated_size(), &primary.properties());
    // A file that is cut short is refused, whatever is left of it.
    if area(view.size()) < LEAST_PIXELS || !primary.is_whole() {
        return None;
    }
    let ids = container.sources(b"thmb", container.primary).take(MAX_THUMBNAILS);
    let layers = ids.filter_map(|id| Layer::resolve(container, id, request).ok());
    let suited = layers.filter(|layer| suits(&View::new(layer.stated_size(), &layer.properties()), &view, request));
    let layer = suited.min_by_key(|layer| area(layer.stated_size()))?;

    let whole = Request { side: u32::MAX, ..request };
    let decode = || render(&layer, primary, |size| View::new(size, &layer.properties()), None, whole);
    // Some thumbnails misstate their size, so it is judged again.
    let (thumbnail, _) = refusing_panics(decode).ok().filter(|(_, own)| suits(own, &view, request))?;
    let thumbnail = recentred(&thumbnail, request.side)?.standing_for(view.size());
    agrees_with_a_tile(&thumbnail, primary, &view, request).then(|| thumbnail.turned(view.orientation()))
}

fn suits(thumbnail: &View, picture: &View, request: Request) -> bool {
    (request.least_detail()..=longer(picture.size()) / 2).contains(&longer(thumbnail.size()))
        && thumbnail.orientation() == picture.orientation()
        && have_one_shape(thumbnail.size(), picture.size(), SHAPE_TOLERANCE)
}

/// Reduces a thumbnail, and moves it half a pixel up and to the left.
///
/// Apple's, Samsung's and libheif's scalers centre each pixel on the top left corner of the area that it stands for.
fn recentred(thumbnail: &Picture, side: u32) -> Option<Picture> {
    let (width, height) = thumbnail.reduced_size();
    let source = |half: u32, length: u32| half.div_ceil(2).min(length - 1);
    let halves: Vec<_> = (0..2 * height)
        .flat_map(|y| (0..2 * width).map(move |x| thumbnail.pixels[(source(x, width), source(y, height))].0))
        .collect();
    Picture::from_rows((2 * width, 2 * height), side, halves.chunks_exact(2 * width as usize)).ok()
}

/// True also where there is no tile to compare with.
fn agrees_with_a_tile(thumbnail: &Picture, primary: &Layer, view: &View, request: Request) -> bool {
    let Some((tile, place)) = primary.cheapest_tile() else { return true };
    let [columns, lines] = view.kept.each_ref().map(|kept| kept.start as u32);
    let Some((x, y)) = place.x.checked_sub(columns).zip(place.y.checked_sub(lines)) else { return true };
    let Ok(shown) = thumbnail.crop_at(Rect { x, y, ..place }, CELLS) else { return true };
    let decoded = render(&tile, primary, |size| View::new(size, &[]), None, Request { side: CELLS, ..request });
    decoded.is_ok_and(|(tile, _)| tile.rgba().iter().zip(shown.rgba()).all(|(a, b)| a.abs_diff(*b) <= MAX_DIFFERENCE))
}
