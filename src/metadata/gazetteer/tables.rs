//! The file that `tools/gazetteer.py` writes. It starts with the length of each table. All numbers are little-endian.
//!
//! | Table | Each entry |
//! |---|---|
//! | bands | `u32`: the first town of each quarter degree of latitude, from the south, and then the count of towns |
//! | towns | 48 bits, the lowest first: 18 of longitude, 8 of latitude within the band, 13 of area, 9 of reach. A band runs from west to east |
//! | areas | three `u16`: the names of the country and the region, and the clock |
//! | clocks | `u32`: the first change of each, and then the count of changes |
//! | changes | `u32`: the quarter hour since 1970, above a signed byte of quarter hours ahead of UTC from then on |
//! | groups | `u32`: the count of names that are not towns', and then where each 32nd name starts |
//! | names | a line: those of countries, each after its code, and of regions; then those of the towns, in their order |

use std::ops::{Range, RangeInclusive};

static FILE: &[u8] = include_bytes!("../../../assets/places/gazetteer.bin");

const BANDS: usize = 720;
const NORTH_STEPS: usize = 1 << 8;
const EAST_STEPS: u64 = 1 << 18;
const NAMES_IN_A_GROUP: usize = 32;
const QUARTER_HOUR: i64 = 15 * 60 * 1000;

type NameList = &'static [[u8; 4]];

#[derive(Clone, Copy)]
pub(super) struct Gazetteer {
    bands: NameList,
    towns: &'static [[u8; 6]],
    areas: &'static [[[u8; 2]; 3]],
    clocks: NameList,
    changes: NameList,
    groups: NameList,
    names: &'static [u8],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Town {
    number: usize,
    area: usize,
    pub latitude: f64,
    pub longitude: f64,
    /// How far it spreads from its centre, in kilometres, as guessed from its population. At most 50.
    pub reach: f64,
}

impl Gazetteer {
    pub fn embedded() -> Self {
        let (lengths, mut rest) = FILE.split_at(7 * 4);
        let [bands, towns, areas, clocks, changes, groups, names] = std::array::from_fn(|table| {
            rest.split_off(..word(lengths.as_chunks().0, table)).expect("the gazetteer is whole")
        });
        let [bands, clocks, changes, groups] =
            [bands, clocks, changes, groups].map(|table| table.as_chunks().0);
        let (towns, areas) = (towns.as_chunks().0, areas.as_chunks().0.as_chunks().0);
        Self { bands, towns, areas, clocks, changes, groups, names }
    }

    /// All the towns between two latitudes and two longitudes, and some to the north and south of them.
    pub fn towns_in(
        self,
        latitudes: RangeInclusive<f64>,
        longitudes: RangeInclusive<f64>,
    ) -> impl Iterator<Item = Town> {
        let band_of = |latitude: &f64| (((latitude + 90.0) / 180.0 * BANDS as f64) as usize).min(BANDS - 1);
        let (west, east) = longitudes.into_inner();
        (band_of(latitudes.start())..=band_of(latitudes.end())).flat_map(move |band| {
            let Range { start, end } = span(self.bands, band);
            let first =
                start + self.towns[start..end].partition_point(|record| longitude(bits(record)) < west);
            (first..end)
                .map(move |number| self.town(band, number))
                .take_while(move |town| town.longitude <= east)
        })
    }

    fn town(&self, band: usize, number: usize) -> Town {
        let bits = bits(&self.towns[number]);
        let north = band * NORTH_STEPS + (bits >> 18) as usize % NORTH_STEPS;
        Town {
            number,
            area: (bits >> 26) as usize % (1 << 13),
            latitude: north as f64 * (180.0 / (BANDS * NORTH_STEPS) as f64) - 90.0,
            longitude: longitude(bits),
            reach: (bits >> 39) as f64 * 0.1,
        }
    }

    pub fn name(&self, town: Town) -> &'static str {
        self.line(word(self.groups, 0) + town.number)
    }

    /// The code and the name.
    pub fn country(&self, town: Town) -> (&'static str, &'static str) {
        self.line(self.area(town)[0]).split_at(2)
    }

    /// Empty where there is none.
    pub fn region(&self, town: Town) -> &'static str {
        self.line(self.area(town)[1])
    }

    pub fn share_a_region(&self, a: Town, b: Town) -> bool {
        self.area(a)[..2] == self.area(b)[..2]
    }

    /// How far the town's clocks were ahead of UTC at an instant. Both are in milliseconds.
    pub fn offset(&self, town: Town, instant: i64) -> i64 {
        let changes = &self.changes[span(self.clocks, self.area(town)[2])];
        let is_past =
            |change: &[u8; 4]| i64::from(u32::from_le_bytes(*change) >> 8) * QUARTER_HOUR <= instant;
        i64::from(changes[changes.partition_point(is_past).saturating_sub(1)][0].cast_signed()) * QUARTER_HOUR
    }

    fn area(&self, town: Town) -> [usize; 3] {
        self.areas[town.area].map(|field| u16::from_le_bytes(field).into())
    }

    fn line(&self, number: usize) -> &'static str {
        let group = &self.names[word(self.groups, 1 + number / NAMES_IN_A_GROUP)..];
        let line = group.split(|&byte| byte == b'\n').nth(number % NAMES_IN_A_GROUP);
        line.and_then(|line| str::from_utf8(line).ok()).expect("the gazetteer is whole")
    }
}

fn word(words: NameList, place: usize) -> usize {
    u32::from_le_bytes(words[place]) as usize
}

fn span(starts: NameList, place: usize) -> Range<usize> {
    word(starts, place)..word(starts, place + 1)
}

fn bits(&[a, b, c, d, e, f]: &[u8; 6]) -> u64 {
    u64::from_le_bytes([a, b, c, d, e, f, 0, 0])
}

fn longitude(bits: u64) -> f64 {
    (bits % EAST_STEPS) as f64 * (360.0 / EAST_STEPS as f64) - 180.0
}
