//! The searches by words and by shades against working every image out in full, and the pass that adds `meaning`.

use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::LazyLock;
use std::time::{Duration, UNIX_EPOCH};

use fastrand::Rng;

use super::library::{Library, catalog_with};
use super::pictures;
use crate::error::Result;
use crate::kind::{Embedding, Model, ModelHandle};
use crate::meaning::{LENGTH, PARTS};
use crate::{
    Example, Hit, Index, Limit, Match, Picture, Query, Refresh, Request, Scope, Shade, Signature, Stage,
    Words, Writer, optimal_plan,
};

/// Has the shape of the real one, and takes no time.
struct Hashing;

impl Model for Hashing {
    fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
        let embed = |picture: &&Picture| {
            let mut rng = Rng::with_seed(xxhash_rust::xxh3::xxh3_64(picture.pixels()));
            let count = [1, 2, 16][rng.usize(..3)].min(PARTS);
            let part =
                |_| ((Embedding::MASS / count as u32) as u16, (0..LENGTH).map(|_| rng.i8(-8..8)).collect());
            let parts = (0..count).map(part).collect();
            Embedding { vector: (0..LENGTH).map(|_| rng.i8(-40..=40)).collect(), parts }
        };
        Ok(pictures.iter().map(embed).collect())
    }
}

static HASHING: ModelHandle =
    ModelHandle::new(Some(crate::model::NAME_IN_INDEX), 1, || Ok(Box::new(Hashing)));

/// Two segments, with deleted records.
static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let (library, pictures) = (Library::empty(), pictures(0..1200));
    let mut writer = library.writer(&catalog_with(Match::Meaning, |kind| kind.model = Some(&HASHING)));
    writer.kinds.add_own(Match::Meaning.definition());
    pictures.chunks(1100).for_each(|batch| writer.insert(batch).unwrap());
    writer.remove(&Vec::from_iter(pictures.iter().step_by(13).map(|named| &named.0))).unwrap();
    Index::open(&library.index).unwrap()
});

fn all(query: &Query) -> Vec<Hit> {
    INDEX.search(&query.clone().exhaustive(), Limit::within(f64::INFINITY)).unwrap().hits
}

/// Returns how many the stages before the last rejected.
fn check_against_exhaustive(query: &Query) -> usize {
    let (all, answer) = (all(query), INDEX.search(query, Limit::nearest(7)).unwrap());
    assert_eq!(answer.hits, all[..7]);
    let within = INDEX.search(query, Limit::within(all[20].distance)).unwrap().hits;
    assert_eq!(within, Vec::from_iter(all.iter().filter(|hit| hit.distance <= all[20].distance).cloned()));
    answer.stats.stages().filter(|stage| stage.0 != Stage::Solve).map(|stage| stage.1).sum()
}

fn stored(hit: &Hit, kind: Match) -> Signature {
    INDEX.signature(&hit.image, kind).unwrap().unwrap()
}

#[test]
fn a_search_by_words_gives_the_stated_distance_and_equals_brute_force() {
    for text in ["dog", "a cat, a dog, a cab and a b c"] {
        let words = Words::new(text).unwrap();
        let (query, mut weak) = (Query::words(&words), 0);
        for hit in all(&query).iter().step_by(9) {
            let signature = stored(hit, Match::Meaning);
            let truth = words.plain_distance(signature.vector().unwrap(), signature.parts());
            assert!((hit.distance - truth).abs() < 0.02, "{} for {truth}", hit.distance);
            assert_eq!(hit.is_weak, hit.distance > words.weak_beyond());
            weak += usize::from(hit.is_weak);
        }
        assert!(weak > 0 && check_against_exhaustive(&query) > 100);
        check_against_exhaustive(&query.among(Scope::default().name_containing("7")));
    }
}

#[test]
fn words_in_a_colour_rank_by_the_sum_and_stay_weak_by_the_words_alone() {
    let (words, teal) =
        (Words::new("cat").unwrap(), [("blue".parse().unwrap(), 0.2), ([42, 111, 123].into(), 0.1)]);
    let request = Request { colors: Some(crate::Coloring::Shades(teal.to_vec())), ..Request::default() };
    let query = request.query(Example::Words(&words)).unwrap();
    let [alone, colors] = [Query::words(&words), Query::shades(&teal).unwrap()].map(|query| all(&query));
    for hit in all(&query).iter().step_by(17) {
        let [alone, colors] =
            [&alone, &colors].map(|hits| hits.iter().find(|other| other.image == hit.image).unwrap());
        assert_eq!((hit.distance, hit.is_weak), (alone.distance + 0.2 * colors.distance, alone.is_weak));
    }
    check_against_exhaustive(&query);
    check_against_exhaustive(&Query::shades(&teal).unwrap().plus(Query::words(&words), 3.0).unwrap());
}

#[test]
fn a_liked_image_rises_and_an_unliked_one_falls() {
    let words = Words::new("cat").unwrap();
    let own = stored(&all(&Query::words(&words))[0], Match::Meaning);
    for example in [Example::Words(&words), Example::Signature(&own)] {
        let mut request = Request::default();
        let before = all(&request.query(example).unwrap());
        request.like(Example::Signature(&stored(&before[600], Match::Meaning))).unwrap();
        request.unlike(Example::Signature(&stored(&before[3], Match::Meaning))).unwrap();
        let query = request.query(example).unwrap();
        let after = all(&query);
        let rank = |hit: &Hit| after.iter().position(|other| other.image == hit.image).unwrap();
        assert!(rank(&before[600]) < 5 && rank(&before[3]) > 100);
        check_against_exhaustive(&query);
    }
    let mut request = Request::default();
    request.like(Example::Signature(&own)).unwrap();
    assert!(
        request
            .query(Example::Accents(&[([0; 3], 0.1)]))
            .unwrap_err()
            .to_string()
            .contains("not one by color")
    );
}

