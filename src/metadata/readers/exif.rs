//! EXIF's tags, and those that Windows adds to them.

use crate::metadata::position::Position;
use crate::metadata::statement::{MAX_CAPTION, Statement, Wording};
use crate::metadata::{dates, text};
use crate::picture::{CaptureTime, Directory, names_program, tag};

const DESCRIPTION: u16 = 270;
const RATING: u16 = 0x4746;
const RATING_PERCENT: u16 = 0x4749;
const GPS: u16 = 0x8825;
const DIGITIZED: u16 = 0x9004;
/// From UTC: of the times of the shot, of digitizing and of modification.
const OFFSETS: [u16; 3] = [0x9011, 0x9012, 0x9010];
const USER_COMMENT: u16 = 0x9286;
const MODIFIED_FRACTION: u16 = 0x9290;
const DIGITIZED_FRACTION: u16 = 0x9292;
const WINDOWS_TITLE: u16 = 0x9C9B;
const WINDOWS_COMMENT: u16 = 0x9C9C;
const WINDOWS_KEYWORDS: u16 = 0x9C9E;
const WINDOWS_SUBJECT: u16 = 0x9C9F;
/// EXIF's and DNG's.
const LENS_RANGES: [u16; 2] = [0xA432, 0xC630];
const LENS: u16 = 0xA434;

/// In the directory of GPS. Each coordinate follows the tag of its hemisphere.
const LATITUDE: u16 = 2;
const LONGITUDE: u16 = 4;
const FIX_TIME: u16 = 7;
const FIX_DATE: u16 = 29;

pub(in crate::metadata) fn read(block: &[u8]) -> Statement {
    let mut statement = Statement::default();
    let Some(first) = Directory::of_exif(block) else {
        // Programs that strip metadata may leave the prefix and a header.
        if block.len() > 14 {
            statement.fail("is damaged");
        }
        return statement;
    };
    let [details, gps] = [tag::EXIF, GPS].map(|pointer| {
        let child = first.child(pointer);
        if first.pointer(pointer).is_some_and(|at| at > 0) && !child.is_some_and(|child| child.is_whole) {
            statement.fail("is damaged");
        }
        child
    });
    if !first.is_whole {
        statement.fail("is damaged");
    }
    // TIFF/EP and CR3 keep the details in the first directory.
    let tags = ExifTags { first, details };
    read_equipment(&tags, &mut statement);
    read_times(&tags, &mut statement);
    read_words(&tags, &mut statement);
    gps.inspect(|gps| read_fix(gps, &mut statement));
    statement
}

/// A block whose first directory is that of GPS.
pub(in crate::metadata) fn read_gps(block: &[u8]) -> Statement {
    let mut statement = Statement::default();
    Directory::first(block).inspect(|gps| read_fix(gps, &mut statement));
    statement
}

struct ExifTags<'a> {
    first: Directory<'a>,
    details: Option<Directory<'a>>,
}

impl<'a> ExifTags<'a> {
    fn find<T>(&self, value: impl Fn(&Directory<'a>) -> Option<T>) -> Option<T> {
        self.details.as_ref().and_then(&value).or_else(|| value(&self.first))
    }

    fn text(&self, tag: u16) -> Option<String> {
        self.find(|directory| directory.text(tag)).map(|bytes| text::from_bytes(bounded(bytes)).into())
    }

    fn time(&self, tag: u16, fraction: u16) -> Option<CaptureTime> {
        let written = self.text(tag)?;
        // A clock that was never set may count from here.
        let time = dates::in_field(&written).filter(|time| time.millis() != 0)?;
        let with_fraction =
            self.text(fraction).and_then(|digits| dates::in_field(&format!("{written}.{digits}")));
        Some(with_fraction.unwrap_or(time))
    }
}

/// No more than it takes to see that a text is too long, in any encoding.
fn bounded(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(16 * MAX_CAPTION)]
}

fn read_equipment(tags: &ExifTags, statement: &mut Statement) {
    for (tag, wording) in [(tag::MAKE, Wording::Make), (tag::MODEL, Wording::Model), (LENS, Wording::Lens)] {
        tags.text(tag).inspect(|text| statement.add(wording, text));
    }
    statement.lens_range =
        LENS_RANGES.iter().find_map(|&tag| tags.find(|directory| lens_range(directory, tag)));
}

/// Such as `18-55mm f/3.5-5.6`. Apertures that are not known are 0/0.
fn lens_range(directory: &Directory, tag: u16) -> Option<String> {
    let range = |ends: [f64; 2]| {
        let [least, most] = ends.map(|end| (end * 100.0).round() / 100.0);
        (least > 0.0).then(|| if most > least { format!("{least}-{most}") } else { least.to_string() })
    };
    let lengths = range(directory.fractions(tag)?)?;
    let apertures = directory.fractions(tag).and_then(|[_, _, wide, long]| range([wide, long]));
    Some(apertures.map_or_else(|| format!("{lengths}mm"), |apertures| format!("{lengths}mm f/{apertures}")))
}

