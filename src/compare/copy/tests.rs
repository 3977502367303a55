//! Copies of each kind, and different pictures that come as close as can be.

use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};

use super::outcome::Holds;
use super::specimens::*;
use super::*;
use crate::compare::overlay::upright;
use crate::picture::{Limits, encode_jpeg, encode_png};
use crate::specimens::*;
use crate::turn::Turn;

/// The photos are reduced to this, so that nothing is left of their own compression.
const SIDE: u32 = 280;
const PHOTOS: [&str; 4] = ["coffee", "owl", "tulips", "sunset-hills"];

/// Also checks what holds for every verdict: that it is symmetric, and survives being stored.
fn verdict(first: &[u8], second: &[u8]) -> Verdict {
    let verdict = Verdict::of([first, second], &Limits::default()).unwrap();
    assert_eq!(Verdict::of([second, first], &Limits::default()).unwrap(), verdict.swapped());
    assert_eq!(Verdict::from_bytes(&verdict.to_bytes()), Some(verdict));
    verdict
}

#[track_caller]
fn likeness(first: &[u8], second: &[u8]) -> CopyLikeness {
    let Verdict::Copy(likeness) = verdict(first, second) else { panic!("taken for different pictures") };
    likeness
}

fn holds(likeness: CopyLikeness) -> [Holds; 2] {
    likeness.sides.map(|side| side.holds)
}

#[test]
fn what_is_saved_from_a_file_is_plain_and_holds_nothing_more() {
    for name in PHOTOS {
        let original = encode_jpeg(&grainy(&photo(name, SIDE), 1), 80);
        let pixels = decoded(&original);
        for (kind, copy) in [
            ("export", encode_png(&pixels)),
            ("finer", encode_jpeg(&pixels, 98)),
            ("enlarged", encode_jpeg(&scaled(&pixels, 200), 92)),
        ] {
            let likeness = likeness(&original, &copy);
            let [original, copy] = likeness.sides;
            assert!(
                copy.is_derived && original.is_source && !copy.holds.any(),
                "{name} {kind}: {likeness:?}"
            );
        }
    }
}

#[test]
fn an_original_holds_what_its_reductions_and_rougher_copies_lack() {
    let (detail, fidelity) =
        (Holds { detail: true, ..Holds::default() }, Holds { fidelity: true, ..Holds::default() });
    for name in PHOTOS {
        let pixels = photo(name, SIDE);
        let sharpened = image::imageops::unsharpen(&scaled(&pixels, 50), 0.7, 0);
        for (kind, original, copy, expected) in [
            ("half", jpeg(&pixels), jpeg(&scaled(&pixels, 50)), detail),
            ("sharpened", jpeg(&pixels), encode_png(&sharpened), detail),
            ("rough", jpeg(&pixels), encode_jpeg(&pixels, 25), fidelity),
            ("lossy", encode_png(&pixels), jpeg(&pixels), fidelity),
        ] {
            let likeness = likeness(&original, &copy);
            assert_eq!(holds(likeness), [expected, Holds::default()], "{name} {kind}");
            assert!(!likeness.sides[1].is_source, "{name} {kind}");
        }
    }
}

#[test]
fn a_lossless_enlargement_is_known_by_its_spectrum() {
    let small = grainy(&photo("owl", SIDE), 1);
    let large =
        image::imageops::resize(&small, 2 * small.width(), 2 * small.height(), image::imageops::Lanczos3);
    let [source, enlargement] = likeness(&encode_png(&small), &encode_png(&large)).sides;
    assert!(source.is_source && !enlargement.holds.any());
}

#[test]
fn turns_and_trims_are_found_and_the_overlay_undoes_them() {
    let pixels = photo("coffee", SIDE);
    for (turn, quality) in Turn::all().zip([70, 98].into_iter().cycle()) {
        let files = [jpeg(&pixels), encode_jpeg(&turned(&trimmed(&pixels, [9, 2, 0, 6]), turn), quality)];
        let likeness = likeness(&files[0], &files[1]);
        assert_eq!(likeness.turn(), turn.inverse());
        assert_eq!(likeness.sides.map(|side| side.shows_more), [true, false]);
        assert!(likeness.is_trimmed() && !likeness.plain && !likeness.retoned);

        let [first, second] =
            upright([&files[0], &files[1]], Verdict::Copy(likeness), 1000, &Limits::default()).unwrap();
        assert_eq!(first.reduced_size(), (pixels.width() - 9, pixels.height() - 8));
        let gap: usize =
            first.rgba().iter().zip(second.rgba()).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
        assert!(gap < 4 * first.rgba().len(), "{turn:?}: {gap}");
    }
}

