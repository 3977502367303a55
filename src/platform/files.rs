//! Naming, reading, syncing and replacing files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How often, and how far apart, a rename is tried while Windows says that the target is in use.
const RENAME_TRIES: u32 = 100;
const RENAME_PAUSE: Duration = Duration::from_millis(30);

/// The path with every link resolved, as people write it.
pub(crate) fn canonical(path: &Path) -> io::Result<PathBuf> {
    let resolved = path.canonicalize()?;
    let plain =
        resolved.to_str().filter(|_| cfg!(windows)).and_then(without_verbatim_prefix).map(PathBuf::from);
    // Without the prefix Windows reads some names as others: those that end in a dot, and those of devices.
    let names_the_same =
        |plain: &PathBuf| std::path::absolute(plain).is_ok_and(|read| read.as_os_str() == plain.as_os_str());
    Ok(plain.filter(names_the_same).unwrap_or(resolved))
}

/// Windows resolves paths to `\\?\C:\…` and `\\?\UNC\server\…`. The standard library puts that prefix back where a
/// long path needs it.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    match rest.strip_prefix(r"UNC\") {
        Some(share) => Some(format!(r"\\{share}")),
        None => starts_with_drive(rest).then(|| rest.into()),
    }
}

pub(crate) fn starts_with_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', b'\\' | b'/', ..] if letter.is_ascii_alphabetic())
}

/// Whether nothing is at the path, or at the end of its links. What may not be looked at is not absent.
pub(crate) fn is_absent(path: &Path) -> bool {
    look_up(path)
        .is_err_and(|error| matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory))
}

/// Each result of a search is looked up, and this is cheaper than reading its size and times.
#[cfg(unix)]
fn look_up(path: &Path) -> io::Result<()> {
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes())?;
    // SAFETY: the name ends with a NUL, and outlives the call.
    if unsafe { libc::access(path.as_ptr(), libc::F_OK) } == 0 {
        Ok(())
    } else {
        Err(io::Error::last_os_error())
    }
}

#[cfg(not(unix))]
fn look_up(path: &Path) -> io::Result<()> {
    path.metadata().map(drop)
}

/// The hash that an index has of a file, without holding all of it.
pub(crate) fn hash_of(mut file: impl Read) -> io::Result<u128> {
    let (mut hasher, mut buffer) = (xxhash_rust::xxh3::Xxh3::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer) {
            Ok(0) => return Ok(hasher.digest128()),
            Ok(length) => hasher.update(&buffer[..length]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

/// Returns once what was written to the file is on its disk.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| sync_plainly(file, error))
}

/// On macOS `sync_all` also has the drive empty its cache, which a network share refuses to do.
#[cfg(unix)]
fn sync_plainly(file: &File, error: io::Error) -> io::Result<()> {
    use std::os::fd::AsRawFd;
    if !error.raw_os_error().is_some_and(|code| [libc::ENOTSUP, libc::ENOTTY, libc::EINVAL].contains(&code)) {
        return Err(error);
    }
    // SAFETY: the descriptor stays open while `file` is borrowed.
    if unsafe { libc::fsync(file.as_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

#[cfg(not(unix))]
fn sync_plainly(_: &File, error: io::Error) -> io::Result<()> {
    Err(error)
}

/// Makes a symbolic link to a file, where anyone may.
#[cfg(all(feature = "download", unix))]
pub(crate) fn link(target: &Path, name: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, name)
}

#[cfg(all(feature = "download", not(unix)))]
pub(crate) fn link(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Puts one file in place of another. Windows refuses that while a reader or a virus scanner has the other open,
/// which lasts a moment.
pub(crate) fn replace(new: &Path, old: &Path) -> io::Result<()> {
    let is_in_use = |error: &io::Error| {
        const ACCESS_DENIED: i32 = 5;
        const SHARING_VIOLATION: i32 = 32;
        const USER_MAPPED_FILE: i32 = 1224;
        cfg!(windows)
            && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION | USER_MAPPED_FILE))
    };
    for _ in 1..RENAME_TRIES {
        match fs::rename(new, old) {
            Err(error) if is_in_use(&error) => std::thread::sleep(RENAME_PAUSE),
            outcome => return outcome,
        }
    }
    fs::rename(new, old)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn drives_and_shares_lose_their_prefix_and_volumes_keep_it() {
        let plain =
            [r"\\?\C:\Photos\a.jpg", r"\\?\UNC\nas\photos\a.jpg", r"\\?\Volume{1}\a.jpg", r"C:\a.jpg"]
                .map(without_verbatim_prefix);
        assert_eq!(
            plain.each_ref().map(Option::as_deref),
            [Some(r"C:\Photos\a.jpg"), Some(r"\\nas\photos\a.jpg"), None, None]
        );
        assert!(!canonical(Path::new(".")).unwrap().to_str().unwrap().starts_with(r"\\?\"));
    }

    #[test]
    fn a_path_is_absent_when_it_leads_to_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let is_gone = |name: &str| is_absent(&folder.path().join(name));
        fs::write(folder.path().join("a.jpg"), "").unwrap();
        assert_eq!(["a.jpg", "b.jpg", "a.jpg/b.jpg", "a\0.jpg"].map(is_gone), [false, true, true, false]);
        #[cfg(unix)]
        {
            std::os::unix::fs::symlink("b.jpg", folder.path().join("link.jpg")).unwrap();
            assert!(is_gone("link.jpg"));
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_refused_full_sync_falls_back_and_a_failed_one_does_not() {
        let after = |code| sync_plainly(&tempfile::tempfile().unwrap(), io::Error::from_raw_os_error(code));
        assert!(after(libc::ENOTSUP).is_ok());
        assert_eq!(after(libc::EIO).unwrap_err().raw_os_error(), Some(libc::EIO));
    }
}