fn read_times(tags: &ExifTags, statement: &mut Statement) {
    statement.original = tags.time(tag::CAPTURED, tag::CAPTURED_FRACTION);
    statement.digitized = tags.time(DIGITIZED, DIGITIZED_FRACTION);
    // An editor puts the time of its own work there.
    let is_cameras =
        || (statement.make.is_some() || statement.model.is_some()) && !names_program(&tags.first);
    if statement.original.is_none() && is_cameras() {
        statement.modified = tags.time(tag::MODIFIED, MODIFIED_FRACTION);
    }
    statement.offset = OFFSETS.iter().find_map(|&tag| dates::offset(&tags.text(tag)?));
}

fn read_words(tags: &ExifTags, statement: &mut Statement) {
    tags.text(DESCRIPTION)
        .filter(|text| !is_settings(text))
        .inspect(|text| statement.add(Wording::Description, text));
    // DJI's drones keep their settings in Windows' tags. Windows itself also writes XMP, so nothing is lost.
    if !matches!(statement.make.as_deref(), Some("DJI" | "Hasselblad")) {
        let windows = |tag| Some(text::from_utf16(bounded(tags.first.bytes(tag)?), false));
        windows(WINDOWS_COMMENT).inspect(|text| statement.add(Wording::Description, text));
        for text in [WINDOWS_TITLE, WINDOWS_SUBJECT].into_iter().filter_map(windows) {
            statement.add(Wording::Title, &text);
        }
        let keywords = windows(WINDOWS_KEYWORDS).unwrap_or_default();
        keywords.split(';').for_each(|keyword| statement.add(Wording::Keyword, keyword));
    }
    // It counts as a title, so that any source's description goes before it.
    tags.find(user_comment).inspect(|text| statement.add(Wording::Title, text));

    // The standard's type has no sign, so some write a rejection as its largest number.
    tags.first
        .signed_fractions(RATING)
        .inspect(|&[stars]| statement.rate(if stars == 65535.0 { -1.0 } else { stars }));
    tags.first.signed_fractions(RATING_PERCENT).inspect(|&[percent]| statement.rate_in_percent(percent));
}

/// Eight bytes name its encoding. Phones keep all sorts of data here, under any name or none.
fn user_comment(directory: &Directory) -> Option<String> {
    let (encoding, bytes) = bounded(directory.bytes(USER_COMMENT)?).split_first_chunk()?;
    let text = match encoding {
        b"ASCII\0\0\0" => text::from_bytes(bytes).into_owned(),
        b"UNICODE\0" => {
            // Writers do not all keep to the file's byte order. The zeros of Latin letters show theirs.
            let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
            text::from_utf16(
                bytes,
                if zeros(0) == zeros(1) { directory.big_endian } else { zeros(0) > zeros(1) },
            )
        }
        _ => return None,
    };
    let text = text.trim_end_matches(['\0', ' ']);
    let is_data =
        text.contains(|c: char| c.is_control() && !c.is_whitespace()) || text.contains(['=', '{', '<']);
    let is_written = !is_data && !is_settings(text) && text.contains(char::is_alphabetic);
    (is_written && text.chars().count() <= MAX_CAPTION).then(|| text.to_owned())
}

/// Such as `filter: 0; module: photo; touch: (-1.0, -1.0);`, or the JSON and the `ImageJ=1.53` of scientific programs.
fn is_settings(text: &str) -> bool {
    let count = |mark| text.matches(mark).count();
    text.starts_with("{\"")
        || text.starts_with("<?xml")
        || text.starts_with("ImageJ=")
        || count(';').min(count(':') + count('=')) >= 3
}

fn read_fix(gps: &Directory, statement: &mut Statement) {
    let coordinate = |tag, [positive, negative]: [u8; 2]| {
        let degrees = sexagesimal(gps, tag)?.abs();
        match gps.text(tag - 1)?[0].to_ascii_uppercase() {
            letter if letter == positive => Some(degrees),
            letter => (letter == negative).then_some(-degrees),
        }
    };
    let degrees = coordinate(LATITUDE, *b"NS").zip(coordinate(LONGITUDE, *b"EW"));
    statement.position =
        degrees.and_then(|(latitude, longitude)| Position::from_degrees(latitude, longitude));

    let day = gps.text(FIX_DATE).and_then(|date| dates::in_field(&text::from_bytes(bounded(date))));
    let hours = sexagesimal(gps, FIX_TIME).filter(|hours| (0.0..24.0).contains(hours));
    // Without its time a date cannot be moved to another zone, so noon stands in.
    let millis = (hours.unwrap_or(12.0) * 3.6e6).round() as i64;
    statement.universal =
        day.filter(|day| day.millis() > 0).map(|day| CaptureTime::from_millis(day.millis() + millis));
}

/// Wholes, sixtieths and their sixtieths. The later ones may be missing, or 0/0.
fn sexagesimal(gps: &Directory, tag: u16) -> Option<f64> {
    let all = gps
        .signed_fractions(tag)
        .map(|[wholes, minutes, seconds]| wholes + minutes / 60.0 + seconds / 3600.0);
    all.or_else(|| gps.signed_fractions(tag).map(|[wholes, minutes]| wholes + minutes / 60.0))
        .or_else(|| gps.signed_fractions(tag).map(|[wholes]| wholes))
}
