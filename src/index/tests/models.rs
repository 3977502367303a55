//! A kind with a model: it is loaded once, may fail, works in batches, is named in the index, and changes no other.

use std::fs;
use std::ops::ControlFlow::Continue;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use super::library::{Library, catalog_with};
use super::read;
use crate::error::Result;
use crate::kind::test_kind::Toy;
use crate::kind::{Embedding, Model, ModelHandle};
use crate::{Error, Example, Index, Limit, Match, Picture, Query, Refresh, Request, Writer};

fn adding(kinds: &[Match]) -> Refresh {
    Refresh { with: kinds.to_vec(), ..Refresh::default() }
}

#[test]
fn a_kind_stores_its_vector_and_parts_from_its_own_side_and_changes_no_other_kind() {
    let others: Vec<_> = Match::ALL.iter().copied().filter(|&kind| kind != Match::Toy).collect();
    let [without, at_once, later] =
        [&[&others[..]][..], &[Match::ALL], &[&[Match::Toy], &others]].map(|steps| {
            let library = Library::of_photos(&["owl", "dunes", "fig", "parrot", "coffee"]);
            for kinds in steps {
                Writer::open(&library.index)
                    .unwrap()
                    .refresh(&[&library.photos], &adding(kinds), |_| Continue(()))
                    .unwrap();
            }
            library
        });
    for &kind in &others {
        assert!(
            [&at_once, &later].iter().all(|library| library.signatures(kind) == without.signatures(kind)),
            "{kind}"
        );
    }
    assert_eq!(at_once.signatures(Match::Toy), later.signatures(Match::Toy));

    let merged = tempfile::tempdir().unwrap();
    Writer::open(&merged).unwrap().merge(&Index::open(&at_once.index).unwrap()).unwrap();
    let (index, request) =
        (Index::open(&merged).unwrap(), Request { kind: Some(Match::Toy), ..Request::default() });
    let mut with_parts = 0;
    for (image, stored) in index.signatures(Match::Toy).unwrap().map(Result::unwrap) {
        assert_eq!(stored, request.describe(Example::File(&image.path)).unwrap().signature);
        with_parts += usize::from(stored != stored.clone().with_parts(None));
    }
    assert!(with_parts > 0);
    let kinds = index.info().unwrap().kinds;
    let named = Vec::from_iter(kinds.iter().filter_map(|kind| Some((&*kind.name, kind.model.as_deref()?))));
    assert_eq!(named, [("meaning", crate::model::NAME_IN_INDEX), ("toy", "toy@1")]);
}

#[test]
fn a_model_is_loaded_once_when_it_is_needed_and_a_failure_costs_nothing() {
    static LOADS: AtomicUsize = AtomicUsize::new(0);
    static BATCHES: Mutex<Vec<usize>> = Mutex::new(Vec::new());
    static MODEL: ModelHandle = ModelHandle::new(Some("toy@1"), 4, || match LOADS.fetch_add(1, SeqCst) {
        0 => Err(failure("it is not downloaded")),
        _ => Ok(Box::new(Counted)),
    });
    static LOST: ModelHandle = ModelHandle::new(Some("toy@1"), 4, || Err(failure("it has gone")));
    static WRONG: ModelHandle = ModelHandle::new(Some("toy@1"), 4, || Ok(Box::new(Short)));
    fn failure(cause: &str) -> Error {
        Error::Model { kind: "toy", cause: cause.into() }
    }
    struct Counted;
    impl Model for Counted {
        fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
            BATCHES.lock().unwrap().push(pictures.len());
            Toy.embed(pictures)
        }
    }
    struct Short;
    impl Model for Short {
        fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
            Ok(vec![Embedding { vector: vec![1], parts: vec![] }; pictures.len()])
        }
    }
    let library = Library::new();
    let refresh = |model: &'static ModelHandle, options: Refresh| {
        let mut writer = library.writer(&catalog_with(Match::Toy, |kind| kind.model = Some(model)));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let outcome = pool.install(|| writer.refresh(&[&library.photos], &options, |_| Continue(())));
        // A commit after a failure must not list the kind either.
        writer.remove(&["/nothing"]).unwrap();
        outcome.map(|summary| summary.decoded_again).map_err(|error| error.to_string())
    };
    let before = (read(library.index.path()).unwrap(), library.kinds());
    assert_eq!((refresh(&MODEL, adding(&[])), LOADS.load(SeqCst)), (Ok(0), 0));
    assert_eq!(
        refresh(&MODEL, adding(&[Match::Toy])).unwrap_err(),
        "the model of `toy` cannot be used: it is not downloaded"
    );
    assert_eq!((read(library.index.path()).unwrap(), library.kinds()), before);

    assert_eq!((refresh(&MODEL, adding(&[Match::Toy])), LOADS.load(SeqCst)), (Ok(5), 2));
    assert_eq!(*BATCHES.lock().unwrap(), [4, 1]);
    assert_eq!(refresh(&LOST, adding(&[Match::Toy])), Ok(0), "nothing needs it");

    let whole = read(library.index.path()).unwrap();
    image::GrayImage::new(3, 3).save(library.photos.path().join("new.png")).unwrap();
    assert!(refresh(&LOST, adding(&[])).unwrap_err().ends_with("it has gone"));
    assert!(refresh(&WRONG, adding(&[])).unwrap_err().ends_with("wrong shape"));
    assert_eq!((read(library.index.path()).unwrap(), library.signatures(Match::Toy).len()), (whole, 5));
    // A file that is refused leaves the others of its batch whole.
    fs::write(library.photos.path().join("nonsense.png"), "no picture").unwrap();
    refresh(&MODEL, adding(&[])).unwrap();
    assert_eq!((library.signatures(Match::Toy).len(), LOADS.load(SeqCst)), (6, 2));
}

#[test]
fn vectors_of_another_model_are_neither_searched_nor_mixed_in() {
    static OTHER: ModelHandle = ModelHandle::new(Some("other@7"), 1, || Ok(Box::new(Toy)));
    let library = Library::new();
    let mut writer = library.writer(&catalog_with(Match::Toy, |kind| kind.model = Some(&OTHER)));
    writer.refresh(&[&library.photos], &adding(&[Match::Toy]), |_| Continue(())).unwrap();
    drop(writer);
    let (index, picture) = (Index::open(&library.index).unwrap(), &super::pictures(0..1)[0].1);
    let search = |kind| index.search(&Query::picture(picture, kind), Limit::nearest(9));
    assert_eq!(search(Match::Look).unwrap().hits.len(), 5);
    let merged = Writer::open(tempfile::tempdir().unwrap().path()).and_then(|mut other| other.merge(&index));
    for error in [search(Match::Toy).map(drop), Writer::open(&library.index).map(drop), merged] {
        assert!(matches!(error, Err(Error::Incompatible { cause, .. }) if cause.contains("from other@7")));
    }
}
