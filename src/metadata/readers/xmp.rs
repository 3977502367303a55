//! What XMP's properties say of a photo.

use std::collections::HashSet;

use super::rdf::{self, RdfValue};
use crate::metadata::position::Position;
use crate::metadata::statement::{Statement, Wording};
use crate::metadata::{dates, text};

#[derive(Clone, Copy, PartialEq)]
enum XmpRole {
    Original,
    Digitized,
    Fix,
    Text(Wording),
    /// Structures, of which some fields name a place.
    Places,
    Stars,
    Percent,
    /// Keywords, and their paths from the top of a hierarchy with this between the levels.
    Subject,
    Path(char),
    /// Of the latitude or the longitude.
    Degrees(usize),
    Hemisphere(usize),
}

/// Of those that say the same, the best is first.
const PROPERTIES: [(&str, &str, XmpRole); 32] = [
    ("exif", "DateTimeOriginal", XmpRole::Original),
    ("photoshop", "DateCreated", XmpRole::Original),
    ("xmp", "CreateDate", XmpRole::Digitized),
    ("exif", "DateTimeDigitized", XmpRole::Digitized),
    ("exif", "GPSTimeStamp", XmpRole::Fix),
    ("tiff", "Make", XmpRole::Text(Wording::Make)),
    ("tiff", "Model", XmpRole::Text(Wording::Model)),
    ("exifEX", "LensModel", XmpRole::Text(Wording::Lens)),
    ("aux", "Lens", XmpRole::Text(Wording::Lens)),
    ("MicrosoftPhoto", "LensModel", XmpRole::Text(Wording::Lens)),
    ("dc", "description", XmpRole::Text(Wording::Description)),
    ("tiff", "ImageDescription", XmpRole::Text(Wording::Description)),
    ("dc", "title", XmpRole::Text(Wording::Title)),
    ("photoshop", "Headline", XmpRole::Text(Wording::Title)),
    ("Iptc4xmpCore", "Location", XmpRole::Text(Wording::Location)),
    ("photoshop", "City", XmpRole::Text(Wording::Location)),
    ("photoshop", "State", XmpRole::Text(Wording::Location)),
    ("photoshop", "Country", XmpRole::Text(Wording::Location)),
    ("Iptc4xmpCore", "CountryCode", XmpRole::Text(Wording::Location)),
    ("Iptc4xmpExt", "LocationCreated", XmpRole::Places),
    ("Iptc4xmpExt", "LocationShown", XmpRole::Places),
    ("xmp", "Rating", XmpRole::Stars),
    ("MicrosoftPhoto", "Rating", XmpRole::Percent),
    ("dc", "subject", XmpRole::Subject),
    ("lr", "hierarchicalSubject", XmpRole::Path('|')),
    ("digiKam", "TagsList", XmpRole::Path('/')),
    ("MicrosoftPhoto", "LastKeywordXMP", XmpRole::Path('/')),
    ("MicrosoftPhoto", "LastKeywordIPTC", XmpRole::Path('/')),
    ("exif", "GPSLatitude", XmpRole::Degrees(0)),
    ("exif", "GPSLongitude", XmpRole::Degrees(1)),
    ("exif", "GPSLatitudeRef", XmpRole::Hemisphere(0)),
    ("exif", "GPSLongitudeRef", XmpRole::Hemisphere(1)),
];
const PLACE_FIELDS: [&str; 5] = ["Sublocation", "City", "ProvinceState", "CountryName", "CountryCode"];
/// The hierarchies in which programs keep their own books, such as `darktable|format|nef`.
const BOOKKEEPING: [&str; 2] = ["darktable", "_Digikam_Internal_Tags_"];
/// Of a keyword's path. The rest counts as one.
const MAX_LEVELS: usize = 32;

