//! What a writer does not know, it carries along or refuses.

use std::fs;
use std::path::Path;

use super::library::Library;
use super::{files, read, rewrite_table};
use crate::index::file::Table;
use crate::index::write::Catalog;
use crate::{Error, Index, Scope, Writer};

/// Adds a changed copy of the first of a list of tables.
fn within(list: &'static str, change: fn(Table) -> Table) -> impl Fn(Table) -> Table {
    move |mut table| {
        let mut tables: Vec<Table> = table.take(list).unwrap();
        tables.push(change(tables[0].clone()));
        table.with(list, tables)
    }
}

/// Adds an annex of a later release's, with the entries that the metadata has.
fn with_notes(table: Table) -> Table {
    within("annexes", |annex| annex.with("name", "notes"))(table)
}

/// In order of path: how many sidecars each entry of that annex lists.
fn notes(folder: impl AsRef<Path>) -> Vec<Option<usize>> {
    let index = Index::open(folder).unwrap();
    let entry = |id: crate::ImageId| index.segment(id).annex("notes")?.entry(id.record).unwrap();
    let ids = index.ids(&Scope::default()).unwrap().into_iter();
    ids.map(|id| entry(id).map(|entry| entry.sidecars.len())).collect()
}

#[test]
fn an_unknown_annex_and_an_unknown_setting_are_carried_along() {
    let library = Library::new();
    let file = |name: &str| library.photos.path().join(name);
    fs::write(file("b.xmp"), "").unwrap();
    library.refresh(&Catalog::default());
    files(library.index.path()).iter().rev().skip(1).for_each(|segment| rewrite_table(segment, with_notes));
    let settings = Table::default().with("colour of the shed", "green");
    rewrite_table(files(library.index.path()).last().unwrap(), |table| table.with("settings", &settings));

    fs::rename(file("b.bmp"), file("z.bmp")).unwrap();
    image::GrayImage::new(2, 2).save(file("a.png")).unwrap();
    library.refresh(&Catalog::default());
    let merged = tempfile::tempdir().unwrap();
    Writer::open(&merged).unwrap().merge(&Index::open(&library.index).unwrap()).unwrap();
    for folder in [&library.index, &merged] {
        assert_eq!(notes(folder), [None, Some(0), Some(0), Some(0), Some(1)]);
        assert_eq!(Writer::open(folder).unwrap().settings, settings);
    }
}

#[test]
fn an_unknown_field_or_layout_is_read_past_and_never_written_away() {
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
