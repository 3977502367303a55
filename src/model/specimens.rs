//! The tiny model as a release.

use std::path::Path;
use std::sync::LazyLock;

use tempfile::TempDir;

use super::files::MeaningModel;
use super::place::ModelPlace;
use super::release::{Published, Release, sha256};
use crate::siglip::specimens::{TINY, safetensors, tokenizer};

/// The tokenizer and the weights.
pub(super) static FILES: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| [tokenizer(), safetensors()]);

pub(super) static RELEASE: LazyLock<Release> = LazyLock::new(|| {
    let published = |name, bytes: &[u8]| {
        let sha256 = sha256(bytes).unwrap().leak();
        Published { name, bytes: bytes.len() as u64, sha256, blob: sha256 }
    };
    let (tokenizer, weights) =
        (published("tokenizer.json", &FILES[0]), published("model.safetensors", &FILES[1]));
    Release { name: "tests/tiny", revision: "0123456789abcdef", shape: TINY, tokenizer, weights }
});

/// It downloads nothing.
pub(super) fn at(place: ModelPlace) -> MeaningModel {
    MeaningModel {
        release: *RELEASE,
        place,
        #[cfg(feature = "download")]
        hub: super::download::Hub {
            endpoint: String::new(),
            offline_by: Some("HF_HUB_OFFLINE"),
            patience: std::time::Duration::from_secs(20),
            proxy: None,
        },
    }
}

pub(super) fn write_into(folder: &Path) {
    std::fs::create_dir_all(folder).unwrap();
    RELEASE
        .files()
        .iter()
        .zip(&*FILES)
        .for_each(|(file, bytes)| std::fs::write(folder.join(file.name), bytes).unwrap());
}

/// With no shelf, so it is converted in memory.
pub(super) fn in_a_folder() -> (MeaningModel, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    write_into(folder.path());
    (at(ModelPlace::named(folder.path().into(), None)), folder)
}
