//! The extended attributes that people set, such as Finder's tags and Dolphin's ratings.

use std::path::Path;

/// A name and a value.
pub(super) type Attribute = (String, Vec<u8>);

/// How the names start of those that systems and services keep for themselves, in lower case. Any other counts.
#[cfg(unix)]
const OF_THE_SYSTEM: [&str; 22] = [
    "btrfs.",
    "com.apple.decmpfs",
    "com.apple.fileprovider",
    "com.apple.lastuseddate",
    "com.apple.macl",
    "com.apple.metadata:kmditemdownloadeddate",
    "com.apple.metadata:kmditemwherefroms",
    "com.apple.metadata:kmdlabel_",
    "com.apple.provenance",
    "com.apple.quarantine",
    "com.dropbox.",
    "com.google.drivefs.",
    "crtime",
    "dosattrib",
    "dosstream.zone.identifier",
    "security.",
    "shatag.",
    "system.",
    "trusted.",
    "xdg.origin.",
    "xdg.referrer.",
    "zone.identifier",
];

/// None if they cannot be read.
#[cfg(unix)]
pub(super) fn of(file: &Path) -> Option<Vec<Attribute>> {
    let names = match xattr::list_deref(file) {
        Err(error) if error.kind() == std::io::ErrorKind::Unsupported => return Some(Vec::new()),
        names => names.ok()?,
    };
    let mut attributes = Vec::new();
    for name in names {
        let lower = name.to_string_lossy().to_lowercase();
        let own = lower.strip_prefix("user.").unwrap_or(&lower);
        if !OF_THE_SYSTEM.iter().any(|start| own.starts_with(start)) {
            let value = xattr::get_deref(file, &name).ok()?.unwrap_or_default();
            // Finder leaves its record blank when a label is taken off.
            let is_blank = !value.is_empty() && value.iter().all(|&byte| byte == 0);
            attributes.extend((!is_blank).then(|| (name.to_string_lossy().into(), value)));
        }
    }
    Some(attributes)
}

/// Windows keeps what people set inside the file.
#[cfg(not(unix))]
pub(super) fn of(_: &Path) -> Option<Vec<Attribute>> {
    Some(Vec::new())
}
