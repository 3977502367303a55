//! The text of a field that holds a date.

use std::ops::RangeInclusive;

use super::prose::{Clock, Prose, milliseconds, value};
use crate::picture::CaptureTime;

/// From the first photograph on. Programs write the years 0, 1, 1601 and 9999 for no date.
const YEARS: RangeInclusive<i64> = 1826..=2099;

/// The time as it is written, which is local: a zone that follows it changes nothing.
///
/// A month or a day that is missing or zero is the first, and a time of day that is blank or impossible is midnight.
pub(in crate::metadata) fn in_field(text: &str) -> Option<CaptureTime> {
    let text = text.trim();
    let in_prose = || Prose::new(text).dates().next().map(|found| (found.year, found.time));
    in_standard_form(text).or_else(in_prose).filter(|(year, _)| YEARS.contains(year)).map(|(_, time)| time)
}

/// `2021:06:15 12:30:45` or ISO 8601's `2021-06-15T12:30:45.123+02:00`, of which any end may be missing.
fn in_standard_form(mut text: &str) -> Option<(i64, CaptureTime)> {
    let rest = &mut text;
    let year = value(digits(rest, &[], 4..=4)?);
    let [month, day] = [(); 2].map(|()| digits(rest, &[':', '-', '/', '.'], 1..=2).map(value));
    if day.is_none() && rest.contains(|c: char| c.is_alphanumeric()) {
        return None;
    }
    let date = (year, month.unwrap_or(1).max(1), day.unwrap_or(1).max(1));
    let at = |clock| CaptureTime::from_parts(date, clock);
    let clock = clock(rest);
    // A time with AM or PM is prose.
    let is_prose = ["am", "pm", "a.m", "p.m"].iter().any(|half| {
        rest.trim_start().get(..half.len()).is_some_and(|start| start.eq_ignore_ascii_case(half))
    });
    Some((year, clock.and_then(at).or_else(|| at([0; 4])).filter(|_| !is_prose)?))
}

fn clock(rest: &mut &str) -> Option<Clock> {
    let hour = value(digits(rest, &['T', ' ', ':', '_'], 1..=2)?);
    let [minute, second] = [(); 2].map(|()| digits(rest, &[':', '.'], 1..=2).map_or(0, value));
    Some([hour, minute, second, digits(rest, &['.', ','], 1..=usize::MAX).map_or(0, milliseconds)])
}

/// Takes one of the separators, if any are given, and a run of digits. Some cameras pad with a space and not a zero.
fn digits<'a>(rest: &mut &'a str, separators: &[char], lengths: RangeInclusive<usize>) -> Option<&'a str> {
    let start = if separators.is_empty() { *rest } else { rest.strip_prefix(separators)? };
    let start = start.strip_prefix(' ').unwrap_or(start);
    let (digits, after) = start.split_at(start.bytes().take_while(u8::is_ascii_digit).count());
    lengths.contains(&digits.len()).then(|| {
        *rest = after;
        digits
    })
}

/// `+02:00` in milliseconds.
pub(in crate::metadata) fn offset(mut text: &str) -> Option<i64> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let hours = value(digits(&mut text, &['+', '-'], 1..=2)?);
    let minutes = digits(&mut text, &[':'], 2..=2).map_or(0, value);
    (hours <= 14 && minutes < 60).then_some(sign * (60 * hours + minutes) * 60_000)
}
