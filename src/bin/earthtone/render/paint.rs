//! Boxes and lettering on pixels.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, ScaleFont, point};
use image::RgbaImage;

use earthtone::Rect;

static FONT: LazyLock<FontRef> = LazyLock::new(|| {
    FontRef::try_from_slice(include_bytes!("../../../../assets/report/inter-medium.otf"))
        .expect("the font is well formed")
});

/// Marks what matters most: the first region, the query, the medoid, the best copy.
pub(super) const ACCENT: [u8; 3] = [255, 184, 77];

/// Lays `color` over a pixel with straight alpha, if it is within the image.
pub(super) fn blend(image: &mut RgbaImage, x: u32, y: u32, color: [u8; 3], opacity: f32) {
    let Some(pixel) = image.get_pixel_mut_checked(x, y).filter(|_| opacity > 0.0) else { return };
    let under = f32::from(pixel[3]) / 255.0 * (1.0 - opacity);
    let share = opacity / (opacity + under);
    for (value, over) in pixel.0.iter_mut().zip(color) {
        *value = (f32::from(*value) * (1.0 - share) + f32::from(over) * share + 0.5) as u8;
    }
    pixel[3] = ((opacity + under) * 255.0 + 0.5) as u8;
}

pub(super) fn fill(image: &mut RgbaImage, rect: Rect, [r, g, b]: [u8; 3]) {
    for y in rect.y..(rect.y + rect.height).min(image.height()) {
        for x in rect.x..(rect.x + rect.width).min(image.width()) {
            image.put_pixel(x, y, [r, g, b, u8::MAX].into());
        }
    }
}

/// A line along the inside of `rect`.
pub(super) fn outline(image: &mut RgbaImage, rect: Rect, stroke: u32, color: [u8; 3]) {
    let (width, height) = (stroke.min(rect.width), stroke.min(rect.height));
    fill(image, Rect { height, ..rect }, color);
    fill(image, Rect { y: rect.y + rect.height - height, height, ..rect }, color);
    fill(image, Rect { width, ..rect }, color);
    fill(image, Rect { x: rect.x + rect.width - width, width, ..rect }, color);
}

/// A size and colour of lettering. The size is the height of a line, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub size: f32,
    pub color: [u8; 3],
}

impl Pen {
    fn advance(self, c: char) -> f32 {
        FONT.as_scaled(self.size).h_advance(FONT.glyph_id(c))
    }

    pub fn width(self, text: &str) -> u32 {
        text.chars().map(|c| self.advance(c)).sum::<f32>().ceil() as u32
    }

    /// Writes from `x` along the baseline `y`, shortened to `room` pixels, and returns the width taken.
    pub fn write(self, image: &mut RgbaImage, (x, y): (u32, u32), room: u32, text: &str) -> u32 {
        let mut caret = x as f32;
        for c in super::text::shortened(text, room as f32, |c| self.advance(c)).chars() {
            let glyph = FONT.glyph_id(c).with_scale_and_position(self.size, point(caret, y as f32));
            if let Some(shape) = FONT.outline_glyph(glyph) {
                let corner = shape.px_bounds().min;
                shape.draw(|right, down, coverage| {
                    let (x, y) = (
                        right.wrapping_add_signed(corner.x as i32),
                        down.wrapping_add_signed(corner.y as i32),
                    );
                    blend(image, x, y, self.color, coverage.min(1.0));
                });
            }
            caret += self.advance(c);
        }
        caret.ceil() as u32 - x
    }
}
