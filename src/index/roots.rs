//! The folders that an index follows, and what it leaves out of them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::globs::Globs;
use super::paths;
use super::text::folded;
use crate::error::Result;
use crate::index::file::Table;

/// A folder that an index follows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Root {
    /// Absolute.
    pub path: PathBuf,
    /// The globs for what is left out of it.
    pub excludes: Vec<String>,
}

impl Root {
    pub(super) fn from_table(table: &mut Table) -> Option<Self> {
        let path = paths::from_bytes(&table.take::<Vec<u8>>("path")?).into_owned();
        Some(Self { path, excludes: table.take("excludes")? })
    }

    pub(super) fn to_table(&self) -> Table {
        Table::default().with("path", paths::to_bytes(&self.path)).with("excludes", &self.excludes)
    }
}

/// Adds folders to `roots`; `excludes`, if given, replace those that they had.
///
/// A folder inside a root is only worth remembering if a walk of that root would treat it otherwise:
/// it has excludes, is hidden or in a recycle bin, or is another drive, which may be unplugged.
pub(super) fn register(roots: &mut Vec<Root>, folders: &[&PathBuf], excludes: Option<&[String]>) {
    let mut all: BTreeMap<PathBuf, Vec<String>> =
        roots.drain(..).map(|root| (root.path, root.excludes)).collect();
    for &folder in folders {
        let known = all.entry(folder.clone()).or_default();
        if let Some(excludes) = excludes {
            *known = excludes.to_vec();
        }
    }
    for (inner, excludes) in &all {
        let covers = |outer: &Path| {
            all.contains_key(outer) && !paths::is_passed_over_in(inner, outer) && same_drive(inner, outer)
        };
        if !excludes.is_empty() || !inner.ancestors().skip(1).any(covers) || is_absent(inner) {
            roots.push(Root { path: inner.clone(), excludes: excludes.clone() });
        }
    }
}

/// Whether a folder is missing, unreadable or empty, as the mount point of an unplugged drive is.
pub(super) fn is_absent(folder: &Path) -> bool {
    let visible = |entry: std::fs::DirEntry| !paths::is_hidden_in(&entry.path(), folder);
    !folder.read_dir().is_ok_and(|entries| entries.flatten().any(visible))
}

fn same_drive(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    let drive = |path: &Path| path.metadata().ok().map(|found| std::os::unix::fs::MetadataExt::dev(&found));
    #[cfg(not(unix))]
    let drive = |path: &Path| path.exists().then_some(0);
    drive(a).is_some() && drive(a) == drive(b)
}

/// The excludes of all roots. Each sees paths as if its root were `/`; a glob that starts with the root's
/// own path is taken to mean the same without it.
#[derive(Default)]
pub(super) struct Excludes(Vec<(PathBuf, Globs)>);

impl Excludes {
    pub fn of(roots: &[Root]) -> Result<Self> {
        let compile = |root: &Root| {
            let (path, own) = (root.path.clone(), format!("{}/", folded(&root.path.to_string_lossy())));
            let inner = |glob: &String| {
                folded(glob).strip_prefix(&own).map_or_else(|| glob.clone(), |inner| format!("/{inner}"))
            };
            Ok((path, Globs::new(&root.excludes.iter().map(inner).collect::<Vec<_>>())?))
        };
        roots.iter().filter(|root| !root.excludes.is_empty()).map(compile).collect::<Result<_>>().map(Self)
    }

    pub fn covers(&self, path: &Path) -> bool {
        self.0.iter().any(|(root, globs)| {
            path.strip_prefix(root).is_ok_and(|inner| globs.matches(&Path::new("/").join(inner)))
        })
    }
}
