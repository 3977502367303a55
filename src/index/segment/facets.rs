//! What filters read of a segment's metadata: a few bytes by record, and the records that hold each word.
//!
//! The entries of a million photos take longer to decode than any search takes. So whoever writes a segment derives
//! these columns from them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::index::file::{Column, Sealed, Sealing, Table};
use crate::index::text::comparable;
use crate::metadata::{Metadata, REVISION};

/// Stands for no date. No period holds it, and it sorts last.
pub(in crate::index) const NEVER: i64 = i64::MAX;

/// In place of the stars of a file whose metadata has not been read.
pub(in crate::index) const UNREAD: i8 = i8::MIN;

/// A sort of text by which photos are found. The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) enum Facet {
    Keyword = 1,
    Camera = 2,
    Lens = 3,
    Place = 4,
}

impl Facet {
    const ALL: [Self; 4] = [Self::Keyword, Self::Camera, Self::Lens, Self::Place];

    pub fn terms(self, metadata: &Metadata) -> Vec<&str> {
        match self {
            Self::Keyword => metadata.keywords.iter().map(String::as_str).collect(),
            Self::Camera => Vec::from_iter(metadata.camera.as_deref()),
            Self::Lens => Vec::from_iter(metadata.lens.as_deref()),
            Self::Place => metadata.place_names().collect(),
        }
    }
}

/// A position in degrees, as a point on the unit sphere. Two are near if their chord is short.
pub(in crate::index) fn direction(latitude: f64, longitude: f64) -> [f32; 3] {
    let ((up, level), (east, ahead)) = (latitude.to_radians().sin_cos(), longitude.to_radians().sin_cos());
    [level * ahead, level * east, up].map(|part| part as f32)
}

#[derive(Debug, Serialize, Deserialize)]
struct FacetColumns {
    /// Of the code that derived them. A later one may know more of the same entries.
    revision: u16,
    /// By record: milliseconds as `i64`, stars as `i8`, and a [`direction`] that is NaN for no position.
    times: Column,
    ratings: Column,
    /// Absent if no record has a position.
    directions: Option<Column>,
    /// So many runs each: a facet's number with a text as it was written, and the `u32` records that have it.
    count: u32,
    terms: (Column, Column),
    holders: (Column, Column),
}

#[derive(Debug)]
pub(in crate::index) struct Facets {
    file: Arc<Sealed>,
    columns: FacetColumns,
    /// The terms as they are compared. That is not stored, so that a later release may compare in another way.
    comparable: OnceLock<Vec<(u8, String)>>,
}

impl Facets {
    pub(super) fn from_table(file: &Arc<Sealed>, table: &mut Table) -> Option<Self> {
        Some(Self { file: file.clone(), columns: table.take("facets")?, comparable: OnceLock::new() })
    }

    /// Takes each record's metadata, and whether that has been read.
    pub fn write(
        file: &mut Sealing,
        records: impl Iterator<Item = Result<(Metadata, bool)>>,
        table: Table,
    ) -> Result<Table> {
        let (mut times, mut ratings, mut directions) = (Vec::new(), Vec::new(), Vec::new());
        let (mut holders, mut term) = (BTreeMap::<Vec<u8>, Vec<u32>>::new(), Vec::new());
        for (record, described) in (0..).zip(records) {
            let (metadata, is_read) = described?;
            times.push(metadata.taken.map_or(NEVER, |time| time.millis()));
            ratings.push(if is_read { metadata.rating.unwrap_or(0) } else { UNREAD });
            let place = metadata.place.as_ref();
            directions
                .push(place.map_or([f32::NAN; 3], |place| direction(place.latitude(), place.longitude())));
            for facet in Facet::ALL {
                for text in facet.terms(&metadata) {
                    term.clear();
                    term.push(facet as u8);
                    term.extend_from_slice(text.as_bytes());
                    match holders.get_mut(&term) {
                        Some(known) => known.extend((known.last() != Some(&record)).then_some(record)),
                        None => _ = holders.insert(term.clone(), vec![record]),
                    }
                }
            }
        }
        let has_positions = directions.iter().any(|direction| !direction[0].is_nan());
        let columns = FacetColumns {
            revision: REVISION,
            times: file.column(&times)?,
            ratings: file.column(&ratings)?,
            directions: has_positions.then(|| file.column(&directions)).transpose()?,
            count: holders.len() as u32,
            terms: file.runs(holders.keys().map(Ok))?,
            holders: file.runs(holders.values().map(|records| Ok(bytemuck::cast_slice::<_, u8>(records))))?,
        };
        Ok(table.with("facets", columns))
    }

    pub fn times(&self, records: Range<u32>) -> Result<&[i64]> {
        self.file.values(self.columns.times, records.start as usize, records.len())
    }

    pub fn ratings(&self, records: Range<u32>) -> Result<&[i8]> {
        self.file.values(self.columns.ratings, records.start as usize, records.len())
    }

    pub fn directions(&self, records: Range<u32>) -> Result<Option<&[[f32; 3]]>> {
        self.columns
            .directions
            .map(|column| self.file.values(column, records.start as usize, records.len()))
            .transpose()
    }

    /// The records of each term of a facet that is wanted. Terms are offered in their [`comparable`] form.
    pub fn holders(&self, facet: Facet, is_wanted: impl Fn(&str) -> bool) -> Result<Vec<&[u32]>> {
        let wanted =
            (0..).zip(self.terms()?).filter(|(_, (own, text))| *own == facet as u8 && is_wanted(text));
        let holders = |(term, _)| {
            bytemuck::try_cast_slice(self.file.run(self.columns.holders, term)?)
                .map_err(|_| self.file.malformed())
        };
        wanted.map(holders).collect()
    }

    fn terms(&self) -> Result<&[(u8, String)]> {
        if let Some(terms) = self.comparable.get() {
            return Ok(terms);
        }
        let read = |term| {
            let (&facet, text) = self
                .file
                .run(self.columns.terms, term)?
                .split_first()
                .ok_or_else(|| self.file.malformed())?;
            Ok((facet, comparable(&String::from_utf8_lossy(text))))
        };
        let terms = (0..self.columns.count).map(read).collect::<Result<_>>()?;
        Ok(self.comparable.get_or_init(|| terms))
    }
}
