//! Dates as people and their programs write them, found among other words.

use std::ops::Range;

use crate::picture::{CaptureTime, month_named};

/// No file's name is longer, and no date.
const MAX_CHARACTERS: usize = 300;

/// A date that was found.
pub(super) struct Mention {
    pub time: CaptureTime,
    pub year: i64,
    pub has_clock: bool,
    /// Whether it is one run of digits, as any serial number is.
    pub is_compact: bool,
    /// Where it lies in the text, without its time of day.
    pub place: Range<usize>,
}

/// A text as its runs of digits and its runs of letters.
pub(super) struct Prose<'a> {
    text: &'a str,
    runs: Vec<Range<usize>>,
}

impl<'a> Prose<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut runs: Vec<Range<usize>> = Vec::new();
        let mut previous = None;
        for (at, character) in text.char_indices().take(MAX_CHARACTERS) {
            let class =
                (character.is_ascii_digit() || character.is_alphabetic()).then(|| character.is_ascii_digit());
            let end = at + character.len_utf8();
            match runs.last_mut() {
                _ if class.is_none() => {}
                Some(run) if class == previous => run.end = end,
                _ => runs.push(at..end),
            }
            previous = class;
        }
        Self { text, runs }
    }

    /// From left to right.
    pub fn dates(&self) -> impl Iterator<Item = Mention> {
        (0..self.runs.len()).filter_map(|at| self.compact(at).or_else(|| self.in_parts(at)))
    }

    /// `20210615`, or with its time in the same run: `20210615123045`, and perhaps a fraction.
    fn compact(&self, at: usize) -> Option<Mention> {
        let digits = self.digits(at).filter(|digits| matches!(digits.len(), 8 | 14 | 16 | 17))?;
        let date = (value(&digits[..4]), value(&digits[4..6]), value(&digits[6..8]));
        let clock =
            if digits.len() == 8 { self.clock_after(at + 1) } else { Some(compact_clock(&digits[8..])?) };
        Some(Mention { is_compact: true, ..self.mention(date, clock, at..at + 1)? })
    }

    fn in_parts(&self, at: usize) -> Option<Mention> {
        let year = |at| self.number(at, 4..5);
        let small = |at| self.number(at, 1..3);
        let month = |at| month_named(self.run(at));
        let gap = self.gap_before(at + 1);
        let has_even_gaps =
            matches!(gap, "-" | "_" | "." | " " | "/" | ":") && gap == self.gap_before(at + 2);
        // Versions and scores are numbers with dots too, but nobody pads those with zeros.
        let is_padded = |a, b| gap == "-" || gap == "/" || (self.run(a).len(), self.run(b).len()) == (2, 2);

        let (date, end) = match (year(at), small(at), month(at)) {
            (Some(year), ..) if matches!(self.run(at + 1), "年" | "년") => {
                ((year, small(at + 2)?, small(at + 4)?), at + 5)
            }
            (Some(year), ..) if has_even_gaps => {
                let number = || small(at + 1).filter(|_| is_padded(at + 1, at + 2));
                ((year, month(at + 1).or_else(number)?, small(at + 2)?), at + 3)
            }
            (_, Some(day), _) if month(at + 1).is_some() => ((year(at + 2)?, month(at + 1)?, day), at + 3),
            (_, Some(first), _) if has_even_gaps && is_padded(at, at + 1) => {
                let (second, year) = (small(at + 1)?, year(at + 2)?);
                // Countries differ on the order, so only one may make a date. Telegram's exports, after `@`, are known.
                match (first, second) {
                    _ if first > 12 || first == second || self.gap_before(at) == "@" => {
                        ((year, second, first), at + 3)
                    }
                    (_, 13..) => ((year, first, second), at + 3),
                    _ => return None,
                }
            }
            // C's `asctime` has the time before the year.
            (.., Some(month)) if self.gap_before(at + 3) == ":" => {
                ((year(at + 5)?, month, small(at + 1)?), at + 2)
            }
            (.., Some(month)) => ((year(at + 2)?, month, small(at + 1)?), at + 3),
            _ => return None,
        };
        self.mention(date, self.clock_after(end), at..end)
    }

    fn mention(&self, date: (i64, i64, i64), clock: Option<Clock>, runs: Range<usize>) -> Option<Mention> {
        Some(Mention {
            time: CaptureTime::from_parts(date, clock.unwrap_or_default())?,
            year: date.0,
            has_clock: clock.is_some(),
            is_compact: false,
            place: self.runs[runs.start].start..self.runs[runs.end - 1].end,
        })
    }

    /// The time of day that follows a date, after at most a few short words such as `at`, `um` or `a la(s)`.
    fn clock_after(&self, first: usize) -> Option<Clock> {
        let at =
            (first..first + 4).find(|&at| self.digits(at).is_some() || self.run(at).chars().count() > 4)?;
        let digits = self.digits(at)?;
        if matches!(digits.len(), 6 | 8 | 9) {
            // Eight digits may be a second date, and letters before digits make them a counter: `WA000123`.
            let is_other = looks_like_date(digits) || (at > first && self.run(at - 1) != "T");
            return compact_clock(digits).filter(|_| !is_other);
        }
        let step = if self.run(at + 1) == "h" { 2 } else { 1 };
        let (hour, minute) = (self.number(at, 1..3)?, self.number(at + step, 2..3)?);
        let gap = self.gap_before(at + step);
        let second = self.number(at + 2 * step, 2..3).filter(|_| self.gap_before(at + 2 * step) == gap);
        let end = at + if second.is_some() { 2 * step } else { step } + 1;
        let says = |words: &[&str]| {
            let is_said =
                |word: &&str| [at - 1, end].iter().any(|&at| self.run(at).eq_ignore_ascii_case(word));
            (1..=12).contains(&hour) && words.iter().any(is_said)
        };
        let dotted = |letter| {
            self.run(end).eq_ignore_ascii_case(letter) && self.run(end + 1).eq_ignore_ascii_case("m")
        };
        let hour = match () {
            () if says(&["pm", "下午", "午後", "오후"]) || dotted("p") => hour % 12 + 12,
            () if says(&["am", "上午", "午前", "오전"]) || dotted("a") => hour % 12,
            // Two numbers alone may be anything.
            () if second.is_none() && !matches!(gap, ":" | "") => return None,
            () => hour,
        };
        valid_clock([hour, minute, second.unwrap_or(0), 0])
    }

    /// Empty beyond the last.
    fn run(&self, at: usize) -> &'a str {
        self.runs.get(at).map_or("", |run| &self.text[run.clone()])
    }

    fn gap_before(&self, at: usize) -> &'a str {
        let start = at.checked_sub(1).and_then(|before| self.runs.get(before)).map_or(0, |run| run.end);
        self.runs.get(at).map_or("", |run| &self.text[start..run.start])
    }

    fn digits(&self, at: usize) -> Option<&'a str> {
        Some(self.run(at)).filter(|run| run.starts_with(|c: char| c.is_ascii_digit()))
    }

    fn number(&self, at: usize, lengths: Range<usize>) -> Option<i64> {
        self.digits(at).filter(|digits| lengths.contains(&digits.len())).map(value)
    }
}

/// The hour, minute, second and millisecond.
pub(super) type Clock = [i64; 4];

/// Of a few digits.
pub(super) fn value(digits: &str) -> i64 {
    digits.bytes().fold(0, |number, digit| 10 * number + i64::from(digit - b'0'))
}

/// The milliseconds in the digits of a fraction of a second.
pub(super) fn milliseconds(digits: &str) -> i64 {
    digits.bytes().zip([100, 10, 1]).map(|(digit, worth)| i64::from(digit - b'0') * worth).sum()
}

fn looks_like_date(digits: &str) -> bool {
    digits.len() == 8 && matches!(&digits[..2], "19" | "20") && (1..=12).contains(&value(&digits[4..6]))
}

/// Six digits or more.
fn compact_clock(digits: &str) -> Option<Clock> {
    valid_clock([value(&digits[..2]), value(&digits[2..4]), value(&digits[4..6]), milliseconds(&digits[6..])])
}

fn valid_clock(clock: Clock) -> Option<Clock> {
    CaptureTime::from_parts((1970, 1, 1), clock).map(|_| clock)
}
