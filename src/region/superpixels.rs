//! Small patches of even colour: k-means over colour and position from a grid of seeds (SLIC).

use super::cells::Cells;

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
struct Grid {
    spacing: usize,
    columns: usize,
    rows: usize,
}

/// Sums or means of L, a, b, x, y, texture and 1, padded to the width of a vector.
type Moments = [f32; 8];

impl Superpixels {
    pub fn of(cells: &Cells) -> Self {
        let (width, height) = (cells.width, cells.height);
        let spacing = width.max(height).div_ceil(SEEDS);
        let grid = Grid { spacing, columns: width.div_ceil(spacing), rows: height.div_ceil(spacing) };
        let first_row: Vec<u16> = (0..width).map(|x| (x / spacing) as u16).collect();
        let mut labels = Vec::with_capacity(width * height);
        for y in 0..height {
            let first = (y / spacing * grid.columns) as u16;
            labels.extend(first_row.iter().map(|column| first + column));
        }
        let mut centres = means(cells, &labels, grid.columns * grid.rows);
        for _ in 0..ROUNDS {
            assign(cells, &centres, grid, &mut labels);
            centres = means(cells, &labels, centres.len());
        }

        let mut patches = Vec::with_capacity(centres.len());
        let mut renumbered = Vec::with_capacity(centres.len());
        for [l, a, b, x, y, texture, count, _] in centres {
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
fn assign(cells: &Cells, centres: &[Moments], grid: Grid, labels: &mut [u16]) {
    let (width, Grid { spacing, columns, rows }) = (cells.width, grid);
    let per_cell = COMPACTNESS / spacing as f32;
    let mut candidates = Candidates::new(width);
    let seeds_before: Vec<usize> = (0..width).map(|x| (x + spacing / 2) / spacing).collect();
    let mut nearest = vec![f32::MAX; labels.len()];
    let mut chosen = vec![0; labels.len()];
    for row in 0..rows {
        let reach =
            (row * spacing).saturating_sub(spacing / 2)..cells.height.min((row + 1) * spacing + spacing / 2);
        for side in 0..2 {
            for (x, before) in seeds_before.iter().enumerate() {
                let label = row * columns + (before + side).saturating_sub(1).min(columns - 1);
                let [l, a, b, centre_x, centre_y, ..] = centres[label];
                let dx = (centre_x - x as i32 as f32) * per_cell;
                for (plane, value) in
                    candidates.planes.iter_mut().zip([l, a, b, dx * dx, centre_y * per_cell])
                {
                    plane[x] = value;
                }
                candidates.labels[x] = label as u32;
            }
            for y in reach.clone() {
                let line = y * width..(y + 1) * width;
                let lab = cells.lab.each_ref().map(|plane| &plane[line.clone()]);
                candidates.compete(lab, y as f32 * per_cell, &mut nearest[line.clone()], &mut chosen[line]);
            }
        }
    }
    labels.iter_mut().zip(chosen).for_each(|(label, chosen)| *label = chosen as u16);
}

/// One centre for each column of cells, laid out so that trying a row of them is a plain vector loop.
struct Candidates {
    /// L, a, b, the squared distance across, and the height.
    planes: [Vec<f32>; 5],
    labels: Vec<u32>,
}

impl Candidates {
    fn new(width: usize) -> Self {
        Self { planes: std::array::from_fn(|_| vec![0.0; width]), labels: vec![0; width] }
    }

    fn compete(&self, lab: [&[f32]; 3], y: f32, nearest: &mut [f32], chosen: &mut [u32]) {
        let width = nearest.len();
        let ([l, a, b], chosen, labels) =
            (lab.map(|row| &row[..width]), &mut chosen[..width], &self.labels[..width]);
        let [to_l, to_a, to_b, across, to_y] = self.planes.each_ref().map(|plane| &plane[..width]);
        for x in 0..width {
            let (dl, da, db, dy) = (l[x] - to_l[x], a[x] - to_a[x], b[x] - to_b[x], y - to_y[x]);
            let distance = dl * dl + da * da + db * db + dy * dy + across[x];
            let nearer = distance < nearest[x];
            chosen[x] ^= (chosen[x] ^ labels[x]) * u32::from(nearer);
            nearest[x] = if nearer { distance } else { nearest[x] };
        }
    }
}

fn contacts(labels: &[u16], width: usize, patches: &[Patch], grid: Grid) -> Vec<Contact> {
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
            let [a, b] = ends.map(|end| patches[end].look);
            let step = a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>().sqrt();
            contacts.push(Contact { ends, length: f32::from(length) / grid.spacing as f32, step });
        }
    }
    contacts
}