#[test]
fn a_new_tone_or_shape_is_a_copy_but_not_a_plain_one() {
    for name in PHOTOS {
        let pixels = photo(name, SIDE);
        for copy in [retoned(&pixels, |level| 1.08 * level), retoned(&pixels, |level| 1.2 * level - 24.0)] {
            let likeness = likeness(&jpeg(&pixels), &jpeg(&copy));
            assert!(likeness.retoned && !likeness.plain, "{name}");
        }
        let squashed = image::imageops::resize(&pixels, 100, 160, image::imageops::CatmullRom);
        assert!(!likeness(&jpeg(&pixels), &jpeg(&squashed)).plain, "{name}");
    }
}

#[test]
fn one_changed_digit_makes_another_picture() {
    let mut lines = amounts(1);
    let [first, second] = [1_264_000, 1_284_000].map(|amount| {
        lines[6] = amount;
        invoice(&lines)
    });
    let saves: [fn(&RgbaImage) -> Vec<u8>; 4] = [
        encode_png,
        |image| encode_jpeg(image, 50),
        |image| jpeg(&scaled(image, 75)),
        |image| jpeg(&trimmed(image, [12, 15, 12, 15])),
    ];
    for (kind, save) in saves.into_iter().enumerate() {
        assert_ne!(verdict(&jpeg(&first), &save(&first)), Verdict::Different, "{kind}");
        assert_eq!(verdict(&jpeg(&first), &save(&second)), Verdict::Different, "{kind}");
    }
}

#[test]
fn a_change_that_the_preview_hides_shows_at_full_size() {
    let sky = RgbaImage::from_fn(2000, 300, |x, y| Rgba([(x / 40) as u8, (y / 10) as u8, 40, 255]));
    let star = marked(&sky, [1203, 171, 2, 1], |_| [130, 130, 150, 255]);
    assert_eq!(verdict(&jpeg(&sky), &jpeg(&star)), Verdict::Different);
    assert!(likeness(&jpeg(&sky), &encode_jpeg(&sky, 70)).plain);
}

#[test]
fn small_changes_of_any_kind_make_another_picture() {
    for name in PHOTOS {
        let pixels = photo(name, SIDE);
        let place = [70, 60, 10, 10];
        for (kind, changed) in [
            ("spot", marked(&pixels, [70, 60, 4, 4], |[r, g, b, a]| [r ^ 128, g ^ 128, b ^ 128, a])),
            ("redaction", marked(&pixels, [70, 60, 40, 8], |_| [128, 128, 128, 255])),
            ("alpha", marked(&pixels, place, |[r, g, b, _]| [r, g, b, 60])),
            ("grey", black_and_white(&pixels)),
        ] {
            assert_eq!(verdict(&jpeg(&pixels), &encode_png(&changed)), Verdict::Different, "{name} {kind}");
        }
    }
    let form = invoice(&amounts(1));
    let [red, green] =
        [[200, 100, 100, 255], [60, 170, 110, 255]].map(|ink| marked(&form, [300, 40, 5, 5], |_| ink));
    assert_eq!(verdict(&jpeg(&red), &jpeg(&green)), Verdict::Different, "marks of one lightness");
}

#[test]
fn shots_of_a_still_scene_differ_by_their_grain_or_their_shake() {
    for name in PHOTOS {
        let pixels = photo(name, SIDE);
        let [first, second] = [1, 2].map(|seed| encode_jpeg(&grainy(&pixels, seed), 92));
        assert_eq!(verdict(&first, &second), Verdict::Different, "{name}");
        let [left, right] = [[2, 0, 0, 0], [0, 0, 2, 0]].map(|edges| jpeg(&trimmed(&pixels, edges)));
        assert_eq!(verdict(&left, &right), Verdict::Different, "{name}");
    }
}

