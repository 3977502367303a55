//! An index meets a later release: a better reader, a new kind, a new version of one, and a new format.

use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use tempfile::TempDir;

use super::library::{HOME, Library, catalog_with, changed};
use super::{STEPS_LEFT, files, pictures, read};
use crate::index::file::FORMAT;
use crate::index::manifest::Manifest;
use crate::index::write::Catalog;
use crate::{Error, Format, Index, Limit, Limits, Match, Query, Refresh, Scope, Summary, Writer};

fn with_better_bmp_reader() -> Catalog {
    Catalog { revision: |format| format.revision() + u16::from(format == Format::Bmp), ..Catalog::default() }
}

#[test]
fn a_better_reader_decodes_just_its_own_format_again() {
    let (library, later) = (Library::new(), with_better_bmp_reader());
    let (png, bmp) = (Format::Png.revision(), Format::Bmp.revision());
    // Neither a merge nor a compaction reads a file, so neither may raise a revision.
    let merged = Library::empty();
    merged.writer(&later).merge(&Index::open(&library.index).unwrap()).unwrap();
    assert_eq!(merged.revisions(), [png, bmp, png, bmp, png]);

    // A file under a new name has known bytes, and is decoded all the same.
    fs::rename(library.photos.path().join("d.bmp"), library.photos.path().join("d2.bmp")).unwrap();
    let Summary { unchanged, moved, decoded_again, .. } = library.refresh(&later);
    assert_eq!((unchanged, moved, decoded_again), (4, 1, 2));
    assert_eq!(library.revisions(), [png, bmp + 1, png, bmp + 1, png]);
    for catalog in [later, Catalog::default()] {
        assert_eq!(library.refresh(&catalog).decoded_again, 0);
    }
}

#[test]
fn a_file_that_is_over_the_limits_only_now_keeps_its_record() {
    let library = Library::new();
    let options = Refresh { limits: Limits { max_pixels: 10, ..Limits::default() }, ..Refresh::default() };
    let mut writer = library.writer(&with_better_bmp_reader());
    let summary = writer.refresh(&[&library.photos], &options, |_| Continue(())).unwrap();
    assert_eq!((summary.skipped.len(), summary.removed, library.revisions().len()), (2, 0, 5));
}

#[test]
fn a_new_kind_is_added_resumably_and_leaves_the_others_untouched() {
    static EXTRACTED: AtomicUsize = AtomicUsize::new(0);
    let library = Library::new();
    let (before, old_kinds) = (read(library.index.path()).unwrap(), library.kinds());
    let forbidden = |&kind| changed(kind, |kind| kind.points = |_| panic!("an old kind was extracted again"));
    let mut later = Catalog { kinds: Match::ALL.iter().map(forbidden).collect(), ..Catalog::default() };
    later.kinds.push(changed(Match::Color, |kind| {
        (kind.name, kind.is_optional) = ("tint", true);
        kind.points = |analysis| {
            EXTRACTED.fetch_add(1, SeqCst);
            (Match::Color.definition().points)(analysis)
        };
    }));
    library.refresh(&later);
    assert_eq!((EXTRACTED.load(SeqCst), library.kinds()), (0, old_kinds.clone()), "nobody asked for it");

    let with_tint = |images| [old_kinds.clone(), vec![("tint".into(), 1, images)]].concat();
    let mut writer = library.writer(&later);
    writer.kinds.add("tint", 1, None);
    let stop_after_two = |progress: crate::Progress| match progress.total {
        Some(_) if progress.done == 2 => Break(()),
        _ => Continue(()),
    };
    assert!(writer.refresh(&[&library.photos], &Refresh::default(), stop_after_two).unwrap().interrupted);
    drop(writer);
    assert_eq!(library.kinds(), with_tint(2));

    // A release that has never heard of the kind carries it through a compaction.
    library.writer(&Catalog::default()).compact().unwrap();
    assert_eq!((library.kinds(), Index::open(&library.index).unwrap().parts.len()), (with_tint(2), 1));

    EXTRACTED.store(0, SeqCst);
    assert_eq!((library.refresh(&later).decoded_again, EXTRACTED.load(SeqCst)), (3, 3));
    assert_eq!((library.kinds(), read(library.index.path()).unwrap()), (with_tint(5), before));
}

