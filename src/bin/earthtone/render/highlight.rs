//! Regions drawn on their picture.

use image::RgbaImage;

use super::paint::{ACCENT, Pen, blend, fill, outline};
use earthtone::Rect;

/// How much black covers what lies outside every box.
const DIMMING: f32 = 0.55;

/// The picture's longer side, in widths of a box's line.
const STROKES_PER_SIDE: u32 = 240;

/// Below this longer side, numbers would hide the picture.
const LEAST_NUMBERED: u32 = 120;

/// Dims what lies outside `boxes` and outlines them: the first in amber, the others in white, numbered if there
/// are several. `size` is that of the full-size image, which the boxes refer to.
pub(crate) fn highlight(pixels: &mut RgbaImage, size: (u32, u32), boxes: &[Rect]) {
    if boxes.is_empty() {
        return;
    }
    let (width, height) = pixels.dimensions();
    let boxes: Vec<_> = boxes.iter().map(|rect| rect.rescale(size, (width, height))).collect();
    let mut lit = vec![false; width as usize];
    for y in 0..height {
        lit.fill(false);
        for rect in boxes.iter().filter(|rect| (rect.y..rect.y + rect.height).contains(&y)) {
            lit[rect.x as usize..][..rect.width as usize].fill(true);
        }
        (0..width).filter(|&x| !lit[x as usize]).for_each(|x| blend(pixels, x, y, [0; 3], DIMMING));
    }
    let side = width.max(height);
    let stroke = (side / STROKES_PER_SIDE).max(if side < LEAST_NUMBERED { 1 } else { 2 });
    for (place, &rect) in boxes.iter().enumerate().rev() {
        let color = if place == 0 { ACCENT } else { [u8::MAX; 3] };
        outline(pixels, rect, stroke, color);
        if boxes.len() > 1 && side >= LEAST_NUMBERED {
            let (pen, number) = (Pen { size: 7.0 * stroke as f32, color: [0; 3] }, (place + 1).to_string());
            let tab = Rect { width: pen.width(&number) + 4 * stroke, height: 8 * stroke, ..rect };
            fill(pixels, tab, color);
            pen.write(pixels, (rect.x + 2 * stroke, rect.y + 6 * stroke), tab.width, &number);
        }
    }
}
