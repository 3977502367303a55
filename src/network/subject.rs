//! Which cells belong to the picture's subject? Two logistic regressions, fitted by `tools/subject.py`.
//!
//! The first guesses from what each cell shows and how it differs from the border. The second lets cells that are
//! alike agree, which fills in the subject's plain parts and sharpens its outline.

use super::vector::LENGTH;
use crate::cells::{Cells, dot, resized};

/// The channels of the middle layer.
const MIDDLE: usize = 112;
/// The cues of each regression, with the constant.
const FIRST_CUES: usize = 9;
const SECOND_CUES: usize = 5;

/// Little-endian floats, in the order of those lengths.
static WEIGHTS: &[u8; 4 * (LENGTH + MIDDLE + FIRST_CUES + SECOND_CUES)] =
    include_bytes!("../../assets/content/subject.bin");

/// The log odds that each cell of the fine layer is part of the subject, from the fine, middle and coarse layers.
pub(super) fn log_odds(layers: [Cells; 3]) -> Vec<f32> {
    let weights: Vec<f32> = WEIGHTS.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    let (first, second) = weights.split_at(weights.len() - SECOND_CUES);
    let guess = guess(&layers, first);
    let [fine, middle, _] = layers;
    agree(fine.contrasts(), middle.contrasts(), &guess, second)
}

/// The probability that log odds stand for.
pub(crate) fn probability(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}

/// Log odds for the cells of the middle layer.
fn guess([fine, middle, coarse]: &[Cells; 3], weights: &[f32]) -> Vec<f32> {
    let (for_coarse, rest) = weights.split_at(LENGTH);
    let (for_middle, for_cues) = rest.split_at(MIDDLE);
    let side = middle.side;
    let lengths: Vec<f32> = coarse.iter().map(|cell| dot(cell, cell).sqrt()).collect();
    let usual = (lengths.iter().sum::<f32>() / lengths.len() as f32).max(f32::EPSILON);
    let offset = |at: usize| (at as f32 + 0.5) / side as f32 - 0.5;
    let by_place = |cue: fn(f32, f32) -> f32| {
        (0..side * side).map(|at| cue(offset(at % side), offset(at / side))).collect()
    };
    let cues: [Vec<f32>; FIRST_CUES] = [
        like_border(fine.halved()),
        like_border(middle.clone()),
        like_border(coarse.clone()),
        lengths.iter().map(|length| length / usual).collect(),
        coarse.clone().unit().along(&coarse.direction(std::iter::repeat(1.0))),
        by_place(|x, _| x * x),
        by_place(|_, y| y * y),
        by_place(|_, y| y),
        vec![1.0],
    ];
    let (things, parts) = (coarse.along(for_coarse), middle.along(for_middle));
    weighted_sum([(&things, &1.0), (&parts, &1.0)].into_iter().chain(cues.iter().zip(for_cues)), side)
}

/// Log odds for the cells of the fine layer. Both layers are contrasts.
fn agree(fine: Cells, middle: Cells, guess: &[f32], weights: &[f32]) -> Vec<f32> {
    let shares: Vec<f32> = guess.iter().copied().map(probability).collect();
    let fine_shares = resized(guess, fine.side, fine.side).into_iter().map(probability);
    let among_alike = |cell: &[f32]| {
        let likeness = middle.iter().map(|other| dot(cell, other).max(0.0)).map(|cosine| cosine * cosine);
        let (sum, total) =
            likeness.zip(&shares).fold((0.0, f32::EPSILON), |(sum, total), (weight, share)| {
                (sum + weight * share, total + weight)
            });
        sum / total
    };
    let cues: [Vec<f32>; SECOND_CUES] = [
        guess.to_vec(),
        fine.along(&fine.direction(fine_shares)),
        middle.along(&middle.direction(shares.iter().copied())),
        middle.iter().map(among_alike).collect(),
        vec![1.0],
    ];
    weighted_sum(cues.iter().zip(weights), fine.side)
}

fn like_border(cells: Cells) -> Vec<f32> {
    let (side, cells) = (cells.side, cells.contrasts());
    let on_border = |at: usize| [at % side, at / side].iter().any(|&place| place == 0 || place == side - 1);
    cells.along(&cells.direction((0..).map(|at| f32::from(on_border(at)))))
}

/// Of square maps of any size.
fn weighted_sum<'a>(terms: impl Iterator<Item = (&'a Vec<f32>, &'a f32)>, side: usize) -> Vec<f32> {
    let mut sums = vec![0.0; side * side];
    for (map, weight) in terms {
        sums.iter_mut().zip(resized(map, side, side)).for_each(|(sum, value)| *sum += weight * value);
    }
    sums
}
