//! The towns around a position.
//!
//! The nearest town alone would name a photo of Paris after an arrondissement, or after a suburb whose centre is closer
//! than Notre-Dame. So the nearest town only settles the region, and the name is that of the region's largest town
//! that reaches as far as the position.

use super::tables::{Gazetteer, Town};
use crate::metadata::position::{EARTH_KILOMETRES, Position};

/// A town farther off than this many kilometres names nothing. No town reaches farther.
pub(super) const NAMING_RANGE: f64 = 50.0;
/// Time zones are wide, so a town tells the time from farther off.
const CLOCK_RANGE: f64 = 400.0;
/// Where towns are dense one lies this near, and the others need not be measured.
const FIRST_RANGE: f64 = 6.0;
const KILOMETRES_IN_A_DEGREE: f64 = EARTH_KILOMETRES * std::f64::consts::PI / 180.0;

/// What a position is called. A name is empty where there is none.
pub(in crate::metadata) struct Address {
    pub town: &'static str,
    /// The nearest town, if it is another.
    pub district: &'static str,
    pub region: &'static str,
    pub country: &'static str,
    pub country_code: &'static str,
}

pub(in crate::metadata) fn locate(position: Position) -> Option<Address> {
    let gazetteer = Gazetteer::embedded();
    let nearest = nearest(gazetteer, position, NAMING_RANGE)?;
    let city = city_over(gazetteer, position, nearest);
    let (country_code, country) = gazetteer.country(nearest);
    Some(Address {
        town: gazetteer.name(city),
        district: if city == nearest { "" } else { gazetteer.name(nearest) },
        region: gazetteer.region(nearest),
        country,
        country_code,
    })
}

/// How far the clocks there were ahead of UTC at an instant, both in milliseconds. At sea the longitude tells.
pub(in crate::metadata) fn offset_from_utc(position: Position, instant: i64) -> i64 {
    const HOUR: i64 = 60 * 60 * 1000;
    let gazetteer = Gazetteer::embedded();
    match nearest(gazetteer, position, CLOCK_RANGE) {
        Some(town) => gazetteer.offset(town, instant),
        None => (position.longitude() / 15.0).round() as i64 * HOUR,
    }
}

pub(super) fn nearest(gazetteer: Gazetteer, position: Position, range: f64) -> Option<Town> {
    let ranges = [FIRST_RANGE, NAMING_RANGE, CLOCK_RANGE].into_iter().filter(|&step| step <= range);
    ranges.into_iter().find_map(|range| {
        let (mut best, mut least) = (None, range);
        around(gazetteer, position, range).for_each(|town| {
            if let Some(distance) = distance_below(least, position, town) {
                (best, least) = (Some(town), distance);
            }
        });
        best
    })
}

/// The largest town of `nearest`'s region that reaches over the position, if that is larger than `nearest`.
pub(super) fn city_over(gazetteer: Gazetteer, position: Position, nearest: Town) -> Town {
    around(gazetteer, position, NAMING_RANGE).fold(nearest, |largest, town| {
        let takes_over = town.reach > largest.reach
            && gazetteer.share_a_region(town, nearest)
            && distance_below(town.reach, position, town).is_some();
        if takes_over { town } else { largest }
    })
}

fn distance_below(limit: f64, position: Position, town: Town) -> Option<f64> {
    // No way is shorter than its part along the meridian, which takes no sine to find.
    let may_be_near = (town.latitude - position.latitude()).abs() * KILOMETRES_IN_A_DEGREE < limit;
    may_be_near
        .then(|| position.kilometres_to(town.latitude, town.longitude))
        .filter(|&distance| distance < limit)
}

/// Every town within `range` kilometres, and some more.
fn around(gazetteer: Gazetteer, position: Position, range: f64) -> impl Iterator<Item = Town> {
    let (latitude, longitude, height) =
        (position.latitude(), position.longitude(), range / KILOMETRES_IN_A_DEGREE);
    // The meridians that touch the circle. One that holds a pole has none.
    let sine = height.to_radians().sin() / latitude.to_radians().cos();
    let width = if sine < 1.0 { sine.asin().to_degrees() } else { 180.0 };
    // What lies beyond the date line is found a whole turn away.
    let centres = [longitude, longitude - 360.0, longitude + 360.0];
    centres.into_iter().filter(move |centre| centre.abs() - width <= 180.0).flat_map(move |centre| {
        gazetteer.towns_in(latitude - height..=latitude + height, centre - width..=centre + width)
    })
}
