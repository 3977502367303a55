//! Small patches of even colour: k-means over colour and position from a grid of seeds (SLIC).

use super::cells::Cells;

/// The spacing of the seeds, in cells. Halving it follows thinner shapes, at 16 times the pairs.
const SPACING: usize = 4;
/// The ΔE that one cell of distance is worth. Less follows edges closely, and scatters in texture.
const COMPACTNESS: f32 = 4.0;
const ROUNDS: usize = 2;

/// The means over one superpixel's cells.
#[derive(Clone, Copy, Default)]
pub(super) struct Patch {
    pub lab: [f32; 3],
    pub texture: f32,
    /// From 0 to 1, across and down.
    pub position: [f32; 2],
    /// In cells.
    pub area: f32,
    /// How many of its cells lie on the top, bottom, left and right border.
    pub border: [f32; 4],
}

/// Two superpixels that touch, the earlier first.
#[derive(Clone, Copy)]
pub(super) struct Contact {
    pub ends: [usize; 2],
    /// The length of their common boundary, in cells.
    pub length: f32,
    pub edge: f32,
}

pub(super) struct Superpixels {
    /// Each cell's superpixel.
    pub labels: Vec<u16>,
    /// In rough reading order. None is empty.
    pub patches: Vec<Patch>,
    /// Sorted by their later end.
    pub contacts: Vec<Contact>,
}

/// Sums or means of L, a, b, x, y, texture and 1, padded to the width of a vector.
type Moments = [f32; 8];

impl Superpixels {
    pub fn of(cells: &Cells) -> Self {
        let (width, height) = (cells.width, cells.height);
        let grid = [width.div_ceil(SPACING), height.div_ceil(SPACING)];
        let mut labels = Vec::with_capacity(width * height);
        for y in 0..height {
            labels.extend((0..width).map(|x| (y / SPACING * grid[0] + x / SPACING) as u16));
        }
        let mut centres = means(cells, &labels, grid[0] * grid[1]);
        for _ in 0..ROUNDS {
            assign(cells, &centres, grid, &mut labels);
            centres = means(cells, &labels, centres.len());
        }

        let mut patches = Vec::with_capacity(centres.len());
        let mut renumbered = Vec::with_capacity(centres.len());
        for [l, a, b, x, y, texture, area, _] in centres {
            renumbered.push(patches.len() as u16);
            if area > 0.0 {
                let position = [(x + 0.5) / width as f32, (y + 0.5) / height as f32];
                patches.push(Patch { lab: [l, a, b], texture, position, area, border: [0.0; 4] });
            }
        }
        labels.iter_mut().for_each(|label| *label = renumbered[usize::from(*label)]);
        let sides =
            [(0, 1, width), (labels.len() - width, 1, width), (0, width, height), (width - 1, width, height)];
        for (side, (first, step, count)) in sides.into_iter().enumerate() {
            for &label in labels[first..].iter().step_by(step).take(count) {
                patches[usize::from(label)].border[side] += 1.0;
            }
        }
        let contacts = contacts(cells, &labels, patches.len(), 3 * grid[0] + 3);
        Self { labels, patches, contacts }
    }
}

fn means(cells: &Cells, labels: &[u16], count: usize) -> Vec<Moments> {
    let mut sums = vec![[0.0; 8]; count];
    for (y, labels) in labels.chunks(cells.width).enumerate() {
        let [l, a, b, texture] = [&cells.lab[0], &cells.lab[1], &cells.lab[2], &cells.texture]
            .map(|plane| &plane[y * cells.width..][..labels.len()]);
        for (x, &label) in labels.iter().enumerate() {
            let cell = [l[x], a[x], b[x], x as i32 as f32, y as f32, texture[x], 1.0, 0.0];
            let sum = &mut sums[usize::from(label)];
            *sum = std::array::from_fn(|i| sum[i] + cell[i]);
        }
    }
    for sum in &mut sums {
        let area = sum[6];
        // An empty centre moves out of every cell's reach.
        *sum = if area > 0.0 { sum.map(|sum| sum / area) } else { [1e6; 8] };
        sum[6] = area;
    }
    sums
}

/// Gives each cell to the nearest of the four centres seeded around it.
fn assign(cells: &Cells, centres: &[Moments], grid: [usize; 2], labels: &mut [u16]) {
    let width = cells.width;
    let seed = |at: usize, later: usize, count: usize| {
        ((at + SPACING / 2) / SPACING + later).saturating_sub(1).min(count - 1)
    };
    // Each candidate is spread out to one value a column, so that a row of cells is a plain vector loop.
    let mut spread = vec![0.0; 6 * width];
    let mut nearest = vec![f32::MAX; labels.len()];
    let mut chosen = vec![0.0f32; labels.len()];
    for (row, later) in (0..grid[1]).flat_map(|row| [(row, 0), (row, 1)]) {
        let mut planes = spread.chunks_exact_mut(width);
        let [cl, ca, cb, across, cy, label] =
            std::array::from_fn(|_| &mut planes.next().unwrap_or_default()[..width]);
        for x in 0..width {
            let at = row * grid[0] + seed(x, later, grid[0]);
            let centre = centres[at];
            let dx = (centre[3] - x as i32 as f32) * COMPACTNESS;
            (cl[x], ca[x], cb[x], across[x], cy[x], label[x]) =
                (centre[0], centre[1], centre[2], dx * dx, centre[4], at as i32 as f32);
        }
        for y in
            (row * SPACING).saturating_sub(SPACING / 2)..((row + 1) * SPACING + SPACING / 2).min(cells.height)
        {
            let [l, a, b] = cells.lab.each_ref().map(|plane| &plane[y * width..][..width]);
            let (nearest, chosen) = (&mut nearest[y * width..][..width], &mut chosen[y * width..][..width]);
            for x in 0..width {
                let (dl, da, db, dy) =
                    (l[x] - cl[x], a[x] - ca[x], b[x] - cb[x], (y as f32 - cy[x]) * COMPACTNESS);
                let distance = dl * dl + da * da + db * db + dy * dy + across[x];
                let (old, new, nearer) = (chosen[x], label[x], distance < nearest[x]);
                chosen[x] = if nearer { new } else { old };
                nearest[x] = if nearer { distance } else { nearest[x] };
            }
        }
    }
    labels.iter_mut().zip(chosen).for_each(|(label, chosen)| *label = chosen as u16);
}

/// Labels of neighbouring cells differ by less than `band`.
fn contacts(cells: &Cells, labels: &[u16], count: usize, band: usize) -> Vec<Contact> {
    let width = cells.width;
    let mut lengths = vec![(0u16, 0.0f32); count * band];
    let mut touch = |i: usize, j: usize| {
        let (a, b) = (labels[i], labels[j]);
        let entry = &mut lengths[usize::from(a.max(b)) * band + usize::from(a.abs_diff(b))];
        entry.0 += 1;
        entry.1 += cells.lab.iter().map(|p| (p[i] - p[j]) * (p[i] - p[j])).sum::<f32>().sqrt();
    };
    (0..labels.len() - width).for_each(|i| touch(i, i + width));
    (0..labels.len()).step_by(width).for_each(|row| (row..row + width - 1).for_each(|i| touch(i, i + 1)));
    let mut contacts = Vec::with_capacity(4 * count);
    for (later, lengths) in lengths.chunks(band).enumerate() {
        let touching = lengths.iter().enumerate().skip(1).filter(|(_, length)| length.0 > 0);
        contacts.extend(touching.map(|(gap, &(length, edge))| Contact {
            ends: [later - gap, later],
            length: length.into(),
            edge: edge / f32::from(length),
        }));
    }
    contacts
}
