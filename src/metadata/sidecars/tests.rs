use std::ffi::{OsStr, OsString};

use super::*;
use crate::metadata::Metadata;
use crate::metadata::specimens::{jpeg, xmp};

fn of(image: &str, files: &[&str]) -> Vec<String> {
    let names = SidecarNames::new(files.iter().map(OsString::from).collect());
    names.of(image.as_ref()).into_iter().map(|place| files[place].into()).collect()
}

#[test]
fn each_way_of_naming_a_sidecar_is_known() {
    for (image, sidecar) in [
        ("a.jpg", "a.xmp"),
        ("IMG_1.CR3", "img_1.cr3.XMP"),
        ("a.b.jpg", "a.b.xmp"),
        ("Café.jpg", "CAFE\u{301}.xmp"),
        ("a.jpg", "a.jpg.json"),
        ("a.jpg", "a.json"),
        ("a.jpg", "A.JPG.Supplemental-Metadata.JSON"),
        ("a.jpg", "a.jpg.suppl.json"),
        ("a.jpg", "a.jpg..json"),
        ("a(1).jpg", "a.jpg(1).json"),
        ("a(12).jpg", "a.jpg.supplemental-metadata(12).json"),
        ("a (1).jpg", "a (1).jpg.json"),
        ("a(1)(2).jpg", "a(1).jpg(2).json"),
        ("a-edited.jpg", "a.jpg.json"),
        ("a-edited.jpg", "a.HEIC.supplemental-metadata.json"),
        ("a-edited(1).jpg", "a.jpg(1).json"),
        ("a(1)-bearbeitet.jpg", "a.jpg(1).json"),
        ("a-modifie\u{301}.jpg", "a.jpg.json"),
        ("a-編集済み.jpg", "a.jpg.json"),
        (
            "Screenshot_20210615-123045_Some Long Name-edite.jpg",
            "Screenshot_20210615-123045_Some Long Name.jpg..json",
        ),
    ] {
        assert!(is_sidecar(sidecar.as_ref()));
        assert_eq!(of(image, &["b.xmp", sidecar, "b.jpg.json"]), [sidecar], "{image}");
    }
}

#[test]
fn another_files_sidecar_is_not_taken() {
    let others = [
        "a.png.xmp",
        "a.png.json",
        "ab.xmp",
        "a_01.jpg.xmp",
        "._a.jpg.xmp",
        "a.jpg(2).json",
        "a.jpg.txt",
        ".xmp",
    ];
    assert_eq!(of("a.jpg", &others), [""; 0]);
    for image in ["a(1).jpg", "a-ed.jpg", "a-copy.jpg", "a-edited(1).jpg"] {
        assert_eq!(of(image, &["a.jpg.json", "a.xmp"]), [""; 0], "{image}");
    }
    assert_eq!(of("A.jpg", &["a.xmp", "A.xmp"]), ["A.xmp"]);
    assert!(!["a.jpg", "xmp", ".json", "a.xmp~"].iter().any(|name| is_sidecar(OsStr::new(name))));
}

#[test]
fn the_order_is_that_of_belief_whatever_the_listings() {
    let best_first = ["a.jpg.xmp", "a.XMP", "a.xmp", "a.jpg.json", "a.jpg.supplemental-metadata.json"];
    let (mut listing, mut rng) = (best_first, fastrand::Rng::with_seed(1));
    for _ in 0..20 {
        rng.shuffle(&mut listing);
        assert_eq!(of("a.jpg", &listing), best_first);
    }
}

#[test]
fn takeouts_names_are_found_at_every_length() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let letters = if rng.bool() { &['a', 's', 'B', '_', '.', ' '][..] } else { &['a', 'é', '海'] };
        let stem: String = ['x']
            .into_iter()
            .chain((0..rng.usize(..70)).map(|_| letters[rng.usize(..letters.len())]))
            .collect();
        let (counter, edit) = (["", "(1)", "(23)"][rng.usize(..3)], ["", "-edited"][rng.usize(..2)]);
        let whole = format!("{stem}.jpg{}", [".supplemental-metadata", ""][rng.usize(..2)]);
        let sidecar = format!("{}{counter}.json", whole.chars().take(46).collect::<String>());
        let image = format!("{stem}{edit}{counter}.jpg");
        assert_eq!(of(&image, &[&sidecar, "x.png(7).json"]), [&*sidecar], "{image}");
    }
}

#[test]
fn a_file_finds_its_sidecars() {
    let folder = tempfile::tempdir().unwrap();
    let image = folder.path().join("a.jpg");
    std::fs::write(&image, jpeg(&[])).unwrap();
    std::fs::write(folder.path().join("A.JPG.XMP"), xmp(r#"xmp:Rating="5""#, "")).unwrap();
    std::fs::write(folder.path().join("a.xmp"), xmp(r#"xmp:Rating="1" aux:Lens="50mm""#, "")).unwrap();
    let metadata = Metadata::of_file(image).unwrap();
    assert_eq!((metadata.rating, metadata.lens.as_deref()), (Some(5), Some("50mm")));
}
