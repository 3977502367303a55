use fastrand::Rng;

use super::parts::contracted;
use super::space::SPACE;
use super::*;
use crate::cells::{Cells, dot};

fn random(rng: &mut Rng) -> [f32; LENGTH] {
    std::array::from_fn(|_| (rng.f32() - 0.5) / 8.0)
}

#[test]
fn turning_changes_no_product() {
    let mut rng = Rng::with_seed(1);
    let (a, b) = (random(&mut rng), random(&mut rng));
    let (turned_a, turned_b) = (SPACE.turned(a), SPACE.turned(b));
    assert!(turned_a != a && (dot(&turned_a, &turned_b) - dot(&a, &b)).abs() < 1e-5);
    assert!((dot(&turned_a, &turned_a) - dot(&a, &a)).abs() < 1e-5);
}

#[test]
fn a_thing_of_one_patch_gets_a_part_of_its_own() {
    let mut rng = Rng::with_seed(2);
    let [sky, grass, bird] = [(); 3].map(|()| random(&mut rng));
    let patch = |at: usize| {
        let (own, noise) = (if at == 40 { bird } else { [sky, grass][at / 98] }, random(&mut rng));
        (0..LENGTH).map(move |channel| own[channel] + 0.5 * noise[channel])
    };
    let parts = contracted(&Cells { side: 14, values: (0..196).flat_map(patch).collect() }.unit(), 196 * 100);
    assert_eq!((parts.len(), parts.iter().map(|part| part.0).sum::<u16>()), (PARTS, 196 * 100));
    let cosine =
        |levels: &[i8]| dot(&Vec::from_iter(levels.iter().map(|&level| f32::from(level) * PART_STEP)), &bird);
    assert_eq!(Vec::from_iter(parts.iter().filter(|part| cosine(&part.1) > 0.8).map(|part| part.0)), [100]);

    let flat = contracted(&Cells { side: 14, values: sky.repeat(196) }.unit(), 1 << 15);
    assert_eq!(Vec::from_iter(flat.iter().map(|part| part.0)), [1 << 15]);
}

#[test]
fn empty_words_are_refused_and_long_ones_are_cut() {
    assert!(Words::new(" ?! ").unwrap_err().to_string().contains("no words"));
    let [short, long] = [2, 90].map(|count| Words::new(&"dog ".repeat(count)).unwrap());
    assert_eq!((short.is_cut(), long.is_cut()), (false, true));
    assert_eq!(Words::new("Dog, DOG!").unwrap().for_patches(), short.for_patches());
}
