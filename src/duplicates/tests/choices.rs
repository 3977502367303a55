//! Cards, libraries and whole folders; and what is remembered of a search for edits.

use super::*;

fn under(folder: &Folder, name: &str) -> Scope {
    Scope::default().under(folder.path(name)).unwrap()
}

fn spares_in(folder: &Folder, scope: &Scope) -> Vec<String> {
    let groups = folder.index().duplicates(scope, &folder.search, |_| Continue(())).unwrap();
    let mut names: Vec<_> =
        groups.iter().flat_map(Copies::spares).map(|spare| folder.name(&spare.image.path)).collect();
    names.sort();
    names
}

fn file(seed: u64) -> Vec<u8> {
    jpeg(&photo(seed), 90, None)
}

#[test]
fn what_stays_is_never_on_a_card() {
    let mut folder = Folder::new();
    folder.write("card/DCIM/100CANON/IMG_1.jpg", &file(30));
    folder.write("card/DCIM/101CANON/IMG_1.jpg", &file(30));
    folder.write("small.jpg", &jpeg(&scaled(&decoded(&file(30)), 60), 80, None));
    let expected =
        ["card/DCIM/100CANON/IMG_1.jpg first", "card/DCIM/101CANON/IMG_1.jpg spare", "small.jpg card"];
    folder.has_one_group(Reason::Quality, &expected);
    folder.search.keep = Some(under(&folder, "card"));
    assert_eq!(spares_in(&folder, &Scope::default()), ["small.jpg"]);
}

#[test]
fn the_spares_of_two_like_folders_lie_in_one() {
    let folder = Folder::new();
    for (seed, own, other) in [(31, "1", "0001"), (32, "0002", "2"), (33, "3", "3")] {
        folder.write(&format!("Rome/{own}.jpg"), &file(seed));
        folder.write(&format!("Rome 2/{other}.jpg"), &file(seed));
    }
    assert_eq!(spares_in(&folder, &Scope::default()), ["Rome 2/0001.jpg", "Rome 2/2.jpg", "Rome 2/3.jpg"]);
    folder.write("dump/First dance.jpg", &file(33));
    assert!(spares_in(&folder, &Scope::default()).contains(&"Rome/3.jpg".into()));
}

#[test]
fn a_card_is_compared_against_a_library_that_it_may_lie_in() {
    let mut folder = Folder::new();
    let small = |seed| jpeg(&scaled(&decoded(&file(seed)), 60), 80, None);
    for (name, bytes) in [
        ("library/a.jpg", file(34)),
        ("library/a again.jpg", file(34)),
        ("library/b.jpg", small(35)),
        ("library/c.jpg", file(36)),
        ("library/old.mov", b"had".into()),
        ("library/card/1.jpg", file(34)),
        ("library/card/2.jpg", file(35)),
        ("library/card/3.jpg", small(36)),
        ("library/card/4.jpg", file(37)),
        ("library/card/5.mov", b"had".into()),
        ("library/card/6.mov", b"new".into()),
        ("library/card/Thumbs.db", b"litter".into()),
    ] {
        folder.write(name, &bytes);
    }
    let (card, index) = (under(&folder, "library/card"), folder.index());
    let names = |paths: Vec<PathBuf>| Vec::from_iter(paths.iter().map(|path| folder.name(path)));
    let outside = index.copies_outside(&card).unwrap().into_iter().map(|image| image.path).collect();
    assert_eq!(names(outside), ["library/a again.jpg", "library/a.jpg", "library/b.jpg", "library/c.jpg"]);

    folder.search.against = Some(under(&folder, "library"));
    assert_eq!(spares_in(&folder, &card), ["library/card/1.jpg", "library/card/3.jpg"]);
    let unmatched = index.unmatched(&card, &folder.search, |_| Continue(())).unwrap();
    assert_eq!(unmatched, ["2.jpg", "4.jpg", "6.mov"].map(|name| folder.path("library/card").join(name)));
    assert!(index.unmatched(&under(&folder, "library"), &folder.search, |_| Continue(())).is_err());
}

#[cfg(feature = "content")]
#[test]
fn a_later_search_for_edits_looks_only_for_what_is_new_and_finds_the_same() {
    use crate::duplicates::edits::SEARCHES;

    let (folder, cache) = (Folder::new(), tempfile::tempdir().unwrap());
    let put =
        |name: &str, picture: &RgbaImage| folder.write(&format!("{name}.jpg"), &jpeg(picture, 90, None));
    let names = [
        "owl", "dog", "fig", "tulips", "coffee", "dunes", "parrot", "pagoda", "books", "rocket", "dahlia",
        "pencils",
    ];
    names.iter().for_each(|name| put(name, &specimens::photo(name, 200)));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let search = |cache: Option<&Path>| {
        let refresh = Refresh { with: vec![crate::Match::Content], ..Refresh::default() };
        Writer::open(folder.path(".index"))
            .unwrap()
            .refresh(&[&folder.root], &refresh, |_| Continue(()))
            .unwrap();
        let search = DuplicateSearch {
            level: Relation::Edit,
            cache: cache.map(PathBuf::from),
            ..DuplicateSearch::default()
        };
        pool.install(|| {
            SEARCHES.set(0);
            let groups = folder.index().duplicates(&Scope::default(), &search, |_| Continue(())).unwrap();
            (Vec::from_iter(groups.iter().map(|group| folder.holds(group))), SEARCHES.get())
        })
    };
    assert!(search(Some(cache.path())).1 >= names.len());
    assert_eq!(search(Some(cache.path())), (vec![], 0));

    put("owl-crop", &imageops::crop_imm(&specimens::photo("owl", 200), 30, 20, 150, 160).to_image());
    fs::remove_file(folder.path("dog.jpg")).unwrap();
    let (groups, searches) = search(Some(cache.path()));
    assert_eq!(groups, search(None).0);
    assert!((1..=2).contains(&searches), "{searches}");
    assert_eq!(groups, [["owl.jpg first", "owl-crop.jpg edit"]]);
}
