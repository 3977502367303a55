//! The search over stored vectors, against comparing every pair.

use std::path::PathBuf;

use fastrand::Rng;

use super::super::catalog::Catalog;
use crate::kind::{Analysis, Kind};
use crate::{Index, Limit, Match, Picture, Query, Signature, SignatureIndex, Stage, Writer};

/// `content` without the network: vectors in a few clumps, drawn from the pixels, with the extremes among them.
fn quick_content(analysis: &Analysis) -> Signature {
    let (length, step) = Match::Content.definition().layout.vector().unwrap();
    let seed = analysis.planes.l.iter().fold(0, |seed: u64, l| seed.rotate_left(9) ^ u64::from(l.to_bits()));
    let (mut clump, mut own) = (Rng::with_seed(seed % 12), Rng::with_seed(seed));
    let value = |at: usize| match seed % 97 {
        0 => [-127, 127][own.usize(..2)],
        _ => (clump.i32(-900..900) + own.i32(-300..300)) / (12 + at as i32),
    };
    let vector = (0..length).map(value).map(|count| count as f32 * step).collect();
    (Match::Look.definition().extract)(analysis).joined_to(vector)
}

#[test]
fn a_search_by_vectors_equals_brute_force_on_and_off_the_stored_steps() {
    static QUICK: std::sync::OnceLock<Kind> = std::sync::OnceLock::new();
    let (folder, mut catalog, mut rng) =
        (tempfile::tempdir().unwrap(), Catalog::default(), Rng::with_seed(3));
    catalog.kinds = vec![
        Match::Look.definition(),
        QUICK.get_or_init(|| Kind {
            extract: quick_content,
            is_optional: false,
            ..*Match::Content.definition()
        }),
    ];
    let pictures = super::pictures(0..2300);
    let mut writer = Writer::open_with(folder.path(), catalog).unwrap();
    pictures.chunks(2100).for_each(|batch| writer.insert(batch).unwrap());
    writer
        .remove(&pictures.iter().step_by(11).map(|(path, _): &(PathBuf, Picture)| path).collect::<Vec<_>>())
        .unwrap();

    let index = Index::open(&folder).unwrap();
    let (images, stored): (Vec<_>, Vec<_>) =
        index.signatures(Match::Content).unwrap().map(Result::unwrap).unzip();
    let in_memory = SignatureIndex::new(stored.clone()).unwrap();
    for (round, noise) in [0.0, 0.0, 0.0, 0.1, 0.1, 2.0, 90.0].into_iter().enumerate() {
        let own = &stored[rng.usize(..stored.len())];
        let vector: Vec<f64> =
            own.vector().unwrap().iter().map(|&x| f64::from(x) + noise * (rng.f64() - 0.5)).collect();
        let query = own.clone().with_vector(&vector).unwrap();
        let mut all: Vec<_> = stored.iter().map(|other| query.distance(other).unwrap()).zip(0..).collect();
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        for limit in [Limit::nearest(12), Limit::within(all[11].0).at_most(12)] {
            let answer =
                index.search(&Query::signature(query.clone(), Match::Content).unwrap(), limit).unwrap();
            let found: Vec<_> = answer.hits.iter().map(|hit| (hit.distance, &hit.image.path)).collect();
            assert_eq!(
                found,
                all[..12].iter().map(|&(distance, at)| (distance, &images[at].path)).collect::<Vec<_>>()
            );
            let early =
                answer.stats.stages().filter(|stage| stage.0 != Stage::Lift && stage.0 != Stage::Solve);
            assert!(
                noise > 0.0 || early.map(|stage| stage.1).sum::<usize>() > 1500,
                "round {round}: {:?}",
                answer.stats
            );
        }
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
