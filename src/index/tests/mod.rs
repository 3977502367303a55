mod carrying;
mod growth;
mod library;
mod metadata;
mod models;
mod moments;
mod vectors;
mod words;

use std::cell::Cell;
use std::fs;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use xxhash_rust::xxh3::xxh3_64;

use super::{Index, Refresh, Writer, paths};
use crate::index::file::{Sealed, Table, codec, disk};
use crate::index::write::Draft;
use crate::transport::{Goal, Prepared, nearest};
use crate::{Error, Limit, Match, Picture, Query, Result, Signature};

/// Those that every index has.
const KINDS: [Match; 3] = [Match::Color, Match::Subject, Match::Look];

thread_local! {
    /// The disk steps that this thread may still take. All later ones fail, as on a full disk.
    static STEPS_LEFT: Cell<usize> = const { Cell::new(usize::MAX) };
}

pub(super) fn pass_step() -> io::Result<()> {
    STEPS_LEFT
        .get()
        .checked_sub(1)
        .map(|left| STEPS_LEFT.set(left))
        .ok_or_else(|| io::ErrorKind::StorageFull.into())
}

/// Pictures of 1 to 36 colours, so that their signatures differ in size.
fn pictures(numbers: impl IntoIterator<Item = u64>) -> Vec<(PathBuf, Picture)> {
    let picture = |number| {
        let mut rng = Rng::with_seed(number);
        let side = rng.u32(1..=6);
        let rgba = (0..side * side).flat_map(|_| [rng.u8(..), rng.u8(..), rng.u8(..), 255]).collect();
        (format!("/pictures/{number:05}").into(), Picture::from_rgba(side, side, rgba).unwrap())
    };
    numbers.into_iter().map(picture).collect()
}

/// All that a reader can get from an index: its signatures, and a search of each kind.
type Reading = (Vec<(PathBuf, Signature)>, Vec<(PathBuf, u64)>);

fn read(folder: &Path) -> Result<Reading> {
    let (index, mut reading) = (Index::open(folder)?, Reading::default());
    for kind in KINDS.into_iter().chain(Some(Match::Toy).filter(|&kind| index.keeps(kind))) {
        let (query, store) = (Prepared::new(pictures(9..10)[0].1.signature(kind)), index.store(kind)?);
        for (slot, distance) in nearest(store, Goal::new(&query, 3, 1e9))?.0 {
            reading.1.push((index.image_in(store, slot)?.path, distance.to_bits()));
        }
        for entry in index.signatures(kind)? {
            reading.0.push(entry.map(|(image, signature)| (image.path, signature))?);
        }
    }
    index.all_ids().try_for_each(|id| index.fingerprint(id).map(drop))?;
    reading.1.sort();
    Ok(reading)
}

fn files(folder: &Path) -> Vec<PathBuf> {
    let segments =
        disk::segment_numbers(folder).unwrap().into_iter().map(|number| disk::segment_path(folder, number));
    segments.chain([folder.join(disk::MANIFEST)]).collect()
}

#[test]
fn any_history_stores_what_the_pictures_give() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(1));
    let (mut writer, mut model) = (Writer::open(&folder).unwrap(), std::collections::BTreeMap::new());
    for round in 0..40 {
        let first = rng.u64(..200);
        let names = pictures(first..first + rng.u64(1..40)).into_iter().map(|named| named.0);
        let batch: Vec<_> =
            names.zip(pictures(1000 * round..1000 * round + 40).into_iter().map(|named| named.1)).collect();
        if round % 4 == 3 {
            let counts = writer.remove(&batch.iter().map(|named| &named.0).collect::<Vec<_>>()).unwrap();
            assert!(
                batch
                    .iter()
                    .zip(counts)
                    .all(|(named, count)| count == usize::from(model.remove(&named.0).is_some()))
            );
        } else {
            writer.insert(&batch).unwrap();
            model.extend(batch);
        }
    }
    let expected = KINDS.into_iter().flat_map(|kind| {
        model.iter().map(move |(path, picture)| (crate::resolve(path).unwrap(), picture.signature(kind)))
    });
    let reading = read(folder.path()).unwrap();
    assert_eq!(reading.0, expected.collect::<Vec<_>>());
    let fresh = tempfile::tempdir().unwrap();
    Writer::open(&fresh).unwrap().insert(&model.into_iter().collect::<Vec<_>>()).unwrap();
    assert_eq!(reading, read(fresh.path()).unwrap());
    assert!(files(folder.path()).len() <= 6);
    assert_eq!(Index::open(&fresh).unwrap().info().unwrap().kinds[0].size_classes.len(), 3);
}

