//! Nothing that a file has is lost with the spares.

use super::*;

fn with_segment(jpeg: &[u8], marker: u8, body: &[u8]) -> Vec<u8> {
    [&jpeg[..2], &[0xFF, marker], &(body.len() as u16 + 2).to_be_bytes(), body, &jpeg[2..]].concat()
}

fn with_xmp(jpeg: &[u8], elements: &str) -> Vec<u8> {
    let packet = format!(
        "http://ns.adobe.com/xap/1.0/\0<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
         <rdf:Description xmlns:dc='http://purl.org/dc/elements/1.1/' xmlns:own='urn:own'>{elements}</rdf:Description></rdf:RDF>"
    );
    with_segment(jpeg, 0xE1, packet.as_bytes())
}

fn keyword(word: &str) -> String {
    format!("<dc:subject><rdf:Bag><rdf:li>{word}</rdf:li></rdf:Bag></dc:subject>")
}

fn shot() -> Vec<u8> {
    jpeg(&photo(20), 90, Some("12:00:00"))
}

fn has(group: &Copies) -> Vec<String> {
    group.members().0.iter().map(|member| member.has.join(", ")).collect()
}

/// Each mark is a text of its own, so looking for it in what is left needs no knowledge of formats.
#[test]
fn every_tag_segment_and_companion_outlasts_the_spares() {
    let mut removed = 0;
    for seed in 0..12 {
        let (folder, rng) = (Folder::new(), &mut Rng::with_seed(seed));
        let original = jpeg(&scene(rng, (128, 96)), 90, None);
        let versions = [original.clone(), original.clone(), jpeg(&decoded(&original), 60, None)];
        let (mut given, mut companions) = (Vec::new(), Vec::new());
        for number in 0..rng.usize(3..9) {
            let (mut file, path) =
                (rng.choice(&versions).unwrap().clone(), format!("{number}/IMG_{}", rng.u8(1..3)));
            for _ in 0..rng.usize(..3) {
                // Few enough that copies often share one.
                let (way, mark) = (rng.usize(..9), rng.u8(..2));
                let mark = format!("mark{way}{mark}");
                let mut beside = |name: String, content: String| {
                    if !folder.path(&name).exists() {
                        folder.write(&name, content.as_bytes());
                        companions.push((format!("{path}.jpg"), mark.clone()));
                    }
                };
                match way {
                    0 => file = with_xmp(&file, &keyword(&mark)),
                    1 => file = with_xmp(&file, &format!("<own:note own:text='{mark}'/>")),
                    2 => file = with_segment(&file, rng.u8(0xE3..=0xEB), mark.as_bytes()),
                    3 => file = with_segment(&file, 0xFE, mark.as_bytes()),
                    4 => file.extend(mark.bytes()),
                    5 => beside(format!("{path}.MOV"), mark.clone()),
                    6 => beside(format!("{path}.JPG.pp3"), mark.clone()),
                    7 => beside(format!("{number}/.settings/{}.jpg.txt", &path[2..]), mark.clone()),
                    _ => beside(
                        format!("{number}/.picasa.ini"),
                        format!("[{}.JPG]\r\ncaption={mark}", &path[2..]),
                    ),
                }
                given.extend((way < 5).then_some(mark));
            }
            folder.write(&format!("{path}.jpg"), &file);
        }
        let spares: Vec<_> = folder.groups().iter().flat_map(Copies::spares).collect();
        spares.iter().for_each(|spare| fs::remove_file(&spare.image.path).unwrap());
        removed += spares.len();

        let index = folder.index();
        let left = index.ids(&Scope::default()).unwrap().into_iter().map(|id| index.image(id).unwrap().path);
        let left: Vec<_> = left.map(|path| (folder.name(&path), fs::read(path).unwrap())).collect();
        let holds = |file: &[u8], part: &[u8]| memchr::memmem::find(file, part).is_some();
        assert!(
            given.iter().all(|mark| left.iter().any(|(_, file)| holds(file, mark.as_bytes()))),
            "seed {seed}"
        );
        let is_left = |path: &String| left.iter().any(|(name, _)| name == path);
        let is_accompanied =
            |mark: &String| companions.iter().any(|(path, own)| own == mark && is_left(path));
        assert!(companions.iter().all(|(_, mark)| is_accompanied(mark)), "seed {seed}");
        let is_finest = |file: &[u8]| holds(file, &original[original.len() - 200..]);
        assert!(
            left.iter().any(|(_, file)| is_finest(file))
                || spares.iter().all(|it| it.image.bytes < original.len() as u64)
        );
    }
    assert!(removed >= 20, "{removed}");
}

