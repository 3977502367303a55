//! A small square of numbers, with the few operations that fingerprints need.

/// Cells along each side, whatever the picture's shape.
pub(super) const SIDE: usize = 24;

pub(super) type CellMap = [[f32; SIDE]; SIDE];

pub(super) const BLANK: CellMap = [[0.0; SIDE]; SIDE];

#[inline(always)]
pub(super) fn combine(a: &CellMap, b: &CellMap, rule: impl Fn(f32, f32) -> f32) -> CellMap {
    let mut map = BLANK;
    for ((cell, &a), &b) in map.as_flattened_mut().iter_mut().zip(a.as_flattened()).zip(b.as_flattened()) {
        *cell = rule(a, b);
    }
    map
}

#[inline(always)]
pub(super) fn total(map: &CellMap) -> f32 {
    let mut columns = [0.0; SIDE];
    for row in map {
        columns.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
    }
    columns.iter().sum()
}

#[inline(always)]
pub(super) fn transpose(map: &CellMap) -> CellMap {
    let mut turned = BLANK;
    for (y, row) in map.iter().enumerate() {
        turned.iter_mut().zip(row).for_each(|(column, &value)| column[y] = value);
    }
    turned
}

/// A binomial blur over 3 x 3 cells, which leaves an even gradient as it is, up to the edges.
#[inline(always)]
pub(super) fn blur(map: &CellMap) -> CellMap {
    transpose(&blur_rows(&transpose(&blur_rows(map))))
}

#[inline(always)]
fn blur_rows(map: &CellMap) -> CellMap {
    let mut blurred = *map;
    for y in 1..SIDE - 1 {
        for x in 0..SIDE {
            blurred[y][x] = 0.25 * (map[y - 1][x] + map[y + 1][x]) + 0.5 * map[y][x];
        }
    }
    blurred
}
