//! A picture's overall colour.

use crate::picture::Planes;

pub(super) const TONE_BYTES: usize = 5;

/// The mean colour, then the accent: the mean of a and b weighted by chroma, which is the colour of a
/// small thing on a neutral ground.
#[inline(always)]
pub(super) fn tone(planes: &Planes) -> [f32; TONE_BYTES] {
    /// Added to the chroma weights, so that the noise in a grey picture makes no accent.
    const GREY: f32 = 0.1;
    let mut columns = vec![0.0; 7 * planes.width];
    let mut sums = columns.chunks_exact_mut(planes.width);
    let [area, ls, reds, yellows, strength, accent_a, accent_b] =
        [(); 7].map(|()| sums.next().unwrap_or_default());
    for first in (0..planes.l.len()).step_by(planes.width) {
        let row = first..first + planes.width;
        let (l, a, b) = (&planes.l[row.clone()], &planes.a[row.clone()], &planes.b[row.clone()]);
        for (x, &alpha) in planes.alpha[row].iter().enumerate() {
            let chroma = (a[x].abs() + b[x].abs() + GREY) * alpha;
            area[x] += alpha;
            ls[x] += l[x] * alpha;
            reds[x] += a[x] * alpha;
            yellows[x] += b[x] * alpha;
            strength[x] += chroma;
            accent_a[x] += a[x] * chroma;
            accent_b[x] += b[x] * chroma;
        }
    }
    let total = |sums: &[f32]| sums.iter().sum::<f32>();
    let (area, strength) = (total(area).max(f32::MIN_POSITIVE), total(strength).max(f32::MIN_POSITIVE));
    let accent = [total(accent_a) / strength, total(accent_b) / strength];
    [total(ls) / area, total(reds) / area, total(yellows) / area, accent[0], accent[1]]
}

pub(super) fn tones_agree(a: &[i8], b: &[i8]) -> bool {
    let near = |at: usize, slack: i32| {
        let size = |tone: &[i8]| i32::from(tone[at]).abs() + i32::from(tone[at + 1]).abs();
        let gap = |at: usize| i32::from(a[at].abs_diff(b[at]));
        gap(at) + gap(at + 1) <= slack + size(a).max(size(b)) / 3
    };
    a[0].abs_diff(b[0]) <= 12 && near(1, 5) && near(3, 8)
}
