//! Small patches of even colour: k-means over colour and position from a grid of seeds (SLIC).

use fearless_simd::{Level, dispatch};

use super::cells::{CellPlanes, SIDE};

/// Seeds along the longer side. More follow thinner shapes, and the cost grows as the fourth power.
const SEEDS: usize = 16;
/// The colour difference that the spacing of the seeds is worth. Less follows edges, and scatters in texture.
const COMPACTNESS: f32 = 4.0;
/// Rounds of k-means. Boxes get no better after two.
const ROUNDS: usize = 2;
/// What texture counts for beside colour.
const TEXTURE: f32 = 1.8;

/// The means over one superpixel's cells.
pub(super) struct Patch {
    /// Three colour coordinates, then texture.
    pub look: [f32; 4],
    /// From 0 to 1, across and down.
    pub position: [f32; 2],
    /// Its share of the picture.
    pub area: f32,
    /// Its share of the picture's border.
    pub border: f32,
}

/// Two superpixels that touch.
pub(super) struct Contact {
    /// The earlier, then the later.
    pub ends: [usize; 2],
    /// The length of their common boundary, in spacings of the seeds.
    pub length: f32,
    /// The distance between their looks.
    pub step: f32,
}

pub(super) struct Superpixels {
    /// Each cell's superpixel.
    pub labels: Vec<u16>,
    /// In rough reading order. None is empty.
    pub patches: Vec<Patch>,
    /// Sorted by their later end.
    pub contacts: Vec<Contact>,
}

/// Where the seeds lie: one in each square of `spacing` cells.
#[derive(Clone, Copy)]
struct Seeds {
    spacing: usize,
    columns: usize,
    rows: usize,
}

/// Sums or means of L, a, b, texture, x, y and 1, padded to the width of a vector.
type Moments = [f32; 8];

impl Superpixels {
    pub fn of(cells: &CellPlanes, level: Level) -> Self {
        let (width, height) = (cells.width, cells.height);
        let spacing = width.max(height).div_ceil(SEEDS);
        let grid = Seeds { spacing, columns: width.div_ceil(spacing), rows: height.div_ceil(spacing) };
        let first_row: Vec<u16> = (0..width).map(|x| (x / spacing) as u16).collect();
        let mut labels = Vec::with_capacity(width * height);
        for y in 0..height {
            let first = (y / spacing * grid.columns) as u16;
            labels.extend(first_row.iter().map(|column| first + column));
        }
        let mut centres = means(cells, &labels, grid.columns * grid.rows);
        for _ in 0..ROUNDS {
            dispatch!(level, _ => assign(cells, &centres, grid, &mut labels));
            centres = means(cells, &labels, centres.len());
        }

        let mut patches = Vec::with_capacity(centres.len());
        let mut renumbered = Vec::with_capacity(centres.len());
        for [l, a, b, texture, x, y, count, _] in centres {
            renumbered.push(patches.len() as u16);
            if count > 0.0 {
                patches.push(Patch {
                    look: [l, a, b, TEXTURE * (texture + 1.0).sqrt()],
                    position: [(x + 0.5) / width as f32, (y + 0.5) / height as f32],
                    area: count / labels.len() as f32,
                    border: 0.0,
                });
            }
        }
        labels.iter_mut().for_each(|label| *label = renumbered[usize::from(*label)]);

        // Everything in a thin strip lies on its long sides, so they are no sign of background.
        let n = labels.len();
        let across = (0..width).chain(n - width..n).filter(|_| grid.rows > 2);
        let down = (0..n).step_by(width).flat_map(|at| [at, at + width - 1]).filter(|_| grid.columns > 2);
        for at in across.chain(down) {
            patches[usize::from(labels[at])].border += 0.5 / (width + height) as f32;
        }
        let contacts = contacts(&labels, width, &patches, grid);
        Self { labels, patches, contacts }
    }

    /// The mean step over the contacts, each counting by its length if `counts` accepts its ends.
    pub fn mean_step(&self, counts: impl Fn([usize; 2]) -> bool) -> f32 {
        let counted = self.contacts.iter().filter(|contact| counts(contact.ends));
        let (steps, length) = counted.fold((0.0, f32::MIN_POSITIVE), |(steps, length), contact| {
            (steps + contact.step * contact.length, length + contact.length)
        });
        steps / length
    }
}

