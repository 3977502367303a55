//! A picture's reduced pixels in CIELAB: converted once, and read by every analysis.

use palette::{IntoColor, Lab, Srgb};

use super::Picture;

/// Row-major CIELAB (D65) planes, with alpha from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) struct Planes {
    pub width: usize,
    pub height: usize,
    pub l: Vec<f32>,
    pub a: Vec<f32>,
    pub b: Vec<f32>,
    pub alpha: Vec<f32>,
}

impl Planes {
    pub fn of(picture: &Picture) -> Self {
        let pixels = picture.pixels();
        let lab: Vec<Lab> =
            pixels.pixels().map(|p| Srgb::new(p[0], p[1], p[2]).into_linear::<f32>().into_color()).collect();
        Self {
            width: pixels.width() as usize,
            height: pixels.height() as usize,
            l: lab.iter().map(|c| c.l).collect(),
            a: lab.iter().map(|c| c.a).collect(),
            b: lab.iter().map(|c| c.b).collect(),
            alpha: pixels.pixels().map(|p| f32::from(p[3]) / 255.0).collect(),
        }
    }
}
