//! Where a photo was taken.

use super::gazetteer;
use super::position::Position;

/// What else people call a country, by its code.
const OTHER_NAMES: [(&str, &str); 8] = [
    ("AE", "UAE"),
    ("CI", "Côte d'Ivoire"),
    ("CZ", "Czech Republic"),
    ("GB", "Great Britain"),
    ("GB", "UK"),
    ("TR", "Türkiye"),
    ("US", "USA"),
    ("US", "United States of America"),
];

/// Where a photo was taken: a position, and the names of the town there.
///
/// The names come from a gazetteer that is part of the library, made from the data of GeoNames. They are in English
/// where English has one. More than 50 km from every town a place has none.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub(crate) position: Position,
    // Each name is empty where it is not known.
    pub(super) town: String,
    pub(super) region: String,
    pub(super) country: String,
    /// Of ISO 3166, in two letters.
    pub(super) country_code: String,
    /// The nearest district or suburb, where the town is a city that reaches over it.
    pub(super) district: String,
}

impl Place {
    /// Looks up the names.
    pub(crate) fn at(position: Position) -> Self {
        let Some(address) = gazetteer::locate(position) else { return Self::unnamed(position) };
        Self {
            position,
            town: address.town.into(),
            region: address.region.into(),
            country: address.country.into(),
            country_code: address.country_code.into(),
            district: address.district.into(),
        }
    }

    pub(super) fn unnamed(position: Position) -> Self {
        let [town, region, country, country_code, district] = Default::default();
        Self { position, town, region, country, country_code, district }
    }

    /// In degrees, from -90 at the South Pole to 90.
    pub fn latitude(&self) -> f64 {
        self.position.latitude()
    }

    /// In degrees east of Greenwich, from -180 to 180.
    pub fn longitude(&self) -> f64 {
        self.position.longitude()
    }

    /// The city that the position lies in, or else the nearest town or village.
    pub fn town(&self) -> Option<&str> {
        known(&self.town)
    }

    /// The state, province or other first division of the country, such as `Bavaria`.
    pub fn region(&self) -> Option<&str> {
        known(&self.region)
    }

    /// The country of the town. Close to a border, that may lie on the other side.
    pub fn country(&self) -> Option<&str> {
        known(&self.country)
    }

    /// The town and the country, such as `Lisbon, Portugal`. A city that is a country is named once.
    pub fn name(&self) -> Option<String> {
        let town = self.town()?;
        let country = self.country().filter(|&country| country != town);
        Some(country.map_or_else(|| town.to_owned(), |country| format!("{town}, {country}")))
    }

    /// The distance to a position in degrees, along the surface of a spherical Earth.
    pub fn kilometres_to(&self, latitude: f64, longitude: f64) -> f64 {
        self.position.kilometres_to(latitude, longitude)
    }

    /// The gazetteer's names for it, of which some may be equal. A filter wants
    /// [`Metadata::place_names`](crate::Metadata::place_names), which adds those that are written in the file.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let own = [&self.town, &self.district, &self.region, &self.country, &self.country_code];
        let others = OTHER_NAMES.iter().filter(|(code, _)| *code == self.country_code).map(|&(_, name)| name);
        own.into_iter().filter_map(|name| known(name)).chain(others)
    }
}

fn known(name: &str) -> Option<&str> {
    (!name.is_empty()).then_some(name)
}
