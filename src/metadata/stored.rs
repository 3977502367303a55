//! [`Metadata`] as an index stores it.
//!
//! The number of fields comes first. Each field is then its tag, its length and its bytes, so that a reader passes over
//! one that it does not know. Numbers and lengths take seven bits to a byte, the lowest first. A field of a fixed size
//! may grow at its end.

use std::time::Duration;

use super::place::Place;
use super::position::Position;
use super::source::DateSource;
use super::value::Metadata;
use crate::picture::CaptureTime;

/// The source's code, or zero, and the milliseconds as a little-endian `i64`.
const TAKEN: u8 = 1;
const CAMERA: u8 = 2;
const LENS: u8 = 3;
const CAPTION: u8 = 4;
const RATING: u8 = 5;
/// A field for each.
const KEYWORD: u8 = 6;
/// North and east, each a little-endian `i32`. The place's names follow it.
const POSITION: u8 = 7;
const TOWN: u8 = 8;
const REGION: u8 = 9;
const COUNTRY: u8 = 10;
const COUNTRY_CODE: u8 = 11;
const DISTRICT: u8 = 12;
/// A field for each.
const LOCATION: u8 = 13;
/// Microseconds as a little-endian `u64`.
const DURATION: u8 = 14;

impl Metadata {
    /// Appends one byte if nothing is known.
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        let mut count = 0;
        self.each_field(|_, _| count += 1);
        put_number(count, out);
        self.each_field(|tag, bytes| {
            out.push(tag);
            put_number(bytes.len(), out);
            out.extend_from_slice(bytes);
        });
    }

    fn each_field(&self, mut field: impl FnMut(u8, &[u8])) {
        if let Some(taken) = self.taken {
            let mut bytes = [self.taken_from.map_or(0, DateSource::code); 9];
            bytes[1..].copy_from_slice(&taken.millis().to_le_bytes());
            field(TAKEN, &bytes);
        }
        for (tag, text) in [(CAMERA, &self.camera), (LENS, &self.lens), (CAPTION, &self.caption)] {
            text.iter().for_each(|text| field(tag, text.as_bytes()));
        }
        self.rating.iter().for_each(|rating| field(RATING, &rating.to_le_bytes()));
        self.keywords.iter().for_each(|keyword| field(KEYWORD, keyword.as_bytes()));
        if let Some(Place { position, town, region, country, country_code, district }) = &self.place {
            field(POSITION, [position.north, position.east].map(i32::to_le_bytes).as_flattened());
            let tags = [TOWN, REGION, COUNTRY, COUNTRY_CODE, DISTRICT];
            let names = tags.into_iter().zip([town, region, country, country_code, district]);
            names.filter(|(_, name)| !name.is_empty()).for_each(|(tag, name)| field(tag, name.as_bytes()));
        }
        self.locations.iter().for_each(|location| field(LOCATION, location.as_bytes()));
        self.duration
            .iter()
            .for_each(|duration| field(DURATION, &(duration.as_micros() as u64).to_le_bytes()));
    }

    /// Reads the value that `bytes` start with. None if it is cut short or malformed.
    pub(crate) fn decode(mut bytes: &[u8]) -> Option<Self> {
        let mut metadata = Self::default();
        for _ in 0..take_number(&mut bytes)? {
            let (tag, length) = (*bytes.split_off_first()?, take_number(&mut bytes)?);
            metadata.take_field(tag, bytes.split_off(..length)?)?;
        }
        Some(metadata)
    }

    fn take_field(&mut self, tag: u8, bytes: &[u8]) -> Option<()> {
        let text = || str::from_utf8(bytes).ok().map(str::to_owned);
        match tag {
            TAKEN => {
                let (&source, millis) = bytes.split_first()?;
                self.taken = Some(CaptureTime::from_millis(i64::from_le_bytes(*millis.first_chunk()?)));
                self.taken_from = DateSource::from_code(source);
            }
            CAMERA => self.camera = Some(text()?),
            LENS => self.lens = Some(text()?),
            CAPTION => self.caption = Some(text()?),
            RATING => self.rating = Some(bytes.first()?.cast_signed()),
            KEYWORD => self.keywords.push(text()?),
            POSITION => {
                let [north, east] = bytes.as_chunks().0.first_chunk()?.map(i32::from_le_bytes);
                self.place = Some(Place::unnamed(Position { north, east }));
            }
            TOWN => self.place.as_mut()?.town = text()?,
            REGION => self.place.as_mut()?.region = text()?,
            COUNTRY => self.place.as_mut()?.country = text()?,
            COUNTRY_CODE => self.place.as_mut()?.country_code = text()?,
            DISTRICT => self.place.as_mut()?.district = text()?,
            LOCATION => self.locations.push(text()?),
            DURATION => {
                self.duration = Some(Duration::from_micros(u64::from_le_bytes(*bytes.first_chunk()?)))
            }
            _ => {}
        }
        Some(())
    }
}

fn put_number(mut number: usize, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn take_number(bytes: &mut &[u8]) -> Option<usize> {
    let length = 1 + bytes.iter().take(4).position(|&byte| byte < 0x80)?;
    Some(
        bytes
            .split_off(..length)?
            .iter()
            .rev()
            .fold(0, |number, &byte| number << 7 | usize::from(byte & 0x7F)),
    )
}
