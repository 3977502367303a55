//! Each token's mean of all values, weighted by the softmax of its query's products with the keys.

use std::f32::consts::LOG2_E;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::pairs::{ROWS, dot_products, paired};
use super::strips::{Floats, STRIP, Tokens, WordLanes, power_of_two};

/// The channels of one head.
pub(super) const HEAD: usize = 64;

/// The largest level of a query, key or value: 64 of its squares fit 31 bits.
const LEVELS: f32 = 5790.0;

/// The levels that a token's weights add up to, before each is rounded.
const WEIGHT_LEVELS: f32 = 32000.0;

/// One head of one strip, and what a level is worth for each token.
#[derive(Clone, Copy)]
struct RoundedHead {
    words: [WordLanes; HEAD / 2],
    units: [f32; STRIP],
}

/// Replaces the queries of the strips from `first_strip` on. Only the first `seen` tokens, a multiple of 4, are looked at.
pub(super) fn attend(
    level: Level,
    queries: &mut Tokens,
    [keys, values]: [&Tokens; 2],
    seen: usize,
    first_strip: usize,
) {
    let mut head = Head {
        keys: Vec::new(),
        key_units: Vec::new(),
        values: vec![[0; ROWS]; HEAD / ROWS * seen / 2],
        value_units: Vec::new(),
        weights: vec![Floats::default(); seen],
        words: vec![WordLanes::default(); seen / 2],
    };
    dispatch!(level, simd => for first in (0..queries.width).step_by(HEAD) {
        head.load(simd, [keys, values], first);
        for strip in queries.strips_mut().skip(first_strip) {
            head.attend(simd, &mut strip[first..][..HEAD]);
        }
    });
}

/// The keys and values of one head, and room for one strip's weights.
struct Head {
    keys: Vec<[WordLanes; HEAD / 2]>,
    key_units: Vec<f32>,
    /// By group of channels, then two tokens to a word.
    values: Vec<[i32; ROWS]>,
    value_units: Vec<f32>,
    weights: Vec<Floats>,
    words: Vec<WordLanes>,
}

impl Head {
    #[inline(always)]
    fn load<S: Simd>(&mut self, simd: S, [keys, values]: [&Tokens; 2], first: usize) {
        let pairs = self.words.len();
        self.keys.clear();
        self.key_units.clear();
        self.value_units.clear();
        for (number, (keys, values)) in keys.strips().zip(values.strips()).enumerate() {
            let (keys, values) = (round(simd, &keys[first..][..HEAD]), round(simd, &values[first..][..HEAD]));
            self.keys.push(keys.words);
            self.key_units.extend(keys.units);
            self.value_units.extend(values.units);
            for (group, [low, high]) in self.values.chunks_exact_mut(pairs).zip(values.words.as_chunks().0) {
                let tokens = low.0.as_chunks().0.iter().zip(high.0.as_chunks().0);
                for (row, (&[a, b], &[c, d])) in group[number * STRIP / 2..].iter_mut().zip(tokens) {
                    let lows = |first: i32, second: i32| first & 0xffff | second << 16;
                    *row = [lows(a, b), lows(a >> 16, b >> 16), lows(c, d), lows(c >> 16, d >> 16)];
                }
            }
        }
    }

    #[inline(always)]
    fn attend<S: Simd>(&mut self, simd: S, channels: &mut [Floats]) {
        let query = round(simd, channels);
        let scale = f32x16::load_array(simd, query.units) * (LOG2_E / (HEAD as f32).sqrt());
        let mut greatest = f32x16::splat(simd, f32::MIN);
        let groups =
            self.weights.as_chunks_mut::<ROWS>().0.iter_mut().zip(self.key_units.as_chunks::<ROWS>().0);
        for (group, (scores, units)) in groups.enumerate() {
            let (strip, place) = (group / (STRIP / ROWS), group % (STRIP / ROWS));
            let keys = self.keys[strip].iter().map(|words| &words.0.as_chunks().0[place]);
            let products = dot_products(simd, &query.words, keys);
            for at in 0..ROWS {
                let score = products[at] * (scale * units[at]);
                greatest = greatest.max(score);
                scores[at].store(score);
            }
        }
        // A value's unit goes into its weight, so that the levels of all values can be added up.
        let [mut total, mut total_in_units] = [f32x16::splat(simd, 0.0); 2];
        for (slot, &unit) in self.weights.iter_mut().zip(&self.value_units) {
            let weight = power_of_two((slot.load(simd) - greatest).max(-40.0));
            (total, total_in_units) = (total + weight, total_in_units + weight * unit);
            slot.store(weight * unit);
        }
        let levels = f32x16::splat(simd, WEIGHT_LEVELS) / total_in_units;
        for (word, [low, high]) in self.words.iter_mut().zip(self.weights.as_chunks().0) {
            *word = paired(low.load(simd) * levels, high.load(simd) * levels);
        }
        let unit = total_in_units / (total * WEIGHT_LEVELS);
        let groups =
            channels.as_chunks_mut::<ROWS>().0.iter_mut().zip(self.values.chunks_exact(self.words.len()));
        for (channels, values) in groups {
            for (channel, sum) in channels.iter_mut().zip(dot_products(simd, &self.words, values.iter())) {
                channel.store(sum * unit);
            }
        }
    }
}

#[inline(always)]
fn round<S: Simd>(simd: S, channels: &[Floats]) -> RoundedHead {
    let mut largest = f32x16::splat(simd, 1e-9);
    for channel in channels {
        largest = largest.max(channel.load(simd).abs());
    }
    let (levels, mut words) = (f32x16::splat(simd, LEVELS) / largest, [WordLanes::default(); HEAD / 2]);
    for (word, [low, high]) in words.iter_mut().zip(channels.as_chunks().0) {
        *word = paired(low.load(simd) * levels, high.load(simd) * levels);
    }
    RoundedHead { words, units: (largest / LEVELS).into() }
}
