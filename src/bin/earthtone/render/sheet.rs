//! A gallery as one picture: a contact sheet.

use image::{Rgba, RgbaImage, imageops};

use super::gallery::{Excerpt, Gallery, Shown, Thumbnail, Thumbnailer, Tile};
use super::paint::{ACCENT, Pen, fill, outline};
use earthtone::Rect;

/// The most tiles on a sheet. More take longer to decode, and make a picture too tall to take in.
pub(crate) const SHEET_TILES: usize = 240;

/// Up to this many tiles go in few columns.
const FEW_TILES: usize = 36;
const FEW_COLUMNS: usize = 6;
const MANY_COLUMNS: usize = 8;

/// The narrowest sheet, which leaves room for its summary.
const LEAST_COLUMNS: u32 = 3;

const FRAME: (u32, u32) = (220, 176);
const MARGIN: u32 = 40;
const GAP: u32 = 16;
const PITCH: u32 = FRAME.0 + GAP;
const TITLE_HEIGHT: u32 = 80;
const HEADING_HEIGHT: u32 = 52;
const LINE_HEIGHT: u32 = 19;

const GROUND: [u8; 3] = [24, 22, 20];
const MAT: [u8; 3] = [37, 34, 31];
const RULE: [u8; 3] = [74, 68, 62];
const INK: [u8; 3] = [240, 235, 228];
const FAINT: [u8; 3] = [166, 157, 146];

const TITLE: Pen = Pen { size: 36.0, color: INK };
const HEADING: Pen = Pen { size: 21.0, color: INK };
const NOTE: Pen = Pen { size: 17.0, color: FAINT };
const NAME: Pen = Pen { size: 16.0, color: INK };
const CAPTION: Pen = Pen { size: 15.0, color: FAINT };

/// Where a section lies, in columns and in pixels down the sheet.
struct Frame {
    column: u32,
    span: u32,
    top: u32,
}

/// Draws up to `most` tiles.
pub(crate) fn sheet(gallery: &Gallery, most: usize, thumbnailer: Thumbnailer) -> RgbaImage {
    let all: usize = gallery.sections.iter().map(|section| section.tiles.len()).sum();
    let columns = if all.min(most) <= FEW_TILES { FEW_COLUMNS } else { MANY_COLUMNS };
    let excerpt = gallery.excerpt(most, columns);
    let with_folders = excerpt.spans_folders();
    let with_captions = excerpt.tiles().any(|tile| !tile.caption.is_empty());
    let row_height =
        FRAME.1 + (1 + u32::from(with_captions) + u32::from(with_folders)) * LINE_HEIGHT + GAP + 4;
    let (places, bottom) = lay_out(&excerpt, columns as u32, row_height);
    let used = places.iter().map(|place| place.column + place.span).fold(LEAST_COLUMNS, u32::max);
    let room = used * PITCH - GAP;
    let height = bottom + if excerpt.omission.is_some() { HEADING_HEIGHT } else { 0 } + MARGIN - GAP;

    let [r, g, b] = GROUND;
    let mut sheet = RgbaImage::from_pixel(room + 2 * MARGIN, height, Rgba([r, g, b, u8::MAX]));
    TITLE.write(&mut sheet, (MARGIN, MARGIN + 24), room, &gallery.title);
    NOTE.write(&mut sheet, (MARGIN, MARGIN + 52), room, &gallery.summary);
    let thumbnails = excerpt.thumbnails(FRAME, thumbnailer, |_, thumbnail| thumbnail);
    for ((shown, place), thumbnails) in excerpt.sections.iter().zip(places).zip(thumbnails) {
        let left = MARGIN + place.column * PITCH;
        heading(&mut sheet, (left, place.top), place.span * PITCH - GAP, shown);
        for ((number, tile), thumbnail) in (0..).zip(shown.tiles).zip(thumbnails) {
            let (x, y) = (
                left + number % place.span * PITCH,
                place.top + HEADING_HEIGHT + number / place.span * row_height,
            );
            let frame = Rect { x, y, width: FRAME.0, height: FRAME.1 };
            mount(&mut sheet, frame, thumbnail, tile.leads);
            label(&mut sheet, frame, tile, with_folders);
        }
    }
    if let Some(omission) = &excerpt.omission {
        fill(&mut sheet, Rect { x: MARGIN, y: bottom + 4, width: room, height: 1 }, RULE);
        NOTE.write(&mut sheet, (MARGIN, bottom + 34), room, omission);
    }
    sheet
}

/// Sets short sections side by side. Also returns where the last one ends.
fn lay_out(excerpt: &Excerpt, columns: u32, row_height: u32) -> (Vec<Frame>, u32) {
    let (mut places, mut column) = (Vec::new(), 0);
    let (mut top, mut bottom) = (MARGIN + TITLE_HEIGHT, MARGIN + TITLE_HEIGHT);
    for shown in &excerpt.sections {
        let tiles = shown.tiles.len() as u32;
        let span = tiles.clamp(2, columns);
        if column + span > columns {
            (column, top) = (0, bottom);
        }
        places.push(Frame { column, span, top });
        bottom = bottom.max(top + HEADING_HEIGHT + tiles.div_ceil(span) * row_height);
        column += span;
    }
    (places, bottom)
}

fn heading(sheet: &mut RgbaImage, (mut x, top): (u32, u32), width: u32, shown: &Shown) {
    let (end, baseline, note) = (x + width, top + 35, shown.note());
    fill(sheet, Rect { x, y: top + 4, width, height: 1 }, RULE);
    if let Some(color) = shown.section.swatch {
        let swatch = Rect { x, y: baseline - 17, width: 36, height: 21 };
        fill(sheet, swatch, color);
        outline(sheet, swatch, 1, RULE);
        x += swatch.width + 10;
    }
    let for_note = (NOTE.width(&note) + 12).min(width * 2 / 3);
    x += HEADING.write(sheet, (x, baseline), end - x - for_note, &shown.section.title) + 12;
    NOTE.write(sheet, (x, baseline), end.saturating_sub(x), &note);
}

fn mount(sheet: &mut RgbaImage, frame: Rect, thumbnail: Thumbnail, leads: bool) {
    fill(sheet, frame, MAT);
    let centred =
        |width, height| (frame.x + (frame.width - width) / 2, frame.y + (frame.height - height) / 2);
    match thumbnail {
        Ok(pixels) => {
            let (x, y) = centred(pixels.width(), pixels.height());
            imageops::replace(sheet, &pixels, x.into(), y.into());
        }
        Err(why) => {
            let (x, y) = centred(NOTE.width(why), 0);
            NOTE.write(sheet, (x, y + 5), frame.width, why);
        }
    }
    if leads {
        let around =
            Rect { x: frame.x - 4, y: frame.y - 4, width: frame.width + 8, height: frame.height + 8 };
        outline(sheet, around, 2, ACCENT);
    }
}

fn label(sheet: &mut RgbaImage, frame: Rect, tile: &Tile, with_folder: bool) {
    let (folder, name) = tile.folder_and_name();
    let caption = Pen { color: if tile.leads { ACCENT } else { FAINT }, ..CAPTION };
    let lines = [(NAME, name), (caption, &tile.caption), (CAPTION, if with_folder { folder } else { "" })];
    for (line, (pen, text)) in (1..).zip(lines.into_iter().filter(|(_, text)| !text.is_empty())) {
        pen.write(sheet, (frame.x, frame.y + frame.height + 3 + line * LINE_HEIGHT), frame.width, text);
    }
}
