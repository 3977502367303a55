//! What is known of a file without decoding it?

use super::camera;
use super::readers::read_headers;
use super::time::CaptureTime;
use crate::error::Refusal;
use crate::picture::container::directory::Directory;
use crate::picture::container::format::Format;

/// What an image file's headers and metadata say about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Facts {
    /// The format, judged by the content.
    pub format: Format,
    /// The number of pages, frames or stereo views: at least one. Previews and gain maps do not count, and a video has one.
    pub frames: u32,
    /// When the picture was taken, by EXIF's `DateTimeOriginal` and `SubSecTimeOriginal`.
    pub captured: Option<CaptureTime>,
    /// Whether a camera, phone or scanner wrote this very file.
    ///
    /// It did if the file names its make or model and shows no sign of a later save. A program that copies
    /// the metadata unchanged and leaves the size and the format alone cannot be told from the camera.
    pub from_camera: bool,
}

impl Facts {
    /// Reads the headers and metadata of an image file held in memory. No pixel is decoded, so a file may
    /// have facts and yet be refused as a [`Picture`](crate::Picture). Damaged metadata reads as absent.
    ///
    /// # Errors
    /// A refusal if the bytes are not in a format that is read.
    pub fn of(bytes: &[u8]) -> Result<Self, Refusal> {
        let format = Format::of(bytes)?;
        let headers = read_headers(bytes, format);
        let exif = headers.exif.as_deref().and_then(Directory::of_exif);
        let further_exif = headers.further_exif.iter().filter_map(|block| Directory::of_exif(block));
        Ok(Self {
            format,
            frames: headers.frames.max(1),
            captured: exif.into_iter().chain(further_exif).find_map(|exif| CaptureTime::of_shot(&exif)),
            from_camera: exif.is_some_and(|exif| camera::wrote(format, &headers, &exif)),
        })
    }
}
