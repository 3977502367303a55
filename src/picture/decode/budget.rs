//! Bounds the memory of all decoding threads together.
//!
//! There are three budgets: for files, for pictures that are being compared, and for decoding. A thread that
//! decodes waits for nothing, so decoding memory always comes free. The other two can be waited for in a
//! circle: by threads that take them in opposite orders, or when a caller starts parallel work while it holds
//! a loan, as rayon may bury that work under a task that waits for the budget. The wait for those two is
//! therefore limited, and the budget is overdrawn rather than the run stalled.

use std::sync::{Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::thread::{self, ThreadId};
use std::time::Duration;

use crate::error::Refusal;

/// For the bytes of files that have been read and not yet dropped.
pub(crate) static FILES: Budget = Budget::new(200 << 20, PATIENCE);
/// For large pictures that are held to be compared.
static COMPARED: Budget = Budget::new(400 << 20, PATIENCE);
/// For the working memory of decoders.
pub(crate) static DECODERS: Budget = Budget::new(400 << 20, Duration::MAX);

/// Longer than nearly any file takes to decode. Less would overdraw the budget without need.
const PATIENCE: Duration = Duration::from_secs(10);

/// Requests below this skip the queue, so that small photos never wait behind a panorama.
const NEGLIGIBLE: u64 = 2 << 20;
/// Requests above this are first put to the allocator, since most decoders abort when it fails them.
const TRIAL_ALLOCATION: u64 = 64 << 20;

/// A number of bytes that threads borrow, first come, first served. A request above the whole goes alone.
#[derive(Debug)]
pub(crate) struct Budget {
    capacity: u64,
    /// How long the first in the queue waits for room before it goes ahead without.
    patience: Duration,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Debug)]
struct State {
    loans: Vec<Loan>,
    next_ticket: u64,
    serving: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Loan {
    thread: ThreadId,
    bytes: u64,
}

/// Gives its bytes back when dropped.
#[derive(Debug)]
#[must_use]
pub(crate) struct Reservation<'a>(Option<(&'a Budget, Loan)>);

impl Budget {
    const fn new(capacity: u64, patience: Duration) -> Self {
        let state = State { loans: Vec::new(), next_ticket: 0, serving: 0 };
        Self { capacity, patience, state: Mutex::new(state), changed: Condvar::new() }
    }

    pub fn reserve(&self, bytes: u64) -> Result<Reservation<'_>, Refusal> {
        if bytes < NEGLIGIBLE {
            return Ok(Reservation(None));
        }
        let reservation = self.wait_for(bytes);
        if bytes > TRIAL_ALLOCATION {
            std::hint::black_box(with_room::<u8>(bytes)?);
        }
        Ok(reservation)
    }

    fn wait_for(&self, bytes: u64) -> Reservation<'_> {
        let loan = Loan { thread: thread::current().id(), bytes };
        let mut state = self.lock();
        // A thread that already holds a loan (rayon nests tasks on one stack) would be waiting for itself.
        if state.loans.iter().all(|held| held.thread != loan.thread) {
            let ticket = state.next_ticket;
            state.next_ticket += 1;
            state = self
                .changed
                .wait_while(state, |state| state.serving != ticket)
                .unwrap_or_else(PoisonError::into_inner);
            let is_full = |state: &mut State| {
                let total = state.loans.iter().fold(bytes, |sum, held| sum.saturating_add(held.bytes));
                total > self.capacity && !state.loans.is_empty()
            };
            (state, _) = self
                .changed
                .wait_timeout_while(state, self.patience, is_full)
                .unwrap_or_else(PoisonError::into_inner);
            state.serving += 1;
            self.changed.notify_all();
        }
        state.loans.push(loan);
        Reservation(Some((self, loan)))
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let Some((budget, loan)) = self.0 else { return };
        let mut state = budget.lock();
        if let Some(at) = state.loans.iter().position(|held| *held == loan) {
            state.loans.swap_remove(at);
        }
        budget.changed.notify_all();
    }
}

/// Waits until `bytes` of pixels may be held for a comparison. A thread that holds some already does not
/// wait.
pub(crate) fn reserve_for_comparing(bytes: u64) -> Result<Reservation<'static>, Refusal> {
    COMPARED.reserve(bytes)
}

/// Stops glibc from handing each photo's buffers back to the system, only to fault them in again for the
/// next, which costs as much as decoding a small one. It raises its thresholds to the largest block that it
/// has seen freed, so one untouched block does it. To other allocators this is nothing.
pub(crate) fn keep_freed_pages() {
    static DONE: Once = Once::new();
    DONE.call_once(|| drop(std::hint::black_box(with_room::<u8>(16 << 20))));
}

/// An empty vector with room for `length` items, or a refusal where `Vec::with_capacity` would abort.
pub(crate) fn with_room<T>(length: u64) -> Result<Vec<T>, Refusal> {
    let mut items = Vec::new();
    let length = usize::try_from(length).map_err(|_| Refusal::OutOfMemory)?;
    items.try_reserve_exact(length).map_err(|_| Refusal::OutOfMemory)?;
    Ok(items)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use rayon::prelude::*;

    use super::*;

    #[test]
    fn loans_fit_the_capacity_unless_one_goes_alone() {
        let (budget, lent) = (Budget::new(100, Duration::MAX), AtomicU64::new(0));
        thread::scope(|scope| {
            for seed in 0..6 {
                let (budget, lent, mut rng) = (&budget, &lent, fastrand::Rng::with_seed(seed));
                scope.spawn(move || {
                    for _ in 0..200 {
                        let bytes = rng.u64(1..150);
                        let _held = budget.wait_for(bytes);
                        let others = lent.fetch_add(bytes, SeqCst);
                        thread::yield_now();
                        lent.fetch_sub(bytes, SeqCst);
                        assert!(others == 0 || others + bytes <= 100, "{bytes} beside {others}");
                    }
                });
            }
        });
        assert!(budget.lock().loans.is_empty());
    }

    #[test]
    fn a_thread_does_not_wait_for_itself() {
        let budget = Budget::new(100, Duration::MAX);
        let _held = (budget.wait_for(80), budget.wait_for(80));
        assert_eq!(budget.lock().loans.len(), 2);
    }

    #[test]
    fn a_loan_that_is_never_returned_does_not_stall_others() {
        let budget = Budget::new(100, Duration::from_millis(1));
        let _held = budget.wait_for(80);
        let second = thread::scope(|scope| scope.spawn(|| budget.wait_for(80)).join().unwrap());
        assert!(second.0.is_some());
    }

    #[test]
    fn parallel_work_under_a_loan_finishes() {
        let budget = Budget::new(100, Duration::from_millis(2));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        let task = |_| {
            let _held = (budget.wait_for(80), budget.wait_for(80));
            (0..64_u64).into_par_iter().inspect(|_| thread::yield_now()).sum::<u64>()
        };
        assert_eq!(pool.install(|| (0..100).into_par_iter().map(task).sum::<u64>()), 100 * 2016);
    }

    #[test]
    fn more_than_the_system_has_is_refused() {
        assert_eq!(Budget::new(100, Duration::MAX).reserve(u64::MAX).unwrap_err(), Refusal::OutOfMemory);
    }
}
