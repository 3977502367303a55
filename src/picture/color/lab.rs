//! Single colours between sRGB and CIELAB (D65).

use palette::convert::FromColorUnclamped;
use palette::white_point::D50;
use palette::{FromColor, IntoColor, Lab, LinSrgb, Srgb, Xyz};

/// The CIELAB (D65) coordinates L\*, a\* and b\* of an sRGB colour.
pub fn lab_of(srgb: [u8; 3]) -> [f32; 3] {
    // In double precision, so that the last bit of the platform's cube root is rounded away.
    let lab: Lab<_, f64> = Srgb::from(srgb).into_format::<f64>().into_linear::<f64>().into_color();
    [lab.l as f32, lab.a as f32, lab.b as f32]
}

/// The sRGB colour at CIELAB (D65) coordinates, clipped to the gamut.
pub fn srgb_of([l, a, b]: [f32; 3]) -> [u8; 3] {
    Srgb::<u8>::from_linear(LinSrgb::from_color(Lab::new(l, a, b))).into()
}

/// The same for CIELAB under D50, the white of print, which is what files hold.
pub(crate) fn srgb_of_d50([l, a, b]: [f32; 3]) -> [u8; 3] {
    // The inverse of the sRGB primaries as ICC profiles state them, adapted to D50.
    const TO_SRGB: [[f32; 3]; 3] =
        [[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335], [0.0719, -0.229, 1.4052]];
    let Xyz { x, y, z, .. } = Xyz::<D50>::from_color_unclamped(Lab::<D50>::new(l, a, b));
    Srgb::<u8>::from_linear(LinSrgb::from(
        TO_SRGB.map(|row| (row[0] * x + row[1] * y + row[2] * z).clamp(0.0, 1.0)),
    ))
    .into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_survive_the_round_trip() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let color = [rng.u8(..), rng.u8(..), rng.u8(..)];
            assert_eq!(srgb_of(lab_of(color)), color);
        }
    }

    #[test]
    fn red_has_its_published_coordinates_and_the_gamut_clips() {
        assert_eq!(lab_of([255, 0, 0]).map(|value| (value * 100.0).round()), [5324.0, 8009.0, 6720.0]);
        assert_eq!(srgb_of([150.0, 0.0, 0.0]), [255; 3]);
    }
}
