//! Reading ahead. A large index lies in main memory, and a search hops about in it too fast for the CPU to guess where.

/// Starts loading `values` into the cache, on CPUs where stable Rust can.
#[inline(always)]
pub(super) fn prefetch(values: &[i16]) {
    #[cfg(target_arch = "x86_64")]
    for line in values.chunks(32) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: every x86-64 has SSE, and a prefetch reads nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.as_ptr().cast()) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = values;
}

/// Yields `items`, and meanwhile loads the `values` of the one that comes `lead` later.
#[inline(always)]
pub(super) fn read_ahead<'a, T>(
    items: &'a [T],
    lead: usize,
    values: impl Fn(&'a T) -> &'a [i16],
) -> impl Iterator<Item = &'a T> {
    items.iter().take(lead).for_each(|item| prefetch(values(item)));
    items.iter().enumerate().map(move |(at, item)| {
        if let Some(later) = items.get(at + lead) {
            prefetch(values(later));
        }
        item
    })
}
