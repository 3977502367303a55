//! The files that commands draw into. None replaces an input, an indexed image or anything else of the user's.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use image::RgbaImage;

use super::text_file::is_stdin;
use crate::cli::console::at;
use crate::render::encode_for;
use earthtone::mark::{self, is_marked};
use earthtone::resolve;
use earthtone::{Error, Index, Result};

/// What a command reads.
pub(crate) struct Protected<'a> {
    inputs: HashSet<PathBuf>,
    index: Option<&'a Index>,
}

impl<'a> Protected<'a> {
    pub fn new(inputs: impl IntoIterator<Item = impl AsRef<Path>>, index: Option<&'a Index>) -> Self {
        Self { inputs: inputs.into_iter().filter_map(|input| target(input.as_ref()).ok()).collect(), index }
    }

    /// Where writing to `path` may go.
    pub fn destination(&self, path: &Path) -> Result<Destination> {
        let refused = |why: &str| Err(Error::Invalid(format!("{}: {why}", path.display())));
        let real = target(path)?;
        let is_indexed =
            |path: &Path| self.index.map_or(Ok(None), |index| index.find(path)).map(|image| image.is_some());
        if is_stdin(path) {
            refused("drawings go to files, not to standard output; name a file")
        } else if self.inputs.contains(&real) {
            refused("this would overwrite an input; choose another name")
        } else if is_indexed(&real)? || is_indexed(path)? {
            refused("this would overwrite an indexed image; choose a name outside the indexed folders")
        } else if real.exists() && !real.is_file() {
            refused("this is not an ordinary file; name a file to write")
        } else if real.exists() && !is_replaceable(&real).map_err(at(path))? {
            refused(
                "this would overwrite a file that has no mark of being drawn by earthtone; choose another name",
            )
        } else if !real.parent().is_some_and(Path::is_dir) {
            refused("there is no such folder to write into; make it first")
        } else {
            Ok(Destination { path: path.into(), real })
        }
    }
}

/// The file that a path leads to, through all links.
fn target(path: &Path) -> Result<PathBuf> {
    // Windows gives a prefix that people do not write, and `resolve` takes it off again.
    resolve(path.canonicalize().as_deref().unwrap_or(path))
}

/// A forgotten argument, as in `--out *.jpg`, makes a photo the destination without its being an input.
fn is_replaceable(file: &Path) -> std::io::Result<bool> {
    let mut head = Vec::new();
    File::open(file)?.take(mark::REACH as u64).read_to_end(&mut head)?;
    Ok(head.is_empty() || is_marked(&head))
}

/// Refuses a name whose format cannot be written, before any work is spent on it.
pub(crate) fn check_format(path: &Path) -> Result<()> {
    encode_for(path, &RgbaImage::new(1, 1)).map(drop)
}

#[derive(PartialEq)]
pub(crate) struct Destination {
    /// As the user wrote it.
    pub path: PathBuf,
    pub real: PathBuf,
}

impl Destination {
    /// In the format that the name asks for, and `marked` as a drawing or as a crop.
    pub fn write_image(&self, image: &RgbaImage, marked: fn(Vec<u8>) -> Vec<u8>) -> Result<()> {
        self.write(&marked(encode_for(&self.path, image)?))
    }

    /// By renaming, so that a failure leaves no half of a file, and a hard link's other names keep their content.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        static DRAFTS: AtomicUsize = AtomicUsize::new(0);
        let name = format!(".earthtone-{}-{}", std::process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed));
        let draft = self.real.with_file_name(name);
        let written = File::create_new(&draft).map_err(at(&self.path))?.write_all(bytes);
        let placed = written.and_then(|()| fs::rename(&draft, &self.real));
        placed.inspect_err(|_| _ = fs::remove_file(&draft)).map_err(at(&self.path))
    }
}