fn means(cells: &CellPlanes, labels: &[u16], count: usize) -> Vec<Moments> {
    let mut sums = vec![[0.0; 8]; count];
    let (n, [l, a, b]) = (labels.len(), &cells.lab);
    let (l, a, b, texture) = (&l[..n], &a[..n], &b[..n], &cells.texture[..n]);
    for (y, start) in (0..n).step_by(cells.width).enumerate() {
        let mut place = [0.0, y as f32, 1.0, 0.0];
        for at in start..n.min(start + cells.width) {
            let (sum, look) = (&mut sums[usize::from(labels[at])], [l[at], a[at], b[at], texture[at]]);
            for i in 0..4 {
                sum[i] += look[i];
                sum[4 + i] += place[i];
                place[i] += [1.0, 0.0, 0.0, 0.0][i];
            }
        }
    }
    for sum in &mut sums {
        let count = sum[6];
        // An empty centre moves out of every cell's reach.
        sum[..6].iter_mut().for_each(|sum| *sum = if count > 0.0 { *sum / count } else { 1e6 });
    }
    sums
}

/// Gives each cell to the nearest of the four centres seeded around it.
#[inline(always)]
fn assign(cells: &CellPlanes, centres: &[Moments], grid: Seeds, labels: &mut [u16]) {
    let (width, Seeds { spacing, columns, rows }) = (cells.width, grid);
    let per_cell = COMPACTNESS / spacing as f32;
    let seeds_before: Vec<usize> = (0..width).map(|x| (x + spacing / 2) / spacing).collect();
    let mut nearest = vec![f32::MAX; labels.len()];
    let mut chosen = vec![0; labels.len()];
    // One centre for each column of cells, laid out so that trying a row of them is a plain vector loop.
    let [mut to_l, mut to_a, mut to_b, mut across, mut to_y] = [[0.0; SIDE]; 5];
    let mut candidates = [0u32; SIDE];
    for (row, side) in (0..rows).flat_map(|row| [(row, 0), (row, 1)]) {
        for (x, before) in (0..SIDE).zip(&seeds_before) {
            let label = row * columns + (before + side).saturating_sub(1).min(columns - 1);
            let [l, a, b, _, centre_x, centre_y, ..] = centres[label];
            let dx = (centre_x - x as i32 as f32) * per_cell;
            (to_l[x], to_a[x], to_b[x], across[x], to_y[x]) = (l, a, b, dx * dx, centre_y * per_cell);
            candidates[x] = label as u32;
        }
        for y in
            (row * spacing).saturating_sub(spacing / 2)..cells.height.min((row + 1) * spacing + spacing / 2)
        {
            let (start, n, down) = (y * width, width.min(SIDE), y as f32 * per_cell);
            let [l, a, b] = &cells.lab;
            let (l, a, b) = (&l[start..][..n], &a[start..][..n], &b[start..][..n]);
            let (nearest, chosen) = (&mut nearest[start..][..n], &mut chosen[start..][..n]);
            for x in 0..n {
                let (dl, da, db, dy) = (l[x] - to_l[x], a[x] - to_a[x], b[x] - to_b[x], down - to_y[x]);
                let distance = dl * dl + da * da + db * db + dy * dy + across[x];
                let nearer = distance < nearest[x];
                chosen[x] ^= (chosen[x] ^ candidates[x]) * u32::from(nearer);
                nearest[x] = if nearer { distance } else { nearest[x] };
            }
        }
    }
    labels.iter_mut().zip(chosen).for_each(|(label, chosen)| *label = chosen as u16);
}

fn contacts(labels: &[u16], width: usize, patches: &[Patch], grid: Seeds) -> Vec<Contact> {
    // The seeds of neighbouring cells are at most two rows and two columns apart.
    let band = 2 * grid.columns + 3;
    let mut lengths = vec![0u16; patches.len() * band];
    let mut touch =
        |(&a, &b): (&u16, &u16)| lengths[usize::from(a.max(b)) * band + usize::from(a.abs_diff(b))] += 1;
    for (y, row) in labels.chunks(width).enumerate() {
        row.iter().zip(&row[1..]).for_each(&mut touch);
        row.iter().zip(&labels[(y + 1) * width..]).for_each(&mut touch);
    }
    let mut contacts = Vec::with_capacity(4 * patches.len());
    for (later, lengths) in lengths.chunks(band).enumerate() {
        for (gap, &length) in lengths.iter().enumerate().skip(1).filter(|&(_, &length)| length > 0) {
            let ends = [later - gap, later];
            let (a, b) = (&patches[later - gap].look, &patches[later].look);
            let step = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>().sqrt();
            contacts.push(Contact { ends, length: f32::from(length) / grid.spacing as f32, step });
        }
    }
    contacts
}
