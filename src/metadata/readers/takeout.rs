//! The JSON file that Google Takeout puts beside each photo.

use serde_json::{Deserializer, Value};

use crate::metadata::position::Position;
use crate::metadata::statement::{Statement, Wording};
use crate::metadata::text;
use crate::picture::CaptureTime;

const TAKEN: &str = "photoTakenTime";
const DESCRIPTION: &str = "description";
/// Where Google Photos shows it, which its owner can set, and where the camera said.
const POSITIONS: [&str; 2] = ["geoData", "geoDataExif"];
/// Keys that no other program's JSON is likely to have. An album's file has none of them.
const MARKS: [&str; 4] =
    ["\"photoTakenTime\"", "\"geoDataExif\"", "\"imageViews\"", "\"googlePhotosOrigin\""];
/// From 1826 to 2099.
const SECONDS: std::ops::Range<f64> = -4.544e9..4.102e9;

/// None if it is another program's file. `is_named_so` says that its name has shown it to be Takeout's.
pub(in crate::metadata) fn read(bytes: &[u8], is_named_so: bool) -> Option<Statement> {
    let json = text::from_document(bytes);
    if !is_named_so && !MARKS.iter().any(|mark| json.contains(mark)) {
        return None;
    }
    let mut statement = Statement::default();
    let fields = serde_json::from_str(&json).unwrap_or_else(|_| {
        statement.fail("is not well-formed JSON");
        [TAKEN, DESCRIPTION]
            .iter()
            .chain(&POSITIONS)
            .filter_map(|&key| Some((key, salvage(&json, key)?)))
            .collect::<Value>()
    });
    // `creationTime` is that of the upload.
    let seconds =
        number(&fields[TAKEN]["timestamp"]).filter(|seconds| SECONDS.contains(seconds) && *seconds != 0.0);
    statement.universal = seconds.map(|seconds| CaptureTime::from_millis(seconds as i64 * 1000));
    statement.position = POSITIONS.iter().find_map(|key| {
        Position::from_degrees(number(&fields[key]["latitude"])?, number(&fields[key]["longitude"])?)
    });
    fields[DESCRIPTION].as_str().inspect(|text| statement.add(Wording::Description, text));
    Some(statement)
}

fn number(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.trim().parse().ok())
}

/// The value of a key in a damaged file, if that value is whole.
fn salvage(json: &str, key: &str) -> Option<Value> {
    let (_, rest) = json.split_once(&format!("\"{key}\""))?;
    Deserializer::from_str(rest.trim_start().strip_prefix(':')?).into_iter().next()?.ok()
}
