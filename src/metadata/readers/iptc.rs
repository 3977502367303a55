//! IPTC's Information Interchange Model: a list of data sets, each with two numbers and a length.

use std::borrow::Cow;

use crate::metadata::statement::{Statement, Wording};
use crate::metadata::{dates, text};

const MARKER: u8 = 0x1C;
const CHARACTER_SET: [u8; 2] = [1, 90];
/// The record that describes the picture, and its data sets.
const APPLICATION: u8 = 2;
const OBJECT_NAME: u8 = 5;
const KEYWORD: u8 = 25;
const DATE_CREATED: u8 = 55;
const TIME_CREATED: u8 = 60;
const DATE_DIGITIZED: u8 = 62;
const TIME_DIGITIZED: u8 = 63;
/// The city, the sublocation, the state, and the country's code and name.
const LOCATIONS: [u8; 5] = [90, 92, 95, 100, 101];
const HEADLINE: u8 = 105;
const CAPTION: u8 = 120;

pub(in crate::metadata) fn read(mut record: &[u8]) -> Statement {
    let mut statement = Statement::default();
    let (mut character_set, mut created, mut digitized) = (&[][..], [&[][..]; 2], [&[][..]; 2]);
    // Zeros pad a record to whole words.
    while record.first().is_some_and(|&byte| byte != 0) {
        let Some((numbers, value)) = take_data_set(&mut record) else {
            statement.fail("is damaged");
            break;
        };
        let mut add = |wording| statement.add(wording, &decode(value, character_set));
        match numbers {
            CHARACTER_SET => character_set = value,
            [APPLICATION, KEYWORD] => add(Wording::Keyword),
            [APPLICATION, CAPTION] => add(Wording::Description),
            [APPLICATION, OBJECT_NAME | HEADLINE] => add(Wording::Title),
            [APPLICATION, number] if LOCATIONS.contains(&number) => add(Wording::Location),
            [APPLICATION, DATE_CREATED] => created[0] = value,
            [APPLICATION, TIME_CREATED] => created[1] = value,
            [APPLICATION, DATE_DIGITIZED] => digitized[0] = value,
            [APPLICATION, TIME_DIGITIZED] => digitized[1] = value,
            _ => {}
        }
    }
    [statement.original, statement.digitized] = [created, digitized].map(|[date, time]| {
        dates::in_field(&format!("{} {}", with_colons(date, 4)?, with_colons(time, 2).unwrap_or_default()))
    });
    statement
}

/// `record` stays as it is unless a whole data set comes next.
pub(in crate::metadata) fn take_data_set<'a>(record: &mut &'a [u8]) -> Option<([u8; 2], &'a [u8])> {
    let mut rest = *record;
    let &[MARKER, record_number, number, high, low] = rest.split_off(..5)? else { return None };
    let length = match usize::from(u16::from_be_bytes([high, low])) {
        length @ ..0x8000 => length,
        // A long value has the length of its length here.
        long @ ..=0x8004 => {
            rest.split_off(..long - 0x8000)?.iter().fold(0, |n, &byte| n << 8 | usize::from(byte))
        }
        _ => return None,
    };
    let value = rest.split_off(..length)?;
    *record = rest;
    Some(([record_number, number], value))
}

/// A date's or a time's digits as EXIF has them, where the first part has `first` digits and the other two have two.
/// Some writers put separators in themselves.
fn with_colons(value: &[u8], first: usize) -> Option<String> {
    let digits: String =
        value.iter().take(10).filter(|byte| byte.is_ascii_digit()).map(|&byte| char::from(byte)).collect();
    Some(format!(
        "{}:{}:{}",
        digits.get(..first)?,
        digits.get(first..first + 2)?,
        digits.get(first + 2..first + 4)?
    ))
}

/// The character set is named by an escape sequence of ISO 2022. Most files name none.
fn decode<'a>(value: &'a [u8], character_set: &[u8]) -> Cow<'a, str> {
    // These alphabets lie in Unicode as they do in their parts of ISO 8859, from 0xA1 on.
    let shift = match character_set {
        [.., 0x1B, b'-' | b'.' | b'/', b'L'] => 0x0401 - 0xA1,
        [.., 0x1B, b'-' | b'.' | b'/', b'F'] => 0x0391 - 0xC1,
        [.., 0x1B, b'-' | b'.' | b'/', b'G'] => 0x0621 - 0xC1,
        [.., 0x1B, b'-' | b'.' | b'/', b'H'] => 0x05D0 - 0xE0,
        _ => return text::from_bytes(value),
    };
    value
        .iter()
        .filter_map(|&byte| char::from_u32(u32::from(byte) + if byte > 0xA0 { shift } else { 0 }))
        .collect()
}
