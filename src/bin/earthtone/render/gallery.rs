//! Results as titled rows of pictures: what a contact sheet, a report and a terminal preview all show.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use image::{Rgba, RgbaImage, imageops};
use rayon::prelude::*;

use super::encode::pixels_of;
use super::highlight::highlight;
use super::text::counted;
use earthtone::{Error, Image, Limits, Picture, Rect, Refusal};

/// The side at which a picture that has no file is kept: that of the largest thumbnail.
pub(crate) const KEPT_SIDE: u32 = 480;

/// What transparent pixels show, so that both black and white shapes stand out.
const CHECKERS: [[u8; 4]; 2] = [[150, 150, 150, 255], [170, 170, 170, 255]];

/// All of its text must have been made printable.
#[derive(Default)]
pub(crate) struct Gallery {
    pub title: String,
    pub summary: String,
    /// What a section is, in the singular.
    pub noun: &'static str,
    /// Whether the first sections matter most. If not, an excerpt takes them evenly from first to last.
    pub ranked: bool,
    pub sections: Vec<Section>,
}

#[derive(Default)]
pub(crate) struct Section {
    pub title: String,
    pub note: String,
    pub swatch: Option<[u8; 3]>,
    pub tiles: Vec<Tile>,
}

pub(crate) struct Tile {
    pub source: TileSource,
    /// The path as the user knows it, or another name.
    pub name: String,
    pub caption: String,
    /// More about it, for where there is room.
    pub remark: String,
    /// In pixels of the full-size image, best first.
    pub boxes: Vec<Rect>,
    /// Whether the section is about this one: the query, the medoid or the original.
    pub leads: bool,
}

pub(crate) enum TileSource {
    File(PathBuf),
    Indexed(Box<Image>),
    Picture(Picture),
    /// sRGB colours with their shares.
    Palette(Vec<([u8; 3], f64)>),
}

impl TileSource {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            Self::Indexed(image) => Some(&image.path),
            Self::Picture(_) | Self::Palette(_) => None,
        }
    }
}

/// How thumbnails are made.
#[derive(Clone, Copy)]
pub(crate) struct Thumbnailer<'a> {
    pub limits: Limits,
    /// Is told, from any thread, how many are done and how many there are.
    pub progress: &'a (dyn Fn(usize, usize) + Sync),
}

/// A tile's picture, or a word for why there is none.
pub(super) type Thumbnail = Result<RgbaImage, &'static str>;

/// As much of a gallery as one drawing holds.
pub(super) struct Excerpt<'a> {
    pub sections: Vec<Shown<'a>>,
    /// Says what was left out, if anything was.
    pub omission: Option<String>,
}

pub(super) struct Shown<'a> {
    pub section: &'a Section,
    pub tiles: &'a [Tile],
}

impl Gallery {
    /// At most `most` tiles. Long sections are cut first, all to the same number of whole rows, so that one huge
    /// group cannot crowd out the others. Only then are sections dropped. `most` is at least `columns` and 2.
    pub(super) fn excerpt(&self, most: usize, columns: usize) -> Excerpt<'_> {
        // A section's heading takes the room of two tiles.
        let room = |section: &Section, cap: usize| section.tiles.len().min(cap).max(2);
        let fits = |cap, step| {
            self.sections.iter().step_by(step).map(|section| room(section, cap)).sum::<usize>() <= most
        };
        let cap = (columns..=most).step_by(columns).take_while(|&cap| fits(cap, 1)).last().unwrap_or(columns);
        let step =
            if self.ranked { 1 } else { (1..self.sections.len()).find(|&step| fits(cap, step)).unwrap_or(1) };
        let (mut sections, mut used) = (Vec::new(), 0);
        for section in self.sections.iter().step_by(step) {
            used += room(section, cap);
            if used > most {
                break;
            }
            sections.push(Shown { section, tiles: &section.tiles[..section.tiles.len().min(cap)] });
        }
        let all: usize = self.sections.iter().map(|section| section.tiles.len()).sum();
        let shown: usize = sections.iter().map(|shown| shown.tiles.len()).sum();
        let omission = (shown < all).then(|| {
            let whole = match self.sections.len() - sections.len() {
                0 => String::new(),
                dropped if step == 1 => format!(" and leaving out the last {}", counted(dropped, self.noun)),
                _ => format!(", from one {} in {step}", self.noun),
            };
            format!("Showing {shown} of {all} images{whole}. The command's own output lists them all.")
        });
        Excerpt { sections, omission }
    }
}

impl Excerpt<'_> {
    pub fn tiles(&self) -> impl Iterator<Item = &Tile> {
        self.sections.iter().flat_map(|shown| shown.tiles)
    }

    /// Whether the files lie in more than one folder, so that a name alone would not say which is meant.
    pub fn spans_folders(&self) -> bool {
        let mut folders =
            self.tiles().filter(|tile| tile.source.path().is_some()).map(|tile| tile.folder_and_name().0);
        folders.next().is_some_and(|first| folders.any(|folder| folder != first))
    }

    /// Makes every thumbnail and hands it to `finish`, on all threads. The outcomes are by section.
    pub fn thumbnails<T: Send>(
        &self,
        frame: (u32, u32),
        thumbnailer: Thumbnailer,
        finish: impl Fn(&Tile, Thumbnail) -> T + Sync,
    ) -> Vec<Vec<T>> {
        let (done, total) = (AtomicUsize::new(0), self.tiles().count());
        let work = |tile: &Tile| {
            let finished = finish(tile, tile.thumbnail(frame, &thumbnailer.limits));
            (thumbnailer.progress)(done.fetch_add(1, Ordering::Relaxed) + 1, total);
            finished
        };
        self.sections.par_iter().map(|shown| shown.tiles.par_iter().map(work).collect()).collect()
    }
}

