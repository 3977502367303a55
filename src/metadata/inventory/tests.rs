use super::Inventory;
use crate::metadata::specimens::{Tagged, ascii, bag, exif, fix, iptc, jpeg, png, rationals, xmp};

/// The words for what the first has and the second lacks.
fn beyond(own: &[u8], other: &[u8]) -> Vec<String> {
    let [own, other] = [own, other].map(Inventory::of);
    assert_eq!(Inventory::from_bytes(&own.to_bytes()).as_ref(), Some(&own));
    own.beyond(&other).map(String::from).collect()
}

fn with_xmp(attributes: &str, elements: &str) -> Vec<u8> {
    Tagged { xmp: xmp(attributes, elements), ..Tagged::default() }.jpeg()
}

fn with_exif(block: Vec<u8>) -> Vec<u8> {
    Tagged { exif: block, ..Tagged::default() }.jpeg()
}

const NOTHING: [&str; 0] = [];

#[test]
fn what_is_not_understood_counts() {
    let (bare, bare_png) = (jpeg(&[]), png(&[(b"IHDR", vec![1; 13])]));
    let text = |kind, body: &[u8]| png(&[(b"IHDR", vec![1; 13]), (kind, body.into())]);
    for (file, other, words) in [
        (jpeg(&[(0xE9, b"Acme\0notes".into())]), &bare, "the segment E9 Acme"),
        (jpeg(&[(0xFE, b"for Anna".into())]), &bare, "a comment"),
        ([&bare[..], b"\0\0\0\x18ftypmp42"].concat(), &bare, "a video"),
        ([&bare[..], b"PK\x03\x04"].concat(), &bare, "data after the picture"),
        (b"\xff\xd8\xff\xe0\0\x07JFXX\0stray\xff\xd9".into(), &bare, "data between its segments"),
        (with_exif(exif(&[ascii(0xC001, "x")], &[], &[])), &bare, "the tag 0xC001"),
        (with_exif(exif(&[], &[], &fix(1, 2))), &bare, "a position"),
        (with_exif(exif(&[ascii(306, "2001:02:03 04:05:06")], &[], &[])), &bare, "a date"),
        (with_exif(b"II*\0\xff\xff\0\0".into()), &bare, "EXIF that cannot be read"),
        (with_xmp(r#"xmlns:a="urn:a" a:Pick="1""#, ""), &bare, "XMP's Pick"),
        (with_xmp("", "<!-- a note -->"), &bare, "XMP that cannot be read"),
        (Tagged { iptc: iptc(&[(230, "x")]), ..Tagged::default() }.jpeg(), &bare, "IPTC 2:230"),
        (text(b"tEXt", b"source\0<diagram/>"), &bare_png, "the text \"source\""),
        (text(b"prVt", b"layers"), &bare_png, "the chunk prVt"),
    ] {
        assert_eq!(beyond(&file, other), [words]);
        assert_eq!((beyond(other, &file), beyond(&file, &file)), (vec![], vec![]), "{words}");
    }
}

#[test]
fn padding_history_and_the_names_of_programs_do_not() {
    let history = r#"xmlns:mm="http://ns.adobe.com/xap/1.0/mm/" mm:InstanceID="7" xmp:CreatorTool="An editor" xmp:Rating="0""#;
    for file in [
        jpeg(&[
            (0xE5, vec![0; 99]),
            (0xFE, b"CREATOR: gd-jpeg v1.0 (using IJG JPEG v62), quality = 90\n".into()),
        ]),
        [jpeg(&[]), vec![0; 500]].concat(),
        with_exif(exif(
            &[ascii(305, "GIMP 3"), ascii(306, "2001:02:03 04:05:06"), ascii(270, "   ")],
            &[],
            &[],
        )),
        with_xmp(history, "<dc:subject><rdf:Bag/></dc:subject>"),
    ] {
        assert_eq!(beyond(&file, &jpeg(&[])), NOTHING);
    }
}

#[test]
fn a_value_is_the_same_in_any_form_and_a_list_may_grow() {
    let attributes = with_xmp(r#"xmlns:a="urn:a" xmp:Rating="4""#, r#"<a:Crop a:Top="1" a:Left="2"/>"#);
    let crop = |top| {
        format!("<b:Crop><rdf:Description><b:Left>2</b:Left><b:Top>{top}</b:Top></rdf:Description></b:Crop>")
    };
    let elements = |top| with_xmp(r#"xmlns:b="urn:a""#, &format!("{}<xmp:Rating>4</xmp:Rating>", crop(top)));
    assert_eq!(beyond(&attributes, &elements(1)), NOTHING);
    assert_eq!(beyond(&attributes, &elements(3)), ["XMP's Crop"]);

    let few = Tagged { iptc: iptc(&[(25, &b"Caf\xe9"[..])]), ..Tagged::default() }.jpeg();
    let more = with_xmp("", &bag("dc:subject", &["boat", "Café"]));
    assert_eq!((beyond(&few, &more), beyond(&more, &few)), (vec![], vec!["keywords".into()]));

    let exposure = |terms, iso: &[u8]| {
        exif(&[], &[rationals(0x829A, &[terms]), (0x8827, 2 + iso.len() as u16 / 2, iso.into())], &[])
    };
    let original = with_exif(exposure([10, 600], &[0, 100]));
    assert_eq!(beyond(&original, &with_exif(exposure([1, 60], &[0, 0, 0, 100]))), NOTHING);
    assert_eq!(beyond(&original, &with_exif(exposure([1, 61], &[0, 100]))), ["camera settings"]);
}

#[test]
fn notes_of_a_maker_are_the_same_wherever_they_lie() {
    // A directory of one text, whose offset counts from the start of the EXIF, as Canon's do.
    let file = |before: &str, text: &[u8; 6]| {
        let start = 8 + before.len() as u32 + 1;
        let notes =
            [&b"\0\x01\0\x06\0\x02\0\0\0\x06"[..], &(start + 18).to_be_bytes(), &[0; 4], text].concat();
        with_exif(exif(&[], &[ascii(0xA434, before), (0x927C, 7, notes)], &[]))
    };
    let original = file("A lens", b"EOS 5\0");
    assert_eq!(beyond(&original, &file("A longer lens", b"EOS 5\0")), ["camera settings"]);
    assert_eq!(beyond(&original, &file("A lens", b"EOS 6\0")), ["the maker's notes"]);
}

/// Whatever changes in a file must show in its inventory, but for the few bytes that are known to carry nothing.
#[test]
fn damage_shows_and_causes_no_panic_in_any_format() {
    let mut rng = fastrand::Rng::with_seed(24);
    for folder in ["exif", "cards", "rough"] {
        let mut paths: Vec<_> = std::fs::read_dir(format!("tests/files/{folder}"))
            .unwrap()
            .map(|it| it.unwrap().path())
            .collect();
        paths.sort();
        let (mut tried, mut shown) = (0, 0);
        for path in paths {
            let file = std::fs::read(&path).unwrap();
            let sound = Inventory::of(&file);
            assert_ne!(Inventory::of(&[&file[..], b"a secret"].concat()), sound, "{path:?}");
            for _ in 0..30 {
                let (mut damaged, at) = (file.clone(), rng.usize(..file.len()));
                damaged[at] ^= rng.u8(1..);
                (tried, shown) = (tried + 1, shown + usize::from(Inventory::of(&damaged) != sound));
                Inventory::of(&damaged[..at]);
            }
        }
        assert!(shown * 10 > tried * 7, "{folder}: {shown} of {tried}");
    }
}
