//! The codings of fax machines (ITU-T T.4 and T.6). The `fax` crate has the tables of codes; its own decoders lack
//! two-dimensional Group 3 and plain runs, and do not go on after a bad line.
//!
//! A line is held as the columns at which its colour changes, starting from white.

use std::ops::Range;

use fax::BitReader;
use fax::maps::{Mode, black, mode, white};

use crate::picture::decode::{Refusal, Warning};

/// The zeros with which the code for the end of a line starts. No other codes make so many in a row.
const END_OF_LINE_ZEROS: u8 = 11;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FaxCoding {
    /// The lengths of runs, with each line starting at a multiple of so many bits.
    Runs {
        alignment: usize,
    },
    Group3 {
        is_two_dimensional: bool,
    },
    Group4,
}

#[derive(Default)]
pub(super) struct FaxDamage {
    pub warning: Option<Warning>,
    pub lost_rows: usize,
}

enum Fault {
    /// The data says that no line follows.
    Closed,
    Invalid,
    /// The line is in the extension that leaves pixels uncoded.
    Uncompressed,
}

/// Fills `rows`, in which a set bit is black. A bad line of Group 3 repeats the one above, as on a fax machine. The
/// other codings have no place at which to go on, and stay white from there.
pub(super) fn decode(
    data: &[u8],
    coding: FaxCoding,
    width: usize,
    rows: &mut [u8],
) -> Result<FaxDamage, Refusal> {
    rows.fill(0);
    let mut lines = Lines { bits: FaxBits { data, position: 0 }, width, above: Vec::new(), line: Vec::new() };
    let (mut outcome, rows) = (FaxDamage::default(), rows.chunks_exact_mut(width.div_ceil(8)));
    for (remaining, row) in (1..=rows.len()).rev().zip(rows) {
        match lines.read(coding) {
            Ok(()) => std::mem::swap(&mut lines.above, &mut lines.line),
            Err(Fault::Uncompressed) => return Err(Refusal::unsupported("fax data in uncompressed mode")),
            // Some writers leave out the white lines at the foot of a page.
            Err(Fault::Closed) => {
                return Ok(FaxDamage { warning: outcome.warning.or(Some(Warning::EndsEarly)), ..outcome });
            }
            Err(Fault::Invalid)
                if matches!(coding, FaxCoding::Group3 { .. }) && lines.bits.seek_end_of_line() =>
            {
                outcome = FaxDamage { warning: Some(Warning::Damaged), lost_rows: outcome.lost_rows + 1 };
            }
            Err(Fault::Invalid) => {
                let warning =
                    if lines.bits.is_nearly_spent() { Warning::EndsEarly } else { Warning::Damaged };
                return Ok(FaxDamage { warning: Some(warning), lost_rows: outcome.lost_rows + remaining });
            }
        }
        lines.above.chunks(2).for_each(|run| blacken(row, run[0]..*run.get(1).unwrap_or(&width)));
    }
    Ok(outcome)
}

fn blacken(row: &mut [u8], columns: Range<usize>) {
    if columns.is_empty() {
        return;
    }
    let (first, last) = (columns.start / 8, (columns.end - 1) / 8);
    let (head, tail) = (0xFF >> (columns.start % 8), 0xFF << (7 - (columns.end - 1) % 8));
    if first == last {
        row[first] |= head & tail;
    } else {
        row[first] |= head;
        row[first + 1..last].fill(0xFF);
        row[last] |= tail;
    }
}

struct Lines<'a> {
    bits: FaxBits<'a>,
    width: usize,
    above: Vec<usize>,
    line: Vec<usize>,
}

