//! What a person has decided about their copies.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Error, Result};
use crate::index::{Image, Index, Scope};
use crate::user;

/// Which pictures are not copies, whatever their pixels say, and which files are to be kept.
///
/// They are remembered by content, in a text file with a line for each decision. Deleting a line undoes it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decisions {
    file: Option<PathBuf>,
    /// Content hashes, the smaller first.
    apart: BTreeSet<(u128, u128)>,
    /// For the hashes of a file's content and path, when it was chosen. The latest in a group counts.
    keepers: BTreeMap<(u128, u128), usize>,
}

/// One decision, by the images that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ruling {
    /// This file is the one to keep.
    Keep(Box<Image>),
    /// These two are different pictures.
    Apart(Box<[Image; 2]>),
}

impl Decisions {
    /// Those in a file, which need not exist yet. New ones are added to it. The default has no file.
    pub fn open(file: impl AsRef<Path>) -> Result<Self> {
        let (path, mut decisions) = (file.as_ref(), Self::default());
        let text = match path.metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            Ok(found) if !found.is_file() => return Err(Error::io(path)(ErrorKind::InvalidInput.into())),
            _ => fs::read(path).map_err(Error::io(path))?,
        };
        for (number, line) in (1..).zip(String::from_utf8_lossy(&text).trim_start_matches('\u{feff}').lines())
        {
            // To pass over a line could make a file spare that its owner wants.
            decisions.apply(line).ok_or_else(|| {
                Error::Invalid(format!(
                    "{}: line {number} is not a decision; mend it or delete it",
                    path.display()
                ))
            })?;
        }
        Ok(Self { file: Some(path.into()), ..decisions })
    }

    /// Those that the command line and the web page share, in the [user's data folder](user::data_folder).
    pub fn of_user() -> Result<Self> {
        user::data_folder()
            .map_or_else(|| Ok(Self::default()), |folder| Self::open(folder.join("decisions.txt")))
    }

    /// The file that they are kept in, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// Says that two images are different pictures or, with `false`, takes that back.
    /// Fails for files with the same bytes.
    pub fn set_apart(&mut self, a: &Image, b: &Image, apart: bool) -> Result<()> {
        if a.hash == b.hash {
            return Err(Error::Invalid("these files have the same bytes, so they are one picture".into()));
        }
        self.add(if apart { "apart" } else { "together" }, (a.hash, b.hash), &[a, b])
    }

    /// Puts a file first in its group or, with `false`, takes that back. No file that holds more becomes spare by it.
    pub fn set_keeper(&mut self, image: &Image, keep: bool) -> Result<()> {
        self.add(if keep { "keep" } else { "unkeep" }, keeper_key(image), &[image])
    }

    /// Those that are about images of a scope: first the files to keep, the latest first, and then the pairs.
    pub fn among(&self, index: &Index, scope: &Scope) -> Result<Vec<Ruling>> {
        let mut by_hash: HashMap<u128, Option<Image>> =
            self.apart.iter().flat_map(|&(a, b)| [(a, None), (b, None)]).collect();
        let mut kept = BTreeMap::new();
        for id in index.ids(scope)?.into_iter().filter(|_| !self.apart.is_empty() || !self.keepers.is_empty())
        {
            let image = index.image(id)?;
            kept.extend(self.chosen(&image).map(|turn| (turn, Ruling::Keep(image.clone().into()))));
            by_hash.get_mut(&image.hash).map(|first| first.get_or_insert(image));
        }
        let pair =
            |(a, b): &(u128, u128)| Some(Ruling::Apart([by_hash[a].clone()?, by_hash[b].clone()?].into()));
        Ok(kept.into_values().rev().chain(self.apart.iter().filter_map(pair)).collect())
    }

    pub(super) fn are_apart(&self, a: u128, b: u128) -> bool {
        self.apart.contains(&(a.min(b), a.max(b)))
    }

    /// Greater for a file that was chosen later.
    pub(super) fn chosen(&self, image: &Image) -> Option<usize> {
        self.keepers.get(&keeper_key(image)).copied()
    }

    fn add(&mut self, verb: &str, (a, b): (u128, u128), images: &[&Image]) -> Result<()> {
        let names: Vec<_> = images.iter().map(|image| &image.path).collect();
        let line = format!("{verb} {a:032x} {b:032x} # {names:?}");
        if let Some(path) = &self.file {
            append(path, &line).map_err(Error::io(path))?;
        }
        self.apply(&line);
        Ok(())
    }

    fn apply(&mut self, line: &str) -> Option<()> {
        let words: Vec<_> = line.split('#').next()?.split_whitespace().collect();
        let [verb, a, b] = words[..] else { return words.is_empty().then_some(()) };
        let hash = |text: &str| u128::from_str_radix(text, 16).ok().filter(|_| text.len() == 32);
        let (a, b) = (hash(a)?, hash(b)?);
        let latest = || self.keepers.values().max().map_or(0, |last| last + 1);
        match verb {
            "apart" => _ = self.apart.insert((a.min(b), a.max(b))),
            "together" => _ = self.apart.remove(&(a.min(b), a.max(b))),
            "keep" => _ = self.keepers.insert((a, b), latest()),
            "unkeep" => _ = self.keepers.remove(&(a, b)),
            _ => return None,
        }
        Some(())
    }
}

fn keeper_key(image: &Image) -> (u128, u128) {
    (image.hash, xxh3_64(image.path.as_os_str().as_encoded_bytes()).into())
}

fn append(path: &Path, line: &str) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    // An editor may have left the last line without its end.
    let is_open = fs::read(path).is_ok_and(|text| text.last().is_some_and(|&last| last != b'\n'));
    let mut file = File::options().create(true).append(true).open(path)?;
    file.write_all(format!("{}{line}\n", if is_open { "\n" } else { "" }).as_bytes())?;
    crate::platform::sync(&file)
}
