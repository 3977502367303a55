//! The weights as the towers use them, in one file that is mapped. It can always be made again.
//!
//! The vocabulary, the text tower and the vision tower follow each other, each from a multiple of 64 bytes. The file ends
//! with the start, length and XXH3-64 of each, as little-endian `u64`. A search by words reads only the first two.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use memmap2::Mmap;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::place::{ModelPlace, open_or_make};
use super::release::{Release, failure};
use crate::error::{Error, Result};
use crate::platform;
use crate::siglip::{Safetensors, Tokenizer, convert_text, convert_vision};

/// Raise it with any change to what the file holds.
const LAYOUT: u32 = 1;

#[derive(Clone, Copy)]
pub(super) enum Section {
    /// In JSON.
    Vocabulary,
    Text,
    Vision,
}

type SectionTable = [[[u8; 8]; 3]; 3];

pub(super) struct Converted(Box<dyn AsRef<[u8]> + Send + Sync>);

impl Converted {
    pub fn file_name(release: &Release) -> String {
        format!("{}.{LAYOUT}.weights", release.revision)
    }

    pub fn open(path: &Path) -> Option<Self> {
        let file = File::open(path).ok()?;
        // SAFETY: the file never changes once it has its name. It is only ever replaced, by a rename.
        Some(Self(Box::new(unsafe { Mmap::map(&file) }.ok()?)))
    }

    /// Whether a section is as it was written.
    pub fn is_sound(&self, section: Section) -> bool {
        self.section(section).is_some_and(|(bytes, sum)| xxh3_64(bytes) == sum)
    }

    /// A section that [is sound](Self::is_sound).
    pub fn passed(&self, section: Section) -> &[u8] {
        self.section(section).unwrap_or_default().0
    }

    fn section(&self, section: Section) -> Option<(&[u8], u64)> {
        let bytes = (*self.0).as_ref();
        let contents: &SectionTable =
            bytemuck::from_bytes(bytes.last_chunk::<{ size_of::<SectionTable>() }>()?);
        let [start, length, sum] = contents[section as usize].map(u64::from_le_bytes);
        Some((bytes.get(start as usize..)?.get(..length as usize)?, sum))
    }

    /// Converts files whose sums have passed, into `path`. Other programs wait meanwhile, and then find it `is_made`.
    pub fn save(
        release: &Release,
        place: &ModelPlace,
        path: &Path,
        is_made: impl Fn(&Self) -> bool,
    ) -> Result<Self> {
        let lock = open_or_make(&path.with_extension("lock"))?;
        // Where locks do not work, the sums catch two writers.
        _ = lock.lock();
        if let Some(made) = Self::open(path).filter(&is_made) {
            return Ok(made);
        }
        let new = path.with_extension("new");
        let mut file = BufWriter::new(File::create(&new).map_err(Error::io(&new))?);
        let saved = write(release, place, &mut file).and_then(|written| {
            written
                .and_then(|()| file.flush())
                .and_then(|()| platform::replace(&new, path))
                .map_err(Error::io(path))
        });
        saved.inspect_err(|_| _ = fs::remove_file(&new))?;
        Self::open(path)
            .filter(is_made)
            .ok_or_else(|| failure(format!("{}: it cannot be read back", path.display())))
    }

    /// The same for where nothing can be written.
    pub fn in_memory(release: &Release, place: &ModelPlace) -> Result<Self> {
        let mut bytes = Vec::new();
        write(release, place, &mut bytes)?.map_err(Error::io(&place.folder))?;
        Ok(Self(Box::new(bytes)))
    }
}

/// The inner result is that of writing.
fn write(release: &Release, place: &ModelPlace, out: &mut dyn Write) -> Result<io::Result<()>> {
    let [tokenizer, weights] = release.files().map(|file| place.path(&file));
    let unusable = |path: &Path, cause: String| failure(format!("{}: {cause}", path.display()));
    let vocabulary = Tokenizer::vocabulary_in(&fs::read(&tokenizer).map_err(Error::io(&tokenizer))?);
    let vocabulary = serde_json::to_vec(&vocabulary.map_err(|cause| unusable(&tokenizer, cause))?);
    let vocabulary = vocabulary.map_err(|error| unusable(&tokenizer, error.to_string()))?;
    let mut file = File::open(&weights).map_err(Error::io(&weights))?;
    let mut source = Safetensors::open(&mut file).map_err(Error::io(&weights))?;

    let (mut contents, mut start, mut written) = (SectionTable::default(), 0u64, Ok(()));
    let mut put = |bytes: &[u8]| {
        if written.is_ok() {
            written = out.write_all(bytes);
        }
    };
    for section in [Section::Vocabulary, Section::Text, Section::Vision] {
        let (mut hasher, mut length) = (Xxh3::new(), 0);
        let mut sink = |bytes: &[u8]| {
            hasher.update(bytes);
            length += bytes.len() as u64;
            put(bytes);
        };
        match section {
            Section::Vocabulary => sink(&vocabulary),
            Section::Text => convert_text(&mut source, release.shape, &mut sink)
                .map_err(|cause| unusable(&weights, cause))?,
            Section::Vision => convert_vision(&mut source, release.shape, &mut sink)
                .map_err(|cause| unusable(&weights, cause))?,
        }
        contents[section as usize] = [start, length, hasher.digest()].map(u64::to_le_bytes);
        put(&[0; 64][..(length.next_multiple_of(64) - length) as usize]);
        start += length.next_multiple_of(64);
    }
    put(bytemuck::bytes_of(&contents));
    Ok(written)
}
