//! Files with equal bytes, as one.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::ffi::OsString;
use std::path::Path;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::options::DuplicateSearch;
use super::presence::{Presence, Scrutiny};
use crate::compare::fingerprint::Fingerprint;
use crate::error::Result;
use crate::index::{Image, ImageId, Index, Scope};
use crate::picture::{Facts, Limits, is_raw, read_file};

/// All contents of a scope, in few bytes each. They are numbered in order of hash, so that nothing depends on
/// how the index was built.
pub(super) struct Contents<'a> {
    index: &'a Index,
    ids: Vec<ImageId>,
    /// Where in `ids` each content starts, and where the last ends.
    starts: Vec<usize>,
}

/// The contents that may be in a group, in full, by number.
pub(super) type Loaded = BTreeMap<usize, FileContent>;

#[derive(Clone, Debug)]
pub(super) struct FileContent {
    /// At least one. They are in order of rank once `ranking::order_files` has run.
    pub files: Vec<File>,
    /// Unknown if neither the index nor any readable file has them.
    pub facts: Option<Facts>,
}

/// One path, with what makes it the one to keep.
#[derive(Clone, Debug)]
pub(super) struct File {
    pub image: Image,
    /// As it was when the search began.
    pub presence: Presence,
    /// Greater if the owner chose it later.
    pub chosen: Option<usize>,
    /// The place of the first preferred folder that it is in.
    pub preferred: Option<usize>,
    /// Whether it is a RAW file, or has one of its own name beside it.
    pub is_of_raw_pair: bool,
}

impl<'a> Contents<'a> {
    pub fn of(index: &'a Index, scope: &Scope) -> Result<Self> {
        // Format 1 hashed an inserted picture without its size.
        let key = |id| index.image(id).map(|image| ((image.hash, image.width, image.height), id));
        let mut keyed: Vec<_> = index.ids(scope)?.into_par_iter().map(key).collect::<Result<_>>()?;
        keyed.par_sort_by_key(|&(key, _)| key);
        let is_start = |&at: &usize| at == 0 || at == keyed.len() || keyed[at - 1].0 != keyed[at].0;
        let starts = (0..=keyed.len()).filter(is_start).collect();
        Ok(Self { index, ids: keyed.into_iter().map(|(_, id)| id).collect(), starts })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn fingerprint(&self, number: usize) -> Result<Fingerprint> {
        self.index.fingerprint(self.ids(number)[0])
    }

    pub fn with_several_files(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&number| self.ids(number).len() > 1)
    }

    /// Looks at the files of these contents on disk.
    pub fn load(&self, numbers: &BTreeSet<usize>, search: &DuplicateSearch) -> Result<Loaded> {
        let preferred: Vec<_> =
            search.prefer.iter().map(|folder| Scope::default().under(folder)).collect::<Result<_>>()?;
        let file = |&id: &ImageId| {
            let image = self.index.image(id)?;
            Ok(File {
                presence: Presence::of(&image, Scrutiny::Stamp),
                chosen: search.decisions.chosen(&image),
                preferred: preferred.iter().position(|folder| folder.contains(&image.path)),
                is_of_raw_pair: false,
                image,
            })
        };
        let content = |&number: &usize| {
            let files: Vec<File> = self.ids(number).iter().map(file).collect::<Result<_>>()?;
            let mut content = FileContent { facts: files.iter().find_map(|file| file.image.facts), files };
            content.facts = content.facts.or_else(|| Facts::of(&content.read(&search.limits)?).ok());
            Ok((number, content))
        };
        let mut loaded: Loaded = numbers.par_iter().map(content).collect::<Result<_>>()?;
        mark_raw_pairs(loaded.values_mut().flat_map(|content| &mut content.files));
        Ok(loaded)
    }

    fn ids(&self, number: usize) -> &[ImageId] {
        &self.ids[self.starts[number]..self.starts[number + 1]]
    }
}

impl FileContent {
    /// Its hash, its size and its signatures are those of every file.
    pub fn image(&self) -> &Image {
        &self.files[0].image
    }

    /// The bytes, from any file that still has them.
    pub fn read(&self, limits: &Limits) -> Option<Vec<u8>> {
        let readable = self.files.iter().filter(|file| file.presence.state.is_readable());
        readable.filter_map(|file| read_unchanged(&file.image, limits)).next()
    }
}

/// A comparison holds two files. They leave the budget for files at once, or two threads could each wait for the other.
fn read_unchanged(image: &Image, limits: &Limits) -> Option<Vec<u8>> {
    Some(read_file(&image.path, limits).ok()?.into_vec()).filter(|bytes| xxh3_128(bytes) == image.hash)
}

/// Each folder is listed once.
fn mark_raw_pairs<'a>(files: impl Iterator<Item = &'a mut File>) {
    let stem = |path: &Path| path.file_stem().map(|stem| stem.to_ascii_lowercase());
    let mut by_folder = BTreeMap::<_, Vec<_>>::new();
    files.for_each(|file| by_folder.entry(file.image.path.with_file_name("")).or_default().push(file));
    by_folder.into_par_iter().for_each(|(folder, files)| {
        let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let raw_stems: HashSet<Option<OsString>> =
            entries.filter(|path| is_raw(path)).map(|path| stem(&path)).collect();
        for file in files {
            file.is_of_raw_pair = is_raw(&file.image.path) || raw_stems.contains(&stem(&file.image.path));
        }
    });
}
