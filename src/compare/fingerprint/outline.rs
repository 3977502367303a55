//! The lowest frequencies of a picture. With its tone, they are the few bytes by which likely copies are looked up.

use fearless_simd::{Level, dispatch};

use super::map::SIDE;
use super::tone::TONE_BYTES;
use crate::resample::GreyPlane;
use crate::turn::Turn;

/// The outline holds this many frequencies along each axis.
const ORDERS: usize = 5;
pub(super) const TERMS: usize = ORDERS * ORDERS;

/// The length of the outline of a picture with plenty of contrast.
const OUTLINE_LENGTH: f32 = 127.0;

/// Outlines weaker than about this, in lightness, shrink to nothing rather than magnify noise.
const OUTLINE_FLOOR: f32 = 2.0;

/// How far apart the outlines of copies may be, as a share of their length. More allows a deeper trim,
/// and sends more pairs on to the slow comparison of detail.
const OUTLINE_TOLERANCE: f32 = 0.7;

/// What a unit of each part of the tone weighs beside one of the outline. Lightness and the accent count little,
/// since brightening and compression move them.
const TONE_WEIGHTS: [i8; TONE_BYTES] = [1, 3, 3, 1, 1];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    pub(super) tone: [i8; TONE_BYTES],
    pub(super) terms: [i8; TERMS],
}

/// The lowest cosine coefficients, each multiplied by its frequency, since in photos they fall off
/// about that fast, and then scaled to one length.
#[inline(always)]
pub(super) fn outline(lightness: &GreyPlane) -> [f32; TERMS] {
    let mut waves = [[0.0; SIDE]; ORDERS];
    for (order, wave) in waves.iter_mut().enumerate() {
        *wave = std::array::from_fn(|x| cosine(order * (2 * x + 1), 2 * SIDE) / SIDE as f32);
    }
    let mut outline = [0.0; TERMS];
    for v in 0..ORDERS {
        let mut columns = [0.0; SIDE];
        for (row, wave) in lightness.levels.chunks_exact(SIDE).zip(waves[v]) {
            columns.iter_mut().zip(row).for_each(|(sum, l)| *sum += l * wave);
        }
        for u in 0..ORDERS {
            let coefficient: f32 = columns.iter().zip(waves[u]).map(|(sum, wave)| sum * wave).sum();
            outline[v * ORDERS + u] = coefficient * ((u * u + v * v) as f32).sqrt();
        }
    }
    let energy = outline.iter().map(|x| x * x).sum::<f32>() + OUTLINE_FLOOR * OUTLINE_FLOOR;
    outline.map(|x| x * OUTLINE_LENGTH / energy.sqrt())
}

/// cos(π n / d) to within 0.002, by Bhaskara's formula: the library's cosine differs between systems. Stored
/// outlines depend on its error, so the closer series of `copy` cannot stand in for it.
pub(super) fn cosine(n: usize, d: usize) -> f32 {
    let angle = (n % (2 * d)).abs_diff(d) as f32 / d as f32;
    let (x, sign) = if angle < 0.5 { (angle, -1.0) } else { (1.0 - angle, 1.0) };
    sign * (1.0 - 4.0 * x * x) / (1.0 + x * x)
}

/// The turns of `b` that bring its outline near that of `a`.
pub(super) fn turns(a: &[i8], b: &[i8]) -> impl Iterator<Item = Turn> {
    // A flip negates the odd frequencies along its axis, so four partial products serve four turns.
    let (mut products, mut energy) = ([[0; 4]; 2], 0);
    for v in 0..ORDERS {
        for u in 0..ORDERS {
            let (own, other) = (i32::from(a[v * ORDERS + u]), i32::from(b[v * ORDERS + u]));
            products[0][v % 2 * 2 + u % 2] += own * other;
            products[1][v % 2 * 2 + u % 2] += i32::from(a[u * ORDERS + v]) * other;
            energy += own * own + other * other;
        }
    }
    let tolerance = OUTLINE_TOLERANCE * OUTLINE_LENGTH;
    Turn::all().filter(move |turn| {
        let [even, odd_x, odd_y, odd] = products[usize::from(turn.transpose)];
        let (x, y) = (1 - 2 * i32::from(turn.flip_x), 1 - 2 * i32::from(turn.flip_y));
        let product = even + x * odd_x + y * odd_y + x * y * odd;
        energy - 2 * product <= (tolerance * tolerance) as i32
    })
}

impl Outline {
    /// Pictures with a wider [gap](OutlineBatch::gaps_to) are not copies.
    pub const COPY_GAP: f32 = (OUTLINE_TOLERANCE * OUTLINE_LENGTH) * (OUTLINE_TOLERANCE * OUTLINE_LENGTH);

    /// Resizing and recompressing alone leave a gap of about this, so narrower ones say nothing of which is the copy.
    pub const NOISE_GAP: f32 = (0.1 * OUTLINE_LENGTH) * (0.1 * OUTLINE_LENGTH);

