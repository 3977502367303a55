use std::fs;
use std::ops::ControlFlow::{Break, Continue};
use std::path::{Path, PathBuf};

use super::bins::Convention;
use super::*;
use crate::{Copies, DuplicateSearch, Index, Refresh, Scope, Spare, Writer};

const NAMES: [&str; 3] = ["a/1 #%é.jpg", "b/1 #%é.jpg", "b/c/2.jpg"];

/// One photo in `keep`, and three spares of it.
struct Home {
    _scratch: tempfile::TempDir,
    path: PathBuf,
    trash: Trash,
    spares: Vec<Spare>,
}

impl Home {
    fn new() -> Self {
        Self::with(|home| Convention::Freedesktop(home.join("Trash"), 1000))
    }

    fn with(convention: impl Fn(&Path) -> Convention) -> Self {
        let scratch = tempfile::tempdir().unwrap();
        let path = crate::resolve(&scratch).unwrap();
        for name in NAMES.iter().chain(&["keep/1.jpg"]).map(|name| path.join("photos").join(name)) {
            fs::create_dir_all(name.parent().unwrap()).unwrap();
            fs::copy("tests/files/exif/timed.jpg", name).unwrap();
        }
        let index = path.join("index");
        Writer::open(&index)
            .unwrap()
            .refresh(&[path.join("photos")], &Refresh::default(), |_| Continue(()))
            .unwrap();
        let search = DuplicateSearch { prefer: vec![path.join("photos/keep")], ..DuplicateSearch::default() };
        let groups =
            Index::open(index).unwrap().duplicates(&Scope::default(), &search, |_| Continue(())).unwrap();
        let mut spares: Vec<_> = groups.iter().flat_map(Copies::spares).collect();
        spares.sort_by(|a, b| a.image.path.cmp(&b.image.path));
        let trash = Trash { journals: path.join("journals"), convention: convention(&path) };
        Self { _scratch: scratch, path, trash, spares }
    }

    fn photo(&self, name: &str) -> PathBuf {
        self.path.join("photos").join(name).components().collect()
    }

    fn present(&self) -> [bool; 3] {
        NAMES.map(|name| self.photo(name).exists())
    }

    fn take(&self) -> Moves {
        self.trash.take(&self.spares, |_| Continue(())).unwrap()
    }

    fn restore(&self) -> Moves {
        self.trash.restore(&self.trash.runs().unwrap()[0], |_| Continue(())).unwrap()
    }
}

fn count(folder: PathBuf) -> usize {
    folder.read_dir().unwrap().count()
}

#[test]
fn namesakes_go_to_the_trash_with_their_records_and_all_come_back() {
    let home = Home::new();
    let moves = home.take();
    assert_eq!((moves.moved.len(), home.present()), (3, [false; 3]));
    assert_eq!(["Trash/files", "Trash/info"].map(|part| count(home.path.join(part))), [3, 3]);
    let record = fs::read_to_string(home.path.join("Trash/info/1 #%é.jpg.trashinfo")).unwrap();
    assert!(
        record.starts_with("[Trash Info]\nPath=")
            && record.contains("/a/1%20%23%25%C3%A9.jpg\nDeletionDate=2"),
        "{record}"
    );
    moves.update_index(home.path.join("index"), &Refresh::default()).unwrap();
    assert_eq!(Index::open(home.path.join("index")).unwrap().len(), 1);

    fs::remove_dir_all(home.photo("b")).unwrap();
    let back = home.restore();
    assert_eq!((&back.moved, home.present()), (&moves.moved, [true; 3]));
    assert_eq!(["Trash/files", "Trash/info"].map(|part| count(home.path.join(part))), [0, 0]);
    assert_eq!(home.trash.runs().unwrap(), []);
    back.update_index(home.path.join("index"), &Refresh::default()).unwrap();
    assert_eq!(Index::open(home.path.join("index")).unwrap().len(), 4);
}

#[test]
fn each_file_and_its_keeper_are_checked_at_the_moment_of_the_move() {
    let home = Home::new();
    let meddle = |done| match done {
        1 => fs::write(home.photo("b/1 #%é.xmp"), "stars").unwrap(),
        2 => fs::write(home.photo("keep/1.jpg"), "overwritten").unwrap(),
        _ => {}
    };
    let moves = home
        .trash
        .take(&home.spares, |progress| {
            meddle(progress.done);
            Continue(())
        })
        .unwrap();
    assert_eq!(home.present(), [false, true, true]);
    let reasons = Vec::from_iter(moves.left.iter().map(|left| &*left.reason));
    assert_eq!(
        reasons,
        ["it is no longer spare: another file belongs to it", "it is no longer spare: unverified"]
    );
}

