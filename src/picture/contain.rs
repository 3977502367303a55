//! Makes a decoder's panic cost one file, in silence.
//!
//! That takes unwinding. With `panic = "abort"` a decoder's panic ends the process, and so does a JPEG that
//! libjpeg rejects, since it reports errors by unwinding. The panic hook is then left alone, so that the
//! process does not end without a word.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::Refusal;

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`, turning a panic into a refusal. libjpeg reports its errors by unwinding too.
///
/// The first call wraps the process's panic hook, which goes on seeing every panic outside a decoder. A hook
/// that the host sets later replaces the wrapper: it sees decoders' panics too, and they still become
/// refusals.
pub(super) fn refusing_panics<T>(decode: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    static HOOK: Once = Once::new();
    if cfg!(panic = "unwind") && !std::thread::panicking() {
        HOOK.call_once(|| {
            let report = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !DECODING.get() {
                    report(info);
                }
            }));
        });
    }
    let before = DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(before);
    outcome.unwrap_or_else(|payload| {
        if let Some(refusal) = payload.downcast_ref::<Refusal>() {
            return Err(refusal.clone());
        }
        // A panic's own words are about the decoder's code, and tell nothing of the file.
        Err(Refusal::damaged("the decoder gave up on it"))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_refusal_and_later_ones_are_reported_again() {
        let outcome = refusing_panics::<()>(|| panic!("called `Option::unwrap()` on a `None` value"));
        assert_eq!(outcome, Err(Refusal::Damaged("the decoder gave up on it".into())));
        assert!(!DECODING.get());
    }
}