#[test]
fn a_search_by_shades_is_the_optimum_for_their_costs_with_the_most_of_them_first() {
    let (named, mut rng) = (Vec::from_iter(Shade::named()), Rng::with_seed(8));
    for round in 0..12 {
        let shares = [&[0.1][..], &[0.6, 0.0, 0.4], &[0.05, 0.3, 0.2], &[1.0]][round % 4];
        let mut shades = Vec::from_iter(shares.iter().map(|&share| (named[rng.usize(..named.len())], share)));
        if round % 4 == 2 {
            shades[1].0 = [rng.u8(..), rng.u8(..), rng.u8(..)].into();
        }
        let (query, asked) = (Query::shades(&shades).unwrap(), shares.iter().sum::<f64>());
        check_against_exhaustive(&query);
        let (all, mut last_share) = (all(&query), 1.0);
        for hit in all.iter().take(30).chain(all.iter().step_by(61)) {
            let found = stored(hit, Match::Color);
            let row = |(shade, _): &(Shade, f64)| {
                Vec::from_iter(found.points().map(|point| f64::from(shade.area().cost(point))))
            };
            let costs = Vec::from_iter(shades.iter().map(row).chain([vec![0.0; found.points().len()]]));
            let supplies = [shares, &[(1.0 - asked).max(0.0)]].concat();
            let truth =
                optimal_plan(&supplies, &Vec::from_iter(found.weights()), &costs).unwrap().cost() / asked;
            let flows = query.flows(&found).unwrap().into_iter();
            let moved: f64 =
                flows.map(|flow| flow.share * query.cost(flow.from, found.point(flow.to)).unwrap()).sum();
            assert!(
                (hit.distance - truth).abs() < 2e-3 && (moved / asked - truth).abs() < 2e-3,
                "{} for {truth}",
                hit.distance
            );
        }
        for hit in all.iter().take_while(|hit| hit.distance == 0.0 && round % 4 == 0) {
            let (found, area) = (stored(hit, Match::Color), shades[0].0.area());
            let share = found
                .points()
                .zip(found.weights())
                .filter(|(point, _)| area.cost(point) == 0.0)
                .map(|inside| inside.1)
                .sum();
            assert!(share <= std::mem::replace(&mut last_share, share));
        }
    }
}

#[test]
fn meaning_comes_in_a_second_pass_from_the_newest_photo_back() {
    static SEEN: std::sync::Mutex<Vec<u32>> = std::sync::Mutex::new(Vec::new());
    static LOGGED: ModelHandle =
        ModelHandle::new(Some(crate::model::NAME_IN_INDEX), 1, || Ok(Box::new(Logged)));
    struct Logged;
    impl Model for Logged {
        fn embed(&self, pictures: &[&Picture]) -> Result<Vec<Embedding>> {
            SEEN.lock().unwrap().extend(pictures.iter().map(|picture| picture.width()));
            Hashing.embed(pictures)
        }
    }
    let library = Library::empty();
    let names =
        [("a 2019-05-01", 3, 0), ("b 2023-01-09", 1, 0), ("c", 5, 10), ("d 2021-07-20", 2, 0), ("e", 4, 99)];
    for (name, width, modified) in names {
        let path = library.photos.path().join(format!("{name}.png"));
        image::GrayImage::new(width, 2).save(&path).unwrap();
        fs::File::options()
            .write(true)
            .open(path)
            .unwrap()
            .set_modified(UNIX_EPOCH + Duration::from_secs(modified))
            .unwrap();
    }
    let refresh = |stops: bool| {
        let mut writer = library.writer(&catalog_with(Match::Meaning, |kind| kind.model = Some(&LOGGED)));
        let (options, mut has_begun) = (Refresh { with: vec![Match::Meaning], ..Refresh::default() }, false);
        let progress = |progress: crate::Progress| {
            has_begun |= progress.total.is_some() && progress.done == 1 && !SEEN.lock().unwrap().is_empty();
            assert!(!has_begun || progress.time_left.is_some());
            if stops && has_begun { Break(()) } else { Continue(()) }
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        pool.install(|| writer.refresh(&[&library.photos], &options, progress)).unwrap()
    };
    let first = refresh(true);
    assert_eq!((first.added, first.unchanged, first.decoded_again, first.interrupted), (5, 0, 0, true));
    assert_eq!([Match::Look, Match::Meaning].map(|kind| library.signatures(kind).len()), [5, 1]);
    SEEN.lock().unwrap().clear();
    let second = refresh(false);
    assert_eq!(
        (second.unchanged, second.decoded_again, &SEEN.lock().unwrap()[..]),
        (5, 4, &[2, 3, 4, 5][..])
    );
    let info = Writer::open(&library.index).and_then(|_| Index::open(&library.index)?.info()).unwrap();
    assert!(info.kinds.iter().any(|kind| kind.name == "meaning" && kind.images == 5));
}
