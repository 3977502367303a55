//! Files with equal bytes, as one.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::Path;

use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::disk::{Presence, Scrutiny, Surroundings};
use super::naming::Naming;
use super::options::DuplicateSearch;
use crate::compare::fingerprint::Fingerprint;
use crate::error::{Error, Result};
use crate::index::{Image, ImageId, Index, Scope};
use crate::metadata::Inventory;
use crate::picture::{Facts, Limits, is_raw, read_file};

/// All contents of a scope, in few bytes each. They are numbered in order of hash, so that nothing depends on
/// how the index was built.
pub(super) struct Contents<'a> {
    pub index: &'a Index,
    ids: Vec<ImageId>,
    /// Those that are there only to be compared against.
    against: HashSet<ImageId>,
    /// The numbers of those that are videos, ascending.
    pub videos: Vec<usize>,
    /// The stills that are known to be damaged.
    pub damaged: Vec<Image>,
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
    /// Only in a group of several contents, and only if a file can be read or it is cached.
    pub inventory: Option<Inventory>,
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
    /// Whether it is among those to keep, and among those to compare against.
    pub is_kept: bool,
    pub is_against: bool,
    pub naming: Naming,
    pub pictures_in_folder: usize,
}

impl<'a> Contents<'a> {
    pub fn of(index: &'a Index, scope: &Scope, against: Option<&Scope>) -> Result<Self> {
        let mut ids = index.ids(scope)?;
        let against =
            against.map(|against| beyond(index, scope, &mut ids, against)).transpose()?.unwrap_or_default();
        // Format 1 hashed an inserted picture without its size.
        let key = |id| {
            index.image(id).map(|image| {
                ((image.hash, image.width, image.height), id, image.warning.is_some(), image.is_video())
            })
        };
        let mut keyed: Vec<_> = ids.into_par_iter().map(key).collect::<Result<_>>()?;
        keyed.par_sort_by_key(|&(key, ..)| key);
        let is_start = |&at: &usize| at == 0 || at == keyed.len() || keyed[at - 1].0 != keyed[at].0;
        let starts: Vec<_> = (0..=keyed.len()).filter(is_start).collect();
        let firsts = starts.iter().filter_map(|&start| keyed.get(start));
        let videos =
            (0..).zip(firsts.clone()).filter(|(_, first)| first.3).map(|(number, _)| number).collect();
        let damaged = firsts
            .filter(|first| first.2 && !first.3)
            .map(|first| index.image(first.1))
            .collect::<Result<_>>()?;
        Ok(Self {
            index,
            ids: keyed.into_iter().map(|(_, id, ..)| id).collect(),
            against,
            videos,
            damaged,
            starts,
        })
    }

    /// Whether any of its files is there for more than to be compared against.
    pub fn is_asked_about(&self, number: usize) -> bool {
        self.ids(number).iter().any(|id| !self.against.contains(id))
    }

    /// Those that are asked about, in no order.
    pub fn own_ids(&self) -> impl Iterator<Item = ImageId> {
        self.ids.iter().copied().filter(|id| !self.against.contains(id))
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_video(&self, number: usize) -> bool {
        self.videos.binary_search(&number).is_ok()
    }

    pub fn fingerprint(&self, number: usize) -> Result<Fingerprint> {
        self.index.fingerprint(self.ids(number)[0])
    }

    pub fn with_several_files(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(|&number| self.ids(number).len() > 1)
    }

    /// Looks at the files of these contents on disk.
    pub fn load(
        &self,
        numbers: &BTreeSet<usize>,
        search: &DuplicateSearch,
        surroundings: &Surroundings,
    ) -> Result<Loaded> {
        let preferred: Vec<_> =
            search.prefer.iter().map(|folder| Scope::default().under(folder)).collect::<Result<_>>()?;
        let kept = search.keep.as_ref().map(|keep| self.index.ids(keep)).transpose()?;
        let kept: HashSet<ImageId> = kept.into_iter().flatten().collect();
        let file = |&id: &ImageId| {
            let image = self.index.image(id)?;
            Ok(File {
                presence: Presence::of(&image, Scrutiny::Stamp, surroundings.reads_cloud),
                chosen: search.decisions.chosen(&image),
                preferred: preferred.iter().position(|folder| folder.contains(&image.path)),
                is_of_raw_pair: false,
                is_kept: kept.contains(&id),
                is_against: self.against.contains(&id),
                naming: Naming::of(&image.path),
                pictures_in_folder: 0,
                image,
            })
        };
        let content = |&number: &usize| {
            let files: Vec<File> = self.ids(number).iter().map(file).collect::<Result<_>>()?;
            let mut content =
                FileContent { facts: files.iter().find_map(|file| file.image.facts), files, inventory: None };
            content.facts = content.facts.or_else(|| Facts::of(&content.read(&search.limits)?).ok());
            Ok((number, content))
        };
        let mut loaded: Loaded = numbers.par_iter().map(content).collect::<Result<_>>()?;
        mark_neighbours(loaded.values_mut().flat_map(|content| &mut content.files), surroundings);
        Ok(loaded)
    }

    pub fn ids(&self, number: usize) -> &[ImageId] {
        &self.ids[self.starts[number]..self.starts[number + 1]]
    }
}

/// Adds the images of `against` to the `ids` of the scope, and returns them. Where both take an image, it belongs to the
/// one with the innermost folder, so a folder can be compared with a library that it lies in, and the reverse.
fn beyond(index: &Index, scope: &Scope, ids: &mut Vec<ImageId>, against: &Scope) -> Result<HashSet<ImageId>> {
    if let Some(both) =
        scope.folders().iter().find(|&own| !against.has_filters() && against.folders().contains(own))
    {
        return Err(Error::Invalid(format!(
            "{}: a folder cannot be compared against itself",
            both.display()
        )));
    }
    let (own, mut others): (HashSet<ImageId>, _) = (ids.iter().copied().collect(), HashSet::new());
    let depth = |scope: &Scope, path: &Path| {
        scope
            .folders()
            .iter()
            .filter(|folder| path.starts_with(folder))
            .map(|folder| folder.iter().count())
            .max()
    };
    for id in index.ids(against)? {
        let is_nearer = |path: &Path| !against.has_filters() && depth(scope, path) > depth(against, path);
        if !own.contains(&id) {
            ids.push(id);
        } else if is_nearer(&index.image(id)?.path) {
            continue;
        }
        others.insert(id);
    }
    Ok(others)
}

impl File {
    pub fn is_protected(&self) -> bool {
        self.is_kept || self.is_against
    }
}

impl FileContent {
    /// Whether both are known to hold the same compressed picture.
    pub fn has_picture_of(&self, other: &Self) -> bool {
        self.inventory.as_ref().zip(other.inventory.as_ref()).is_some_and(|(a, b)| a.picture == b.picture)
    }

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
fn mark_neighbours<'a>(files: impl Iterator<Item = &'a mut File>, surroundings: &Surroundings) {
    let mut by_folder = BTreeMap::<_, Vec<_>>::new();
    files.for_each(|file| by_folder.entry(file.image.path.with_file_name("")).or_default().push(file));
    by_folder.into_par_iter().for_each(|(_, files)| {
        let (pictures, have_raw) =
            surroundings.neighbours(&Vec::from_iter(files.iter().map(|file| &*file.image.path)));
        for (file, has_raw) in files.into_iter().zip(have_raw) {
            (file.pictures_in_folder, file.is_of_raw_pair) = (pictures, has_raw || is_raw(&file.image.path));
        }
    });
}
