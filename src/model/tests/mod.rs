#[cfg(feature = "download")]
mod downloads;

use std::fs;
use std::ops::ControlFlow::Continue;
use std::path::{Path, PathBuf};

use super::converted::{Converted, Section};
use super::place::ModelPlace;
use super::release::{NAME_IN_INDEX, SIGLIP};
use super::specimens::{FILES, RELEASE, at, in_a_folder, write_into};
use crate::error::Error;

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten();
    entries.filter(|entry| !entry.file_type().is_dir()).map(|entry| entry.into_path()).collect()
}

#[test]
fn stored_vectors_name_the_pinned_release() {
    assert_eq!(NAME_IN_INDEX, format!("{}@{}", SIGLIP.name, SIGLIP.revision));
}

#[test]
fn a_named_folder_is_only_read_and_damaged_converted_weights_are_made_again() {
    let scratch = tempfile::tempdir().unwrap();
    let (folder, cache) = (scratch.path().join("model"), scratch.path().join("cache"));
    let model = at(ModelPlace::named(folder.clone(), Some(cache.clone())));
    let all: u64 = FILES.iter().map(|file| file.len() as u64).sum();
    assert!(matches!(model.check(), Err(Error::NoModel { path, bytes }) if path == folder && bytes == all));

    write_into(&folder);
    let (before, vision) =
        (files_in(&folder), || model.load(&[Section::Vision]).unwrap().passed(Section::Vision).to_vec());
    let (first, shelved) = (vision(), cache.join("models").join(Converted::file_name(&RELEASE)));
    let (unshelved, _folder) = in_a_folder();
    assert!(first == unshelved.load(&[Section::Vision]).unwrap().passed(Section::Vision));
    let whole = fs::read(&shelved).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() - 5000] ^= 1;
    for damaged in [&flipped[..], &whole[..whole.len() / 2], &[]] {
        fs::write(&shelved, damaged).unwrap();
        assert!(vision() == first && fs::read(&shelved).unwrap() == whole);
    }
    assert_eq!(model.remove().unwrap(), whole.len() as u64);
    assert_eq!((files_in(&folder), files_in(&cache)), (before, vec![]));
}

#[test]
fn another_model_in_the_folder_is_named_and_left_alone() {
    let (mut same_size, scratch) = (FILES[1].clone(), tempfile::tempdir().unwrap());
    same_size[100_000] ^= 1;
    let model = at(ModelPlace::named(scratch.path().join("model"), Some(scratch.path().into())));
    for other in [&same_size[..], b"a smaller model"] {
        write_into(model.folder());
        model.check().unwrap();
        let path = model.folder().join("model.safetensors");
        fs::write(&path, other).unwrap();
        fs::File::options().write(true).open(&path).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        for error in
            [model.check(), model.fetch(|_| Continue(()))].map(|outcome| outcome.unwrap_err().to_string())
        {
            assert!(
                error.contains("model.safetensors: this is damaged, or of another model than tests/tiny"),
                "{error}"
            );
        }
        assert!(fs::read(path).unwrap() == other);
    }
}