pub(in crate::metadata) fn read(bytes: &[u8]) -> Statement {
    let lookup = |name: &str, prefix: &dyn Fn() -> &'static str| {
        PROPERTIES.iter().position(|property| property.1 == name && property.0 == prefix())
    };
    let mut packet = rdf::parse(&text::from_document(bytes), lookup);
    let mut statement = Statement { fault: packet.fault, ..Statement::default() };
    packet.values.retain(|value| match role(value) {
        XmpRole::Places => PLACE_FIELDS.contains(&&*value.field),
        _ => value.field.is_empty(),
    });
    packet.values.sort_by_key(|value| (value.property, !value.is_default));

    let (mut degrees, mut hemispheres) = ([None; 2], [""; 2]);
    for value in &packet.values {
        let text = value.text.trim();
        let number = || text.parse().unwrap_or(f64::NAN);
        match role(value) {
            XmpRole::Original => statement.original = statement.original.or_else(|| dates::in_field(text)),
            XmpRole::Digitized => statement.digitized = statement.digitized.or_else(|| dates::in_field(text)),
            XmpRole::Fix => statement.universal = dates::in_field(text).filter(|time| time.millis() > 0),
            XmpRole::Text(wording) => statement.add(wording, text),
            XmpRole::Places => statement.add(Wording::Location, text),
            XmpRole::Stars => statement.rate(number()),
            XmpRole::Percent => statement.rate_in_percent(number()),
            XmpRole::Degrees(axis) => degrees[axis] = Some(text),
            XmpRole::Hemisphere(axis) => hemispheres[axis] = text,
            XmpRole::Subject | XmpRole::Path(_) => {}
        }
    }
    let [latitude, longitude] = [0, 1].map(|axis| coordinate(degrees[axis]?, hemispheres[axis]));
    statement.position =
        latitude.zip(longitude).and_then(|(north, east)| Position::from_degrees(north, east));
    read_keywords(&packet.values, &mut statement);
    statement
}

fn role(value: &RdfValue) -> XmpRole {
    PROPERTIES[value.property].2
}

fn read_keywords(values: &[RdfValue], statement: &mut Statement) {
    let of = |wanted| values.iter().filter(move |value| role(value) == wanted).map(|value| value.text.trim());
    // Programs that write both kinds of path write the same in each, and a keyword may itself have a slash.
    let separator = if of(XmpRole::Path('|')).next().is_some() { '|' } else { '/' };
    let is_bookkeeping =
        |path: &&str| path.split_once(separator).is_some_and(|(top, _)| BOOKKEEPING.contains(&top));
    let (books, paths): (Vec<_>, Vec<_>) = of(XmpRole::Path(separator)).partition(is_bookkeeping);
    // Their levels are among the plain keywords too.
    let booked: HashSet<_> = books.iter().flat_map(|path| path.splitn(MAX_LEVELS, separator)).collect();

    let subjects = of(XmpRole::Subject).filter(|subject| !subject.starts_with("darktable|"));
    let plain =
        subjects.flat_map(|subject| subject.splitn(MAX_LEVELS, '|')).filter(|level| !booked.contains(level));
    for keyword in plain.chain(paths.iter().flat_map(|path| path.splitn(MAX_LEVELS, separator))) {
        statement.add(Wording::Keyword, keyword);
    }
}

/// The standard has `38,42.5N` and `38,42,30N`. Apple writes degrees with a fraction, and the hemisphere apart.
fn coordinate(text: &str, hemisphere: &str) -> Option<f64> {
    let is_negative = |text: &str| text.starts_with(['S', 'W', 's', 'w', '-']);
    let numbers = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let mut parts = numbers.split(',').map(|part| part.trim().parse::<f64>().ok().map(f64::abs));
    let degrees: Option<f64> =
        [1.0, 60.0, 3600.0].iter().zip(&mut parts).map(|(share, part)| Some(part? / share)).sum();
    let sign =
        if [text, &text[numbers.len()..], hemisphere].into_iter().any(is_negative) { -1.0 } else { 1.0 };
    degrees.filter(|_| parts.next().is_none()).map(|degrees| sign * degrees)
}
