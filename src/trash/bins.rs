//! Where does each system keep its trash, and what does it want written beside a file in it?
//!
//! The systems' own calls may delete a file outright where there is no trash, or copy it to another drive, and do not
//! say beforehand where it will go. So files are put where those calls would put them, and always on their own drive.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::journal::escaped;
use crate::picture::CaptureTime;

/// A name in the trash may grow by a number and an ending, and must stay within 255 bytes.
const LONGEST_STEM: usize = 200;

#[derive(Clone, Debug)]
pub(super) enum Convention {
    /// The Trash specification of freedesktop.org, with the home trash and the user's number.
    Freedesktop(PathBuf, u32),
    /// The same two for macOS.
    Finder(PathBuf, u32),
    /// With the user's security identifier.
    Windows(String),
}

/// One folder of trashed files.
pub(super) struct Bin {
    convention: Convention,
    folder: PathBuf,
    /// The top of the drive, if the bin is that drive's own.
    top: Option<PathBuf>,
}

/// Where one file is to go.
pub(super) struct Berth {
    pub file: PathBuf,
    /// The record by which the system's own tools show and restore it.
    pub record: Option<(PathBuf, Vec<u8>)>,
}

impl Convention {
    pub fn of_user() -> io::Result<Self> {
        let homeless = || io::Error::other("this user has no home folder, and so no trash");
        let folders = directories::BaseDirs::new().ok_or_else(homeless)?;
        if cfg!(windows) {
            return security_identifier().map(Self::Windows);
        }
        Ok(match cfg!(target_os = "macos") {
            true => Self::Finder(folders.home_dir().join(".Trash"), user_number()),
            false => Self::Freedesktop(folders.data_dir().join("Trash"), user_number()),
        })
    }

    /// The bin on the same drive as a folder. It is made if need be, but on Windows only the system may do that.
    pub fn bin_for(&self, folder: &Path) -> io::Result<Bin> {
        let real = folder.canonicalize()?;
        let drive = device(&real);
        let top = real.ancestors().take_while(|outer| device(outer) == drive).last().unwrap_or(&real);
        let is_at_home = |home: &Path| home.ancestors().find_map(device) == drive;
        let (folder, top) = match self {
            Self::Freedesktop(home, _) | Self::Finder(home, _) if is_at_home(home) => (home.clone(), None),
            Self::Freedesktop(_, user) if is_shared_bin(&top.join(".Trash")) => {
                (top.join(format!(".Trash/{user}")), Some(top))
            }
            Self::Freedesktop(_, user) => (top.join(format!(".Trash-{user}")), Some(top)),
            Self::Finder(_, user) => (top.join(format!(".Trashes/{user}")), Some(top)),
            Self::Windows(user) => {
                let bins = real.ancestors().map(|outer| outer.join("$Recycle.Bin").join(user));
                let missing = || io::Error::new(ErrorKind::NotFound, "its drive has no Recycle Bin");
                (bins.into_iter().find(|bin| bin.is_dir()).ok_or_else(missing)?, None)
            }
        };
        let unusable = |error: io::Error| {
            io::Error::new(
                error.kind(),
                format!("the trash of its drive, {}, cannot be used: {error}", folder.display()),
            )
        };
        let parts: &[&str] = if matches!(self, Self::Freedesktop(..)) { &["files", "info"] } else { &[""] };
        parts.iter().try_for_each(|part| make_private(&folder.join(part))).map_err(unusable)?;
        // Anyone may be able to write at the top of a drive, and could have led the name elsewhere.
        if top.is_some() && folder.is_symlink() {
            return Err(unusable(io::Error::other("it is a link")));
        }
        Ok(Bin { convention: self.clone(), top: top.map(Path::to_owned), folder })
    }
}

impl Bin {
    /// A place that nothing has yet, and that is not `taken`.
    pub fn berth_for(&self, file: &Path, bytes: u64, is_taken: impl Fn(&Path) -> bool) -> Berth {
        let is_free = |path: &Path| !is_taken(path) && path.symlink_metadata().is_err();
        let mut mark = None;
        loop {
            let berth = self.berth(file, bytes, mark);
            if is_free(&berth.file) && berth.record.as_ref().is_none_or(|(record, _)| is_free(record)) {
                return berth;
            }
            mark = Some(fastrand::u32(..));
        }
    }

