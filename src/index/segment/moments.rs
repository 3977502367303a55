//! Which moments does each record have? A still picture is one, and a file that plays has one for each shot.
//!
//! A segment numbers its moments in order of record, and then of time. One that holds only stills stores nothing for
//! that: each moment has its record's number.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use crate::error::Result;
use crate::index::file::{Column, Sealed, Sealing, Table};
use crate::picture::Rect;

/// The time of a still.
const NO_TIME: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::index) struct Moment {
    /// From the start of its file, in whole microseconds. A still has none.
    pub time: Option<Duration>,
    pub subject: Option<Rect>,
}

#[derive(Clone, Debug)]
pub(in crate::index) struct MomentTable {
    file: Arc<Sealed>,
    records: u32,
    count: u32,
    timed: Option<TimedColumns>,
}

#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
struct TimedColumns {
    /// `u32` by record: its first moment. The number of moments ends it.
    starts: Column,
    /// `u32` by moment.
    records: Column,
    /// `u64` by moment.
    times: Column,
    /// Four `u32` by moment, all zero if it has no subject.
    subjects: Column,
}

impl MomentTable {
    pub(super) fn from_table(file: &Arc<Sealed>, records: u32, table: &mut Table) -> Option<Self> {
        let (count, timed) =
            table.take("moments").map_or((records, None), |(count, timed)| (count, Some(timed)));
        (u64::from(count) <= file.len()).then(|| Self { file: file.clone(), records, count, timed })
    }

    /// Takes each record's moments, of which it has at least one.
    pub fn write(file: &mut Sealing, by_record: &[Vec<Moment>], table: Table) -> Result<Table> {
        if by_record.iter().all(|moments| matches!(moments[..], [Moment { time: None, .. }])) {
            return Ok(table);
        }
        let (mut starts, mut records, mut times, mut subjects) = (vec![0u32], vec![], vec![], vec![]);
        for (record, moments) in (0u32..).zip(by_record) {
            for Moment { time, subject } in moments {
                records.push(record);
                times.push(time.map_or(NO_TIME, |time| time.as_micros() as u64));
                subjects.push(subject.map_or([0; 4], |Rect { x, y, width, height }| [x, y, width, height]));
            }
            starts.push(records.len() as u32);
        }
        let timed = TimedColumns {
            starts: file.column(&starts)?,
            records: file.column(&records)?,
            times: file.column(&times)?,
            subjects: file.column(&subjects)?,
        };
        Ok(table.with("moments", (records.len() as u32, timed)))
    }

    pub fn len(&self) -> u32 {
        self.count
    }

    /// Whether any record may have a time, or more than one.
    pub fn are_timed(&self) -> bool {
        self.timed.is_some()
    }

    /// The numbers of the moments of some records.
    #[inline]
    pub fn of_all(&self, records: Range<u32>) -> Result<Range<u32>> {
        let Some(timed) = &self.timed else { return Ok(records) };
        let start = |record: u32| self.file.value::<u32>(timed.starts, record as usize);
        let (first, end) = (start(records.start)?, start(records.end)?);
        let is_sound = end <= self.count && first as usize + records.len() <= end as usize;
        if is_sound { Ok(first..end) } else { Err(self.file.malformed()) }
    }

    /// Never empty.
    #[inline]
    pub fn of(&self, record: u32) -> Result<Range<u32>> {
        self.of_all(record..record + 1)
    }

    #[inline]
    pub fn record_of(&self, moment: u32) -> Result<u32> {
        let record =
            self.timed.map_or(Ok(moment), |timed| self.file.value(timed.records, moment as usize))?;
        if record < self.records { Ok(record) } else { Err(self.file.malformed()) }
    }

    /// [`record_of`](Self::record_of) for every moment, unless each has its record's number.
    pub(super) fn records(&self) -> Result<Option<&[u32]>> {
        self.timed.map(|timed| self.file.all(timed.records)).transpose()
    }

    /// `None` in a segment of stills, whose records say all that there is.
    pub(super) fn get(&self, moment: u32) -> Result<Option<Moment>> {
        let Some(timed) = &self.timed else { return Ok(None) };
        let micros: u64 = self.file.value(timed.times, moment as usize)?;
        let [x, y, width, height] = self.file.value(timed.subjects, moment as usize)?;
        Ok(Some(Moment {
            time: (micros != NO_TIME).then(|| Duration::from_micros(micros)),
            subject: (width > 0).then_some(Rect { x, y, width, height }),
        }))
    }
}
