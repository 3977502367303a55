//! The tags of a video's container, under the names that `ffmpeg` gives them.

use crate::metadata::dates::{in_field, offset};
use crate::metadata::position::Position;
use crate::metadata::statement::{Statement, Wording};
use crate::picture::CaptureTime;

const APPLE: &str = "com.apple.quicktime.";
const ANDROID: &str = "com.android.";

/// A clock that was never set counts from 1904 or from 1970, and is not far on. This is 1972, in milliseconds.
const EARLIEST: i64 = 2 * 365 * 24 * 60 * 60 * 1000;

/// `tags` have their names in lower case.
pub(in crate::metadata) fn read(tags: &[(String, String)]) -> Statement {
    let mut statement = Statement::default();
    for (name, value) in tags {
        let bare = name.strip_prefix(APPLE).or(name.strip_prefix(ANDROID)).unwrap_or(name);
        // A tag may be repeated under each language, as in `location-eng`.
        match bare.split('-').next().unwrap_or_default() {
            // A bare year says when a film came out, and not when it was shot.
            "creationdate" | "date" if value.len() >= "2021-06-15".len() => {
                statement.original = statement.original.or(time_in(value))
            }
            // AVI has the camera's clock here, and writes no zone after it.
            "creation_time" if value.ends_with('Z') => {
                statement.universal = statement.universal.or(time_in(value))
            }
            "creation_time" => statement.original = statement.original.or(time_in(value)),
            "com.samsung.android.utc_offset" => {
                statement.offset = value
                    .split_at_checked(3)
                    .and_then(|(hours, minutes)| offset(&format!("{hours}:{minutes}")));
            }
            "location" | "location.iso6709" => statement.position = statement.position.or(position_in(value)),
            "make" | "maker" | "manufacturer" => statement.add(Wording::Make, value),
            "model" => statement.add(Wording::Model, value),
            "camera.lens_model" => statement.add(Wording::Lens, value),
            "description" => statement.add(Wording::Description, value),
            "title" => statement.add(Wording::Title, value),
            "keywords" => value.split([',', ';']).for_each(|word| statement.add(Wording::Keyword, word)),
            _ => {}
        }
    }
    statement
}

/// Whether a camera or a phone wrote this very file. A converter that keeps their tags adds its own.
pub(in crate::metadata) fn is_from_camera(tags: &[(String, String)]) -> bool {
    let is_converted = tags.iter().any(|(name, value)| {
        name == "encoder" && ["Lav", "HandBrake"].iter().any(|start| value.starts_with(start))
    });
    !is_converted && (read(tags).model.is_some() || tags.iter().any(|(name, _)| name.starts_with(ANDROID)))
}

fn time_in(text: &str) -> Option<CaptureTime> {
    in_field(text).filter(|time| time.millis() >= EARLIEST)
}

/// ISO 6709 in degrees: `+38.7139-009.1394+010.000/`.
fn position_in(text: &str) -> Option<Position> {
    let mut starts = text.match_indices(['+', '-', '/']).map(|(at, _)| at).chain([text.len()]);
    let [north, east, end] = [starts.next()?, starts.next()?, starts.next()?];
    Position::from_degrees(text[north..east].parse().ok()?, text[east..end].parse().ok()?)
}
