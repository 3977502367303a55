//! Reading ahead. A large index lies in main memory, and a search hops about in it too fast for the CPU to guess where.

/// Values in a line of the cache.
const LINE: usize = 32;

/// Starts loading `values` into the cache.
#[inline(always)]
pub(crate) fn prefetch(values: &[i16]) {
    (0..values.len().div_ceil(LINE)).for_each(|line| prefetch_line(values, line));
}

/// Starts loading one line, on CPUs where stable Rust can. It may lie past the end of `values`.
#[inline(always)]
pub(crate) fn prefetch_line(values: &[i16], line: usize) {
    let _start = values.as_ptr().wrapping_add(line * LINE);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch reads nothing, so any address will do.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_start.cast());
    }
}

/// Yields `items`, and meanwhile loads the `values` of the one that comes `lead` later.
#[inline(always)]
pub(crate) fn read_ahead<'a, T>(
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
