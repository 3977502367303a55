//! What is too large to decode.

use crate::error::Refusal;

/// The largest input that is decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Width times height: 500 million by default.
    pub max_pixels: u64,
    /// The size of the file: 1 GiB by default.
    pub max_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_pixels: 500_000_000, max_bytes: 1 << 30 }
    }
}

impl Limits {
    pub(super) fn admit_bytes(&self, bytes: u64) -> Result<(), Refusal> {
        if bytes > self.max_bytes {
            return Err(Refusal::TooManyBytes { bytes, limit: self.max_bytes });
        }
        Ok(())
    }
}