#[test]
fn the_tagged_twin_stays_in_place_of_what_the_camera_wrote() {
    let mut folder = Folder::new();
    folder.write("dump/IMG_1.jpg", &shot());
    folder.write(
        "library/IMG_1.jpg",
        &with_xmp(&shot(), &format!("<xmp:CreatorTool>digiKam</xmp:CreatorTool>{}", keyword("boat"))),
    );
    folder.write("small.jpg", &jpeg(&scaled(&decoded(&shot()), 60), 80, None));
    let group = folder.has_one_group(
        Reason::Accounts,
        &["library/IMG_1.jpg first", "dump/IMG_1.jpg spare", "small.jpg spare"],
    );
    assert!(has(&group)[0].starts_with("keywords"), "{:?}", has(&group));
    assert!(group.spares().iter().all(|spare| spare.keep.path == folder.path("library/IMG_1.jpg")));

    folder.search.prefer = vec![folder.path("dump")];
    folder.has_one_group(
        Reason::Camera,
        &["dump/IMG_1.jpg first", "library/IMG_1.jpg holds_more", "small.jpg spare"],
    );
}

#[test]
fn the_same_compressed_picture_under_a_corrected_clock_is_grouped_and_both_stay() {
    let folder = Folder::new();
    folder.write("a.jpg", &shot());
    folder.write("b.jpg", &jpeg(&photo(20), 90, Some("14:00:00")));
    assert_eq!(
        has(&folder.has_one_group(Reason::Name, &["a.jpg first", "b.jpg holds_more"])),
        ["a date", "a date"]
    );
}

#[test]
fn a_scan_keeps_its_size_in_print_and_a_reduction_need_not() {
    let at_600_dpi = |mut jpeg: Vec<u8>| {
        jpeg[13..18].copy_from_slice(&[1, 2, 88, 2, 88]);
        jpeg
    };
    let (folder, scan) = (Folder::new(), jpeg(&photo(20), 90, None));
    folder.write("a.jpg", &scan);
    folder.write("c.jpg", &at_600_dpi(jpeg(&scaled(&decoded(&scan), 60), 80, None)));
    folder.has_one_group(Reason::Quality, &["a.jpg first", "c.jpg spare"]);
    folder.write("b.jpg", &at_600_dpi(scan));
    assert_eq!(folder.groups()[0].members().0[0].image.path, folder.path("b.jpg"));
}

#[test]
fn a_motion_photo_that_has_only_lost_a_tag_goes() {
    let folder = Folder::new();
    let motion = |clip: &[u8]| [&shot()[..], b"\0\0\0\x18ftypmp42", clip].concat();
    folder.write("a.jpg", &motion(b"waves"));
    folder.write("b.jpg", &with_xmp(&motion(b"waves"), "<own:MotionPhoto>1</own:MotionPhoto>"));
    folder.write("c.jpg", &motion(b"wind"));
    let group = folder.has_one_group(Reason::Size, &["b.jpg first", "a.jpg spare", "c.jpg holds_more"]);
    assert_eq!(has(&group)[2], "a video");
}

#[test]
fn a_companion_holds_its_picture_until_the_kept_one_has_its_twin() {
    let folder = Folder::new();
    ["a/IMG_1.jpg", "b/IMG_1.jpg"].iter().for_each(|name| folder.write(name, &shot()));
    folder.write("a/IMG_10.MOV", b"of another");
    folder.write("b/img_1.mov", b"clip");
    let group = folder.has_one_group(Reason::Accounts, &["b/IMG_1.jpg first", "a/IMG_1.jpg spare"]);
    let [spare] = &group.spares()[..] else { panic!() };
    assert_eq!(spare.recheck(), None);

    folder.write("a/IMG_O1.AAE", b"an edit");
    assert_eq!(spare.recheck(), Some(Hold::Companion));
    assert_eq!(has(&group), ["IMG_O1.AAE beside it", "img_1.mov beside it"]);
    folder.write("a/IMG_1_HEVC.MOV", b"clip");
    assert_eq!(folder.holds(&group), ["a/IMG_1.jpg first", "b/IMG_1.jpg spare"]);
}

