//! Arithmetic on a width and a height.

/// A strip that is this many times as long as it is wide keeps up to this many rows. One row would mix all of its
/// colours into some that it does not have.
const SQUASHED_FROM: u32 = 32;
const STRIP_ROWS: u32 = 4;

pub(crate) fn area((width, height): (u32, u32)) -> u64 {
    u64::from(width) * u64::from(height)
}

pub(super) fn longer((width, height): (u32, u32)) -> u32 {
    width.max(height)
}

/// Whether the ratios of width to height differ by no more than `tolerance`, as a share of the larger.
pub(super) fn have_one_shape(a: (u32, u32), b: (u32, u32), tolerance: f64) -> bool {
    let (a, b) = (area((a.0, b.1)) as f64, area((b.0, a.1)) as f64);
    (a - b).abs() <= tolerance * a.max(b)
}

/// The size whose longer side is `side`, unless `size` is smaller already. A strip is squashed to keep its rows.
pub(super) fn fitted((width, height): (u32, u32), side: u32) -> (u32, u32) {
    let longer = u64::from(width.max(height));
    let least = u64::from((side / SQUASHED_FROM).clamp(1, STRIP_ROWS));
    let fit =
        |n: u32| ((u64::from(n) * u64::from(side) + longer / 2) / longer).max(least).min(n.into()) as u32;
    (fit(width), fit(height))
}