#[test]
fn transparency_and_depth_are_held() {
    let pixels = photo("coffee", SIDE);
    let cut_out = marked(&pixels, [0, 0, 60, 60], |_| [0; 4]);
    let on_black = marked(&pixels, [0, 0, 60, 60], |_| [0, 0, 0, 255]);
    for flattened in [jpeg(&cut_out), jpeg(&on_black)] {
        assert_eq!(
            holds(likeness(&encode_png(&cut_out), &flattened)).map(|holds| holds.transparency),
            [true, false]
        );
    }
    let mut deep = std::io::Cursor::new(Vec::new());
    DynamicImage::from(DynamicImage::from(pixels.clone()).to_rgb16())
        .write_to(&mut deep, ImageFormat::Png)
        .unwrap();
    let depth = Holds { depth: true, ..Holds::default() };
    assert_eq!(holds(likeness(deep.get_ref(), &encode_png(&pixels))), [depth, Holds::default()]);
}

#[test]
fn only_what_resizing_and_compressing_give_is_derived() {
    use image::imageops::{FilterType, blur, resize};
    let is_derived = |kept: &[u8], other: &[u8]| matches!(verdict(kept, other), Verdict::Copy(it) if it.sides[1].is_derived);
    let sharpened = |image: &RgbaImage| {
        let (mut sharp, soft) = (image.clone(), blur(image, 1.0));
        let lift = |level: u8, soft: u8| (1.4 * f32::from(level) - 0.4 * f32::from(soft)).round() as u8;
        sharp.iter_mut().zip(soft.iter()).for_each(|(level, &soft)| *level = lift(*level, soft));
        sharp
    };
    for name in PHOTOS {
        let original = encode_jpeg(&photo(name, SIDE), 92);
        let pixels = decoded(&original);
        let reduced = |filter| resize(&pixels, pixels.width() * 7 / 10, pixels.height() * 7 / 10, filter);
        for filter in [FilterType::Triangle, FilterType::CatmullRom, FilterType::Lanczos3] {
            assert!(is_derived(&original, &encode_jpeg(&reduced(filter), 75)), "{name} {filter:?}");
        }
        assert!(is_derived(&original, &encode_jpeg(&pixels, 70)), "{name}");
        let every_third = RgbaImage::from_fn(pixels.width() / 3, pixels.height() / 3, |x, y| {
            let at = |n: u32, length: u32| (2 * n + 1) * length / (2 * (length / 3));
            pixels[(at(x, pixels.width()), at(y, pixels.height()))]
        });
        assert!(is_derived(&original, &jpeg(&every_third)), "{name} not smoothed");
        assert!(!is_derived(&original, &encode_jpeg(&sharpened(&pixels), 90)), "{name} sharpened");
        assert!(
            !is_derived(&original, &jpeg(&sharpened(&reduced(FilterType::Lanczos3)))),
            "{name} reduced, sharpened"
        );
        assert!(
            !is_derived(&encode_jpeg(&blur(&pixels, 0.6), 98), &original),
            "{name} beside a softened one"
        );
    }
}

/// With a profile whose primaries are those of Display P3.
fn wide(jpeg: &[u8]) -> Vec<u8> {
    let body =
        [&b"ICC_PROFILE\0\x01\x01"[..], &moxcms::ColorProfile::new_display_p3().encode().unwrap()].concat();
    [&jpeg[..2], b"\xff\xe2", &(body.len() as u16 + 2).to_be_bytes(), &body, &jpeg[2..]].concat()
}

#[test]
fn a_wide_gamut_is_held_and_is_compared_in_itself() {
    let pixels = photo("tulips", SIDE);
    let (bare, master) = (jpeg(&pixels), wide(&jpeg(&pixels)));
    let shown = crate::Picture::from_bytes_at(&master, u32::MAX, &Limits::default()).unwrap();
    for narrow in [encode_jpeg(shown.pixels(), 97), bare] {
        let [master, narrow] = likeness(&master, &narrow).sides;
        assert!(master.holds.gamut && !narrow.holds.gamut && narrow.is_derived);
    }
    let [master, small] = likeness(&master, &wide(&jpeg(&scaled(&pixels, 50)))).sides;
    assert!(!master.holds.gamut && !small.holds.any() && small.is_derived);

    // Both of these greens are clipped to one in sRGB.
    let [pure, paler] =
        [0, 90].map(|red| wide(&jpeg(&marked(&pixels, [64, 64, 48, 48], |_| [red, 255, 0, 255]))));
    assert_eq!(verdict(&pure, &paler), Verdict::Different);
}

#[test]
fn a_file_that_is_cut_short_is_known_by_its_stream() {
    let whole = jpeg(&photo("owl", SIDE));
    for cut in [[&whole[..whole.len() - 6], b"\xff\xd9"].concat(), whole[..whole.len() * 9 / 10].to_vec()] {
        let [whole, cut] = likeness(&whole, &cut).sides;
        assert!(cut.is_damaged && cut.is_derived && !whole.is_damaged && !whole.is_derived);
    }
}

