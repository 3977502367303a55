//! What a writer does not know, it carries along or refuses. An annex follows its file and its sidecars.

use std::fs;
use std::path::Path;

use super::library::Library;
use super::{files, read, rewrite_table};
use crate::index::file::Table;
use crate::index::segment::{Sidecar, Stamp};
use crate::index::write::{AnnexMaker, Catalog};
use crate::{Error, Index, Scope, Writer};

/// A later release, which keeps the text of `NAME.txt` with each picture.
fn with_notes(revision: u16) -> Catalog {
    let sidecars = |path: &Path| {
        let note = path.with_extension("txt");
        let name = note.file_name().unwrap().as_encoded_bytes().to_vec();
        Vec::from_iter(note.metadata().map(|found| Sidecar { name, stamp: Stamp::of(&found) }))
    };
    let value = |path: &Path, _: &[Sidecar]| fs::read(path.with_extension("txt")).unwrap_or_default();
    Catalog { annexes: vec![AnnexMaker { name: "notes", revision, sidecars, value }], ..Catalog::default() }
}

/// In order of path: each entry's revision and the length of its value.
fn notes(folder: impl AsRef<Path>) -> Vec<Option<(u16, usize)>> {
    let index = Index::open(folder).unwrap();
    let entry = |id: crate::ImageId| index.segment(id).annex("notes")?.entry(id.record).unwrap();
    let ids = index.ids(&Scope::default()).unwrap().into_iter();
    ids.map(|id| entry(id).map(|entry| (entry.revision, entry.value.len()))).collect()
}

#[test]
fn an_annex_follows_its_sidecars_and_its_revision_without_decoding() {
    let library = Library::new();
    let note = |name: &str| library.photos.path().join(name);
    let refresh = |revision| {
        let before = files(library.index.path());
        assert_eq!(library.refresh(&with_notes(revision)).decoded_again, 0);
        (notes(&library.index), files(library.index.path()) != before)
    };
    let lengths = |revision, lengths: [usize; 5]| lengths.map(|length| Some((revision, length))).to_vec();
    fs::write(note("a.txt"), vec![b'x'; 5_000_000]).unwrap();
    fs::write(note("b.txt"), "short").unwrap();
    assert_eq!(refresh(1), (lengths(1, [5_000_000, 5, 0, 0, 0]), true));
    assert!(!refresh(1).1);
    fs::remove_file(note("a.txt")).unwrap();
    fs::write(note("b.txt"), "longer").unwrap();
    fs::write(note("e.txt"), "new").unwrap();
    assert_eq!(refresh(1), (lengths(1, [0, 6, 0, 0, 3]), true));
    assert_eq!(refresh(2), (lengths(2, [0, 6, 0, 0, 3]), true));
    assert!(!refresh(1).1, "an earlier release leaves it alone");
}

#[test]
fn an_unknown_annex_and_an_unknown_setting_are_carried_along() {
    let library = Library::new();
    let file = |name: &str| library.photos.path().join(name);
    fs::write(file("b.txt"), "short").unwrap();
    library.refresh(&with_notes(3));
    let settings = Table::default().with("colour of the shed", "green");
    rewrite_table(files(library.index.path()).last().unwrap(), |table| table.with("settings", &settings));

    fs::rename(file("b.bmp"), file("z.bmp")).unwrap();
    image::GrayImage::new(2, 2).save(file("a.png")).unwrap();
    library.refresh(&Catalog::default());
    let merged = tempfile::tempdir().unwrap();
    Writer::open(&merged).unwrap().merge(&Index::open(&library.index).unwrap()).unwrap();
    for folder in [&library.index, &merged] {
        assert_eq!(notes(folder), [None, Some((3, 0)), Some((3, 0)), Some((3, 0)), Some((3, 5))]);
        assert_eq!(Writer::open(folder).unwrap().settings, settings);
    }
}

#[test]
fn an_unknown_field_or_layout_is_read_past_and_never_written_away() {
    fn within(list: &'static str, change: fn(Table) -> Table) -> impl Fn(Table) -> Table {
        move |mut table| {
            let mut tables: Vec<Table> = table.take(list).unwrap();
            tables.push(change(tables[0].clone()));
            table.with(list, tables)
        }
    }
    let novel = |table: Table| table.with("novelty", 1u8);
    let changes: [(usize, &dyn Fn(Table) -> Table); 6] = [
        (0, &novel),
        (0, &within("kinds", |table| table.with("name", "later").with("novelty", 1u8))),
        (0, &within("kinds", |table| table.with("name", "later").with("layout", 99u32))),
        (0, &within("annexes", |table| table.with("name", "later").with("novelty", 1u8))),
        (1, &novel),
        (1, &within("roots", novel)),
    ];
    for (file, change) in changes {
        let library = Library::new();
        library.refresh(&with_notes(1));
        let folder = library.index.path();
        let before = read(folder).unwrap();
        rewrite_table(&files(folder)[file], change);
        let bytes = || Vec::from_iter(files(folder).iter().map(|file| fs::read(file).unwrap()));
        let (stored, elsewhere) = (bytes(), tempfile::tempdir().unwrap());
        let merged = Writer::open(&elsewhere).unwrap().merge(&Index::open(folder).unwrap());
        for error in [Writer::open(folder).map(drop), merged] {
            assert!(
                matches!(error, Err(Error::Incompatible { cause, .. }) if cause.contains("later earthtone"))
            );
        }
        assert_eq!((read(folder).unwrap(), bytes()), (before, stored));
    }
}
