//! What one source says of a photo. Every reader fills in one of these, and the limits on text are kept here.

use std::collections::HashSet;
use std::fmt::Display;

use super::position::Position;
use super::text;
use crate::picture::CaptureTime;

/// In characters: of a caption, and of any other text.
pub(super) const MAX_CAPTION: usize = 4000;
pub(super) const MAX_NAME: usize = 250;
/// Of keywords, and of the names of places.
pub(super) const MAX_NAMES: usize = 1000;

/// Captions that cameras and programs write unasked, in lower case.
const FILLERS: &str = "binary comment|camera|cof|dav|dcim|default|digital camera|digital image|digital stillcamera|\
    edf|exif_jpeg_420|exif_jpeg_422|exif_jpeg_picture|fbt|hdr|hdrpl|jpeg|mde|my beautiful picture|nor|oplus_0|\
    oznor|ozedf|picture|processed with vsco|ptr|rbt|rhdr|rpt|screenshot|sdr|smart|sony dsc|untitled|user comments|\
    vivo|written by samsung|x-default";
const FILLER_STARTS: [&str; 10] = [
    "<digimax",
    "<kenox",
    "<samsung",
    "<vluu",
    "created with gimp",
    "dcim/",
    "dcim\\",
    "lead technologies",
    "maker:",
    "processed with vsco",
];
/// The makers whose filler is their name and `DIGITAL CAMERA`, which they write in capitals.
const FILLER_END: &str = " DIGITAL CAMERA";

/// The first sound value that a field is given stays.
#[derive(Default)]
pub(super) struct Statement {
    /// In local time: when it was taken, digitized, and last written by a camera.
    pub original: Option<CaptureTime>,
    pub digitized: Option<CaptureTime>,
    pub modified: Option<CaptureTime>,
    /// When it was taken, in UTC, by the satellites or by a service.
    pub universal: Option<CaptureTime>,
    /// How far the camera's clock was ahead of UTC, in milliseconds.
    pub offset: Option<i64>,
    pub make: Option<String>,
    pub model: Option<String>,
    pub lens: Option<String>,
    /// Its focal lengths and apertures, which stand in for its name.
    pub lens_range: Option<String>,
    pub description: Option<String>,
    pub title: Option<String>,
    pub rating: Option<i8>,
    pub keywords: DistinctNames,
    pub position: Option<Position>,
    pub locations: DistinctNames,
    /// The first thing that was wrong, to follow the source's name: `is damaged`.
    pub fault: Option<String>,
}

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wording {
    Make,
    Model,
    Lens,
    Description,
    Title,
    Keyword,
    Location,
}

impl Statement {
    pub fn fail(&mut self, fault: impl Display) {
        self.fault.get_or_insert_with(|| fault.to_string());
    }

    /// Takes a text, unless it says nothing.
    pub fn add(&mut self, wording: Wording, written: &str) {
        let is_caption = matches!(wording, Wording::Description | Wording::Title);
        let limit = if is_caption { MAX_CAPTION } else { MAX_NAME };
        // What follows a zero is left over in a camera's buffer.
        let written = written.split('\0').next().unwrap_or_default().trim();
        let kept = text::start(written, limit);
        if kept.len() < written.len() {
            self.fail(format_args!("has a text of more than {limit} characters, which was cut"));
        }
        let text = if is_caption { text::lines(kept) } else { text::line(kept) };
        let (field, says_nothing) = match wording {
            _ if text.is_empty() => return,
            Wording::Make => (&mut self.make, is_unknown(&text)),
            Wording::Model => (&mut self.model, is_unknown(&text)),
            Wording::Lens => (&mut self.lens, is_unknown(&text)),
            Wording::Description => (&mut self.description, is_filler(&text)),
            Wording::Title => (&mut self.title, is_filler(&text)),
            Wording::Keyword | Wording::Location => {
                let names =
                    if wording == Wording::Keyword { &mut self.keywords } else { &mut self.locations };
                if !names.insert(text) {
                    self.fail(format_args!(
                        "has more than {MAX_NAMES} keywords or places; the rest were left out"
                    ));
                }
                return;
            }
        };
        if !says_nothing {
            field.get_or_insert(text);
        }
    }

    /// Stars from -1 to 5. XMP allows halves, which are rounded up.
    pub fn rate(&mut self, stars: f64) {
        if (-1.0..=5.0).contains(&stars) {
            self.rating.get_or_insert(stars.round() as i8);
        }
    }

    /// Windows writes 1, 25, 50, 75 and 99 for one to five stars.
    pub fn rate_in_percent(&mut self, percent: f64) {
        if (0.0..=100.0).contains(&percent) {
            self.rate(if percent == 0.0 { 0.0 } else { 1.0 + percent / 25.0 });
        }
    }
}

/// Such as `----` or `0.0 mm f/0.0`, for a lens without contacts.
fn is_unknown(name: &str) -> bool {
    let is_blank = name.chars().all(|c| c.is_ascii_punctuation() || " 0mf".contains(c));
    is_blank || ["unknown", "n/a", "none", "65535"].iter().any(|word| name.eq_ignore_ascii_case(word))
}

fn is_filler(caption: &str) -> bool {
    let lower = caption.to_ascii_lowercase();
    caption.chars().all(|c| c.is_ascii_punctuation() || c.is_whitespace())
        || caption.ends_with(FILLER_END)
        || FILLERS.split('|').any(|filler| filler == lower)
        || FILLER_STARTS.iter().any(|start| lower.starts_with(start))
}

/// Names in the order in which they came, each once whatever its letter case.
#[derive(Default)]
pub(super) struct DistinctNames {
    list: Vec<String>,
    seen: HashSet<String>,
}

impl DistinctNames {
    /// False if there is no room for it.
    pub fn insert(&mut self, name: String) -> bool {
        let key = name.to_lowercase();
        if self.list.len() < MAX_NAMES && !self.seen.contains(&key) {
            self.list.push(name);
            return self.seen.insert(key);
        }
        self.seen.contains(&key)
    }

    pub fn as_slice(&self) -> &[String] {
        &self.list
    }

    pub fn into_vec(self) -> Vec<String> {
        self.list
    }
}
