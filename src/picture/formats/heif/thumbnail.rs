//! A thumbnail in place of the picture, where it is sound. A phone's takes a few hundredths of the time.
//!
//! Nothing in the format ties a thumbnail's pixels to the picture's, and an editor may keep an old one. So it must
//! have the picture's shape and turn, and agree with one of its tiles if it has tiles.

use super::frame::{Cicp, RgbRow};
use super::layer::HeifLayer;
use super::render::{profile, push_opaque};
use super::view::View;
use crate::picture::contain::refusing_panics;
use crate::picture::container::heif::Container;
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};
use crate::picture::rect::Rect;
use crate::picture::size::{area, have_one_shape, longer};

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
pub(super) fn stand_in(
    container: &Container,
    primary: &HeifLayer,
    request: DecodeRequest,
) -> Option<Picture> {
    let view = View::new(primary.stated_size(), &primary.properties());
    // A file that is cut short is refused, whatever is left of it.
    if area(view.size()) < LEAST_PIXELS || !primary.is_whole() {
        return None;
    }
    let ids = container.sources(b"thmb", container.primary).take(MAX_THUMBNAILS);
    let layers = ids.filter_map(|id| HeifLayer::resolve(container, id, request).ok());
    let suited =
        layers.filter(|layer| suits(&View::new(layer.stated_size(), &layer.properties()), &view, request));
    let layer = suited.min_by_key(|layer| area(layer.stated_size()))?;

    let thumbnail =
        refusing_panics(|| decode(&layer, primary, &view, request)).ok()?.standing_for(view.size());
    agrees_with_a_tile(&thumbnail, primary, &view, request).then(|| thumbnail.turned(view.orientation()))
}

fn suits(thumbnail: &View, picture: &View, request: DecodeRequest) -> bool {
    (request.least_detail()..=longer(picture.size()) / 2).contains(&longer(thumbnail.size()))
        && thumbnail.orientation() == picture.orientation()
        && have_one_shape(thumbnail.size(), picture.size(), SHAPE_TOLERANCE)
}

/// The thumbnail, not yet turned, and moved half a pixel up and to the left.
///
/// Apple's and Samsung's scalers centre each pixel on the top left corner of the area that it stands for. To undo
/// that, each pixel is handed over as two by two, of which the first row and column fall off.
fn decode(
    layer: &HeifLayer,
    primary: &HeifLayer,
    shown: &View,
    request: DecodeRequest,
) -> Result<Picture, Refusal> {
    let _memory = request.reserve(layer.stated_size(), layer.working_memory())?;
    let mut rows = layer.rows(Cicp::UNSPECIFIED)?;
    let view = View::new(rows.size, &layer.properties());
    if !suits(&view, shown, request) {
        return Err(Refusal::damaged("the thumbnail misstates its size"));
    }
    let ((width, height), [columns, lines]) = (view.size(), &view.kept);
    let profile = profile(layer.icc().or(primary.icc()), &rows);
    let side = request.at_most(longer(view.size())).side;
    let mut reducer = Reducer::new((2 * width, 2 * height), side, Alpha::Opaque, profile)?;
    let (mut row, mut halves) = (RgbRow::default(), RgbRow::default());
    for y in lines.clone() {
        rows.read(y, &mut row)?;
        for (halves, channel) in halves.iter_mut().zip(&row) {
            halves.clear();
            halves.extend(channel[columns.clone()].iter().flat_map(|&value| [value; 2]));
            halves.push(channel[columns.end - 1]);
        }
        for _ in 0..2 - usize::from(y == lines.start) + usize::from(y + 1 == lines.end) {
            reducer.push_planes(halves.each_ref().map(|channel| &channel[1..]));
        }
    }
    reducer.finish()
}

/// True also where there is no tile to compare with.
fn agrees_with_a_tile(thumbnail: &Picture, primary: &HeifLayer, view: &View, request: DecodeRequest) -> bool {
    let Some((tile, place)) = primary.cheapest_tile() else { return true };
    let [columns, lines] = view.kept.each_ref().map(|kept| kept.start as u32);
    let Some((x, y)) = place.x.checked_sub(columns).zip(place.y.checked_sub(lines)) else { return true };
    let Ok(shown) = thumbnail.crop_at(Rect { x, y, ..place }, CELLS) else { return true };
    let is_near = |(a, b): (&u8, &u8)| a.abs_diff(*b) <= MAX_DIFFERENCE;
    cells_of(&tile, request).is_ok_and(|cells| cells.rgba().iter().zip(shown.rgba()).all(is_near))
}

fn cells_of(tile: &HeifLayer, request: DecodeRequest) -> Result<Picture, Refusal> {
    let _memory = request.reserve(tile.stated_size(), tile.working_memory())?;
    let mut rows = tile.rows(Cicp::UNSPECIFIED)?;
    let mut reducer = Reducer::new(rows.size, CELLS, Alpha::Opaque, profile(tile.icc(), &rows))?;
    let whole = View::new(rows.size, &[]);
    push_opaque(&mut rows, &whole, &mut reducer)?;
    reducer.finish()
}
