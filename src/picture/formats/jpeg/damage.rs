//! Whether a file that libjpeg complained of is still read, and with which warning.

use super::structure::Jpeg;
use crate::picture::decode::{MOST_LOST, Refusal, Warning};

/// What libjpeg met in one scan.
#[derive(Clone, Copy, Default)]
pub(super) struct Complaints {
    /// The first row of units in which the data ran out or a restart marker was amiss.
    pub first_gap: Option<u32>,
    /// How many restart intervals ran out of data.
    pub short_intervals: usize,
    /// Whether a code was invalid, out of order, or left over.
    pub has_bad_codes: bool,
}

/// `complaints` has an entry for each scan.
pub(super) fn judge(jpeg: &Jpeg, complaints: &[Complaints]) -> Result<Option<Warning>, Refusal> {
    let has_gap = complaints.iter().any(|scan| scan.first_gap.is_some());
    let is_lost = (0..complaints.len()).any(|n| lost_share(jpeg, n, complaints[n]) > MOST_LOST);
    let goes_on_after_gap = jpeg.scans.iter().zip(complaints).any(|(scan, complaints)| {
        complaints.first_gap.is_some() && scan.restarts > 0 && scan.restarts + 1 >= jpeg.intervals(scan)
    });
    let is_damaged =
        !jpeg.strays.is_empty() || goes_on_after_gap || complaints.iter().any(|scan| scan.has_bad_codes);
    match () {
        () if has_gap && jpeg.is_cut => Err(Refusal::Truncated),
        () if is_lost && is_damaged => Err(Refusal::damaged("much of the JPEG data cannot be read")),
        () if is_lost => Err(Refusal::Truncated),
        () if is_damaged => Ok(Some(Warning::Damaged)),
        () => Ok(has_gap.then_some(Warning::EndsEarly)),
    }
}

/// The share of the picture that gaps in a scan leave blank, at most.
fn lost_share(jpeg: &Jpeg, number: usize, complaints: Complaints) -> f64 {
    let scan = &jpeg.scans[number];
    // The other scans of a progressive file add only detail.
    let Some(row) = complaints.first_gap.filter(|_| scan.band.0 == 0 && scan.bits.0 == 0) else { return 0.0 };
    let rows = jpeg.size.1.div_ceil(8 * jpeg.unit().1 as u32);
    let intervals = jpeg.intervals(scan);
    let spoiled = complaints.short_intervals + intervals.saturating_sub(scan.restarts + 1);
    (1.0 - (f64::from(row) + 0.5) / f64::from(rows)).min(spoiled as f64 / intervals as f64)
}
