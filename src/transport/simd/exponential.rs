//! An exponential without a table, for the kernels of both Sinkhorn starts.

/// The bits of 1.0, and of one doubling: adding to a float's bits approximates multiplying by a power of two.
pub(crate) const ONE_BITS: f32 = 0x3f80_0000 as f32;
pub(crate) const DOUBLING_BITS: f32 = 0x0080_0000 as f32;

/// Kernel entries stop at 2⁻⁴⁰, well clear of slow subnormal products.
pub(crate) const FAINTEST_BITS: f32 = ONE_BITS - 40.0 * DOUBLING_BITS;