impl Lines<'_> {
    fn read(&mut self, coding: FaxCoding) -> Result<(), Fault> {
        self.line.clear();
        match coding {
            FaxCoding::Runs { alignment } => {
                self.bits.position = self.bits.position.next_multiple_of(alignment);
                self.read_runs()
            }
            FaxCoding::Group3 { is_two_dimensional } => self.read_group_3(is_two_dimensional),
            FaxCoding::Group4 => self.read_differences(),
        }
    }

    fn read_group_3(&mut self, is_two_dimensional: bool) -> Result<(), Fault> {
        let (mut markers, mut stands_alone) = (0, true);
        while self.bits.is_at_end_of_line() {
            if !self.bits.skip_end_of_line() {
                // A page closes with six such codes in a row.
                return Err(if markers > 1 { Fault::Closed } else { Fault::Invalid });
            }
            markers += 1;
            stands_alone = !is_two_dimensional || self.bits.take_bit();
        }
        if stands_alone { self.read_runs() } else { self.read_differences() }?;
        // A few writers put no codes between their lines. Elsewhere a line that is not followed by one was misread.
        let is_whole = markers == 0 || self.bits.is_at_end_of_line() || self.bits.is_nearly_spent();
        if is_whole { Ok(()) } else { Err(Fault::Invalid) }
    }

    fn read_runs(&mut self) -> Result<(), Fault> {
        let mut column = 0;
        while column < self.width {
            column = self.read_run(column)?;
        }
        Ok(())
    }

    /// Reads a run of the current colour from `column` on, and returns where it ends.
    fn read_run(&mut self, mut column: usize) -> Result<usize, Fault> {
        /// Longer codes are followed by more of the same run.
        const LONGEST_FINAL_CODE: u16 = 63;
        loop {
            let start = self.bits.position;
            let is_white = self.line.len().is_multiple_of(2);
            let code = if is_white { white::decode(&mut self.bits) } else { black::decode(&mut self.bits) };
            let Some(length) = code.filter(|&length| column + usize::from(length) <= self.width) else {
                // What was taken for a code may be the start of the line's end.
                self.bits.position = start;
                return Err(Fault::Invalid);
            };
            column += usize::from(length);
            if length <= LONGEST_FINAL_CODE {
                self.change_at(column);
                return Ok(column);
            }
        }
    }

    /// Reads a line that is coded by how it differs from the one above.
    fn read_differences(&mut self) -> Result<(), Fault> {
        // `passed` counts the changes above that are not right of `column`. At the start of a line, all are.
        let (mut column, mut passed) = (0, 0);
        while column < self.width {
            let next = passed + (passed + self.line.len()) % 2;
            let [first, second] = [next, next + 1].map(|n| *self.above.get(n).unwrap_or(&self.width));
            let start = self.bits.position;
            column = match mode::decode(&mut self.bits) {
                Some(Mode::Pass) => second,
                Some(Mode::Horizontal) => self.read_run(column).and_then(|middle| self.read_run(middle))?,
                Some(Mode::Vertical(offset)) => {
                    let is_ahead = |change: &usize| (column..=self.width).contains(change);
                    let change =
                        first.checked_add_signed(offset.into()).filter(is_ahead).ok_or(Fault::Invalid)?;
                    self.change_at(change);
                    change
                }
                Some(Mode::Extension) if self.bits.peek(3) == Some(0b111) => return Err(Fault::Uncompressed),
                Some(Mode::EOF) if self.bits.is_nearly_spent() => return Err(Fault::Closed),
                _ => {
                    self.bits.position = start;
                    return Err(Fault::Invalid);
                }
            };
            while self.above.get(passed).is_some_and(|&change| change <= column) {
                passed += 1;
            }
        }
        Ok(())
    }

    /// Two changes at one column undo each other.
    fn change_at(&mut self, column: usize) {
        if self.line.pop_if(|last| *last == column).is_none() {
            self.line.push(column);
        }
    }
}

/// Reads highest bit first. Past the end it sees zeros, and takes none.
struct FaxBits<'a> {
    data: &'a [u8],
    position: usize,
}

impl FaxBits<'_> {
    fn remaining(&self) -> usize {
        (8 * self.data.len()).saturating_sub(self.position)
    }

    /// Whether no more is left than a closing code and its padding.
    fn is_nearly_spent(&self) -> bool {
        self.remaining() < 32
    }

    fn take_bit(&mut self) -> bool {
        let bit = self.peek(1);
        self.position += 1;
        bit == Some(1)
    }

    fn is_at_end_of_line(&self) -> bool {
        self.peek(END_OF_LINE_ZEROS) == Some(0)
    }

    /// Passes over the zeros and the one after them. False if the data ends first.
    fn skip_end_of_line(&mut self) -> bool {
        (0..self.remaining()).any(|_| self.take_bit())
    }

    /// Goes to the start of the next end of a line. False if there is none.
    fn seek_end_of_line(&mut self) -> bool {
        while !self.is_at_end_of_line() {
            self.position += 1;
        }
        self.remaining() > END_OF_LINE_ZEROS.into()
    }
}

impl BitReader for FaxBits<'_> {
    type Error = ();

    fn peek(&self, bits: u8) -> Option<u16> {
        let byte = |n: usize| self.data.get(self.position / 8 + n).copied().unwrap_or(0);
        let window = u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (self.position % 8);
        Some((u64::from(window) << bits >> 32) as u16)
    }

    fn consume(&mut self, bits: u8) -> Result<(), ()> {
        (usize::from(bits) <= self.remaining()).then(|| self.position += usize::from(bits)).ok_or(())
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.position.next_multiple_of(8) - self.position) as u8
    }
}
