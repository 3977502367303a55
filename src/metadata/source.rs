//! Where a photo's date was found.

use std::fmt;

/// Where the date of a photo was found. They are listed best first: a date is taken from the first that has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateSource {
    /// An XMP file beside the photo, in which its owner may have corrected the camera.
    Sidecar,
    /// EXIF's `DateTimeOriginal`: the camera's own clock.
    Exif,
    /// The XMP in the file.
    Xmp,
    /// The IPTC record in the file.
    Iptc,
    /// The time at which the picture was digitized. For a scan that is later than the shot.
    Digitized,
    /// The JSON file that Google Takeout puts beside a photo.
    Takeout,
    /// The `Creation Time` of a PNG file.
    PngText,
    /// The time of the satellites' fix.
    Gps,
    /// The time at which a camera last wrote the file, by its EXIF.
    Modified,
    /// The file's name. In a messenger's names that is the day of receipt.
    FileName,
    /// The container of a video. There it stands where EXIF does if it has the local time, and else after Takeout.
    Container,
}

/// Each source with the number that indexes store for it, and its name. Neither ever changes.
static SOURCES: [(DateSource, u8, &str); 11] = [
    (DateSource::Sidecar, 1, "sidecar"),
    (DateSource::Exif, 2, "exif"),
    (DateSource::Xmp, 3, "xmp"),
    (DateSource::Iptc, 4, "iptc"),
    (DateSource::Digitized, 5, "digitized"),
    (DateSource::Takeout, 6, "takeout"),
    (DateSource::PngText, 7, "png"),
    (DateSource::Gps, 8, "gps"),
    (DateSource::Modified, 9, "modified"),
    (DateSource::FileName, 10, "name"),
    (DateSource::Container, 11, "container"),
];

impl DateSource {
    /// The name for programs, in lower case, such as `exif` or `takeout`. It never changes.
    pub fn name(self) -> &'static str {
        SOURCES[self as usize].2
    }

    /// The number that is stored for this source. It is never zero.
    pub(crate) fn code(self) -> u8 {
        SOURCES[self as usize].1
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        SOURCES.iter().find(|row| row.1 == code).map(|row| row.0)
    }
}

/// Its [name](DateSource::name).
impl fmt::Display for DateSource {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_codes_and_names_never_change() {
        let names = "sidecar exif xmp iptc digitized takeout png gps modified name container";
        for (code, name) in (1..).zip(names.split(' ')) {
            let source = DateSource::from_code(code).unwrap();
            assert_eq!((source.code(), source.name()), (code, name));
        }
        assert_eq!(DateSource::from_code(0), None);
    }
}
