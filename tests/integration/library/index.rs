//! An index that is written and searched through the public API.

use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::path::{Path, PathBuf};

use earthtone::{
    Answer, Clustering, Error, Example, Format, Index, Limit, Limits, Match, Part, Picture, Query, Rect,
    Refresh, Request, Scope, Writer, parse_accents, parse_palette,
};
use tempfile::TempDir;

use crate::harness::photos::{PHOTOS, photo};

fn indexed(paths: &[PathBuf]) -> (TempDir, Index) {
    let folder = tempfile::tempdir().unwrap();
    Writer::open(&folder).unwrap().refresh(paths, &Refresh::default(), |_| Continue(())).unwrap();
    let index = Index::open(&folder).unwrap();
    (folder, index)
}

fn few() -> (TempDir, Index) {
    indexed(&["coffee", "coffee-mirrored", "dunes", "owl", "parrot"].map(photo))
}

fn names(answer: &Answer) -> Vec<&str> {
    answer.hits.iter().map(|hit| hit.image.path.file_name().unwrap().to_str().unwrap()).collect()
}

fn look(name: &str) -> Query {
    Query::picture(&Picture::open(photo(name), &Limits::default()).unwrap(), Match::Look)
}

#[test]
fn at_most_never_raises_a_limit() {
    assert_eq!(Limit::nearest(5).at_most(10), Limit::nearest(5));
    assert_eq!(few().1.search(&look("owl"), Limit::nearest(2).at_most(4)).unwrap().hits.len(), 2);
}

#[test]
fn every_file_that_is_left_out_stays_out() {
    let query = look("coffee").without(photo("coffee")).without(photo("coffee-mirrored"));
    let answer = few().1.search(&query, Limit::nearest(3)).unwrap();
    let mut found = names(&answer);
    found.sort_unstable();
    assert_eq!(found, ["dunes.jpg", "owl.jpg", "parrot.jpg"]);
}

#[test]
fn a_search_under_folders_equals_the_whole_list_sifted() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(1));
    // Their names sort just before and just after a separator.
    let (root, parts) = (earthtone::resolve(&folder).unwrap(), ["a", "a b", "a.", "a0", "ab"]);
    let path = |rng: &mut fastrand::Rng, depth| {
        root.join((0..depth).map(|_| parts[rng.usize(..5)]).collect::<PathBuf>())
    };
    let mut writer = Writer::open(root.join("index")).unwrap();
    for count in [150, 40, 1] {
        let picture =
            |_| (path(&mut rng, 3), Picture::from_rgba(1, 1, vec![rng.u8(..), rng.u8(..), 9, 255]).unwrap());
        writer.insert(&(0..count).map(picture).collect::<Vec<_>>()).unwrap();
    }
    let (index, query) =
        (Index::open(root.join("index")).unwrap(), Query::palette(&[([90, 90, 9], 1.0)]).unwrap());
    let all = index.search(&query, Limit::nearest(500)).unwrap().hits;
    for round in 0..60 {
        let scope =
            Scope::default().under(path(&mut rng, round % 4)).unwrap().under(path(&mut rng, 2)).unwrap();
        let expected: Vec<_> =
            all.iter().filter(|hit| scope.contains(&hit.image.path)).take(7).cloned().collect();
        assert_eq!(index.search(&query.clone().among(scope), Limit::nearest(7)).unwrap().hits, expected);
    }
}

#[test]
fn inserted_pictures_differ_by_shape_and_outlive_a_refresh() {
    let (photos, folder) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::copy(photo("owl"), photos.path().join("owl.jpg")).unwrap();
    let grey = |width, height| Picture::from_rgba(width, height, [9, 9, 9, 255].repeat(6)).unwrap();
    let (wide, tall) = (photos.path().join("wide.jpg"), photos.path().join("tall.jpg"));
    let mut writer = Writer::open(&folder).unwrap();
    writer.insert(&[(wide.clone(), grey(6, 1)), (tall.clone(), grey(1, 6))]).unwrap();
    let mut refresh = || writer.refresh(&[&photos], &Refresh::default(), |_| Continue(())).unwrap();
    let stored = |path: &Path| Index::open(&folder).unwrap().find(path).unwrap().unwrap();
    assert_eq!(refresh().removed, 0);
    assert_ne!(stored(&wide).hash, stored(&tall).hash);

    fs::copy(photo("fig"), &wide).unwrap();
    assert_eq!(refresh().updated, 1);
    assert_eq!(
        (stored(&wide).facts.map(|facts| facts.format), stored(&tall).facts),
        (Some(Format::Jpeg), None)
    );
}

