//! Which files of a folder speak of which image? Only names are looked at, in any letter case and Unicode form.
//!
//! Takeout names its file `NAME.EXT.json` or `NAME.EXT.supplemental-metadata.json`, and cuts what precedes `.json` to
//! 46 characters. Where two photos had one name, the second is `NAME(1).EXT`, and its counter moves to just before
//! `.json`. An edited photo, `NAME-edited.EXT`, has no file of its own.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};

use unicode_normalization::UnicodeNormalization;

pub(super) const SUPPLEMENT: &str = "supplemental-metadata";
const CUT: usize = 46;
/// What follows a hyphen in the names of edited photos, in the languages of Google Photos, and of its own creations.
const EDITED: [&str; 30] = [
    "edited",
    "effects",
    "smile",
    "mix",
    "bearbeitet",
    "bewerkt",
    "edytowane",
    "editat",
    "editado",
    "editada",
    "ha editado",
    "modifié",
    "modificato",
    "redigeret",
    "redigert",
    "redigerad",
    "muokattu",
    "upraveno",
    "upravené",
    "szerkesztett",
    "düzenlendi",
    "diedit",
    "изменено",
    "измененный",
    "змінено",
    "επεξεργασμένο",
    "編集済み",
    "已修改",
    "已編輯",
    "수정됨",
];

/// Whether a file of this name may describe an image.
pub(crate) fn is_sidecar(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    is_xmp(name) || without_ending(name, ".json").is_some()
}

pub(super) fn is_xmp(name: &[u8]) -> bool {
    without_ending(name, ".xmp").is_some()
}

/// From what a sidecar's name says of its image's, in lower case, to the sidecars' places in the order of their names.
type Claims = HashMap<Vec<u8>, Vec<usize>>;

/// The sidecars of one folder.
#[derive(Default)]
pub(crate) struct SidecarNames {
    names: Vec<OsString>,
    xmp: Claims,
    /// A counter ends the key.
    json: Claims,
    /// The same without the image's extension, since the edit of a HEIC or RAW file is a JPEG.
    originals: Claims,
}

impl SidecarNames {
    /// Names that are not those of sidecars are never given back.
    pub fn new(names: Vec<OsString>) -> Self {
        let mut this = Self::default();
        let mut places: Vec<_> = (0..names.len()).collect();
        places.sort_unstable_by_key(|&place| &names[place]);
        for place in places {
            let claim = |claims: &mut Claims, parts: [&[u8]; 2]| {
                claims.entry(parts.concat()).or_default().push(place)
            };
            let name = folded(&names[place]);
            if let Some(image) = without_ending(&name, ".xmp") {
                claim(&mut this.xmp, [image, b""]);
            } else if let Some(rest) = without_ending(&name, ".json") {
                let (written, counter) = split_counter(rest);
                let (start, ending) = split_extension(written);
                let is_supplement =
                    ending.get(1..).is_some_and(|word| SUPPLEMENT.as_bytes().starts_with(word));
                let image = if is_supplement { start } else { written };
                claim(&mut this.json, [image, counter]);
                // A name that was cut may only seem to end so.
                if is_supplement && ending.len() < 4 {
                    claim(&mut this.json, [written, counter]);
                }
                claim(&mut this.originals, [split_extension(image).0, counter]);
            }
        }
        Self { names, ..this }
    }

    /// The name at a place in the list that was given.
    pub fn name(&self, place: usize) -> &OsStr {
        &self.names[place]
    }

    /// The places in that list of an image's sidecars, the most telling first: `NAME.EXT.xmp`, `NAME.xmp`, Takeout's.
    pub fn of(&self, image_name: &OsStr) -> Vec<usize> {
        let mut found = Vec::new();
        if self.names.is_empty() {
            return found;
        }
        let name = folded(image_name);
        let (stem, extension) = split_extension(&name);
        let own = self.xmp.get(&name).filter(|_| !extension.is_empty());
        let claims = [own, self.xmp.get(stem), self.takeout(&name, stem, extension)];
        for places in claims.into_iter().flatten() {
            // Where `a.jpg` and `A.jpg` lie side by side, each keeps to its own.
            let stem = split_extension(image_name.as_encoded_bytes()).0;
            let is_exact = |place: &usize| self.names[*place].as_encoded_bytes().starts_with(stem);
            let has_choice = places.len() > 1 && places.iter().any(is_exact);
            found.extend(places.iter().filter(|place| !has_choice || is_exact(place)));
        }
        found
    }

