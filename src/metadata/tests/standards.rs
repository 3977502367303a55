//! Each standard, as its writers bend it.

use super::*;
use crate::metadata::specimens::{ascii, bag, deflated, fix, iptc, png, rationals, takeout, windows};

#[test]
fn a_file_that_says_nothing_has_no_metadata_and_takes_one_byte() {
    let metadata = Metadata::of_file("assets/photos/coffee.jpg").unwrap();
    assert_eq!(metadata, Metadata::default());
    let mut stored = Vec::new();
    metadata.encode(&mut stored);
    assert_eq!(stored, [0]);
    assert!(Metadata::of_file("assets/CREDITS.md").is_err());
}

#[test]
fn a_camera_is_named_once() {
    for (make, model, name) in [
        ("Canon", "Canon EOS R5", "Canon EOS R5"),
        ("NIKON CORPORATION", "NIKON D750", "NIKON D750"),
        ("OLYMPUS IMAGING CORP.  ", "E-M5   ", "OLYMPUS E-M5"),
        ("EASTMAN KODAK COMPANY", "KODAK Z712", "KODAK Z712"),
        ("CASIO COMPUTER CO.,LTD.", "EX-Z75", "CASIO EX-Z75"),
        ("Apple", "iPhone 15", "Apple iPhone 15"),
        ("", "X100", "X100"),
        ("Examplecam", "unknown", "Examplecam"),
    ] {
        assert_eq!(of_exif(&[ascii(271, make), ascii(272, model)], &[], &[]).camera.unwrap(), name);
    }
}

#[test]
fn a_lens_without_a_name_goes_by_its_range() {
    let lens = |name, range: [[u32; 2]; 4]| {
        of_exif(&[], &[ascii(0xA434, name), rationals(0xA432, &range)], &[]).lens
    };
    let zoom = [[18, 1], [55, 1], [35, 10], [56, 10]];
    assert_eq!(lens("XF18-55mm", zoom).unwrap(), "XF18-55mm");
    assert_eq!(lens("----", zoom).unwrap(), "18-55mm f/3.5-5.6");
    assert_eq!(lens("", [[50, 1], [50, 1], [0, 0], [0, 0]]).unwrap(), "50mm");
    assert_eq!(lens("0.0 mm f/0.0", [[0, 1]; 4]), None);
}

#[test]
fn captions_are_read_in_any_encoding_and_fillers_are_not() {
    let caption = |text: &[u8]| of_exif(&[ascii(270, text), ascii(272, "Model 7")], &[], &[]).caption;
    assert_eq!(caption("Cafe\u{301} – 東京".as_bytes()).unwrap(), "Café – 東京");
    assert_eq!(caption(b"\x93Caf\xe9\x94").unwrap(), "“Café”");
    assert_eq!(caption(b"Caf\xe9").unwrap(), "Café");
    assert_eq!(caption(b"Caf\xc3\xa9 \xe6\x9d").unwrap(), "Café");
    assert_eq!(caption("a\u{1b}[2J\u{9b}\u{202e}b\r\n\r\n c\td".as_bytes()).unwrap(), "a [2J b\nc d");
    assert_eq!(caption(b"My new digital camera").unwrap(), "My new digital camera");
    for filler in
        ["OLYMPUS DIGITAL CAMERA   ", "SONY DSC", "    ", "DCIM\\100GOPRO", "default", "cof", "Model 7"]
    {
        assert_eq!(caption(filler.as_bytes()), None, "{filler}");
    }

    let comment = |bytes: &[u8]| of_exif(&[], &[(0x9286, 7, bytes.to_vec())], &[]).caption;
    for written in [&b"ASCII\0\0\0Caf\xe9\0\0"[..], b"UNICODE\0C\0a\0f\0\xe9\0", b"UNICODE\0\0C\0a\0f\0\xe9"]
    {
        assert_eq!(comment(written).unwrap(), "Café");
    }
    for data in
        [&b"ASCII\0\0\0Screenshot"[..], b"ASCII\0\0\0a: 0; b: 1; c: 2;", b"ASCII\0\0\0JK\x01\x02", &[0; 40]]
    {
        assert_eq!(comment(data), None);
    }
}

