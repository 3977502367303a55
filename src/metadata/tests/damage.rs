//! What is damaged or huge gives what is sound, and one warning.

use super::*;
use crate::metadata::specimens::{ascii, bag, deflated, iptc, png, takeout};
use crate::metadata::statement::{MAX_CAPTION, MAX_NAMES};
use crate::picture::MAX_METADATA;

#[test]
fn no_entity_is_expanded() {
    let declared =
        r#"<!DOCTYPE x [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;"><!ENTITY c SYSTEM "Cargo.toml">]>"#;
    let packet = xmp(r#"tiff:Model="&b;""#, &bag("dc:subject", &["one", "x&b;", "&c;", "this & that"]));
    let (metadata, warning) = of_packet(&format!("{declared}{packet}"));
    assert_eq!((metadata.keywords, metadata.camera), (vec!["one".into(), "this & that".into()], None));
    assert_eq!(warning.unwrap(), "its XMP has a value with an entity, which was left out");
}

#[test]
fn limits_keep_what_came_before_them() {
    let many = |count: usize| (0..count).map(|number| format!("k{number}")).collect::<Vec<_>>();
    let namespaces: String = many(300).iter().map(|prefix| format!(r#" xmlns:{prefix}="urn:x""#)).collect();
    for (elements, cause) in [
        ("<a>".repeat(100_000), "is nested more than 64 deep"),
        (bag("dc:subject", &many(MAX_NAMES + 1)), "has more than 1000 keywords or places"),
        (bag("dc:subject", &many(20_001)), "has more than 20000 values"),
        (bag("dc:title", &["é".repeat(MAX_CAPTION + 1)]), "has a text of more than 4000 characters"),
        (format!("<a{namespaces}/>"), "declares more than 256 namespaces"),
        ("<a></b>".into(), "is not well-formed XML"),
    ] {
        let (metadata, warning) = of_packet(&xmp(r#"xmp:Rating="3""#, &elements));
        assert!(warning.as_ref().unwrap().starts_with(&format!("its XMP {cause}")), "{warning:?}");
        assert_eq!(metadata.rating, Some(3));
        assert!(
            metadata.keywords.len() <= MAX_NAMES
                && metadata.caption.unwrap_or_default().len() <= 2 * MAX_CAPTION
        );
    }
}

#[test]
fn compressed_bombs_are_cut_off() {
    let packet = xmp(r#"xmp:Rating="3""#, &" ".repeat(MAX_METADATA));
    let bomb = (b"zTXt", [b"XML:com.adobe.xmp\0\0", &deflated(packet.as_bytes())[..]].concat());
    let (metadata, warning) = read(&png(&vec![bomb; 100]));
    assert_eq!(metadata.rating, Some(3));
    assert_eq!(warning.unwrap(), "its metadata has more than 16 MiB or 64 blocks; the rest was left out");
}

#[test]
fn damage_in_one_block_costs_no_other() {
    let whole = || Tagged {
        exif: exif(&[ascii(272, "Model 7")], &[], &[]),
        xmp: xmp(r#"xmp:Rating="3""#, ""),
        iptc: iptc(&[(25, "one"), (25, "two")]),
    };
    let summary = |file: Vec<u8>| {
        let (metadata, warning) = read(&file);
        (metadata.camera.is_some(), metadata.rating.is_some(), metadata.keywords.len(), warning.unwrap())
    };
    let no_details = exif(&[ascii(272, "Model 7"), (0x8769, 4, vec![9; 4])], &[], &[]);
    assert_eq!(
        summary(Tagged { exif: vec![7; 40], ..whole() }.jpeg()),
        (false, true, 2, "its EXIF is damaged".into())
    );
    assert_eq!(
        summary(Tagged { exif: no_details, ..whole() }.jpeg()),
        (true, true, 2, "its EXIF is damaged".into())
    );
    assert_eq!(
        summary(Tagged { xmp: "words".into(), ..whole() }.jpeg()),
        (true, false, 2, "its XMP has no RDF in it".into())
    );
    let cut = Tagged { iptc: whole().iptc[..14].to_vec(), ..whole() };
    assert_eq!(summary(cut.jpeg()), (true, true, 1, "its IPTC is damaged".into()));
}

#[test]
fn json_is_at_fault_only_if_it_is_takeouts() {
    let with = |name, json: &[u8]| read_with(b"", "a.jpg", &[(name, json)]);
    for other in [&br#"{"description": "labels", "shapes": []}"#[..], b"[1, 2", b"", &vec![b'['; 2 << 20]] {
        assert_eq!(with("a.json", other), (Metadata::default(), None));
    }
    let json = takeout(1_623_760_245, 38.7, -9.1);
    let (metadata, warning) = with("a.json", &json.as_bytes()[..json.find("longitude").unwrap()]);
    assert_eq!((dated(&metadata).as_str(), metadata.place), ("2021-06-15T12:30:45 takeout", None));
    assert_eq!(warning.unwrap(), "its sidecar a.json is not well-formed JSON");
    assert!(with("a.jpg.supplemental-metadata.json", &vec![b'['; 100_000]).1.is_some());
    assert_eq!(sound(with("a.jpg.supplemental-metadata.json", b"[3]")), Metadata::default());
}

#[test]
fn a_sidecar_that_is_no_file_or_is_huge_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let warning = |name| Metadata::read(b"", Path::new("a.jpg"), &[folder.path().join(name)]).1.unwrap();
    assert!(warning("gone.xmp").starts_with("its sidecar gone.xmp cannot be read: "));
    std::fs::create_dir(folder.path().join("folder.xmp")).unwrap();
    assert!(warning("folder.xmp").starts_with("its sidecar folder.xmp "));

    std::fs::write(folder.path().join("huge.xmp"), xmp("", "")).unwrap();
    let huge = std::fs::File::options().write(true).open(folder.path().join("huge.xmp")).unwrap();
    huge.set_len(MAX_METADATA as u64 + 1).unwrap();
    assert_eq!(warning("huge.xmp"), "its sidecar huge.xmp is larger than 16 MiB; the rest was left out");

    #[cfg(unix)]
    {
        let pipe = folder.path().join("pipe\x1b.json");
        assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
        assert_eq!(warning("pipe\x1b.json"), "its sidecar pipe .json is a pipe or a device");
    }
}
