//! A point on the Earth.

/// The Earth's mean radius.
pub(crate) const EARTH_KILOMETRES: f64 = 6371.0088;
/// A unit is about a centimetre.
const UNITS_IN_A_DEGREE: f64 = 1e7;

/// North and east, in units of 1e-7 degrees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub north: i32,
    pub east: i32,
}

impl Position {
    /// None outside the globe, and at exactly 0, 0, which is what devices write when they have no fix.
    pub fn from_degrees(latitude: f64, longitude: f64) -> Option<Self> {
        let [north, east] = [latitude, longitude].map(|degrees| (degrees * UNITS_IN_A_DEGREE).round() as i32);
        (latitude.abs() <= 90.0 && longitude.abs() <= 180.0 && (north, east) != (0, 0))
            .then_some(Self { north, east })
    }

    pub fn latitude(self) -> f64 {
        f64::from(self.north) / UNITS_IN_A_DEGREE
    }

    pub fn longitude(self) -> f64 {
        f64::from(self.east) / UNITS_IN_A_DEGREE
    }

    /// Along a great circle, by the haversine, which stays exact for short distances.
    pub fn kilometres_to(self, latitude: f64, longitude: f64) -> f64 {
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let narrowing = self.latitude().to_radians().cos() * latitude.to_radians().cos();
        let angle =
            haversine(latitude - self.latitude()) + narrowing * haversine(longitude - self.longitude());
        2.0 * EARTH_KILOMETRES * angle.clamp(0.0, 1.0).sqrt().asin()
    }
}
