//! A picture's structure in a few hundred bytes: enough to tell a copy from a picture with the same colours.
//!
//! Three parts are compared, cheapest first. The *tone* is the overall colour. The *outline* is the
//! lowest spatial frequencies, which say whether the two can match, and which way round. The *detail*
//! is a map of local contrast, which must agree everywhere once a `warp` has undone a trim.
//!
//! The bytes are stored in every index, so they must stay the same to the bit. How they are compared may change.

mod detail;
mod map;
mod outline;
#[cfg(test)]
mod tests;
mod tone;
mod warp;

use fearless_simd::{Level, dispatch};

use crate::picture::Planes;
use crate::resample::{GreyPlane, Kernel};
use detail::DETAIL_BYTES;
use map::SIDE;
pub(crate) use outline::{Outline, OutlineBatch};
use outline::{TERMS, outline, turns};
use tone::{TONE_BYTES, tone, tones_agree};

/// The size of a stored fingerprint.
pub(crate) const FINGERPRINT_BYTES: usize = SHAPE + 2 + DETAIL_BYTES;

/// Where the pixels cannot be read, copies must also have colour signatures within this distance. It holds 99%
/// of copies brightened by 8%. A larger one lets stronger edits pass, and more lookalikes.
pub(crate) const COPY_RADIUS: f64 = 6.5;

/// Where the width and the height are kept: after the tone and the outline, and before the detail.
const SHAPE: usize = TONE_BYTES + TERMS;

/// Transparent pixels count as this lightness, darker than black, so that a shape of any colour shows.
const BACKDROP: f32 = -50.0;

/// What confirms that two pictures are copies of one another.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fingerprint([u8; FINGERPRINT_BYTES]);

impl Fingerprint {
    pub fn of(planes: &Planes) -> Self {
        Self::at(Level::new(), planes)
    }

    fn at(level: Level, planes: &Planes) -> Self {
        let mut bytes = [0; FINGERPRINT_BYTES];
        dispatch!(level, _ => summarise(&mut bytes, planes));
        Self(bytes)
    }

    pub fn from_bytes(bytes: &[u8; FINGERPRINT_BYTES]) -> Self {
        Self(*bytes)
    }

    pub fn as_bytes(&self) -> &[u8; FINGERPRINT_BYTES] {
        &self.0
    }

    /// Whether one picture is the other, perhaps resized, recompressed, mirrored, turned, slightly
    /// trimmed or brightened. The order of the two does not matter.
    pub fn confirms(&self, other: &Self) -> bool {
        // Aligning is not symmetric, so the bytes decide which is aligned to which.
        let (a, b) = if self.0 <= other.0 { (self, other) } else { (other, self) };
        tones_agree(a.tone(), b.tone())
            && turns(a.outline(), b.outline()).any(|turn| {
                detail::agrees(a.detail(), b.detail(), turn, a.aspect(false) / b.aspect(turn.transpose))
            })
    }

    pub fn to_outline(&self) -> Outline {
        let (tone, terms) = (self.tone(), self.outline());
        Outline { tone: std::array::from_fn(|at| tone[at]), terms: std::array::from_fn(|at| terms[at]) }
    }

    fn tone(&self) -> &[i8] {
        bytemuck::cast_slice(&self.0[..TONE_BYTES])
    }

    fn outline(&self) -> &[i8] {
        bytemuck::cast_slice(&self.0[TONE_BYTES..][..TERMS])
    }

    fn aspect(&self, transposed: bool) -> f32 {
        let [width, height] = [SHAPE, SHAPE + 1].map(|at| f32::from(self.0[at]));
        if transposed { height / width } else { width / height }
    }

    fn detail(&self) -> &[u8] {
        &self.0[FINGERPRINT_BYTES - DETAIL_BYTES..]
    }
}

#[inline(always)]
fn summarise(bytes: &mut [u8; FINGERPRINT_BYTES], planes: &Planes) {
    let levels = planes.l.iter().zip(&planes.alpha).map(|(l, alpha)| (l - BACKDROP) * alpha).collect();
    let lightness =
        GreyPlane { size: [planes.width, planes.height], levels }.resized([SIDE; 2], Kernel::Smooth);
    let (summary, detail) = bytes.split_at_mut(FINGERPRINT_BYTES - DETAIL_BYTES);
    for (byte, value) in summary.iter_mut().zip(tone(planes).into_iter().chain(outline(&lightness))) {
        *byte = value.round() as i8 as u8;
    }
    summary[SHAPE..].copy_from_slice(&[planes.width as u8, planes.height as u8]);
    detail::encode(&lightness, detail);
}
