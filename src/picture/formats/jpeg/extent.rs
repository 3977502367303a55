//! Where a scan's data ends, even if damage has put a marker inside it.

use std::ops::Range;

use crate::picture::container::jpeg::{RESTART, markers};

/// No codes below this one are given to segments.
const FIRST_SEGMENT: u8 = 0xC0;

#[derive(Debug, Default, PartialEq)]
pub(super) struct Extent {
    pub length: usize,
    /// The number of restart markers.
    pub restarts: usize,
    /// From each stray marker to the place at which decoding can go on.
    pub strays: Vec<Range<usize>>,
}

impl Extent {
    /// Of the scan that `data` starts with, which should have this many restart intervals.
    pub fn of(data: &[u8], intervals: usize) -> Self {
        let mut extent = Self { length: data.len(), ..Self::default() };
        let (mut markers, mut stray, mut due) = (markers(data).peekable(), None, 0);
        while let Some((at, code)) = markers.next() {
            if RESTART.contains(&code) {
                extent.strays.extend(stray.take().map(|start| start..at));
                (extent.restarts, due) = (extent.restarts + 1, (code + 1) % 8);
                continue;
            }
            // Any code is a stray one if the count of restarts goes on after it. It may have taken the place of one.
            let goes_on =
                |&(_, next): &(usize, u8)| RESTART.contains(&next) && next.wrapping_sub(due) % 8 < 2;
            if code >= FIRST_SEGMENT
                && !(extent.restarts + 1 < intervals && markers.peek().is_some_and(goes_on))
            {
                extent.length = at;
                break;
            }
            stray.get_or_insert(at);
        }
        extent.strays.extend(stray.map(|start| start..extent.length));
        extent
    }
}
