//! Which files belong to which picture of a folder? Whatever shares its stem or names it, of any program or none.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ffi::OsStr;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::listing::{FolderListing, is_picture, stem_of};
use crate::index::transient_kind;
use crate::metadata::folded_name;
use crate::metadata::{SidecarNames, is_sidecar};
use crate::picture::{Extension, classify, mark, open_regular};
use crate::platform::is_away;

/// How much of a text is searched for the names of pictures, and how much of a file shows whether it is one.
const MAX_TEXT: u64 = 16 << 20;
const HEAD: u64 = 512;
/// Capture One keeps its settings two folders down.
const MAX_DEPTH: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Companion {
    pub path: PathBuf,
    /// Whether it speaks of the picture by name, as a list of captions does, so that it says nothing of a renamed copy.
    pub names_it: bool,
}

impl Companion {
    fn beside(path: PathBuf) -> Self {
        Self { path, names_it: false }
    }
}

pub(super) struct Companions {
    folder: PathBuf,
    /// By the [folded](folded_name) stem of each picture, and by its whole name.
    by_stem: HashMap<String, BTreeSet<Companion>>,
    by_name: HashMap<String, BTreeSet<Companion>>,
    /// Takeout cuts and rearranges names.
    sidecars: SidecarNames,
    /// The entries that were looked at.
    pub effort: usize,
}

impl Companions {
    pub fn of(folder: &Path, listing: &FolderListing) -> Self {
        let sidecars =
            SidecarNames::new(listing.others.iter().filter(|name| is_sidecar(name)).cloned().collect());
        let (mut by_stem, mut by_name) = (HashMap::<_, BTreeSet<_>>::new(), HashMap::new());
        for name in &listing.images {
            by_stem.entry(stem_of(name)).or_default().insert(Companion::beside(folder.join(name)));
            by_name.insert(folded_name(&name.to_string_lossy()), BTreeSet::new());
        }
        let mut this = Self { folder: folder.into(), by_stem, by_name, sidecars, effort: listing.len() };
        // A video may belong to a picture, and has files of its own too.
        let (videos, others): (Vec<_>, Vec<_>) = listing
            .others
            .iter()
            .partition(|name| matches!(classify(name.as_ref()), Extension::Video | Extension::PerhapsVideo));
        videos.iter().for_each(|name| _ = this.assign(&folder.join(name)));
        for name in videos {
            this.by_stem.entry(stem_of(name)).or_default().insert(Companion::beside(folder.join(name)));
            this.by_name.entry(folded_name(&name.to_string_lossy())).or_default();
        }
        let mut spellings = None;
        for name in others {
            let path = folder.join(name);
            if !this.assign(&path)
                && let Some(text) = text_of(&path)
            {
                let spellings = spellings.get_or_insert_with(|| NameShapes::of(this.by_name.keys()));
                for found in spellings.candidates(&text) {
                    this.by_name
                        .get_mut(found)
                        .map(|own| own.insert(Companion { path: path.clone(), names_it: true }));
                }
            }
        }
        listing.folders.iter().for_each(|name| this.look_into(&folder.join(name), 1));
        this
    }

    /// With the picture itself.
    pub fn of_picture(&self, name: &OsStr) -> BTreeSet<Companion> {
        let sidecars =
            self.sidecars.of(name).into_iter().map(|place| self.folder.join(self.sidecars.name(place)));
        let known =
            [self.by_stem.get(&stem_of(name)), self.by_name.get(&folded_name(&name.to_string_lossy()))];
        known.into_iter().flatten().flatten().cloned().chain(sidecars.map(Companion::beside)).collect()
    }

    /// Gives a file to the longest name or stem that its own starts with, up to a sign. So `a.tif.xmp` is not `a.jpg`'s.
    fn assign(&mut self, path: &Path) -> bool {
        let name = folded_name(&path.file_name().unwrap_or_default().to_string_lossy());
        // macOS keeps attributes in `._NAME` on a foreign drive, and iOS the first state of an edit in `IMG_O0001.AAE`.
        let name = name.trim_start_matches("._").trim_start_matches('.');
        let name = if name.ends_with(".aae") { name.replacen("img_o", "img_", 1) } else { name.into() };
        let signs = name.char_indices().rev().filter(|(_, letter)| !letter.is_alphanumeric());
        for start in [&*name].into_iter().chain(signs.map(|(end, _)| &name[..end])) {
            if let Some(own) = self.by_name.get_mut(start).or_else(|| self.by_stem.get_mut(start)) {
                own.insert(Companion::beside(path.into()));
                return true;
            }
        }
        false
    }

    /// Some programs keep their sidecars in a folder of their own: one that is hidden, or holds no pictures.
    fn look_into(&mut self, folder: &Path, depth: usize) {
        if depth > MAX_DEPTH || transient_kind(folder).is_some() {
            return;
        }
        let is_hidden = folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let mut entries = Vec::new();
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            self.effort += 1;
            if !is_hidden && is_picture(&entry.file_name()) {
                return;
            }
            entries.push(entry);
        }
        for entry in entries {
            let name = folded_name(&entry.file_name().to_string_lossy());
            let mut starts = name.match_indices('.').map(|(end, _)| &name[..end]).chain([&*name]);
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                self.look_into(&entry.path(), depth + 1);
            } else if name.ends_with(".xmp") || starts.any(|start| self.by_name.contains_key(start)) {
                self.assign(&entry.path());
            }
        }
    }
}

/// The extensions and the lengths that the names of a folder's pictures have.
struct NameShapes {
    extensions: HashSet<String>,
    lengths: BTreeSet<usize>,
}

impl NameShapes {
    fn of<'a>(names: impl Iterator<Item = &'a String>) -> Self {
        let shape = |name: &String| (name.rsplit('.').next().unwrap_or_default().to_owned(), name.len());
        let (extensions, lengths) = names.map(shape).unzip();
        Self { extensions, lengths }
    }

    /// Each stretch of a text that has such a shape, and is no part of a longer name.
    fn candidates<'a>(&'a self, text: &'a str) -> impl Iterator<Item = &'a str> {
        let ends = text.match_indices('.').filter_map(|(dot, _)| {
            let extension = text[dot + 1..].split(|letter: char| !letter.is_alphanumeric()).next()?;
            self.extensions.contains(extension).then_some(dot + 1 + extension.len())
        });
        ends.flat_map(move |end| {
            self.lengths.iter().filter_map(move |length| {
                let (before, name) = text[..end].split_at_checked(end.checked_sub(*length)?)?;
                (!before.ends_with(|letter: char| letter.is_alphanumeric() || letter == '_')).then_some(name)
            })
        })
    }
}

/// [Folded](folded_name). None unless the file is text, is on the disk, and is not a report of earthtone's own.
fn text_of(path: &Path) -> Option<String> {
    (!is_away(path)).then_some(())?;
    let (file, mut bytes) = (open_regular(path).ok()?.0, Vec::new());
    (&file).take(HEAD).read_to_end(&mut bytes).ok()?;
    let is_wide = bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff");
    if mark::is_marked(&bytes) || (!is_wide && bytes.iter().any(|&byte| byte < b'\t')) {
        return None;
    }
    file.take(MAX_TEXT).read_to_end(&mut bytes).ok()?;
    let text = crate::metadata::from_document(&bytes);
    Some(folded_name(&text).replace("%20", " "))
}