impl Shown<'_> {
    /// The section's note, and how much of it is missing here.
    pub fn note(&self) -> String {
        match self.section.tiles.len() - self.tiles.len() {
            0 => self.section.note.clone(),
            _ if self.section.note.is_empty() => format!("the first {}", self.tiles.len()),
            more => format!("{} · {more} not shown", self.section.note),
        }
    }
}

impl Tile {
    pub fn of(source: TileSource, name: String, caption: String) -> Self {
        Self { source, name, caption, remark: String::new(), boxes: Vec::new(), leads: false }
    }

    /// The name's folder, with its last separator, and the rest.
    pub(super) fn folder_and_name(&self) -> (&str, &str) {
        match self.source {
            TileSource::File(_) | TileSource::Indexed(_) => {
                self.name.split_at(self.name.rfind(std::path::MAIN_SEPARATOR).map_or(0, |at| at + 1))
            }
            _ => ("", &self.name),
        }
    }

    /// Opaque, with its boxes, and as large as fits in `frame`.
    fn thumbnail(&self, frame: (u32, u32), limits: &Limits) -> Thumbnail {
        let opened;
        let picture = match &self.source {
            TileSource::Palette(colors) => return Ok(stripes(colors, frame)),
            TileSource::Picture(picture) => picture,
            TileSource::File(path) => {
                opened = Picture::open_moment(path, None, frame.0.max(frame.1), limits);
                opened.as_ref().map_err(|error| why_not(path, error))?
            }
            TileSource::Indexed(image) => {
                opened = image.picture(frame.0.max(frame.1), limits);
                opened.as_ref().map_err(|error| why_not(&image.path, error))?
            }
        };
        let size = (picture.width(), picture.height());
        let scale = (f64::from(frame.0) / f64::from(size.0)).min(f64::from(frame.1) / f64::from(size.1));
        let [width, height] = [size.0, size.1].map(|side| ((f64::from(side) * scale).round() as u32).max(1));
        let held = &pixels_of(picture);
        let mut flat = RgbaImage::from_fn(held.width(), held.height(), |x, y| {
            Rgba(CHECKERS[((x ^ y) >> 3 & 1) as usize])
        });
        imageops::overlay(&mut flat, held, 0, 0);
        let mut pixels = imageops::resize(&flat, width, height, imageops::FilterType::CatmullRom);
        pixels.pixels_mut().for_each(|pixel| pixel[3] = u8::MAX);
        highlight(&mut pixels, size, &self.boxes);
        Ok(pixels)
    }
}

fn why_not(path: &Path, error: &Error) -> &'static str {
    match error {
        Error::Picture { refusal: Refusal::InCloud, .. } => "in the cloud",
        _ if path.exists() => "unreadable",
        _ => "missing",
    }
}

/// Each colour as wide as its share.
fn stripes(colors: &[([u8; 3], f64)], (width, height): (u32, u32)) -> RgbaImage {
    let total: f64 = colors.iter().map(|(_, share)| share).sum();
    let column = |x: u32| {
        let mut left = (f64::from(x) + 0.5) / f64::from(width) * total;
        let found = colors.iter().find(|(_, share)| {
            left -= share;
            left <= 0.0
        });
        let [r, g, b] = found.map_or([0; 3], |&(color, _)| color);
        Rgba([r, g, b, u8::MAX])
    };
    let row: Vec<_> = (0..width).map(column).collect();
    RgbaImage::from_fn(width, height, |x, _| row[x as usize])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn excerpt_of(sizes: &[usize], ranked: bool) -> (Vec<usize>, Option<String>) {
        let tile = |_| Tile::of(TileSource::Palette(Vec::new()), String::new(), String::new());
        let section = |&size: &usize| Section { tiles: (0..size).map(tile).collect(), ..Section::default() };
        let gallery = Gallery {
            noun: "group",
            ranked,
            sections: sizes.iter().map(section).collect(),
            ..Gallery::default()
        };
        let Excerpt { sections, omission } = gallery.excerpt(20, 4);
        (sections.iter().map(|shown| shown.tiles.len()).collect(), omission)
    }

    #[test]
    fn long_sections_are_cut_before_any_is_dropped() {
        assert_eq!(excerpt_of(&[17, 3], true), (vec![17, 3], None));
        let (sizes, omission) = excerpt_of(&[1000, 3, 9], true);
        assert_eq!(sizes, [8, 3, 8]);
        assert!(omission.unwrap().starts_with("Showing 19 of 1012 images."));
        let (sizes, omission) = excerpt_of(&[9; 7], true);
        assert_eq!(sizes, [4; 5]);
        assert!(omission.unwrap().contains("leaving out the last 2 groups"));
        let (sizes, omission) = excerpt_of(&[9, 3, 9, 3, 9, 3, 2], false);
        assert_eq!(sizes, [4, 4, 4, 2]);
        assert!(omission.unwrap().contains("one group in 2"));
    }
}
