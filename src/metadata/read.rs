//! From a file and its sidecars to one value.

use std::path::{Path, PathBuf};

use super::precedence::Testimony;
use super::readers::{container, exif, iptc, png, xmp};
use super::sidecars::{self, SidecarStatement};
use super::value::Metadata;
use super::{dates, text};
use crate::error::Result;
use crate::picture::{Facts, Format, Limits, MetadataBlocks, read_file};

/// Raised whenever the reader, or the gazetteer, gives another value for some file. Indexes then read all metadata again.
pub(crate) const REVISION: u16 = 1;

/// An image has three at most, unless their names differ only in letter case.
const MAX_SIDECARS: usize = 8;

impl Metadata {
    /// Reads an image file, and its sidecars, which it finds by listing the folder. No pixel is decoded.
    ///
    /// Of damaged metadata it gives what is sound, and it passes over a sidecar that cannot be read.
    ///
    /// # Errors
    /// If the file cannot be read, is in no format that is read, or is larger than the default [`Limits`].
    pub fn of_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let sidecars = sidecars::beside(path);
        Ok(Self::read(&read_file(path, &Limits::default())?, path, &sidecars).0)
    }

    /// `bytes` are the whole file, and `sidecars` are in the order of [`SidecarNames::of`](sidecars::SidecarNames::of).
    ///
    /// The second value is the cause of the one warning, to follow the image's path: `its XMP is cut short`, or
    /// `its sidecar a.xmp is a folder`. It has no control character.
    pub(crate) fn read(bytes: &[u8], path: &Path, sidecars: &[PathBuf]) -> (Self, Option<String>) {
        let blocks = MetadataBlocks::of(bytes);
        let testimony = Testimony {
            exif: blocks
                .exif
                .iter()
                .map(|block| exif::read(block))
                .chain(blocks.gps.map(exif::read_gps))
                .collect(),
            xmp: blocks.xmp.iter().map(|packet| xmp::read(packet)).collect(),
            iptc: blocks.iptc.iter().map(|record| iptc::read(record)).collect(),
            png: (!blocks.texts.is_empty()).then(|| png::read(&blocks.texts)).into_iter().collect(),
            ..Testimony::default()
        };
        Self::with_surroundings(testimony, blocks.fault, path, sidecars)
    }

    /// The same for a video with these `tags`, whose names are in lower case.
    pub(crate) fn of_video(
        tags: &[(String, String)],
        path: &Path,
        sidecars: &[PathBuf],
    ) -> (Self, Option<String>) {
        Self::with_surroundings(
            Testimony { container: vec![container::read(tags)], ..Testimony::default() },
            None,
            path,
            sidecars,
        )
    }

    /// Adds what the name and the sidecars say to what the file does, which may have had a `fault`.
    fn with_surroundings(
        mut testimony: Testimony,
        fault: Option<String>,
        path: &Path,
        sidecars: &[PathBuf],
    ) -> (Self, Option<String>) {
        testimony.name = path.file_stem().and_then(|stem| dates::in_name(&stem.to_string_lossy()));
        // A sidecar's fault comes first, since its owner can mend it.
        let mut warning = None;
        for path in sidecars.iter().take(MAX_SIDECARS) {
            let (list, statement) = match SidecarStatement::read(path) {
                Some(SidecarStatement::Xmp(statement)) => (&mut testimony.sidecars, statement),
                Some(SidecarStatement::Takeout(statement)) => (&mut testimony.takeout, statement),
                None => continue,
            };
            if let Some(fault) = &statement.fault {
                let name = text::line(&path.file_name().unwrap_or_default().to_string_lossy());
                warning.get_or_insert(format!("its sidecar {name} {fault}"));
            }
            list.push(statement);
        }
        let Testimony { exif, xmp, iptc, png, .. } = &testimony;
        let warning = warning.or(fault).or_else(|| {
            [("EXIF", exif), ("XMP", xmp), ("IPTC", iptc), ("PNG text", png)].into_iter().find_map(
                |(name, list)| {
                    list.iter()
                        .find_map(|said| said.fault.as_ref())
                        .map(|fault| format!("its {name} {fault}"))
                },
            )
        });
        (testimony.weigh(), warning)
    }
}

/// Those of a video with these `tags`. A converter writes the time at which it ran, so only a camera's counts.
pub(crate) fn video_facts(tags: &[(String, String)]) -> Facts {
    let (said, from_camera) = (container::read(tags), container::is_from_camera(tags));
    Facts {
        format: Format::Video,
        frames: 1,
        captured: said.original.or(said.universal).filter(|_| from_camera),
        from_camera,
    }
}
