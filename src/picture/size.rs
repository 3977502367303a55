//! Arithmetic on a width and a height.

pub(super) fn area((width, height): (u32, u32)) -> u64 {
    u64::from(width) * u64::from(height)
}

/// The size whose longer side is `side`, unless `size` is smaller already.
pub(super) fn fitted((width, height): (u32, u32), side: u32) -> (u32, u32) {
    let longer = u64::from(width.max(height));
    let fit = |n: u32| ((u64::from(n) * u64::from(side) + longer / 2) / longer).clamp(1, n.into()) as u32;
    (fit(width), fit(height))
}
