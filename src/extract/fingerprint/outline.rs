//! The tone and the outline of a fingerprint by themselves: the few bytes by which likely copies are looked up.

use fearless_simd::{Level, dispatch};

use super::{Fingerprint, ORDERS, OUTLINE_LENGTH, OUTLINE_TOLERANCE, TONE_BYTES};

const TERMS: usize = ORDERS * ORDERS;

/// What a unit of each part of the tone weighs beside one of the outline. Lightness and the accent count little,
/// since brightening and compression move them.
const TONE_WEIGHTS: [i8; TONE_BYTES] = [1, 3, 3, 1, 1];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Outline {
    tone: [i8; TONE_BYTES],
    terms: [i8; TERMS],
}

impl Fingerprint {
    pub fn to_outline(&self) -> Outline {
        let (tone, terms) = (self.tone(), self.outline());
        Outline { tone: std::array::from_fn(|at| tone[at]), terms: std::array::from_fn(|at| terms[at]) }
    }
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
