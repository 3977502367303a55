//! The list of what an index holds. Replacing it is the commit.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::roots::Root;
use crate::error::{Error, Result};
use crate::index::file::{FORMAT, Sealed, Sealing, Table, disk, format_1};
use crate::kind::Kind;

/// The setting of an index that reads videos.
pub(super) const VIDEOS: &str = "videos";

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Manifest {
    /// The format that it was read from. It is always written in the latest.
    pub format: u32,
    pub kinds: Kinds,
    /// Numbers are never used twice, so a reader cannot take a new segment for the one that it was told of.
    pub next_segment: u64,
    pub roots: Vec<Root>,
    pub segments: Vec<Listing>,
    /// Choices that stay true whatever is committed, so that every writer keeps them, known or not.
    pub settings: Table,
    /// A field of a later earthtone's, if it has any.
    pub unknown: Option<String>,
}

/// The kinds that an index keeps up, by name, with the newest version of each and that version's model. Any image may
/// still lack one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Kinds(BTreeMap<String, (u32, Option<String>)>);

/// One segment, as the manifest knows it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Listing {
    pub number: u64,
    pub seal: u64,
    /// The records that later commits removed or replaced, ascending.
    pub deleted: Vec<u32>,
}

impl Manifest {
    pub fn empty() -> Self {
        let (kinds, roots, segments, settings) = Default::default();
        Self { format: FORMAT, kinds, next_segment: 1, roots, segments, settings, unknown: None }
    }

    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(disk::MANIFEST);
        let file = match Sealed::open(path.clone()) {
            Err(Error::Io { source, .. })
                if matches!(source.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                // A manifest is written before any segment is, so segments without one have lost it,
                // unless a writer has made both since the first look.
                if !disk::segment_numbers(folder).is_ok_and(|numbers| !numbers.is_empty()) {
                    return Err(Error::NoIndex { path: folder.into() });
                } else if !path.exists() {
                    return Err(Error::damaged(&path, "it is missing"));
                }
                Sealed::open(path)?
            }
            opened => opened?,
        };
        file.check_all()?;
        let table = if file.format == 1 { format_1::manifest_table(&file) } else { file.contents() }?;
        Self::from_table(file.format, table).ok_or_else(|| file.malformed())
    }

    fn from_table(format: u32, mut table: Table) -> Option<Self> {
        let versions: BTreeMap<String, u32> = table.take("kinds")?;
        let mut models: BTreeMap<String, String> = table.take("models").unwrap_or_default();
        let listed = |(name, version): (String, u32)| (name.clone(), (version, models.remove(&name)));
        let mut roots: Vec<Table> = table.take("roots")?;
        Some(Self {
            format,
            kinds: Kinds(versions.into_iter().map(listed).collect()),
            next_segment: table.take("next_segment")?,
            roots: roots.iter_mut().map(Root::from_table).collect::<Option<_>>()?,
            segments: table.take("segments")?,
            settings: table.take("settings").unwrap_or_default(),
            unknown: roots.iter().chain([&table]).find_map(Table::leftover),
        })
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let versions = self.kinds.iter().map(|(name, version, _)| (name, version));
        let models = self.kinds.iter().filter_map(|(name, _, model)| Some((name, model?)));
        let table = Table::default()
            .with("kinds", BTreeMap::from_iter(versions))
            .with("models", BTreeMap::from_iter(models))
            .with("next_segment", self.next_segment)
            .with("roots", self.roots.iter().map(Root::to_table).collect::<Vec<_>>())
            .with("segments", &self.segments)
            .with("settings", &self.settings);
        Sealing::create(folder.join(disk::NEXT_MANIFEST))?.finish(&table)?;
        disk::replace_manifest(folder)
    }
}

impl Kinds {
    /// Lists a kind, or raises its version.
    pub fn add(&mut self, name: &str, version: u32, model: Option<&str>) {
        if self.version_of(name).is_none_or(|listed| listed < version) {
            self.0.insert(name.into(), (version, model.map(String::from)));
        }
    }

    pub fn add_own(&mut self, kind: &Kind) {
        self.add(kind.name, kind.version, kind.model_name());
    }

    pub fn version_of(&self, name: &str) -> Option<u32> {
        self.0.get(name).map(|listed| listed.0)
    }

    /// Each name, version and model.
    pub fn iter(&self) -> impl Iterator<Item = (&str, u32, Option<&str>)> {
        self.0.iter().map(|(name, (version, model))| (name.as_str(), *version, model.as_deref()))
    }

    /// Refuses a kind whose listed signatures this earthtone can neither compute nor replace by newer ones.
    pub fn check_computable(&self, kind: &Kind, folder: &Path) -> Result<()> {
        if let Some(theirs) = self.version_of(kind.name).filter(|&theirs| theirs > kind.version) {
            let cause = format!(
                "its `{}` signatures have the newer version {theirs}, and this earthtone has version {}; upgrade earthtone",
                kind.name, kind.version
            );
            return Err(Error::Incompatible { path: folder.into(), cause });
        }
        self.check_model((kind.name, kind.version, kind.model_name()), folder)
    }

    /// Refuses a kind that is listed at the same version with another model. Such vectors mean nothing to each other.
    pub fn check_model(
        &self,
        (name, version, model): (&str, u32, Option<&str>),
        folder: &Path,
    ) -> Result<()> {
        let differs = |listed: &&(u32, Option<String>)| listed.0 == version && listed.1.as_deref() != model;
        let Some((_, listed)) = self.0.get(name).filter(differs) else { return Ok(()) };
        let [theirs, ours] = [listed.as_deref(), model].map(|model| model.unwrap_or("built-in weights"));
        let cause = format!(
            "its `{name}` signatures come from {theirs}, and do not compare with those from {ours}; \
             use the earthtone that wrote it, or index the images into a new folder"
        );
        Err(Error::Incompatible { path: folder.into(), cause })
    }
}
