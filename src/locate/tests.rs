use super::*;
use crate::network::specimens::{drawn, photo};
use crate::region::tests::{covers, iou, rect};
use crate::{Picture, Rect, lab_of};

const ORANGE: [u8; 4] = [255, 165, 0, 255];
const NAVY: [u8; 4] = [0, 0, 128, 255];
const WHITE: [u8; 4] = [255; 4];

/// Boxes on a ground, 512 x 256.
fn card(ground: [u8; 4], boxes: &[(Rect, [u8; 4])]) -> Picture {
    drawn(512, 256, |x, y| boxes.iter().find(|one| covers(one.0, x, y)).map_or(ground, |one| one.1))
}

fn find(colors: &[([u8; 4], f64)], picture: &Picture) -> Option<Rect> {
    let colors: Vec<_> = colors.iter().map(|&([r, g, b, _], share)| (lab_of([r, g, b]), share)).collect();
    by_colors(
        &Vec::from_iter(colors.into_iter().map(|(color, share)| Sought { color, area: None, share })),
        picture,
    )
}

#[test]
fn a_colour_is_boxed_whatever_share_is_asked_and_whatever_contrasts_more() {
    let patch = rect(320, 40, 64, 48);
    let picture = card(WHITE, &[(patch, [240, 140, 20, 255]), (rect(0, 0, 256, 256), NAVY)]);
    for share in [0.001, 0.1, 1.0] {
        assert_eq!(find(&[(ORANGE, share)], &picture), Some(patch), "{share}");
    }
}

#[test]
fn a_palette_boxes_its_colours_together_but_for_those_with_no_share() {
    let (left, right) = (rect(64, 64, 64, 96), rect(128, 64, 96, 96));
    let picture = card(WHITE, &[(left, ORANGE), (right, NAVY)]);
    assert_eq!(find(&[(ORANGE, 0.6), (NAVY, 0.4)], &picture), Some(rect(64, 64, 160, 96)));
    assert_eq!(find(&[(ORANGE, 1.0), (NAVY, 0.0)], &picture), Some(left));
}

#[test]
fn a_pale_colour_is_told_from_a_paler_ground() {
    let (patch, beige) = (rect(40, 40, 80, 80), [245, 245, 220, 255]);
    assert_eq!(find(&[(beige, 0.1)], &card(WHITE, &[(patch, beige)])), Some(patch));
}

#[test]
fn a_colour_that_surrounds_a_thing_takes_the_whole_picture() {
    let picture = card(NAVY, &[(rect(200, 100, 80, 80), WHITE)]);
    assert_eq!(find(&[(NAVY, 0.5)], &picture), Some(rect(0, 0, 512, 256)));
}

#[test]
fn a_colour_that_is_absent_hidden_or_everywhere_has_no_box() {
    let patch = rect(40, 40, 80, 80);
    let pictures = [
        card(WHITE, &[(patch, NAVY)]),
        card(WHITE, &[(patch, [255, 165, 0, 0])]),
        card(ORANGE, &[]),
        drawn(1, 1, |_, _| ORANGE),
    ];
    for picture in pictures {
        assert_eq!(find(&[(ORANGE, 0.1)], &picture), None);
    }
    assert_eq!(find(&[], &card(WHITE, &[(patch, NAVY)])), None);
}

#[test]
fn the_yellow_of_a_photo_is_its_flower() {
    let found = find(&[([255, 215, 0, 255], 0.1)], &photo("sunflower", 128)).unwrap();
    assert!(iou(found, rect(48, 48, 416, 400)) > 0.6, "{found:?}");
}

mod content {
    use super::*;
    use crate::network::{Features, SIDE};

    fn locate(query: &Picture, result: &Picture) -> Option<Rect> {
        by_content(&Pattern::of(query, &Features::of(query)), result)
    }

    #[test]
    fn a_piece_is_found_where_it_was_cut_in_full_size_coordinates() {
        let cuts = [
            ("parrot", rect(200, 60, 250, 200)),
            ("pagoda", rect(0, 100, 220, 300)),
            ("dandelions", rect(300, 150, 340, 210)),
        ];
        for (name, cut) in cuts {
            let whole = photo(name, u32::MAX);
            let piece = drawn(cut.width, cut.height, |x, y| whole.pixels()[(cut.x + x, cut.y + y)].0);
            let found = locate(&piece, &photo(name, SIDE)).unwrap();
            assert!(iou(found, cut) > 0.85, "{name}: {found:?}");
        }
    }

    #[test]
    fn a_copy_matches_as_a_whole() {
        assert_eq!(locate(&photo("parrot-small", SIDE), &photo("parrot", SIDE)), Some(rect(0, 0, 512, 512)));
    }

    #[test]
    fn each_query_finds_its_own_kind_in_a_picture_of_two_things() {
        let halves = [photo("cat-resting", 160), photo("sunflower", 160)];
        let both = drawn(320, 160, |x, y| halves[x as usize / 160].pixels()[(x % 160, y)].0);
        for (query, half) in [("cat-face", rect(0, 0, 160, 160)), ("dahlia", rect(160, 0, 160, 160))] {
            let found = locate(&photo(query, SIDE), &both).unwrap();
            assert!(iou(found, half) > 0.35, "{query}: {found:?}");
        }
    }

    #[test]
    fn an_unlike_or_flat_result_has_no_box() {
        assert_eq!(locate(&photo("dog", SIDE), &photo("sunset-beach", SIDE)), None);
        assert_eq!(locate(&card(NAVY, &[]), &card(NAVY, &[])), None);
    }

    #[test]
    fn any_shapes_give_a_box_inside_the_result_or_none() {
        let stripes =
            |(width, height)| drawn(width, height, |x, y| if (x + y) % 9 < 4 { NAVY } else { ORANGE });
        let pictures = [(1, 1), (2000, 1), (1, 700), (3, 5)].map(stripes);
        for query in &pictures {
            for result in &pictures {
                let inside = |found: Rect| {
                    found.width * found.height > 0
                        && found.x + found.width <= result.width()
                        && found.y + found.height <= result.height()
                };
                assert!(locate(query, result).is_none_or(inside), "{:?}", result.reduced_size());
            }
        }
    }
}
