//! The few colours that a person would name in a picture.

use crate::picture::{lab_of, srgb_of};
use crate::transport::Signature;

/// Lightness counts for this much beside hue and chroma, so that the shades of one thing merge before two things do.
const LIGHTNESS: f64 = 0.6;

impl Signature {
    /// Its [colours](Self::colors), merged into at most `count`, the largest share first.
    ///
    /// The pair that adds least to the variance merges first, as in Ward's method. So a small vivid accent outlasts
    /// the shades of a large background. The time grows with the cube of the points: it is meant for an image's 32.
    pub fn main_colors(&self, count: usize) -> Vec<([u8; 3], f64)> {
        let mut groups: Vec<Group> =
            self.colors().into_iter().map(|(color, share)| (lab_of(color).map(f64::from), share)).collect();
        while groups.len() > count.max(1) {
            let pairs = (1..groups.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
            let costed = pairs.map(|pair| (added_variance(groups[pair.0], groups[pair.1]), pair));
            let (_, (earlier, later)) =
                costed.min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are two groups");
            let ((a, of_a), (b, of_b)) = (groups[earlier], groups.remove(later));
            groups[earlier] =
                ([0, 1, 2].map(|axis| (a[axis] * of_a + b[axis] * of_b) / (of_a + of_b)), of_a + of_b);
        }
        groups.sort_by(|a, b| b.1.total_cmp(&a.1));
        groups.into_iter().take(count).map(|(lab, share)| (srgb_of(lab.map(|x| x as f32)), share)).collect()
    }
}

/// A CIELAB colour, and its share.
type Group = ([f64; 3], f64);

fn added_variance((a, of_a): Group, (b, of_b): Group) -> f64 {
    let gaps = [LIGHTNESS * (a[0] - b[0]), a[1] - b[1], a[2] - b[2]];
    of_a * of_b / (of_a + of_b) * gaps.iter().map(|gap| gap * gap).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shades_merge_before_an_accent_does() {
        let colors = [[90, 90, 90], [255, 0, 0], [110, 110, 110], [100, 100, 100]];
        let points = colors.map(|color| lab_of(color).map(f64::from));
        let signature = Signature::new(&points, &[5.0, 1.0, 5.0, 5.0]).unwrap();
        assert_eq!(signature.main_colors(2), [([100; 3], 15.0 / 16.0), ([255, 0, 0], 1.0 / 16.0)]);
        assert_eq!([0, 9].map(|count| signature.main_colors(count).len()), [0, 4]);
    }
}
