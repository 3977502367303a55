//! What the command line and the web page say of a file in a group of copies, and of the spares together.

use std::collections::BTreeMap;
use std::path::Path;

use earthtone::{Image, Index, Member, Result, Scope};
use serde_json::{Value, json};

pub(crate) fn member_json(member: &Member) -> Value {
    json!({
        "state": member.state.name(),
        "relation": member.relation.name(),
        "verified": member.verified,
        "changes": member.changes.iter().map(|change| change.name()).collect::<Value>(),
        "spare": member.hold.is_none(),
        "hold": member.hold.map(|hold| hold.name()),
        "has": member.has,
        "warning": member.image.warning.map(|warning| warning.name()),
    })
}

/// The spares of one folder.
pub(crate) struct SpareFolder<'a> {
    pub path: &'a Path,
    /// Each with what stays for it.
    pub spares: Vec<[&'a Image; 2]>,
    /// Whether they are all the images that the index has in it and below it. Those below are then among them.
    pub is_whole: bool,
}

impl<'a> SpareFolder<'a> {
    /// In order of path.
    pub fn all(index: &Index, spares: impl IntoIterator<Item = [&'a Image; 2]>) -> Result<Vec<Self>> {
        let (spares, mut below) = (Vec::from_iter(spares), BTreeMap::<&Path, usize>::new());
        for [spare, _] in &spares {
            let is_indexed = |folder: &&Path| index.roots().any(|root| folder.starts_with(&root.path));
            spare
                .path
                .ancestors()
                .skip(1)
                .take_while(is_indexed)
                .for_each(|folder| *below.entry(folder).or_default() += 1);
        }
        let mut whole = BTreeMap::new();
        for (folder, count) in below {
            if count > 1 && index.count(&Scope::default().under(folder)?)? == count {
                whole.insert(folder, count);
            }
        }
        let mut folders = BTreeMap::new();
        for pair in spares {
            let own = pair[0].path.parent().unwrap_or(&pair[0].path);
            // Of those that hold the same images, the innermost.
            let widest =
                own.ancestors().filter(|outer| whole.contains_key(outer)).min_by_key(|outer| !whole[outer]);
            let (path, is_whole) = (widest.unwrap_or(own), widest.is_some());
            folders.entry(path).or_insert(Self { path, spares: Vec::new(), is_whole }).spares.push(pair);
        }
        folders.values_mut().for_each(|folder| folder.spares.sort_by_key(|[spare, _]| &spare.path));
        Ok(folders.into_values().collect())
    }

    pub fn bytes(&self) -> u64 {
        self.spares.iter().map(|[spare, _]| spare.bytes).sum()
    }

    /// The innermost folder that holds all that stays for them.
    pub fn kept_in(&self) -> &'a Path {
        common_folder(self.spares.iter().map(|[_, keep]| &*keep.path))
    }
}

/// Empty if they have none.
pub(crate) fn common_folder<'a>(files: impl Iterator<Item = &'a Path>) -> &'a Path {
    let shared =
        |common: &'a Path, folder: &'a Path| common.ancestors().find(|outer| folder.starts_with(outer));
    files
        .filter_map(Path::parent)
        .reduce(|a, b| shared(a, b).unwrap_or(Path::new("")))
        .unwrap_or(Path::new(""))
}

/// Whether a path can stand on a line of its own. Any other spelling of it could name another file.
pub(crate) fn fits_a_line(path: &Path) -> bool {
    !path.as_os_str().as_encoded_bytes().iter().any(u8::is_ascii_control)
}