#[cfg(unix)]
#[test]
fn an_index_that_is_cut_short_while_open_is_an_error() {
    let (folder, index) = few();
    assert!(index.is_current() && index.search(&look("owl"), Limit::nearest(1)).is_ok());
    let segment = folder.path().join("earthtone-000001.segment");
    fs::File::create(&segment).unwrap();
    let error = index.search(&look("owl"), Limit::nearest(1)).unwrap_err();
    assert!(matches!(error, Error::Overwritten { path } if path == segment));
    assert!(!index.is_current() && index.ids(&Scope::default()).is_err() && index.find("owl.jpg").is_err());
}

#[test]
fn every_form_of_one_image_gives_one_query() {
    let ((_folder, index), path) = (few(), photo("parrot"));
    let (bytes, image) = (fs::read(&path).unwrap(), index.find(&path).unwrap().unwrap());
    let whole = Picture::open_at(&path, u32::MAX, &Limits::default()).unwrap();
    let given = Part::Given(Rect { x: 10, y: 20, width: 100, height: 90 });
    for kind in [None, Some(Match::Color), Some(Match::Subject), Some(Match::Look)] {
        for region in [None, Some(Part::Auto), Some(given)] {
            let mut request = Request::default();
            (request.kind, request.region) = (kind, region);
            let expected = request.describe(Example::File(&path)).unwrap();
            assert_eq!(
                expected.kind,
                kind.unwrap_or(if region.is_some() { Match::Subject } else { Match::Look })
            );
            for example in [Example::Bytes(&bytes, "bytes"), Example::Indexed(&index, &image)] {
                assert_eq!(request.describe(example).unwrap(), expected, "{kind:?} {region:?}");
            }
            // A picture at full size has been reduced another way, so it only comes close.
            let near = request.describe(Example::Picture(&whole)).unwrap().signature;
            assert!(near.distance(&expected.signature).unwrap() < 5.0, "{kind:?} {region:?}");
        }
    }
}

