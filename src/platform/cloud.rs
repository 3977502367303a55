//! Is this file on the disk, or only in a cloud, from which opening it would download it?

use std::fs::Metadata;
use std::path::{Path, PathBuf};

const STUB: &str = ".icloud";

/// Whether a file is the placeholder of OneDrive, iCloud, Dropbox or the like. Asking does not download it.
#[cfg(windows)]
pub(crate) fn is_only_in_cloud(_: &Path, found: &Metadata) -> bool {
    const OFFLINE: u32 = 0x1000;
    const RECALL_ON_OPEN: u32 = 0x4_0000;
    const RECALL_ON_DATA_ACCESS: u32 = 0x40_0000;
    std::os::windows::fs::MetadataExt::file_attributes(found)
        & (OFFLINE | RECALL_ON_OPEN | RECALL_ON_DATA_ACCESS)
        != 0
}

/// Whether a file is the placeholder of OneDrive, iCloud, Dropbox or the like. Asking does not download it.
#[cfg(target_os = "macos")]
pub(crate) fn is_only_in_cloud(_: &Path, found: &Metadata) -> bool {
    const DATALESS: u32 = 0x4000_0000;
    std::os::macos::fs::MetadataExt::st_flags(found) & DATALESS != 0
}

/// Whether a file is a placeholder, as Windows' drives and network shares show one here: it has a length, and takes no room.
#[cfg(all(unix, not(target_os = "macos")))]
pub(crate) fn is_only_in_cloud(path: &Path, found: &Metadata) -> bool {
    /// A smaller file may lie in its folder's own entry.
    const LEAST: u64 = 4096;
    let counts_blocks = || {
        let Ok(path) = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()) else { return false };
        let mut system = std::mem::MaybeUninit::<libc::statvfs>::uninit();
        // SAFETY: the name ends with a NUL, and the result is read only if the call has filled it in.
        unsafe { libc::statvfs(path.as_ptr(), system.as_mut_ptr()) == 0 && system.assume_init().f_blocks > 0 }
    };
    found.is_file()
        && found.len() > LEAST
        && std::os::unix::fs::MetadataExt::blocks(found) == 0
        && counts_blocks()
}

/// The file whose place a stub holds, if the path is one. iCloud leaves `.NAME.icloud` where it has taken `NAME` off the disk.
pub(crate) fn stood_for_by(stub: &Path) -> Option<PathBuf> {
    let name = stub.file_name()?.to_str()?.strip_prefix('.')?.strip_suffix(STUB)?;
    (!name.is_empty()).then(|| stub.with_file_name(name))
}

/// Whether a path has only a placeholder, or only a stub beside it.
pub(crate) fn is_away(path: &Path) -> bool {
    let has_stub = || {
        path.file_name()
            .and_then(|name| name.to_str())
            .is_some_and(|name| path.with_file_name(format!(".{name}{STUB}")).exists())
    };
    path.metadata().map_or_else(|_| has_stub(), |found| is_only_in_cloud(path, &found))
}
