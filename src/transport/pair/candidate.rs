//! In which forms can a signature be compared with a query?

use std::borrow::Cow;

use super::prepared::Prepared;
use crate::transport::signature::{SMALL, Signature};
use crate::transport::solve::small::Packed;

/// The other side of a comparison, of the query's dimension.
#[derive(Clone, Copy)]
pub(crate) enum Candidate<'a> {
    /// As an index's files hold it.
    Stored(Packed<'a>),
    /// Laid out for vectors already.
    Prepared(&'a Prepared),
    /// Laid out anew at each comparison, which spares the memory of padding it to whole vectors.
    Plain(&'a Signature),
}

impl<'a> Candidate<'a> {
    /// The lanes that the longer side of this pair fills, or `None` if it is too large for the vector solver.
    #[inline(always)]
    pub(crate) fn lanes_beside(self, query: &Prepared) -> Option<usize> {
        let own = match self {
            Self::Stored(packed) => packed.stride,
            Self::Prepared(prepared) => prepared.signature().len(),
            Self::Plain(signature) => signature.len(),
        };
        Some(own.max(query.signature().len())).filter(|&lanes| lanes <= SMALL)
    }

    pub(crate) fn signature(self) -> Cow<'a, Signature> {
        match self {
            Self::Stored(packed) => Cow::Owned(packed.unpack()),
            Self::Prepared(prepared) => Cow::Borrowed(prepared.signature()),
            Self::Plain(signature) => Cow::Borrowed(signature),
        }
    }

    /// The memory to prefetch before comparing it. Only the stored form lies in one run.
    #[inline(always)]
    pub(crate) fn stored_values(self) -> &'a [i16] {
        match self {
            Self::Stored(packed) => packed.own_values(),
            Self::Prepared(_) | Self::Plain(_) => &[],
        }
    }
}

impl<'a> From<Packed<'a>> for Candidate<'a> {
    #[inline(always)]
    fn from(packed: Packed<'a>) -> Self {
        Self::Stored(packed)
    }
}

impl<'a> From<&'a Signature> for Candidate<'a> {
    #[inline(always)]
    fn from(signature: &'a Signature) -> Self {
        Self::Plain(signature)
    }
}
