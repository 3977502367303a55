//! Small files that can be made again, kept in a folder within a stated size. Several servers may share it.
//!
//! A cache that cannot be read or written only costs time, so no failure is reported.

use std::fs::{self, DirBuilder, File};
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::xxh3_64;

use crate::web::http::Key;

const EXTENSION: &str = "thumbnail";
/// What a file takes on most disks is a multiple of this.
const BLOCK: u64 = 4096;
/// A file's time stands for its last use. Setting it more often than this would only wear the disk.
const USE_NOTED_EVERY: Duration = Duration::from_secs(3600);

pub(crate) struct DiskCache {
    folder: PathBuf,
    capacity: u64,
    /// The bytes that may be written before the folder is counted again, which also finds what other servers added.
    allowance: Mutex<u64>,
}

impl DiskCache {
    pub fn new(folder: PathBuf, capacity: u64) -> Self {
        Self { folder, capacity, allowance: Mutex::new(0) }
    }

    pub fn get(&self, key: Key) -> Option<Vec<u8>> {
        let (mut file, mut bytes) =
            (File::options().read(true).write(true).open(self.path(key)).ok()?, Vec::new());
        let used = file.metadata().and_then(|metadata| metadata.modified()).ok()?;
        file.read_to_end(&mut bytes).ok()?;
        if used.elapsed().is_ok_and(|age| age > USE_NOTED_EVERY) {
            let _ = file.set_modified(SystemTime::now());
        }
        let (checksum, content) = bytes.split_first_chunk()?;
        (u64::from_le_bytes(*checksum) == xxh3_64(content)).then(|| content.into())
    }

    /// The checksum shows a file that was cut short or is being written. It comes first, so that no walk takes the
    /// file for a photo.
    pub fn insert(&self, key: Key, content: &[u8]) {
        let bytes = [&xxh3_64(content).to_le_bytes(), content].concat();
        let (size, step) = ((bytes.len() as u64).next_multiple_of(BLOCK), self.capacity / 10);
        let mut allowance = self.allowance.lock().unwrap_or_else(PoisonError::into_inner);
        if size > step {
            return;
        }
        if *allowance < size {
            let Ok(()) = self.create().and_then(|()| self.shrink_to(self.capacity - step)) else { return };
            *allowance = step;
        }
        *allowance -= size;
        drop(allowance);
        let _ = fs::write(self.path(key), bytes);
    }

    fn path(&self, key: Key) -> PathBuf {
        self.folder.join(format!("{key}.{EXTENSION}"))
    }

    /// The pictures are as private as the photos.
    fn create(&self) -> io::Result<()> {
        let mut builder = DirBuilder::new();
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true).create(&self.folder)
    }

    /// Removes what was used longest ago, and only files with names of its own making.
    fn shrink_to(&self, mut room: u64) -> io::Result<()> {
        let mut files = Vec::new();
        for entry in fs::read_dir(&self.folder)?.flatten() {
            let path = entry.path();
            let key = path.file_stem().and_then(|stem| Key::parse(stem.to_str()?).ok());
            if let Some(metadata) =
                key.filter(|&key| self.path(key) == path).and_then(|_| entry.metadata().ok())
            {
                files.push((metadata.modified()?, metadata.len().next_multiple_of(BLOCK), path));
            }
        }
        files.sort_unstable();
        while let Some((_, size, _)) = files.pop_if(|(_, size, _)| *size <= room) {
            room -= size;
        }
        files.iter().for_each(|(.., path)| _ = fs::remove_file(path));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_within_its_size_keeps_the_newest_and_drops_what_is_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let photo = folder.path().join("2d06800538d394c2.jpg");
        fs::write(&photo, "not the cache's").unwrap();
        let (cache, start) = (DiskCache::new(folder.path().into(), 40 * BLOCK), SystemTime::now());
        let key = |number: u8| Key::of(&[number]);
        for number in 0..100 {
            cache.insert(key(number), &[number; 5000]);
            let file = File::options().write(true).open(cache.path(key(number))).unwrap();
            file.set_modified(start - Duration::from_secs(100 - u64::from(number))).unwrap();
            assert!(fs::read_dir(folder.path()).unwrap().count() <= 1 + 20);
        }
        let kept: Vec<_> =
            (0..100).filter(|&number| cache.get(key(number)) == Some(vec![number; 5000])).collect();
        assert_eq!(kept, Vec::from_iter(80..100));

        fs::write(cache.path(key(99)), &fs::read(cache.path(key(99))).unwrap()[..4096]).unwrap();
        assert_eq!(cache.get(key(99)), None);
        assert!(photo.exists());
    }
}