    /// Values that no mirroring or quarter turn changes, and that are near for copies.
    pub fn unturned(&self) -> [i8; 32] {
        // A flip negates the terms of odd frequency along its axis, and a transposition swaps the frequencies.
        let unsigned = |u: usize, v: usize| {
            let term = i32::from(self.terms[v * ORDERS + u]);
            if (u | v) % 2 == 1 { term.abs() } else { term }
        };
        let terms = (0..TERMS).map(|at| (at % ORDERS, at / ORDERS)).map(|(u, v)| match u.cmp(&v) {
            std::cmp::Ordering::Less => unsigned(u, v).min(unsigned(v, u)),
            _ => unsigned(u, v).max(unsigned(v, u)),
        });
        let mut key = [0; 32];
        for (place, value) in key.iter_mut().zip(terms.chain(self.weighted_tone())) {
            *place = value.clamp(-127, 127) as i8;
        }
        key
    }

    fn weighted_tone(&self) -> [i32; TONE_BYTES] {
        std::array::from_fn(|at| i32::from(self.tone[at]) * i32::from(TONE_WEIGHTS[at]))
    }

    fn energy(&self) -> f32 {
        self.terms.iter().map(|&term| i32::from(term).pow(2)).sum::<i32>() as f32
    }
}

/// Outlines side by side. All values are whole and small, so every CPU adds them up exactly.
pub(crate) struct OutlineBatch {
    level: Level,
    tones: [[f32; Self::LANES]; TONE_BYTES],
    terms: [[f32; Self::LANES]; TERMS],
    energies: [f32; Self::LANES],
}

impl OutlineBatch {
    pub const LANES: usize = 128;

    /// Takes up to [`Self::LANES`].
    pub fn of<'a>(outlines: impl Iterator<Item = &'a Outline>) -> Self {
        let zeros = [0.0; Self::LANES];
        let mut batch = Self { level: Level::new(), tones: [zeros; _], terms: [zeros; _], energies: zeros };
        for (lane, outline) in outlines.enumerate() {
            batch
                .tones
                .iter_mut()
                .zip(outline.weighted_tone())
                .for_each(|(row, value)| row[lane] = value as f32);
            batch.terms.iter_mut().zip(outline.terms).for_each(|(row, term)| row[lane] = term.into());
            batch.energies[lane] = outline.energy();
        }
        batch
    }

    /// The squared distance to each, in the best of its eight turns and mirrorings.
    pub fn gaps_to(&self, own: &Outline) -> [f32; Self::LANES] {
        let (terms, tone, energy) = (own.terms.map(f32::from), own.weighted_tone(), own.energy());
        let mut gaps = [0.0; Self::LANES];
        dispatch!(self.level, _ => {
            let mut best = [f32::MIN; Self::LANES];
            for transposed in [false, true] {
                // By whether each frequency is odd, as in `turns`.
                let mut products = [[0.0; Self::LANES]; 4];
                for (at, row) in self.terms.iter().enumerate() {
                    let (u, v) = (at % ORDERS, at / ORDERS);
                    let term = terms[if transposed { u * ORDERS + v } else { at }];
                    products[v % 2 * 2 + u % 2].iter_mut().zip(row).for_each(|(sum, other)| *sum += term * other);
                }
                let [even, odd_x, odd_y, odd] = &products;
                for (lane, best) in best.iter_mut().enumerate() {
                    let both_or_neither = odd[lane] + (odd_x[lane] + odd_y[lane]).abs();
                    let just_one = (odd_x[lane] - odd_y[lane]).abs() - odd[lane];
                    *best = best.max(even[lane] + both_or_neither.max(just_one));
                }
            }
            for (lane, gap) in gaps.iter_mut().enumerate() {
                *gap = energy + self.energies[lane] - 2.0 * best[lane];
            }
            for (row, &own) in self.tones.iter().zip(&tone) {
                gaps.iter_mut().zip(row).for_each(|(gap, other)| *gap += (own as f32 - other) * (own as f32 - other));
            }
        });
        gaps
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn turned(outline: &Outline, way: usize) -> Outline {
        let term = |at: usize| {
            let (u, v) = if way & 4 == 0 { (at % ORDERS, at / ORDERS) } else { (at / ORDERS, at % ORDERS) };
            let flips = (way & 1) * u + (way >> 1 & 1) * v;
            outline.terms[v * ORDERS + u] * if flips % 2 == 1 { -1 } else { 1 }
        };
        Outline { terms: std::array::from_fn(term), ..*outline }
    }

    #[test]
    fn a_gap_is_the_least_over_all_turns_and_no_turn_changes_the_key() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut random = |_| Outline {
            tone: std::array::from_fn(|_| rng.i8(-127..)),
            terms: std::array::from_fn(|_| rng.i8(-127..)),
        };
        let outlines: Vec<_> = (0..40).map(&mut random).collect();
        let values =
            |outline: Outline| outline.terms.map(i32::from).into_iter().chain(outline.weighted_tone());
        for own in &outlines {
            for (other, gap) in outlines.iter().zip(OutlineBatch::of(outlines.iter()).gaps_to(own)) {
                let distance = |way| {
                    values(*own).zip(values(turned(other, way))).map(|(a, b)| (a - b).pow(2)).sum::<i32>()
                };
                assert_eq!(Some(gap as i32), (0..8).map(distance).min());
            }
            assert!((0..8).all(|way| turned(own, way).unturned() == own.unturned()));
        }
    }
}