#[test]
fn a_failure_at_any_step_leaves_one_commit_or_the_next() {
    let change = |writer: &mut Writer| writer.insert(&pictures(4..9)).and_then(|()| writer.compact());
    let mut states = Vec::new();
    for steps in [usize::MAX].into_iter().chain(0..) {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = Writer::open(&folder).unwrap();
        writer.insert(&pictures(0..5)).unwrap();
        let before = read(folder.path()).unwrap();
        STEPS_LEFT.set(steps);
        let outcome = change(&mut writer);
        let spare = STEPS_LEFT.replace(usize::MAX);
        if states.is_empty() {
            states = vec![before, read(folder.path()).unwrap()];
            continue;
        }
        assert!(
            states[usize::from(outcome.is_ok())..].contains(&read(folder.path()).unwrap()),
            "after {steps} steps"
        );
        assert!(Index::verify(folder.path()).unwrap().faults.is_empty());
        drop(writer);
        change(&mut Writer::open(&folder).unwrap()).unwrap();
        assert_eq!(read(folder.path()).unwrap(), states[1]);
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 3, "a manifest, a lock and one segment");
        if spare > 0 {
            assert!(steps > 18);
            break;
        }
    }
}

#[test]
fn readers_beside_a_writer_see_whole_commits() {
    let folder = tempfile::tempdir().unwrap();
    let mut writer = Writer::open(&folder).unwrap();
    std::thread::scope(|scope| {
        let writing = scope.spawn(move || {
            for batch in pictures(0..300).chunks(5) {
                writer.insert(batch).and_then(|()| writer.compact()).unwrap();
            }
        });
        let mut seen = 0;
        while seen < 300 {
            let finished = writing.is_finished();
            let images = read(folder.path()).unwrap().0.len() / KINDS.len();
            assert!(images >= seen && images.is_multiple_of(5) && (images == 300 || !finished));
            assert!(Index::verify(folder.path()).unwrap().faults.is_empty());
            seen = images;
        }
    });
}

#[test]
fn an_interrupted_refresh_keeps_what_it_read_and_removes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (mut writer, photos) = (Writer::open(&folder).unwrap(), tempfile::tempdir().unwrap());
    let draw = |number: u8| {
        let path = photos.path().join(format!("{number}.png"));
        image::GrayImage::from_pixel(2, 2, [number].into()).save(&path).map(|()| path).unwrap()
    };
    let gone = draw(0);
    writer.refresh(&[&photos], &Refresh::default(), |_| ControlFlow::Continue(())).unwrap();
    fs::remove_file(gone).unwrap();
    (1..20).for_each(|number| drop(draw(number)));
    let stop = |progress: crate::Progress| {
        if progress.total.is_some() && progress.done == 7 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let summary = writer.refresh(&[&photos], &Refresh::default(), stop).unwrap();
    assert_eq!((summary.interrupted, summary.added, Index::open(&folder).unwrap().len()), (true, 7, 8));
    let summary = writer.refresh(&[&photos], &Refresh::default(), |_| ControlFlow::Continue(())).unwrap();
    assert_eq!((summary.unchanged, summary.removed), (7, 1));
}

#[test]
fn every_damaged_byte_is_found_and_none_is_answered_from() {
    let folder = tempfile::tempdir().unwrap();
    Writer::open(&folder).unwrap().insert(&pictures(0..3)).unwrap();
    let sound = read(folder.path()).unwrap();
    for file in files(folder.path()) {
        let bytes = fs::read(&file).unwrap();
        for at in (0..bytes.len()).filter(|&at| at < 256 || at + 256 >= bytes.len() || at % 61 == 0) {
            let mut flipped = bytes.clone();
            flipped[at] ^= 1 << (at % 8);
            for damaged in [&flipped[..], &bytes[..at]] {
                fs::write(&file, damaged).unwrap();
                let faults = Index::verify(folder.path()).unwrap().faults;
                assert!(
                    matches!(&faults[..], [Error::Damaged { path, .. }] if *path == file),
                    "byte {at}: {faults:?}"
                );
                assert!(
                    read(folder.path()).map_or_else(
                        |error| matches!(error, Error::Damaged { .. }),
                        |reading| reading == sound
                    )
                );
            }
        }
        fs::write(&file, bytes).unwrap();
    }
}

