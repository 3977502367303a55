//! The searches over stored vectors, and by sums of several kinds, against comparing every pair.

use std::sync::LazyLock;

use fastrand::Rng;

use super::pictures;
use crate::index::write::Catalog;
use crate::{Image, Index, Limit, Match, Query, Scope, Signature, SignatureIndex, Stage, Writer};

/// Three segments with deleted records, of which the last lacks `toy`.
static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let (folder, pictures) = (tempfile::tempdir().unwrap(), pictures(0..2320));
    let mut writer = Writer::open(&folder).unwrap();
    writer.kinds.add_own(Match::Toy.definition());
    pictures[..2300].chunks(2100).for_each(|batch| writer.insert(batch).unwrap());
    drop(writer);
    let mut catalog = Catalog::default();
    catalog.kinds.retain(|kind| !kind.is_optional);
    let mut writer = Writer::open_with(folder.path(), catalog).unwrap();
    writer.insert(&pictures[2300..]).unwrap();
    writer.remove(&Vec::from_iter(pictures.iter().step_by(11).map(|named| &named.0))).unwrap();
    Index::open(&folder).unwrap()
});

fn stored(kind: Match) -> (Vec<Image>, Vec<Signature>) {
    INDEX.signatures(kind).unwrap().map(Result::unwrap).unzip()
}

/// `all` has distances, with places in `images`. Returns how many were rejected before any lift.
fn check_search(query: &Query, images: &[Image], all: &mut [(f64, usize)]) -> usize {
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let expected = Vec::from_iter(all[..12].iter().map(|&(distance, at)| (distance, &images[at].path)));
    let early = [Limit::nearest(12), Limit::within(all[11].0).at_most(12)].map(|limit| {
        let answer = INDEX.search(query, limit).unwrap();
        assert_eq!(Vec::from_iter(answer.hits.iter().map(|hit| (hit.distance, &hit.image.path))), expected);
        let rejected: usize = answer.stats.stages().map(|stage| stage.1).sum();
        assert_eq!(rejected + answer.stats.solved, answer.stats.candidates);
        let is_early = |stage| matches!(stage, Stage::Root | Stage::Boxes | Stage::Axes);
        answer.stats.stages().filter(|stage| is_early(stage.0)).map(|stage| stage.1).sum()
    });
    usize::min(early[0], early[1])
}

#[test]
fn a_search_by_vectors_equals_brute_force_on_and_off_the_stored_steps() {
    let ((images, stored), mut rng) = (stored(Match::Toy), Rng::with_seed(3));
    let in_memory = SignatureIndex::new(stored.clone()).unwrap();
    for noise in [0.0, 0.0, 0.0, 0.1, 0.1, 2.0, 90.0] {
        let own = &stored[rng.usize(..stored.len())];
        let vector: Vec<f64> =
            own.vector().unwrap().iter().map(|&x| f64::from(x) + noise * (rng.f64() - 0.5)).collect();
        let query = own.clone().with_vector(&vector).unwrap();
        let mut all: Vec<_> = stored.iter().map(|other| query.distance(other).unwrap()).zip(0..).collect();
        let early = check_search(&Query::signature(query.clone(), Match::Toy).unwrap(), &images, &mut all);
        assert!(noise > 0.0 || early > 1500, "{early}");
        let neighbors = in_memory.nearest(&query, 12).unwrap().hits;
        assert_eq!(neighbors.iter().map(|hit| (hit.distance, hit.number)).collect::<Vec<_>>(), all[..12]);
        let (distance, other) = (all[5].0, &stored[all[5].1]);
        assert!(
            query.within(other, distance).unwrap().within
                && !query.within(other, distance.next_down()).unwrap().within
        );
        assert_eq!(query.flow(other).unwrap().cost(), distance);
    }
}

#[test]
fn a_search_by_a_sum_of_kinds_equals_adding_up_every_image() {
    let (images, mut rng) = (stored(Match::Toy).0, Rng::with_seed(4));
    for round in 0..8 {
        let mut like = |kind| Query::picture(&pictures([rng.u64(..4000)])[0].1, kind);
        let accent = Query::containing(&[([200, 30, 30], 0.2), ([0, 0, 90], 0.1)]).unwrap();
        let mut terms = vec![like(Match::Toy), like(Match::Color), accent, like(Match::Look)];
        terms.truncate(2 + round % 3);
        rng.shuffle(&mut terms);
        let weights = [1.0, [0.01, 1.0, 0.3, 70.0][round % 4], 0.7, 2.0];
        let mut all: Vec<_> = (0..images.len()).map(|at| (0.0, at)).collect();
        for (term, weight) in terms.iter().zip(weights) {
            for hit in INDEX.search(&term.clone().exhaustive(), Limit::within(f64::INFINITY)).unwrap().hits {
                if let Ok(at) = images.binary_search_by_key(&&hit.image.path, |image| &image.path) {
                    all[at].0 += weight * hit.distance;
                }
            }
        }
        let added = terms[1..].iter().zip(&weights[1..]);
        let query =
            added.fold(terms[0].clone(), |sum, (term, &weight)| sum.plus(term.clone(), weight).unwrap());
        assert!(check_search(&query, &images, &mut all) > 200, "round {round}");
        assert_eq!(check_search(&query.clone().exhaustive(), &images, &mut all), 0);
        assert_eq!(INDEX.search(&query, Limit::nearest(1)).unwrap().unseen, INDEX.len() - images.len());
        all.retain(|&(_, at)| images[at].path.to_str().unwrap().contains("12"));
        check_search(&query.among(Scope::default().name_containing("12")), &images, &mut all);
    }
    let grey = Query::palette(&[([9; 3], 1.0)]).unwrap();
    assert!(
        [0.0, -1.0, f64::NAN, f64::INFINITY]
            .iter()
            .all(|&weight| grey.clone().plus(grey.clone(), weight).is_err())
    );
}