#[test]
fn flows_add_up_to_each_distance() {
    let ((_folder, index), request) = (few(), Request::default());
    let (palette, accents) =
        (parse_palette(&["navy:30", "tan"]).unwrap(), parse_accents(&["orange"]).unwrap());
    for example in [Example::File(&photo("fig")), Example::Palette(&palette), Example::Accents(&accents)] {
        let query = request.query(example).unwrap();
        let sources: Vec<_> = query.points().collect();
        for hit in index.search(&query, request.limit().unwrap()).unwrap().hits {
            let found = index.signature(&hit.image, query.kind()).unwrap().unwrap();
            let (targets, flows) = (found.points().collect::<Vec<_>>(), query.flows(&found).unwrap());
            let length = |a: &[f32], b: &[f32]| {
                a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>().sqrt()
            };
            let work: f64 =
                flows.iter().map(|flow| flow.share * length(sources[flow.from], targets[flow.to])).sum();
            assert!((work / flows.iter().map(|flow| flow.share).sum::<f64>() - hit.distance).abs() < 1e-3);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_linked_folder_is_a_scope_for_searches_and_groups_alike() {
    let (home, elsewhere) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    for name in ["owl", "fig"] {
        fs::copy(photo(name), elsewhere.path().join(name).with_extension("jpg")).unwrap();
    }
    fs::copy(photo("dog"), home.path().join("dog.jpg")).unwrap();
    std::os::unix::fs::symlink(&elsewhere, home.path().join("link")).unwrap();
    let (_folder, index) = indexed(&[home.path().into()]);
    let scope = Scope::default().under(home.path().join("link")).unwrap();
    let answer = index.search(&look("owl").among(scope.clone()), Limit::nearest(9)).unwrap();
    assert_eq!(names(&answer), ["owl.jpg", "fig.jpg"]);
    assert_eq!(index.albums(&scope, earthtone::AlbumOrder::Lightness, 2).unwrap()[0].images.len(), 2);
    assert_eq!(
        index.clusters(&scope, &Clustering::new(1), |_| Continue(())).unwrap().groups[0].members.len(),
        2
    );
    assert!(index.find(home.path().join("link/owl.jpg")).unwrap().is_some());
}

#[test]
fn an_image_of_another_snapshot_is_found_by_its_path() {
    let ((_folder, index), (_other_folder, other)) = (few(), indexed(&[photo("parrot")]));
    let parrot = other.find(photo("parrot")).unwrap().unwrap();
    assert_eq!(
        index.signature(&parrot, Match::Look).unwrap(),
        other.signature(&parrot, Match::Look).unwrap()
    );
    let owl = index.find(photo("owl")).unwrap().unwrap();
    assert!(other.signature(&owl, Match::Look).unwrap().is_none() && other.image(owl.id).is_err());
}

#[test]
fn long_work_can_be_stopped() {
    let stopped = few().1.clusters(&Scope::default(), &Clustering::new(2), |_| Break(()));
    assert!(matches!(stopped, Err(Error::Interrupted)));
}

#[test]
fn no_error_names_a_flag_or_a_command() {
    let (folder, index) = few();
    let (mut small, mut by_look) = (Limits::default(), Request::default());
    (small.max_pixels, by_look.kind) = (1, Some(Match::Look));
    let color = Picture::open(photo("owl"), &Limits::default()).unwrap().signature(Match::Color);
    let mut errors = vec![
        Index::open(PHOTOS).unwrap_err(),
        index.search(&look("owl"), Limit::nearest(0)).unwrap_err(),
        Query::signature(color, Match::Look).unwrap_err(),
        Picture::open(photo("owl"), &small).unwrap_err(),
        by_look.query(Example::Palette(&[([0; 3], 1.0)])).unwrap_err(),
    ];
    fs::write(folder.path().join("earthtone.manifest"), "damaged").unwrap();
    errors.extend(Index::verify(&folder).unwrap().faults);
    assert_eq!(errors.len(), 6);
    for message in errors.iter().map(Error::to_string) {
        assert!(
            !message.contains(" -") && !message.starts_with('-') && !message.contains("`earthtone"),
            "{message}"
        );
    }
}

#[test]
fn a_territory_is_touched_only_by_what_a_refresh_would_read() {
    let scratch = tempfile::tempdir().unwrap();
    let (root, mut territory) = (earthtone::resolve(&scratch).unwrap().join("photos"), None);
    ["trip", ".git", "exports"].iter().for_each(|folder| std::fs::create_dir_all(root.join(folder)).unwrap());
    std::fs::write(root.join("log"), "text").unwrap();
    let mut options = earthtone::Refresh::default();
    options.exclude = Some(vec!["exports".into(), "*.gif".into()]);
    let mut writer = earthtone::Writer::open(scratch.path().join("index")).unwrap();
    writer
        .refresh_surveying(
            &[&root],
            &options,
            |found| territory = Some(found),
            |_| std::ops::ControlFlow::Continue(()),
        )
        .unwrap();
    let territory = territory.unwrap();
    assert_eq!(Vec::from_iter(territory.folders()), [&root, &root.join("trip")]);
    for name in ["a.JPG", "trip/a.cr2", "a.xmp", ".a.jpg.icloud", "gone"] {
        assert!(territory.is_touched_by(&root.join(name)), "{name}");
    }
    for name in ["log", "a.txt", "a.mp4", "a.gif", ".a.jpg", ".git/a.jpg", "exports/a.jpg", "../a.jpg"] {
        assert!(!territory.is_touched_by(&root.join(name)), "{name}");
    }
    std::fs::create_dir(root.join("new.d")).unwrap();
    assert_eq!(
        ["trip", "new.d", ".git", "exports", "log"].map(|name| territory.is_reshaped_by(&root.join(name))),
        [true, true, false, false, false]
    );
}