/// Gives a changed file the checksums that it would have been written with.
fn reseal(bytes: &mut [u8]) {
    let [seal, start, length] = bytemuck::pod_read_unaligned::<[u64; 3]>(&bytes[bytes.len() - 40..][..24]);
    let (body, checksums) = bytes.split_at_mut((start + length) as usize);
    for (number, (page, checksum)) in (0..).zip(body.chunks(4096).zip(checksums.chunks_mut(8))) {
        checksum.copy_from_slice(&(xxh3_64(page) ^ seal.wrapping_add(number)).to_le_bytes());
    }
}

/// Gives a file another table of contents, as a later release might have written it.
fn rewrite_table(path: &Path, change: impl Fn(Table) -> Table) {
    let (table, mut bytes) =
        (Sealed::open(path.into()).unwrap().contents().unwrap(), fs::read(path).unwrap());
    let footer = bytes.split_off(bytes.len() - 40);
    let [seal, start, _] = bytemuck::pod_read_unaligned::<[u64; 3]>(&footer[..24]);
    bytes.truncate(start as usize);
    codec::encode(&change(table), &mut bytes);
    let body = bytes.len();
    bytes.resize(body + 8 * body.div_ceil(4096), 0);
    bytes.extend([bytemuck::cast_slice(&[seal, start, body as u64 - start]), &footer[24..]].concat());
    reseal(&mut bytes);
    fs::write(path, bytes).unwrap();
}

#[test]
fn nonsense_under_right_checksums_neither_panics_nor_hangs() {
    let (folder, mut rng) = (tempfile::tempdir().unwrap(), Rng::with_seed(2));
    let mut writer = Writer::open(&folder).unwrap();
    writer.kinds.add_own(Match::Toy.definition());
    writer.insert(&pictures(0..8)).unwrap();
    writer.remove(&["/pictures/00003"]).unwrap();
    drop(writer);
    let mut outcomes = [0, 0];
    for file in files(folder.path()) {
        let bytes = fs::read(&file).unwrap();
        for round in 0..700 {
            let (mut changed, end) = (bytes.clone(), bytes.len() - 40);
            for _ in 0..rng.usize(1..4) {
                // Every other round aims at the table of contents.
                let at = rng.usize(if round % 2 == 0 { 16 } else { end.saturating_sub(1800).max(16) }..end);
                changed[at] = [0, 0x7f, 0x80, 0xff, rng.u8(..)][rng.usize(..5)];
            }
            reseal(&mut changed);
            fs::write(&file, changed).unwrap();
            outcomes[usize::from(read(folder.path()).is_ok())] += 1;
        }
        fs::write(&file, bytes).unwrap();
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn photos_that_were_indexed_on_another_system_are_found_and_followed() {
    let (folder, photos) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (stored, typed) = if cfg!(windows) { ("/photos", "/photos") } else { ("C:/photos", r"C:\photos") };
    fs::copy(concat!(env!("CARGO_MANIFEST_DIR"), "/assets/photos/owl.jpg"), photos.path().join("owl.jpg"))
        .unwrap();
    let mut writer = Writer::open(&folder).unwrap();
    let refresh = |writer: &mut Writer| {
        writer.refresh(&[&photos], &Refresh::default(), |_| ControlFlow::Continue(())).unwrap()
    };
    refresh(&mut writer);

    let here = writer.snapshot();
    let id = here.all_ids().next().unwrap();
    let there =
        (format!("{stored}/owl.jpg").into_bytes(), Some(Draft::stored(here.segment(id), id.record).unwrap()));
    writer.roots[0].path = paths::from_bytes(stored.as_bytes()).into_owned();
    writer.commit([(here.record(id).unwrap().path.to_vec(), None), there].into()).unwrap();

    let query = Query::palette(&[([0; 3], 1.0)]).unwrap().under(typed).unwrap();
    assert_eq!(Index::open(&folder).unwrap().search(&query, Limit::nearest(2)).unwrap().hits.len(), 1);
    assert_eq!(refresh(&mut writer).moved, 1);
    assert_eq!((writer.snapshot().len(), writer.roots.len()), (1, 1));
}