    fn takeout(&self, name: &[u8], stem: &[u8], extension: &[u8]) -> Option<&Vec<usize>> {
        if self.json.is_empty() {
            return None;
        }
        self.json.get(name).or_else(|| self.by_parts(stem, extension)).or_else(|| {
            let (edited, counter) = split_counter(stem);
            let original = [without_edit(edited)?, counter].concat();
            let own = || self.json.get(&[&original, extension].concat());
            own().or_else(|| self.by_parts(&original, extension)).or_else(|| self.originals.get(&original))
        })
    }

    /// Finds a name with its counter moved, cut, or without its extension.
    fn by_parts(&self, stem: &[u8], extension: &[u8]) -> Option<&Vec<usize>> {
        let cut = |name: &[u8], length: usize, counter: &[u8]| {
            let mut starts = (0..name.len()).filter(|&at| name[at] & 0xC0 != 0x80);
            // Exports differ on whether they count characters or bytes.
            let ends = [starts.clone().nth(length), starts.rfind(|&at| at <= length && name.len() > length)];
            ends.into_iter().flatten().find_map(|end| self.json.get(&[&name[..end], counter].concat()))
        };
        let (plain, counter) = split_counter(stem);
        let moved = || {
            let name = (!counter.is_empty()).then(|| [plain, extension].concat())?;
            let whole = self.json.get(&[&name, counter].concat());
            whole.or_else(|| cut(&name, CUT, counter)).or_else(|| cut(&name, CUT - counter.len(), counter))
        };
        let in_place =
            || (stem.len() + extension.len() > CUT).then(|| cut(&[stem, extension].concat(), CUT, b""))?;
        moved().or_else(in_place).or_else(|| self.json.get(stem))
    }
}

/// Without letter case, and with accents in one form.
pub(crate) fn folded_name(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().flat_map(char::to_lowercase).collect()
    }
}

/// The same for a name that may not be text.
fn folded(name: &OsStr) -> Vec<u8> {
    let bytes = name.as_encoded_bytes();
    match (!bytes.is_ascii()).then(|| name.to_str()).flatten() {
        Some(text) => folded_name(text).into_bytes(),
        None => bytes.to_ascii_lowercase(),
    }
}

fn without_ending<'a>(name: &'a [u8], ending: &str) -> Option<&'a [u8]> {
    let (start, end) = name.split_at(name.len().checked_sub(ending.len())?);
    (!start.is_empty() && end.eq_ignore_ascii_case(ending.as_bytes())).then_some(start)
}

/// The extension keeps its dot.
fn split_extension(name: &[u8]) -> (&[u8], &[u8]) {
    name.split_at(name.iter().rposition(|&byte| byte == b'.').filter(|&at| at > 0).unwrap_or(name.len()))
}

/// Splits off an ending such as `(1)`.
fn split_counter(stem: &[u8]) -> (&[u8], &[u8]) {
    let inside = stem.strip_suffix(b")").unwrap_or_default();
    let digits = inside.iter().rev().take(5).take_while(|byte| byte.is_ascii_digit()).count();
    let start = inside[..inside.len() - digits].strip_suffix(b"(").filter(|_| digits > 0);
    stem.split_at(start.unwrap_or(stem).len())
}

/// A long name may end within the word.
fn without_edit(stem: &[u8]) -> Option<&[u8]> {
    let hyphen = stem.iter().rposition(|&byte| byte == b'-')?;
    let word = &stem[hyphen + 1..];
    let fits = |edited: &&str| {
        edited.as_bytes() == word || (stem.len() >= CUT && edited.as_bytes().starts_with(word))
    };
    EDITED.iter().any(fits).then_some(&stem[..hyphen])
}