#[test]
fn every_page_must_agree() {
    let [cover, second, other] = [1, 2, 3].map(|seed| trimmed(&invoice(&amounts(seed)), [0, 0, 200, 300]));
    for save in [tiff, gif] {
        let document = save(&[&cover, &second]);
        assert_eq!(verdict(&document, &save(&[&cover, &other])), Verdict::Different);
        assert_eq!(verdict(&document, &encode_png(&cover)), Verdict::Different);
        let likeness = likeness(&document, &tiff(&[&cover, &second]));
        assert!(likeness.plain && holds(likeness).iter().all(|holds| !holds.frames));
    }
    let whole = gif(&[&cover, &second]);
    let likeness = likeness(&whole, &whole[..whole.len() - 200]);
    assert!(!likeness.sides[0].is_derived && likeness.sides[1].is_damaged);
}

#[test]
fn pictures_of_any_size_equal_themselves_and_not_their_negatives() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (width, height) in [(1, 1), (1, 700), (2, 3), (9, 9), (1500, 2), (17, 40)] {
        let image =
            RgbaImage::from_fn(width, height, |_, _| Rgba([rng.u8(..60), rng.u8(..60), rng.u8(..60), 255]));
        let files = [encode_png(&image), jpeg(&image), encode_png(&retoned(&image, |level| 255.0 - level))];
        assert!(likeness(&files[0], &tiff(&[&image])).plain, "{width}x{height}");
        assert_eq!(verdict(&files[1], &files[2]), Verdict::Different, "{width}x{height}");
        let digests = [0, 0].map(|n| Digest::of(&files[n], &Limits::default()).unwrap());
        assert_eq!(possible_copies(&digests), [(0, 1)], "{width}x{height}");
        let shown = upright([&files[0], &files[2]], Verdict::Different, 2000, &Limits::default()).unwrap();
        assert_eq!(shown[0].rgba(), image.into_raw());
    }
}

#[test]
fn damaged_cache_entries_are_no_verdicts_and_cause_no_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    assert!((0..1000).all(|_| Verdict::from_bytes(&std::array::from_fn(|_| rng.u8(..))).is_none()));
    let mut digests: Vec<_> =
        (0..5).map(|_| Digest::from_bytes(&std::array::from_fn(|_| rng.u8(..)))).collect();
    digests.push(Digest::from_bytes(digests[1].as_bytes()));
    assert!(possible_copies(&digests).contains(&(1, 5)));
}

#[test]
fn digests_pick_the_copies_out_of_a_crowd() {
    let mut forms: Vec<_> = (0..30).map(|seed| invoice(&amounts(seed))).collect();
    forms.insert(3, photo("owl", SIDE));
    let mut files: Vec<_> = forms.iter().map(jpeg).collect();
    files.extend([
        jpeg(&scaled(&forms[0], 50)),
        encode_jpeg(&forms[1], 40),
        jpeg(&turned(&forms[2], Turn::from_bits(5))),
        jpeg(&trimmed(&forms[3], [8, 5, 8, 5])),
        jpeg(&retoned(&forms[4], |level| 1.03 * level)),
        jpeg(&trimmed(&forms[5], [12, 15, 12, 15])),
    ]);
    let digests: Vec<_> = files.iter().map(|file| Digest::of(file, &Limits::default()).unwrap()).collect();
    let expected: Vec<_> = (0..6).map(|copy| (copy, forms.len() + copy)).collect();
    assert_eq!(possible_copies(&digests), expected);
    assert_eq!(possible_copies(&[]), []);
}

#[test]
fn a_reduced_page_on_white_is_paired_with_its_own_form_alone() {
    let form = |last: u64| {
        let mut lines = amounts(1);
        lines[9] = last;
        retoned(&invoice(&lines), |level| if level > 128.0 { 255.0 } else { 0.0 })
    };
    let mut files: Vec<_> = [1111, 8888, 1818, 8181, 1188, 8811].map(|last| jpeg(&form(last))).into();
    files.push(jpeg(&scaled(&form(1818), 70)));
    let digests: Vec<_> = files.iter().map(|file| Digest::of(file, &Limits::default()).unwrap()).collect();
    assert_eq!(possible_copies(&digests), [(2, 6)]);
}
