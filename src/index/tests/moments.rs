//! Files of several moments. The test's own kind of file is text: a line for each moment, with its second and the
//! number of its picture.

use std::fs;
use std::ops::ControlFlow::Continue;
use std::path::{Path, PathBuf};
use std::time::Duration;

use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_128;

use super::library::Library;
use super::pictures;
use crate::index::write::{Catalog, EachMoment, Means, Medium, open_file};
use crate::kind::Decoded;
use crate::{Error, Facts, Format, Index, Limit, Match, Picture, Query, Refresh, Result, Scope, Writer};

struct Reel(String);

fn open<'a>(path: &'a Path, is_named: bool, means: Means<'a>) -> Result<Option<Box<dyn Medium + 'a>>> {
    match fs::read_to_string(path) {
        Ok(text) => Ok(Some(Box::new(Reel(text)))),
        Err(_) => open_file(path, is_named, means),
    }
}

fn picture(number: u64) -> Picture {
    pictures([number]).remove(0).1
}

fn moments_in(text: &str) -> impl Iterator<Item = (Duration, Picture)> {
    let numbers = text.lines().map(|line| line.split_once(' ').unwrap());
    numbers.map(|(second, number)| {
        (Duration::from_secs_f64(second.parse().unwrap()), picture(number.parse().unwrap()))
    })
}

impl Medium for Reel {
    fn hash(&self) -> u128 {
        xxh3_128(self.0.as_bytes())
    }

    fn facts(&self) -> Facts {
        Facts { format: Format::Gif, frames: 2, captured: None, from_camera: false }
    }

    fn metadata(&self, _: &[PathBuf]) -> (crate::Metadata, Option<String>) {
        Default::default()
    }

    fn decode(self: Box<Self>, times: &[Duration], sides: &[u32], each: EachMoment) -> Result<()> {
        let mut wanted = moments_in(&self.0).filter(|(time, _)| times.is_empty() || times.contains(time));
        wanted.try_for_each(|(time, picture)| {
            each(Some(time), Decoded::at(sides.iter().copied(), |_| Ok::<_, Error>(picture.clone()))?)
        })
    }
}

fn refresh(library: &Library, with: &[Match]) -> crate::Summary {
    let options = Refresh { with: with.to_vec(), ..Refresh::default() };
    let mut writer = library.writer(&Catalog { open, ..Catalog::default() });
    writer.refresh(&[&library.photos], &options, |_| Continue(())).unwrap()
}

#[test]
fn a_file_of_two_moments_is_one_image_that_either_finds_at_its_time() {
    let library = Library::new();
    let file = |name: &str| library.photos.path().join(name);
    fs::write(file("clip.gif"), "0 11\n2.5 12").unwrap();
    fs::write(file("empty.gif"), "").unwrap();
    let summary = refresh(&library, &[]);
    assert_eq!((summary.added, summary.skipped.len()), (1, 1));
    fs::rename(file("clip.gif"), file("moved.gif")).unwrap();
    assert_eq!(refresh(&library, &[Match::Toy]).moved, 1);

    // A release that reads no such file still carries it along.
    let merged = tempfile::tempdir().unwrap();
    Writer::open(&merged).unwrap().merge(&Index::open(&library.index).unwrap()).unwrap();
    for index in [Index::open(&library.index).unwrap(), Index::open(&merged).unwrap()] {
        assert!(index.len() == 6 && index.info().unwrap().kinds.iter().all(|kind| kind.images == 6));
        for (kind, (number, second)) in [Match::Color, Match::Look, Match::Toy]
            .into_iter()
            .flat_map(|kind| [(kind, (11, 0.0)), (kind, (12, 2.5))])
        {
            let answer = index.search(&Query::picture(&picture(number), kind), Limit::nearest(9)).unwrap();
            let (first, times) =
                (&answer.hits[0], Vec::from_iter(answer.hits.iter().filter_map(|hit| hit.image.time)));
            assert_eq!(
                (answer.hits.len(), answer.unseen, times),
                (6, 0, vec![Duration::from_secs_f64(second)])
            );
            assert!(first.distance == 0.0 && first.image.path.ends_with("moved.gif"));
            assert_eq!(index.signature(&first.image, kind).unwrap(), Some(picture(number).signature(kind)));
        }
    }
    fs::remove_file(file("moved.gif")).unwrap();
    assert_eq!((refresh(&library, &[]).removed, library.signatures(Match::Toy).len()), (1, 5));
}

#[test]
fn a_search_among_files_of_many_moments_equals_brute_force() {
    let (library, mut rng) = (Library::empty(), Rng::with_seed(5));
    let mut files: Vec<(PathBuf, String)> = Vec::new();
    for number in 0..90 {
        // Few pictures, so that moments tie, within a file and between files.
        let lines: Vec<_> =
            (0..rng.usize(1..40)).map(|second| format!("{second} {}", rng.u64(..400))).collect();
        files.push((library.photos.path().join(format!("{number:02}.gif")), lines.join("\n")));
    }
    files.iter().for_each(|(path, text)| fs::write(path, text).unwrap());
    refresh(&library, &[]);
    files.drain(40..43).for_each(|(path, _)| fs::remove_file(path).unwrap());
    refresh(&library, &[]);

    let index = Index::open(&library.index).unwrap();
    let described = |text| {
        Vec::from_iter(moments_in(text).map(|(time, picture)| (time, picture.signature(Match::Color))))
    };
    let files: Vec<_> =
        files.iter().map(|(path, text)| (path.file_name().unwrap(), described(text))).collect();
    for (number, ending, twice) in [(3, "", false), (77, "7", false), (500, "", true), (501, "3", true)] {
        let (query, signature) =
            (Query::picture(&picture(number), Match::Color), picture(number).signature(Match::Color));
        let mut all = Vec::new();
        for (name, moments) in
            files.iter().filter(|(name, _)| name.to_str().unwrap().contains(&format!("{ending}.gif")))
        {
            let distances = moments.iter().map(|(time, own)| (signature.distance(own).unwrap(), *time));
            let (distance, time) = distances.min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
            all.push((if twice { distance + distance } else { distance }, *name, Some(time)));
        }
        all.sort_by(|a, b| a.partial_cmp(b).unwrap());
        let query = if twice { query.clone().plus(query, 1.0).unwrap() } else { query };
        let query = query.among(Scope::default().name_containing(&format!("{ending}.gif")));
        for count in [1, 7, 200] {
            let hits = index.search(&query, Limit::nearest(count)).unwrap().hits;
            let found =
                hits.iter().map(|hit| (hit.distance, hit.image.path.file_name().unwrap(), hit.image.time));
            assert_eq!(Vec::from_iter(found), all[..count.min(all.len())], "{count} like {number}");
        }
    }
}
