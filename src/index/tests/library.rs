//! A folder of pictures with its index, and the catalogs of other releases.

use std::fs;
use std::ops::ControlFlow::Continue;

use tempfile::TempDir;

use crate::index::write::Catalog;
use crate::kind::Kind;
use crate::{Index, Match, Refresh, Scope, Signature, Summary, Writer};

pub const HOME: &str = env!("CARGO_MANIFEST_DIR");

pub struct Library {
    pub photos: TempDir,
    pub index: TempDir,
}

impl Library {
    pub fn empty() -> Self {
        Self { photos: tempfile::tempdir().unwrap(), index: tempfile::tempdir().unwrap() }
    }

    /// Some of the sample photos, not yet indexed.
    pub fn of_photos(names: &[&str]) -> Self {
        let library = Self::empty();
        for name in names.iter().map(|name| format!("{name}.jpg")) {
            fs::copy(format!("{HOME}/assets/photos/{name}"), library.photos.path().join(name)).unwrap();
        }
        library
    }

    /// Three PNG files and two BMP files, and the index of today's release.
    pub fn new() -> Self {
        let library = Self::empty();
        for (number, name) in (1..).zip(["a.png", "b.bmp", "c.png", "d.bmp", "e.png"]) {
            let color = |x, y| image::Rgb([(number * 40) as u8, (x * number * 5) as u8, (y * 30) as u8]);
            image::RgbImage::from_fn(9, 7, color).save(library.photos.path().join(name)).unwrap();
        }
        assert_eq!(library.refresh(&Catalog::default()).added, 5);
        library
    }

    pub fn writer(&self, catalog: &Catalog) -> Writer {
        Writer::open_with(self.index.path(), catalog.clone()).unwrap()
    }

    pub fn refresh(&self, catalog: &Catalog) -> Summary {
        self.writer(catalog).refresh(&[&self.photos], &Refresh::default(), |_| Continue(())).unwrap()
    }

    /// Each kind's name, version and images.
    pub fn kinds(&self) -> Vec<(String, u32, usize)> {
        let kinds = Index::open(&self.index).unwrap().info().unwrap().kinds;
        kinds.into_iter().map(|kind| (kind.name, kind.version, kind.images)).collect()
    }

    pub fn signatures(&self, kind: Match) -> Vec<Signature> {
        Index::open(&self.index).unwrap().signatures(kind).unwrap().map(|entry| entry.unwrap().1).collect()
    }

    /// In order of path.
    pub fn revisions(&self) -> Vec<u16> {
        let index = Index::open(&self.index).unwrap();
        let ids = index.ids(&Scope::default()).unwrap().into_iter();
        ids.map(|id| index.segment(id).provenance(id.record).unwrap().revision()).collect()
    }
}

pub fn changed(kind: Match, change: impl FnOnce(&mut Kind)) -> &'static Kind {
    let kind = Box::leak(Box::new(*kind.definition()));
    change(kind);
    kind
}

/// Today's, with one kind changed.
pub fn catalog_with(kind: Match, change: impl FnOnce(&mut Kind)) -> Catalog {
    let mut catalog = Catalog::default();
    catalog.kinds[kind as usize] = changed(kind, change);
    catalog
}