#[test]
fn windows_tags_and_ratings_are_read() {
    let metadata = of_exif(&[windows(0x9C9E, "Café; boats;;"), windows(0x9C9B, "Harbour")], &[], &[]);
    assert_eq!(
        (metadata.keywords, metadata.caption),
        (vec!["Café".into(), "boats".into()], Some("Harbour".into()))
    );
    assert!(of_exif(&[ascii(271, "DJI"), windows(0x9C9E, "single")], &[], &[]).keywords.is_empty());

    let rating = |tag, kind, bytes: &[u8]| of_exif(&[(tag, kind, bytes.to_vec())], &[], &[]).rating;
    assert_eq!([rating(0x4746, 3, &[0, 4]), rating(0x4746, 3, &[0, 9])], [Some(4), None]);
    // darktable writes a signed number.
    assert_eq!([rating(0x4746, 9, &[0, 0, 0, 1]), rating(0x4746, 8, &[255; 2])], [Some(1), Some(-1)]);
    assert_eq!(
        [0, 1, 25, 50, 75, 99].map(|percent| rating(0x4749, 3, &[0, percent]).unwrap()),
        [0, 1, 2, 3, 4, 5]
    );
}

#[test]
fn a_position_needs_a_fix() {
    let of_fix = |gps: &[Entry]| degrees(&of_exif(&[], &[], gps));
    let with_latitude = |latitude| of_fix(&[&fix(-1, 200_000_000)[..], &[latitude]].concat());
    assert_eq!(with_latitude(rationals(2, &[[10, 1], [30, 1], [0, 0]])), Some((-10.5, 20.0)));
    assert_eq!(with_latitude(rationals(2, &[[105, 10]])), Some((-10.5, 20.0)));
    assert_eq!(with_latitude((2, 10, rationals(2, &[[10, 1], [30, 1], [0, 1]]).2)), Some((-10.5, 20.0)));
    assert_eq!(with_latitude(rationals(2, &[[0, 0]; 3])), None);
    assert_eq!(with_latitude(rationals(2, &[[91, 1]; 3])), None);
    assert_eq!(of_fix(&fix(0, 0)), None);
    assert_eq!(of_fix(&fix(0, 10_000_000)), Some((0.0, 1.0)));

    let of_text = |north, east| {
        degrees(&of_xmp(&format!(r#"exif:GPSLatitude="{north}" exif:GPSLongitude="{east}""#), ""))
    };
    for (north, east) in
        [("10,30S", "20,15.0W"), ("10,29,60S", "20,15,0w"), ("-10.5", "-20.25"), ("10.5 S", "20.25W")]
    {
        assert_eq!(of_text(north, east), Some((-10.5, -20.25)), "{north}");
    }
    assert_eq!(
        [of_text("", "1"), of_text("NaN", "1"), of_text("1,2,3,4N", "1"), of_text("0,0N", "0,0E")],
        [None; 4]
    );
    let apple = r#"exif:GPSLatitude="10.5" exif:GPSLatitudeRef="N" exif:GPSLongitude="20.25" exif:GPSLongitudeRef="W""#;
    assert_eq!(degrees(&of_xmp(apple, "")), Some((10.5, -20.25)));
}

#[test]
fn a_namespace_is_known_by_its_address() {
    let rating = |attributes, elements| of_xmp(attributes, elements).rating;
    assert_eq!(rating(r#"xmlns:xap="http://ns.adobe.com/xap/1.0/" xap:Rating="3""#, ""), Some(3));
    assert_eq!(rating("", r#"<Rating xmlns="http://ns.adobe.com/xap/1.0/"> -1.0 </Rating>"#), Some(-1));
    assert_eq!(rating("", r#"<xmp:Rating xmlns:xmp="urn:other">3</xmp:Rating>"#), None);
    assert_eq!(rating(r#"MicrosoftPhoto:Rating="75""#, ""), Some(4));
    assert_eq!(rating(r#"MicrosoftPhoto:Rating="75" xmp:Rating="2""#, ""), Some(2));
    assert_eq!(
        rating(
            "",
            r#"<xmp:Rating rdf:parseType="Resource"><rdf:value>5</rdf:value><dc:type>1</dc:type></xmp:Rating>"#
        ),
        Some(5)
    );
    assert_eq!(
        rating("", "<!-- <xmp:Rating>1</xmp:Rating> --><xmp:Rating><![CDATA[2]]></xmp:Rating>"),
        Some(2)
    );
}

#[test]
fn what_a_packet_says_of_other_files_is_not_taken() {
    let pasted =
        format!(r#"<rdf:Description xmp:Rating="5">{}</rdf:Description>"#, bag("dc:subject", &["pasted"]));
    assert_eq!(of_xmp(r#"xmp:ModifyDate="2021-06-15""#, &bag("xmp:Pantry", &[pasted])), Metadata::default());
}

#[test]
fn the_default_language_is_shown_and_a_title_stands_in() {
    let translations = r#"<rdf:Alt><rdf:li xml:lang="de">Hafen</rdf:li><rdf:li xml:lang="x-default">Port</rdf:li></rdf:Alt>"#;
    let (description, title) =
        (format!("<dc:description>{translations}</dc:description>"), bag("dc:title", &["Title"]));
    assert_eq!(of_xmp("", &(title.clone() + &description)).caption.unwrap(), "Port");
    assert_eq!(of_xmp("", &description.replace("x-default", "fr")).caption.unwrap(), "Hafen");
    assert_eq!(of_xmp("", &(bag("dc:description", &[" "]) + &title)).caption.unwrap(), "Title");
}

#[test]
fn hierarchies_give_their_levels_and_programs_own_tags_are_left_out() {
    let keywords = |lists: &[(&str, &[&str])]| {
        of_xmp("", &lists.iter().map(|(property, items)| bag(property, items)).collect::<String>()).keywords
    };
    let lightroom =
        [("lr:hierarchicalSubject", &["Music|AC/DC"][..]), ("dc:subject", &["ac/dc", "A &amp; B&#x21;"])];
    assert_eq!(keywords(&lightroom), ["ac/dc", "A & B!", "Music"]);
    let digikam = ("digiKam:TagsList", &["People/Ada", "_Digikam_Internal_Tags_/Color Label None"][..]);
    assert_eq!(keywords(&[digikam]), ["People", "Ada"]);
    assert_eq!(keywords(&[("MicrosoftPhoto:LastKeywordXMP", &["Pets/Rex"])]), ["Pets", "Rex"]);
    let subjects = ("dc:subject", &["darktable", "darktable|changed", "format", "nef", "Oslo"][..]);
    assert_eq!(
        keywords(&[subjects, ("lr:hierarchicalSubject", &["darktable|format|nef", "in|Oslo"])]),
        ["Oslo", "in"]
    );
}

#[test]
fn places_that_are_written_find_a_photo_without_a_position() {
    let shown = r#"<e:LocationShown xmlns:e="http://iptc.org/std/Iptc4xmpExt/2008-02-29/"><rdf:Bag>
        <rdf:li e:City="Porto" e:LocationId="7"/><rdf:li rdf:parseType="Resource"><e:Sublocation>Sé</e:Sublocation></rdf:li>
        </rdf:Bag></e:LocationShown>"#;
    let tagged = Tagged {
        xmp: xmp(r#"photoshop:City="Lisboa""#, shown),
        iptc: iptc(&[(101, "Portugal")]),
        exif: vec![],
    };
    let metadata = sound(read(&tagged.jpeg()));
    assert_eq!(metadata.place_names().collect::<Vec<_>>(), ["Lisboa", "Porto", "Sé", "Portugal"]);
    assert_eq!(metadata.place, None);
}

#[test]
fn iptc_is_read_in_its_character_set() {
    let keyword = |set: &[u8], word: &[u8]| {
        let declared = [&[0x1C, 1, 90, 0, set.len() as u8], set, &iptc(&[(25, word)]), &[0; 3]].concat();
        sound(read(&Tagged { iptc: declared, ..Tagged::default() }.jpeg())).keywords.concat()
    };
    assert_eq!(
        [keyword(b"\x1b%G", b"Caf\xc3\xa9"), keyword(b"", b"Caf\xc3\xa9"), keyword(b"\x1b.A", b"Caf\xe9")],
        ["Café"; 3]
    );
    assert_eq!([keyword(b"\x1b-L", b"\xbc\xd8\xe0"), keyword(b"\x1b-F", b"\xc6\xf9\xde")], ["Мир", "Ζωή"]);
    let long = [&[0x1C, 2, 120, 0x80, 2, 0, 4][..], b"Long"].concat();
    assert_eq!(sound(read(&Tagged { iptc: long, ..Tagged::default() }.png())).caption.unwrap(), "Long");
}

#[test]
fn png_text_is_read_in_each_kind_of_chunk() {
    let time = b"Tue, 15 Jun 2021 12:30:45 +0200";
    for chunk in [
        (b"tEXt", [b"Creation Time\0", &time[..]].concat()),
        (b"zTXt", [b"Creation Time\0\0", &deflated(time)[..]].concat()),
        (b"iTXt", [b"creation time\0\0\0de\0Zeit\0", &time[..]].concat()),
    ] {
        let metadata = sound(read(&png(&[chunk, (b"tEXt", b"Description\0Caf\xe9".to_vec())])));
        assert_eq!(
            (dated(&metadata).as_str(), metadata.caption.as_deref()),
            ("2021-06-15T12:30:45 png", Some("Café"))
        );
    }
    assert_eq!(
        sound(read(&png(&[(b"tEXt", b"date:create\x002021-06-15T12:30:45".to_vec())]))),
        Metadata::default()
    );
}

#[test]
fn sidecars_read_the_same_however_they_were_saved() {
    let packet =
        xmp(r#"xmp:Rating="4""#, &(bag("dc:subject", &["Café ☕"]) + &bag("dc:description", &["One\ntwo"])));
    for (name, text) in [("a.xmp", packet), ("a.jpg.json", takeout(1_623_760_245, 38.7, -9.1))] {
        let of = |bytes: &[u8]| sound(read_with(b"", "a.jpg", &[(name, bytes)]));
        let clean = of(text.as_bytes());
        assert!(clean.caption.is_some());
        for text in [
            format!("\u{FEFF}{text}"),
            format!("\r\n{}\r\n", text.replace('\n', "\r\n")),
            text.replace('\n', "\r"),
        ] {
            assert_eq!(of(text.as_bytes()), clean);
            for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(of(&text.encode_utf16().flat_map(unit).collect::<Vec<_>>()), clean);
            }
            for unit in [u32::to_le_bytes, u32::to_be_bytes] {
                assert_eq!(of(&text.chars().map(u32::from).flat_map(unit).collect::<Vec<_>>()), clean);
            }
        }
    }
}

#[test]
fn a_directory_is_found_by_an_offset_that_is_written_as_signed() {
    let mut block = exif(&[], &[], &crate::metadata::specimens::fix(364_483_333, -1_168_550_000));
    let entry = memchr::memmem::rfind(&block, b"\x88\x25\0\x04").unwrap();
    block[entry + 3] = 9;
    let file = Tagged { exif: block, ..Tagged::default() }.jpeg();
    assert_eq!(degrees(&sound(read(&file))), Some((36.4483333, -116.855)));
    let [own, bare] = [file, Tagged::default().jpeg()].map(|file| crate::metadata::Inventory::of(&file));
    assert!(own.beyond(&bare).eq(["a position"]));
}