#[test]
fn a_sidecar_of_a_copy_is_not_that_of_the_original_beside_it() {
    let folder = Folder::new();
    folder.write("a.jpg", &shot());
    ["a.png", "a.b.png"].iter().for_each(|name| folder.write(name, &encode_png(&decoded(&shot()))));
    folder.write("a.xmp", b"of both");
    folder.has_one_group(Reason::Camera, &["a.jpg first", "a.png spare", "a.b.png spare"]);
    folder.write("a.png.xmp", b"of one");
    folder.write("a.b.xmp", b"of another");
    folder.has_one_group(Reason::Camera, &["a.jpg first", "a.png companion", "a.b.png companion"]);
}

#[test]
fn a_list_that_names_a_copy_says_nothing_of_the_original_beside_it() {
    let folder = Folder::new();
    ["IMG_1.jpg", "Zoë 2.jpg", "MY_IMG_1.jpg"].iter().for_each(|name| folder.write(name, &shot()));
    let list = "\u{feff}MY_IMG_1.JPG\tfirst steps\r\nzoe\u{308} 2.jpg\tat home";
    folder.write("captions.txt", &Vec::from_iter(list.encode_utf16().flat_map(u16::to_le_bytes)));
    folder.has_one_group(Reason::Name, &["Zoë 2.jpg first", "IMG_1.jpg spare", "MY_IMG_1.jpg companion"]);
}

#[test]
fn a_date_in_a_name_stays_unless_it_is_only_the_day_of_receipt() {
    let (folder, bare) = (Folder::new(), jpeg(&photo(20), 90, None));
    folder.write("image.jpg", &bare);
    folder.write("IMG-20240309-WA0001.jpg", &bare);
    folder.has_one_group(Reason::Accounts, &["IMG-20240309-WA0001.jpg first", "image.jpg spare"]);
    folder.write("IMG_1.jpg", &shot());
    folder.write("1968-05-01.jpg", &bare);
    let expected =
        ["IMG_1.jpg first", "image.jpg spare", "1968-05-01.jpg name", "IMG-20240309-WA0001.jpg spare"];
    folder.has_one_group(Reason::Camera, &expected);
}

#[cfg(unix)]
#[test]
fn a_file_that_a_link_leads_to_or_that_has_a_tag_of_the_desktop_stays() {
    let folder = Folder::new();
    ["a/1.jpg", "b/1.jpg", "c/1.jpg", "album/cover.txt"].iter().for_each(|name| folder.write(name, &shot()));
    std::os::unix::fs::symlink("../b/1.jpg", folder.path("album/best.jpg")).unwrap();
    let group = folder.has_one_group(Reason::Accounts, &["b/1.jpg first", "a/1.jpg spare", "c/1.jpg spare"]);
    // Not every file system has attributes.
    if xattr::set(folder.path("c/1.jpg"), "user.xdg.tags", b"red").is_ok() {
        xattr::set(folder.path("a/1.jpg"), "user.xdg.origin.url", b"https://example.org").unwrap();
        assert_eq!(folder.holds(&group), ["b/1.jpg first", "a/1.jpg spare", "c/1.jpg holds_more"]);
    }
}

#[test]
fn a_damaged_file_is_shown_after_its_healthy_twin() {
    let (folder, whole) = (Folder::new(), jpeg(&photo(20), 90, None));
    folder.write("z.jpg", &whole);
    folder.write("cut.jpg", &[&whole[..whole.len() * 9 / 10], b"\xff\xd9"].concat());
    folder.has_one_group(Reason::Sound, &["z.jpg first", "cut.jpg spare"]);

    let mut rotten = shot();
    let middle = rotten.len() * 7 / 8;
    rotten.drain(middle..middle + 600);
    folder.write("cut.jpg", &rotten);
    let group = folder.has_one_group(Reason::Sound, &["z.jpg first", "cut.jpg damaged"]);
    assert!(group.members().0[1].image.warning.is_some());
}
