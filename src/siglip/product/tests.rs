use fastrand::Rng;
use fearless_simd::Level;

use super::*;
use crate::specimens::levels;

/// Rows that equal the tokens bring the 16-bit sums to their limit, whichever channels hold the most.
#[test]
fn every_kernel_gives_the_products_even_where_the_sums_are_largest() {
    let mut rng = Rng::with_seed(5);
    for (count, width) in [(16, 64), (21, 192), (45, 768)] {
        let mut row = |number: usize| -> Vec<f32> {
            let (lone, size) = (rng.usize(..width), 10f32.powi(rng.i32(-3..4)));
            let value = |at: usize| match number % 5 {
                0 => rng.f32() - 0.5,
                1 => 1.0,
                2 => f32::from(at == lone),
                3 => f32::from(at < width / 64),
                _ => rng.f32().powi(9) * if rng.bool() { 1.0 } else { -1.0 },
            };
            (0..width).map(value).map(|value| value * size).collect()
        };
        let mut rows = Vec::from_iter((0..count).map(&mut row));
        rows[15].fill(0.0);
        let weights = Vec::from_iter(
            (0..32).map(|at| Vec::from_iter(rows[at % 16].iter().map(|x| if at < 16 { *x } else { -x }))),
        );
        let (packed, mut tokens) = (pack(&weights.concat(), &[0.0; 32]), Tokens::zeros(count, width));
        rows.iter().enumerate().for_each(|(number, row)| tokens.set(number, row.iter().copied()));
        let products = |level: Level| {
            let (mut bytes, mut output) = (ByteTokens::new(count, width), Tokens::zeros(count, 32));
            bytes.copy(level, &tokens);
            Product::in_place(&packed, 32).apply(level, &bytes, &mut output, Merge::Replace);
            Vec::from_iter((0..count).map(|number| Vec::from_iter(output.token(number))))
        };
        let (found, dot) =
            (products(Level::new()), |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>());
        for (row, found) in rows.iter().zip(&found) {
            for (weights, found) in weights.iter().zip(found) {
                let largest = dot(row, row).sqrt() * dot(weights, weights).sqrt();
                assert!(
                    (found - dot(row, weights)).abs() <= 0.03 * largest,
                    "{found} for {}",
                    dot(row, weights)
                );
            }
        }
        assert!(levels().into_iter().all(|level| products(level) == found));
    }
}
