//! Who is believed.

use super::*;
use crate::metadata::specimens::{ascii, bag, fix, iptc, png, rationals, takeout, windows};

#[test]
fn each_source_of_the_date_gives_way_to_those_before_it() {
    let sources =
        ["sidecar", "exif", "xmp", "iptc", "digitized", "takeout", "png", "gps", "modified", "name"];
    for (first, source) in sources.into_iter().enumerate() {
        // Source number n says noon of day n + 1, and those before the first say nothing.
        let said = |n: usize, form: &str| {
            if n < first { String::new() } else { form.replace("DD", &format!("{:02}", n + 1)) }
        };
        let stamp = |tag, n| ascii(tag, said(n, "2021:06:DD 12:00:00"));
        let gps = [ascii(29, said(7, "2021:06:DD")), rationals(7, &[[12, 1], [0, 1], [0, 1]])];
        let tagged = Tagged {
            exif: exif(
                &[ascii(271, "Examplecam"), stamp(306, 8)],
                &[stamp(0x9003, 1), stamp(0x9004, 4)],
                &gps,
            ),
            xmp: xmp(&said(2, r#"photoshop:DateCreated="2021-06-DDT12:00+09:00""#), ""),
            iptc: iptc(&[(55, said(3, "202106DD")), (60, "120000-0500".into())]),
        };
        let text = png(&[(b"tEXt", format!("Creation Time\0{}", said(6, "2021-06-DD 12:00")).into_bytes())]);
        let sidecar = xmp(&said(0, r#"exif:DateTimeOriginal="2021:06:DD 12:00:00.000""#), "");
        let json = takeout(if first <= 5 { 1_622_980_800 } else { 0 }, 0.0, 0.0);
        let sidecars = [("a.xmp", sidecar.as_bytes()), ("a.json", json.as_bytes())];
        let metadata =
            sound(read_with(&[&tagged.png(), &text[8..]].concat(), "IMG_20210610_120000.png", &sidecars));
        assert_eq!(dated(&metadata), format!("2021-06-{:02}T12:00:00 {source}", first + 1));
    }
}

#[test]
fn a_time_of_modification_counts_only_if_it_is_a_cameras() {
    let modified = ascii(306, "2021:06:15 12:30:45");
    assert_eq!(of_exif(std::slice::from_ref(&modified), &[], &[]).taken, None);
    assert_eq!(of_exif(&[modified, ascii(271, "Examplecam"), ascii(305, "GIMP 2.10")], &[], &[]).taken, None);
}

#[test]
fn a_sidecar_with_the_bare_day_leaves_the_cameras_time() {
    let shot = exif(&[], &[ascii(0x9003, "2021:06:15 24:08:19"), ascii(0x9291, "25")], &[]);
    let with = |date| {
        let sidecar = xmp(&format!(r#"photoshop:DateCreated="{date}""#), "");
        dated(&sound(read_with(&shot, "a.tif", &[("a.xmp", sidecar.as_bytes())])))
    };
    assert_eq!(with("2021-06-15"), "2021-06-15T00:08:19.250 exif");
    assert_eq!(with("1968"), "1968-01-01T00:00:00 sidecar");
}

#[test]
fn a_time_in_utc_becomes_local() {
    const SUMMER: i64 = 1_623_799_800; // 2021-06-15T23:30:00Z
    let local = |seconds, (latitude, longitude), name, file: &[u8]| {
        let json = takeout(seconds, latitude, longitude);
        sound(read_with(file, name, &[("a.json", json.as_bytes())])).taken.unwrap().to_string()
    };
    let (berlin, nowhere) = ((52.52, 13.4), (0.0, 0.0));
    assert_eq!(local(SUMMER, berlin, "a.jpg", b""), "2021-06-16T01:30:00");
    assert_eq!(local(SUMMER + 183 * 86_400, berlin, "a.jpg", b""), "2021-12-16T00:30:00");
    assert_eq!(local(SUMMER, (27.7, 85.3), "a.jpg", b""), "2021-06-16T05:15:00");
    assert_eq!(local(SUMMER, (-45.0, -120.0), "a.jpg", b""), "2021-06-15T15:30:00");
    assert_eq!(
        local(SUMMER, berlin, "a.jpg", &exif(&[], &[ascii(0x9010, "-03:30")], &[])),
        "2021-06-15T20:00:00"
    );
    assert_eq!(local(SUMMER, nowhere, "IMG_20210615_163002.jpg", b""), "2021-06-15T16:30:00");
    assert_eq!(local(SUMMER, nowhere, "IMG_20210615_163702.jpg", b""), "2021-06-15T23:30:00");

    let in_tokyo = exif(&[], &[], &fix(356_800_000, 1_397_600_000));
    assert_eq!(
        dated(&sound(read_with(&in_tokyo, "PXL_20210615_233000000.jpg", &[]))),
        "2021-06-16T08:30:00 name"
    );
}

#[test]
fn keywords_are_the_files_together_or_else_the_sidecars() {
    let long = "k".repeat(70);
    let file = Tagged {
        exif: exif(&[windows(0x9C9E, "BOATS;quay")], &[], &fix(1, 1)),
        xmp: xmp(r#"xmp:Rating="2""#, &bag("dc:subject", &["boats", &long])),
        iptc: iptc(&[(25, "Harbour"), (25, &long[..64])]),
    };
    let with = |sidecar: &str| read_with(&file.jpeg(), "a.jpg", &[("a.xmp", sidecar.as_bytes())]);

    let rated = sound(with(&xmp(r#"xmp:Rating="0" exif:GPSLatitude="1,0N" exif:GPSLongitude="2,0E""#, "")));
    assert_eq!(rated.keywords, ["boats", &long, "Harbour", "quay"]);
    assert_eq!((rated.rating, degrees(&rated)), (Some(0), Some((1.0, 2.0))));

    let packet = xmp("", &bag("dc:subject", &["sea", "sky"]));
    let tagged = sound(with(&packet));
    assert_eq!((tagged.keywords, tagged.rating), (vec!["sea".into(), "sky".into()], Some(2)));

    let (cut, warning) = with(&packet[..packet.find("ky<").unwrap()]);
    assert_eq!(cut.keywords, ["sea", "boats", &long, "Harbour", "quay"]);
    assert_eq!(warning.unwrap(), "its sidecar a.xmp is cut short");
}
