//! What a RAW file holds besides its sensor data.

use crate::picture::container::directory::{Directory, EXIF_PREFIX};
use crate::picture::container::jpeg::{Segments, frame_header, starts_frame};
use crate::picture::container::tag;
use crate::turn::Turn;

/// Cameras write up to four previews. Each costs a look at its header, and a decoding if those before it are damaged.
const MAX_PREVIEWS: usize = 12;

#[derive(Default)]
pub(crate) struct Survey<'a> {
    /// The file, or its start.
    pub(super) file: &'a [u8],
    pub previews: Vec<Preview<'a>>,
    /// Of the photo, before it is turned.
    pub size: Option<(u32, u32)>,
    /// None where only the preview states it.
    pub orientation: Option<Turn>,
    /// TIFF structures with EXIF tags, the most telling first.
    pub exif: Vec<&'a [u8]>,
    /// How long the file must be to hold all that was looked for.
    pub(super) reach: usize,
    /// Whether a preview, or a table that could lead to one, lies beyond the end.
    pub is_cut: bool,
}

pub(crate) struct Preview<'a> {
    pub size: (u32, u32),
    pub content: PreviewData<'a>,
}

#[derive(Clone, Copy)]
pub(crate) enum PreviewData<'a> {
    Jpeg(&'a [u8]),
    Tiff(Directory<'a>),
    #[cfg(feature = "jxl")]
    Jxl(Directory<'a>),
}

impl<'a> Survey<'a> {
    pub(super) fn new(file: &'a [u8]) -> Self {
        Self { file, ..Self::default() }
    }

    /// A part of the file, if it is all there. It counts as looked for either way.
    pub(super) fn part(&mut self, start: usize, length: usize) -> Option<&'a [u8]> {
        let end = start.saturating_add(length);
        self.reach = self.reach.max(end);
        self.is_cut |= end > self.file.len();
        self.file.get(start..end)
    }

    /// Notes a directory and its values as looked for. Its offsets may count from anywhere in the file.
    pub(super) fn visit(&mut self, directory: &Directory) {
        self.part(self.base_of(directory), directory.reach());
    }

    /// The directory at an offset that `parent` gives.
    pub(super) fn follow(&mut self, parent: &Directory<'a>, offset: usize) -> Option<Directory<'a>> {
        const COUNT_AND_NEXT: usize = 6;
        self.part(self.base_of(parent).checked_add(offset).filter(|_| offset > 0)?, COUNT_AND_NEXT)?;
        parent.at(offset).inspect(|directory| self.visit(directory))
    }

    /// Where a directory's offsets count from. Its slice always runs to the end of the file.
    fn base_of(&self, directory: &Directory) -> usize {
        self.file.len() - directory.file.len()
    }

    /// Takes the JPEG stream whose offset and length two tags give.
    pub(super) fn add_listed_jpeg(&mut self, directory: &Directory, offset: u16, length: u16) -> Option<()> {
        let start = self.base_of(directory).checked_add(directory.number(offset)?)?;
        let bytes = self.part(start, directory.number(length).filter(|&length| length > 0)?)?;
        self.add_jpeg(bytes)
    }

    /// Takes a stream if it is JPEG as viewers know it. Sensor data in JPEG is lossless, or deeper.
    pub(super) fn add_jpeg(&mut self, bytes: &'a [u8]) -> Option<()> {
        let (mut size, mut exif) = (None, None);
        for (code, body) in Segments::in_header(bytes.starts_with(b"\xff\xd8").then_some(bytes)?) {
            match frame_header(body) {
                Some((8, stated, _)) if starts_frame(code) => size = Some(stated),
                _ if code == 0xE1 && body.starts_with(EXIF_PREFIX) => exif = exif.or(Some(body)),
                _ => {}
            }
        }
        self.add(Preview { size: size?, content: PreviewData::Jpeg(bytes) });
        self.exif.extend(exif);
        Some(())
    }

    pub(super) fn add(&mut self, preview: Preview<'a>) {
        if self.previews.len() < MAX_PREVIEWS {
            self.previews.push(preview);
        }
    }

    pub(super) fn take_orientation(&mut self, directory: &Directory) {
        self.orientation = directory.has(tag::ORIENTATION).then(|| directory.orientation());
    }
}
