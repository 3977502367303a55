//! The nested boxes that HEIF and JPEG XL files are made of (ISO/IEC 14496-12).

/// A four-letter code.
pub(crate) type FourCc = [u8; 4];

/// Big-endian fields, read from the front.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    pub fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    /// An unsigned integer of up to eight bytes.
    pub fn number(&mut self, bytes: usize) -> Option<u64> {
        Some(self.take(bytes).filter(|_| bytes <= 8)?.iter().fold(0, |n, &byte| n << 8 | u64::from(byte)))
    }

    pub fn kind(&mut self) -> Option<FourCc> {
        self.take(4)?.try_into().ok()
    }

    /// The version and flags with which a full box starts.
    pub fn version(&mut self) -> Option<(u64, u64)> {
        Some((self.number(1)?, self.number(3)?))
    }

    /// An item's id, or a count of items, whose width depends on the version of the box.
    pub fn id(&mut self, wide: bool) -> Option<u64> {
        self.number(if wide { 4 } else { 2 })
    }

    /// The boxes from here on, up to the first that does not fit.
    pub fn boxes(mut self) -> impl Iterator<Item = (FourCc, Self)> {
        std::iter::from_fn(move || {
            let (size, kind) = (self.number(4)?, self.kind()?);
            let length = match size {
                0 => self.0.len() as u64,
                1 => self.number(8)?.checked_sub(16)?,
                _ => size.checked_sub(8)?,
            };
            Some((kind, Self(self.take(length.try_into().ok()?)?)))
        })
    }

    pub fn child(self, kind: &FourCc) -> Option<Self> {
        self.boxes().find(|(found, _)| found == kind).map(|(_, body)| body)
    }
}
