//! All places within some distance of one.

use std::f64::consts::PI;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::index::segment::direction;
use crate::metadata::{EARTH_KILOMETRES, Metadata};

/// Rounding two directions to `f32` and summing their squared gaps moves a chord by less than this: about 6 metres.
const CHORD_ERROR: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Circle {
    latitude: f64,
    longitude: f64,
    kilometres: f64,
}

impl Circle {
    pub fn new(latitude: f64, longitude: f64, kilometres: f64) -> Result<Self> {
        if latitude.abs() <= 90.0 && longitude.abs() <= 180.0 && kilometres >= 0.0 {
            return Ok(Self { latitude, longitude, kilometres });
        }
        Err(Error::Invalid(format!(
            "{latitude},{longitude},{kilometres} is no circle; give a latitude within ±90, a longitude within ±180, \
             and 0 or more kilometres"
        )))
    }

    pub fn holds(&self, metadata: &Metadata) -> bool {
        let place = metadata.place.as_ref();
        place.is_some_and(|place| place.kilometres_to(self.latitude, self.longitude) <= self.kilometres)
    }

    /// For a stored direction, whether it is surely inside, and whether it may be. NaN is neither.
    pub fn judge(&self) -> impl Fn(&[f32; 3]) -> (bool, bool) {
        let centre = direction(self.latitude, self.longitude);
        let chord = 2.0 * ((self.kilometres / EARTH_KILOMETRES).min(PI) / 2.0).sin();
        let [inner, outer] =
            [chord - CHORD_ERROR, chord + CHORD_ERROR].map(|chord| (chord * chord.abs()) as f32);
        move |&[x, y, z]| {
            let square = (x - centre[0]).powi(2) + (y - centre[1]).powi(2) + (z - centre[2]).powi(2);
            (square < inner, square <= outer)
        }
    }
}

impl FromStr for Circle {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let plain = text.to_lowercase().replace('−', "-");
        let numbers = plain.trim().trim_end_matches("km").split(',').map(|number| number.trim().parse().ok());
        match numbers.collect::<Option<Vec<f64>>>().as_deref() {
            Some(&[latitude, longitude, kilometres]) => Self::new(latitude, longitude, kilometres),
            _ => Err(Error::Invalid(format!(
                "{text:?} is no circle; write the latitude, the longitude and the kilometres, as in 38.71,-9.14,5"
            ))),
        }
    }
}
