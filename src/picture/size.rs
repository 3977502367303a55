//! Arithmetic on a width and a height.

pub(super) fn area((width, height): (u32, u32)) -> u64 {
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

/// The size whose longer side is `side`, unless `size` is smaller already.
pub(super) fn fitted((width, height): (u32, u32), side: u32) -> (u32, u32) {
    let longer = u64::from(width.max(height));
    let fit = |n: u32| ((u64::from(n) * u64::from(side) + longer / 2) / longer).clamp(1, n.into()) as u32;
    (fit(width), fit(height))
}