#[test]
fn where_there_is_no_trash_nothing_moves() {
    let blocked = Home::new();
    fs::write(blocked.path.join("Trash"), "").unwrap();
    for (home, cause) in
        [(blocked, "cannot be used"), (Home::with(|_| Convention::Windows("S-1-0".into())), "no Recycle Bin")]
    {
        let moves = home.take();
        assert!(moves.left.len() == 3 && moves.left[0].reason.contains(cause), "{:?}", moves.left);
        assert_eq!((home.present(), home.trash.runs().unwrap()), ([true; 3], vec![]));
    }
    let unwritable = Home::new();
    fs::write(unwritable.path.join("journals"), "").unwrap();
    assert!(
        unwritable.trash.take(&unwritable.spares, |_| Continue(())).is_err()
            && unwritable.present() == [true; 3]
    );
}

#[test]
fn restoring_overwrites_nothing_and_takes_no_strangers_file() {
    let home = Home::new();
    let moved = home.take().moved;
    fs::write(home.photo(NAMES[0]), "newer").unwrap();
    fs::write(&moved[1].in_trash, "of someone else").unwrap();
    let back = home.restore();
    assert_eq!((back.moved.len(), home.present()), (1, [true, false, true]));
    assert!(back.left[0].reason.contains("has its place") && back.left[1].reason.contains("emptied"));
    assert_eq!(fs::read(home.photo(NAMES[0])).unwrap(), b"newer");

    fs::remove_file(home.photo(NAMES[0])).unwrap();
    assert_eq!(home.restore().moved, moved[..1]);
}

#[test]
fn a_run_that_ends_at_any_file_or_within_a_line_is_undone() {
    for done in 1..3 {
        let home = Home::new();
        let moves = home
            .trash
            .take(&home.spares, |at| if at.done == done { Break(()) } else { Continue(()) })
            .unwrap();
        assert!(moves.interrupted && moves.moved.len() == done);
        let journal = home.path.join(format!("journals/{}.journal", moves.run));
        let text = fs::read_to_string(&journal).unwrap();
        assert_eq!(text.lines().count(), 3, "all were written before the first was moved");
        fs::write(&journal, &text[..text.len() - 30]).unwrap();
        assert_eq!((home.restore().moved, home.present()), (moves.moved, [true; 3]));
    }
}

#[test]
fn one_run_at_a_time_and_never_a_keeper() {
    let home = Home::new();
    let mut swapped = home.spares[1].clone();
    swapped.keep = home.spares[0].image.clone();
    let second = |_| {
        assert!(home.trash.take(&[], |_| Continue(())).is_err());
        Continue(())
    };
    assert_eq!(home.trash.take(&[home.spares[0].clone(), swapped], second).unwrap().moved, []);
}

#[test]
fn finder_and_the_recycle_bin_get_what_they_expect() {
    let mac = Home::with(|home| Convention::Finder(home.join(".Trash"), 501));
    mac.take();
    assert!(mac.path.join(".Trash/2.jpg").exists() && count(mac.path.join(".Trash")) == 3);

    let windows = Home::with(|_| Convention::Windows("S-1-5-21".into()));
    fs::create_dir_all(windows.path.join("$Recycle.Bin/S-1-5-21")).unwrap();
    let file = windows.take().moved.remove(2);
    let name = file.in_trash.file_name().unwrap().to_str().unwrap();
    let record = fs::read(file.in_trash.with_file_name(name.replacen("$R", "$I", 1))).unwrap();
    let path = String::from_utf16(&Vec::from_iter(
        record[28..].as_chunks().0.iter().map(|&it| u16::from_le_bytes(it)),
    ))
    .unwrap();
    assert_eq!(
        (&record[..16], path),
        ([2, file.bytes].map(u64::to_le_bytes).as_flattened(), format!("{}\0", file.path.display()))
    );
    for home in [mac, windows] {
        assert_eq!((home.restore().moved.len(), home.present()), (3, [true; 3]));
    }
}
