//! The date in a file's name. A date that is missed costs less than one that is invented.

use std::time::SystemTime;

use super::prose::{Mention, Prose};
use crate::picture::CaptureTime;

/// What these programs put before the seconds or milliseconds since 1970, in lower case. A bare number may be anything.
const BEFORE_AN_INSTANT: [&str; 9] = [
    "fb_img_",
    "img_",
    "kakaotalk_",
    "line_",
    "micromsg.",
    "mmexport",
    "picsart_",
    "screenshot_",
    "wx_camera_",
];
/// The serial numbers of these agencies have run through those that look like dates.
const AGENCIES: [&str; 12] = [
    "123rf",
    "adobestock",
    "alamy",
    "depositphotos",
    "dreamstime",
    "fotolia",
    "freepik",
    "gettyimages",
    "istock",
    "pexels",
    "shutterstock",
    "vecteezy",
];
/// The starts of 2005 and of 2026, in milliseconds.
const FIRST_INSTANT: i64 = 1_104_537_600_000;
const SURELY_PAST: i64 = 1_767_225_600_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::metadata) enum NamedTime {
    Day(CaptureTime),
    Local(CaptureTime),
    Universal(CaptureTime),
}

/// `stem` is the name without its extension.
pub(in crate::metadata) fn in_name(stem: &str) -> Option<NamedTime> {
    if stem.bytes().filter(u8::is_ascii_digit).count() < 5 {
        return None;
    }
    let lower = stem.to_ascii_lowercase();
    if let Some(instant) = instant(&lower) {
        return Some(NamedTime::Universal(instant));
    }
    let found = Prose::new(stem).dates().find(|found| is_meant(found, &lower) && is_past(found.time))?;
    Some(match found.has_clock {
        false => NamedTime::Day(found.time),
        // Google's phones name their photos in UTC.
        true if lower[..found.place.start].ends_with("pxl_") => NamedTime::Universal(found.time),
        true => NamedTime::Local(found.time),
    })
}

/// The same as a number of days since 1970.
pub(crate) fn day_in_name(stem: &str) -> Option<i64> {
    let (NamedTime::Day(time) | NamedTime::Local(time) | NamedTime::Universal(time)) = in_name(stem)?;
    Some(time.day())
}

fn instant(name: &str) -> Option<CaptureTime> {
    let rest = BEFORE_AN_INSTANT.iter().find_map(|start| name.strip_prefix(start))?;
    let digits = rest.split(|c: char| !c.is_ascii_alphanumeric()).next()?;
    let millis = digits.parse::<i64>().ok()?;
    let millis = match digits.len() {
        // Android's emulator. Elsewhere ten digits are as often a serial number.
        10 if name.starts_with("screenshot_") => millis * 1000,
        13 => millis,
        _ => return None,
    };
    Some(CaptureTime::from_millis(millis)).filter(|&time| millis >= FIRST_INSTANT && is_past(time))
}

/// Whether digits that can be read as a date were written as one.
fn is_meant(found: &Mention, name: &str) -> bool {
    let is_part_of_word = |c: char| c.is_ascii_alphanumeric();
    let (before, after) = (&name[..found.place.start], &name[found.place.end..]);
    let lead = &before[before.trim_end_matches(is_part_of_word).len()..];
    let (tail, later) = after.split_at(after.len() - after.trim_start_matches(is_part_of_word).len());
    let has_digit = |text: &str| text.bytes().any(|byte| byte.is_ascii_digit());
    let is_hexadecimal = |text: &str| text.bytes().all(|byte| byte.is_ascii_hexdigit());

    if !found.is_compact {
        return found.year >= 1900 && !is_uuid(name);
    }
    let is_in_hash = has_digit(lead)
        || (has_digit(tail) && !found.has_clock)
        || (lead.len() + tail.len() > 1 && is_hexadecimal(lead) && is_hexadecimal(tail));
    // Facebook and Flickr name a photo by several long numbers.
    let is_long_number = |word: &str| word.len() >= 10 && is_hexadecimal(word);
    let is_serial = !found.has_clock
        && (before.split('_').chain(later.split('_')).any(is_long_number)
            || AGENCIES.iter().any(|agency| name.contains(agency)));
    found.year >= 1970 && !is_in_hash && !is_serial && !is_uuid(name)
}

fn is_uuid(name: &str) -> bool {
    let fits = |(place, byte): (usize, &u8)| {
        if matches!(place, 8 | 13 | 18 | 23) { *byte == b'-' } else { byte.is_ascii_hexdigit() }
    };
    name.as_bytes().windows(36).any(|window| window.iter().enumerate().all(fits))
}

/// The system's clock is asked only about recent dates, so one that was never set costs few.
fn is_past(time: CaptureTime) -> bool {
    const DAY: u128 = 24 * 60 * 60 * 1000;
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    time.millis() < SURELY_PAST || (time.millis() as u128) < now() + DAY
}
