//! Uses every public item of release 1 as a program would. It is never edited: if it stops compiling or passing,
//! a promise has been broken.

use std::collections::BTreeMap;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{ControlFlow, Range};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use earthtone::partition::{
    GatherCost, Gathering, KMedoids, MedoidMethod, Medoids, SizeClasses, r_gather, size_classes,
};
use earthtone::variance::{Objective, Split, best_interval, best_rectangle};
use earthtone::{
    Answer, Decision, Error, Hit, Image, Index, Limit, Limits, Match, Picture, Progress, Query, Rect,
    Refresh, Refusal, Region, Result, Signature, Skipped, Stage, Stats, Summary, Writer,
};

const PHOTOS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/photos");

fn photo(name: &str) -> PathBuf {
    Path::new(PHOTOS).join(name)
}

fn names(answer: Result<Answer>) -> Vec<String> {
    let name = |Hit { image, .. }: Hit| image.path.file_name().unwrap().to_str().unwrap().to_owned();
    answer.unwrap().hits.into_iter().map(name).collect()
}

macro_rules! have {
    ([$($bound:tt)+]: $($item:ty),+) => {{
        fn check<T: Send + Sync + Unpin + Debug + $($bound)+>() {}
        $(check::<$item>();)+
    }};
}

/// Compiling is the test.
const _: fn() = || {
    have!([UnwindSafe + RefUnwindSafe + 'static]: Index, Writer, Picture, Signature, Answer, Summary, Refresh);
    have!([Clone]: Picture, Query, Refresh, KMedoids);
    have!([Clone + PartialEq]: Answer, Hit, Signature, Stats, Medoids, Gathering, Split);
    have!([Clone + Eq]: Image, Skipped, Summary, Refusal, SizeClasses);
    have!([Copy + PartialEq]: Limit, Region);
    have!([Copy + Eq]: Limits, Progress, Decision, MedoidMethod, GatherCost, Objective);
    have!([Copy + Eq + Hash]: Match, Rect, Stage);
    have!([Default]: Limits, Match, Refresh, Stats, Summary, MedoidMethod);
    have!([Display]: Match, Stage, MedoidMethod);
    have!([std::error::Error + 'static]: Error, Refusal);
};

#[test]
fn an_index_is_written_and_searched() -> Result<()> {
    let (scratch, limits) = (tempfile::tempdir().unwrap(), Limits::default());
    let (folder, other) = (scratch.path().join("index"), scratch.path().join("other"));
    let text = scratch.path().join("text.jpg");
    std::fs::write(&text, "no picture").unwrap();

    let mut options = Refresh::default();
    (options.exclude, options.prune, options.limits) = (Some(vec!["*.tmp".to_owned()]), false, limits);
    let files = [photo("coffee.jpg"), photo("coffee-mirrored.jpg"), photo("parrot.jpg"), text];
    let (mut writer, mut last): (Writer, (usize, Option<usize>)) = (Writer::open(&folder)?, (0, None));
    let summary: Summary = writer.refresh(&files, &options, |Progress { done, total, .. }| {
        last = (done, total);
        ControlFlow::Continue(())
    })?;
    let Summary {
        added, updated, moved, removed, unchanged, skipped, unsupported, absent, interrupted, ..
    } = summary;
    assert_eq!(([added, updated, moved, removed, unchanged], last), ([3usize, 0, 0, 0, 0], (4, Some(4))));
    let [Skipped { path, reason, .. }] = &skipped[..] else { panic!("{skipped:?}") };
    assert!(path.ends_with("text.jpg") && reason.contains("not an image"));
    assert_eq!(
        (unsupported, absent, interrupted),
        (BTreeMap::<String, usize>::new(), Vec::<Skipped>::new(), false)
    );
    assert!(matches!(Writer::open(&folder), Err(Error::Locked { path }) if path == folder));

    let red = Picture::from_rgba(2, 1, vec![255, 0, 0, 255, 255, 0, 0, 255])?;
    let mut second = Writer::open(&other)?;
    second.insert(&[(scratch.path().join("red"), red.clone()), (scratch.path().join("gone"), red)])?;
    second.compact()?;
    assert_eq!(second.remove(&[scratch.path().join("gone")])?, vec![1usize]);
    assert_eq!(Index::open_all(&[&folder, &other])?.len(), 4);
    writer.merge(&Index::open(&other)?)?;

    let index: Index = Index::open(&folder)?;
    assert!(index.len() == 4 && !index.is_empty());
    let coffee = Picture::open(photo("coffee.jpg"), &limits)?;
    let query = Query::picture(&coffee, Match::Look);
    let Answer { hits, stats, .. } = index.search(&query, Limit::nearest(2))?;
    let Hit { image: Image { path, width, height, bytes, subject, .. }, distance, .. } = hits[0].clone();
    let found: (PathBuf, u32, u32, u64, Option<Rect>, f64) = (path, width, height, bytes, subject, distance);
    let size = std::fs::metadata(photo("coffee.jpg")).unwrap().len();
    assert!(found.0.ends_with("coffee.jpg"));
    assert_eq!((found.1, found.2, found.3, found.5), (coffee.width(), coffee.height(), size, 0.0));
    assert_eq!(found.4, coffee.regions(1).first().map(|region| region.rect));
    let stages: Vec<(Stage, usize, Duration)> = stats.stages().collect();
    assert_eq!(stages.iter().map(|stage| stage.1).sum::<usize>() + stats.solved, stats.candidates);

    let nearest = |query: &Query| names(index.search(query, Limit::nearest(1)));
    assert_eq!(nearest(&query.clone().without(photo("coffee.jpg")).exhaustive()), ["coffee-mirrored.jpg"]);
    assert_eq!(nearest(&query.clone().under(scratch.path())?), ["red"]);
    assert_eq!(nearest(&query.clone().matching(&["p*.jpg"])?), ["parrot.jpg"]);
    assert_eq!(nearest(&Query::palette(&[([255, 0, 0], 1.0)])?), ["red"]);
    assert_eq!(nearest(&Query::containing(&[([255, 0, 0], 0.5)])?), ["red"]);
    assert_eq!(names(index.search(&query, Limit::within(1e9).at_most(3))).len(), 3);
    for kind in [Match::Color, Match::Subject, Match::Look] {
        let stored: Vec<(Image, Signature)> = index.signatures(kind)?.collect::<Result<_>>()?;
        assert!(
            stored.len() == 4 && stored.iter().any(|(_, signature)| *signature == coffee.signature(kind))
        );
        assert_eq!(nearest(&Query::signature(coffee.signature(kind), kind)?), ["coffee.jpg"]);
    }
    assert_eq!(format!("{} {} {}", Match::Color, Match::Subject, Match::default()), "color subject look");
    Ok(())
}

#[test]
fn pictures_are_read_or_refused() -> Result<()> {
    let bytes = std::fs::read(photo("balloon.jpg")).unwrap();
    let picture: Result<Picture, Refusal> = Picture::from_bytes(&bytes, &Limits::default());
    let regions: Vec<Region> = picture.unwrap().regions(1);
    let Region { rect: Rect { x, y, width, height }, score, .. } = regions[0];
    assert!((0.0f32..=1.0).contains(&score));
    assert_eq!(Rect { x, y, width, height }, Rect { x: 120u32, y: 88u32, width: 272u32, height: 336u32 });

    let refusal = |bytes: &[u8], limits: &Limits| Picture::from_bytes(bytes, limits).unwrap_err();
    let mut limits = Limits::default();
    assert_eq!((limits.max_pixels, limits.max_bytes), (500_000_000u64, 1u64 << 30));
    assert_eq!(refusal(b"", &limits), Refusal::Empty);
    assert_eq!(refusal(b"plain text", &limits), Refusal::NotAnImage);
    assert_eq!(refusal(&bytes[..bytes.len() / 10], &limits), Refusal::Truncated);
    limits.max_pixels = 9;
    assert_eq!(refusal(&bytes, &limits), Refusal::TooManyPixels { width: 512, height: 512, limit: 9 });
    limits.max_bytes = 9;
    assert_eq!(refusal(&bytes, &limits), Refusal::TooManyBytes { bytes: bytes.len() as u64, limit: 9 });
    for refusal in [
        Refusal::Transparent,
        Refusal::OutOfMemory,
        Refusal::Unsupported(String::from("x")),
        Refusal::Damaged(String::from("x")),
    ] {
        assert!(Error::Picture { path: PathBuf::from("a.jpg"), refusal }.to_string().starts_with("a.jpg: "));
    }
    Ok(())
}

#[test]
fn errors_are_told_apart() {
    let (scratch, path) = (tempfile::tempdir().unwrap(), PathBuf::from("a"));
    let missing = Picture::open(scratch.path().join("none.jpg"), &Limits::default());
    assert!(
        matches!(missing, Err(Error::Io { path: _, source }) if source.kind() == std::io::ErrorKind::NotFound)
    );
    assert!(matches!(Index::open(scratch.path()), Err(Error::NoIndex { path }) if path == scratch.path()));
    assert!(
        matches!(Picture::from_rgba(1, 1, Vec::new()), Err(Error::Invalid(message)) if !message.is_empty())
    );
    let cause = String::from("the cause");
    for error in
        [Error::Damaged { path: path.clone(), cause: cause.clone() }, Error::Incompatible { path, cause }]
    {
        assert!(error.to_string().contains("the cause"));
    }
}

#[test]
fn signatures_are_compared() -> Result<()> {
    let a = Signature::new(&[[0.0, 0.0], [4.0, 0.0]], &[1.0, 3.0])?;
    let b = Signature::new(&[vec![0.0, 3.0]], &[5.0])?;
    let (points, weights): (Vec<&[f32]>, Vec<f64>) =
        (a.points().clone().collect(), a.weights().clone().collect());
    assert_eq!((a.dimensions(), a.points().len(), a.weights().len()), (2usize, 2, 2));
    assert_eq!((points[1], weights), (&[4.0, 0.0][..], vec![0.25, 0.75]));
    assert!((a.distance(&b)? - 4.5f64).abs() < 1e-5);
    let Decision { within, stage, .. } = a.within(&b, 1.0)?;
    assert_eq!((within, stage), (false, Stage::Root));
    let stages =
        [Stage::Root, Stage::Boxes, Stage::Axes, Stage::Filter, Stage::Lift, Stage::Tree, Stage::Solve];
    assert_eq!(stages.map(|stage| stage.to_string()).join(" "), "root boxes axes filter lift tree solve");
    let limits: [usize; 2] = [Signature::MAX_POINTS, Signature::MAX_DIMENSIONS];
    assert!(limits.iter().all(|&limit| limit >= 4096));
    Ok(())
}

#[test]
fn sets_are_partitioned() -> Result<()> {
    let places: [f64; 6] = [0.0, 1.0, 2.0, 10.0, 11.0, 12.0];
    for cost in [GatherCost::Cellular, GatherCost::Median] {
        let Gathering { groups, cost, .. } = r_gather(&places, 3, cost)?;
        assert!(groups == vec![vec![0usize, 1, 2], vec![3, 4, 5]] && cost > 0.0f64);
    }
    let SizeClasses { sizes, total, .. } = size_classes(&[(2u32, 10u64), (3, 1), (8, 1)], 2)?;
    assert_eq!((sizes, total), (vec![2u32, 8], 36u64));

    use MedoidMethod::{Alternating, Greedy, LazyGreedy, LazySwap, Swap};
    for method in [Alternating, Greedy, LazyGreedy, Swap, LazySwap] {
        assert_eq!(method.to_string().parse::<MedoidMethod>()?, method);
        let seen = AtomicU64::new(0);
        let progress = |evaluations: u64| seen.store(evaluations, Ordering::Relaxed);
        let search = KMedoids::new(2).method(method).seed(7u64).symmetric(true).progress(&progress);
        let Medoids { medoids, assignment, objective, evaluations, .. } =
            search.run(6, |a: usize, b: usize| 1.0 - (places[a] - places[b]).abs() / 12.0)?;
        let found: (Vec<usize>, Vec<usize>, f64, u64) = (medoids, assignment, objective, evaluations);
        assert!(found.0.len() == 2 && found.1[0] == found.1[2] && found.1[0] != found.1[5]);
        assert!(found.2 > 0.0 && found.3 > 0);
    }
    Ok(())
}

#[test]
fn the_part_that_stands_out_is_found() -> Result<()> {
    for objective in [Objective::Variance, Objective::MeanDifference] {
        let split: Option<Split> = best_interval(&[0.0, 0.0, 9.0, 0.0, 0.0], objective)?;
        let Split { columns, rows, value, inside, outside, .. } = split.unwrap();
        let found: (Range<usize>, Range<usize>, f64, f64) = (columns, rows, inside, outside);
        assert!(found == (2..3, 0..1, 9.0, 0.0) && value > 0.0f64);
        let split = best_rectangle(&[0.0, 0.0, 0.0, 0.0, 9.0, 0.0, 0.0, 0.0, 0.0], 3, objective)?.unwrap();
        assert_eq!((split.columns, split.rows), (1..2, 1..2));
    }
    Ok(())
}