#[test]
fn a_query_says_how_many_images_it_could_not_see() {
    let library = Library::new();
    let earlier = Library::of_photos(&["owl"]);
    earlier.refresh(&Catalog { kinds: vec![Match::Color.definition()], ..Catalog::default() });
    library.writer(&Catalog::default()).merge(&Index::open(&earlier.index).unwrap()).unwrap();

    let look = |scope: Scope| {
        let index = Index::open(&library.index).unwrap();
        let signature = index.signatures(Match::Look).unwrap().next().unwrap().unwrap().1;
        let query = Query::signature(signature, Match::Look).unwrap().among(scope);
        let answer = index.search(&query, Limit::nearest(9)).unwrap();
        (answer.hits.len(), answer.unseen)
    };
    assert_eq!(look(Scope::default()), (5, 1));
    assert_eq!(look(Scope::default().under(&library.photos).unwrap()), (5, 0));
    let mut writer = library.writer(&Catalog::default());
    assert_eq!(
        writer.refresh(&[&earlier.photos], &Refresh::default(), |_| Continue(())).unwrap().decoded_again,
        1
    );
    assert_eq!(look(Scope::default()), (6, 0));
}

#[test]
fn a_new_version_of_a_kind_replaces_the_old_and_shuts_out_earlier_writers() {
    let (library, later) = (Library::new(), catalog_with(Match::Look, |kind| kind.version += 1));
    drop(library.writer(&later));
    assert_eq!(library.kinds()[2], ("look".into(), 2, 0), "old values are never stamped as new");
    assert_eq!(library.refresh(&later).decoded_again, 5);
    assert_eq!(library.kinds()[2], ("look".into(), 2, 5));

    let index = Index::open(&library.index).unwrap();
    assert!(index.parts.iter().all(|part| part.segment.signatures(Match::Look.definition()).is_none()));
    assert_eq!(index.signatures(Match::Color).unwrap().count(), 5);
    let merged = Writer::open(tempfile::tempdir().unwrap().path()).and_then(|mut other| other.merge(&index));
    for error in [index.check_keeps(Match::Look), Writer::open(&library.index).map(drop), merged] {
        assert!(matches!(error, Err(Error::Incompatible { cause, .. }) if cause.contains("newer version 2")));
    }
}

fn fixture(format: u32) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for file in fs::read_dir(format!("{HOME}/tests/format-{format}/index")).unwrap().map(Result::unwrap) {
        fs::write(folder.path().join(file.file_name()), fs::read(file.path()).unwrap()).unwrap();
    }
    folder
}

fn formats(folder: &Path) -> Vec<u32> {
    let segments = Index::open(folder).unwrap().parts.into_iter().map(|part| part.segment.file.format);
    segments.chain([Manifest::read(folder).unwrap().format]).collect()
}

#[test]
fn a_migration_that_fails_at_any_step_loses_nothing() {
    let roots = |folder: &Path| -> Vec<PathBuf> {
        Index::open(folder).unwrap().roots().map(|root| root.path.clone()).collect()
    };
    let stored = fixture(1);
    let (expected, mut was_mixed) = ((read(stored.path()).unwrap(), roots(stored.path())), false);
    assert_eq!(formats(stored.path()), [1, 1, 1]);
    for steps in 0.. {
        let folder = fixture(1);
        STEPS_LEFT.set(steps);
        drop(Writer::open(&folder));
        let spare = STEPS_LEFT.replace(usize::MAX);
        assert_eq!((read(folder.path()).unwrap(), roots(folder.path())), expected, "after {steps} steps");
        assert!(Index::verify(&folder).unwrap().faults.is_empty());
        was_mixed |= formats(folder.path()) == [1, FORMAT, FORMAT];

        drop(Writer::open(&folder).unwrap());
        assert_eq!((read(folder.path()).unwrap(), roots(folder.path())), expected);
        assert_eq!(formats(folder.path()), [FORMAT; 3]);
        if spare > 0 {
            break;
        }
    }
    assert!(was_mixed);
}

#[test]
fn format_2_is_not_written_again_and_loses_nothing_if_its_first_commit_fails() {
    let stored = fixture(2);
    let (segments, before) = (files(stored.path()).len() - 1, read(stored.path()).unwrap());
    drop(Writer::open(&stored).unwrap());
    assert_eq!(formats(stored.path()), vec![2; segments + 1]);
    Writer::open(&stored).unwrap().insert(&pictures([1])).unwrap();
    assert_eq!(formats(stored.path()), [vec![2; segments], vec![FORMAT; 2]].concat());
    let states = [before, read(stored.path()).unwrap()];
    for steps in 0.. {
        let folder = fixture(2);
        STEPS_LEFT.set(steps);
        let outcome = Writer::open(&folder).and_then(|mut writer| writer.insert(&pictures([1])));
        let spare = STEPS_LEFT.replace(usize::MAX);
        assert!(
            states[usize::from(outcome.is_ok())..].contains(&read(folder.path()).unwrap()),
            "after {steps} steps"
        );
        assert!(Index::verify(&folder).unwrap().faults.is_empty());
        if spare > 0 {
            break;
        }
    }
}