    /// `mark` sets it apart from a namesake.
    fn berth(&self, file: &Path, bytes: u64, mark: Option<u32>) -> Berth {
        let named = |stem: &OsStr| {
            let mut name = OsString::from(stem);
            file.extension()
                .filter(|ending| ending.len() < 16)
                .inspect(|&ending| name.extend([".".as_ref(), ending]));
            name
        };
        let mut stem =
            file.file_stem().filter(|stem| stem.len() <= LONGEST_STEM).unwrap_or("photo".as_ref()).to_owned();
        stem.extend(mark.map(|mark| OsString::from(format!(".{mark:08x}"))));
        match self.convention {
            Convention::Finder(..) => Berth { file: self.folder.join(named(&stem)), record: None },
            Convention::Freedesktop(..) => {
                let origin = self.top.as_ref().and_then(|top| file.strip_prefix(top).ok()).unwrap_or(file);
                let text = format!(
                    "[Trash Info]\nPath={}\nDeletionDate={:.19}\n",
                    escaped(origin),
                    local_time().to_string()
                );
                let mut record = named(&stem);
                record.push(".trashinfo");
                let record = Some((self.folder.join("info").join(record), text.into()));
                Berth { file: self.folder.join("files").join(named(&stem)), record }
            }
            Convention::Windows(_) => {
                let code = fastrand::u32(..1 << 24);
                let [data, record] =
                    ['R', 'I'].map(|kind| self.folder.join(named(format!("${kind}{code:06X}").as_ref())));
                Berth { file: data, record: Some((record, recycling_record(file, bytes))) }
            }
        }
    }
}

/// Version 2: the size, the time in tenths of a microsecond since 1601, and the path with its length.
fn recycling_record(file: &Path, bytes: u64) -> Vec<u8> {
    const SECONDS_BEFORE_1970: u64 = 11_644_473_600;
    let time =
        (SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() + SECONDS_BEFORE_1970) * 10_000_000;
    let path: Vec<u16> = file.to_string_lossy().encode_utf16().chain([0]).collect();
    let mut record = [2, bytes, time].map(u64::to_le_bytes).as_flattened().to_vec();
    record.extend(
        (path.len() as u32).to_le_bytes().into_iter().chain(path.into_iter().flat_map(u16::to_le_bytes)),
    );
    record
}

fn security_identifier() -> io::Result<String> {
    let system = std::env::var_os("SystemRoot").unwrap_or_else(|| r"C:\Windows".into());
    let whoami = Path::new(&system).join(r"System32\whoami.exe");
    let printed = std::process::Command::new(whoami).args(["/user", "/fo", "csv", "/nh"]).output()?.stdout;
    let found = String::from_utf8_lossy(&printed)
        .split('"')
        .rfind(|field| field.starts_with("S-1-"))
        .map(String::from);
    found.ok_or_else(|| io::Error::other("Windows does not say whose Recycle Bin to use"))
}

fn make_private(folder: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

#[cfg(unix)]
fn device(path: &Path) -> Option<u64> {
    path.metadata().ok().map(|found| std::os::unix::fs::MetadataExt::dev(&found))
}

/// A `.Trash` for all users must be a real folder, in which each can remove only their own.
#[cfg(unix)]
fn is_shared_bin(folder: &Path) -> bool {
    const STICKY: u32 = 0o1000;
    folder
        .symlink_metadata()
        .is_ok_and(|found| found.is_dir() && std::os::unix::fs::MetadataExt::mode(&found) & STICKY != 0)
}

#[cfg(unix)]
fn user_number() -> u32 {
    // SAFETY: it takes nothing, and cannot fail.
    unsafe { libc::getuid() }
}

#[cfg(unix)]
fn local_time() -> CaptureTime {
    // SAFETY: zeros are a valid `tm`, and each pointer is null or to a local that outlives the call.
    let seconds = unsafe {
        let (now, mut local) = (libc::time(std::ptr::null_mut()), std::mem::zeroed::<libc::tm>());
        libc::localtime_r(&now, &mut local);
        now as f64 + local.tm_gmtoff as f64
    };
    CaptureTime::from_millis(1000 * seconds as i64)
}

#[cfg(not(unix))]
fn device(_: &Path) -> Option<u64> {
    None
}

#[cfg(not(unix))]
fn is_shared_bin(_: &Path) -> bool {
    false
}

#[cfg(not(unix))]
fn user_number() -> u32 {
    0
}

#[cfg(not(unix))]
fn local_time() -> CaptureTime {
    CaptureTime::from_millis(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis() as i64)
}
