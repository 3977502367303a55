//! Bounds how much work runs at once, how much waits, and for how long.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

use super::problem::{Problem, Reply};

/// Requests that may wait. A browser sends six at a time, so this is room for some twenty people.
const WAITING: usize = 128;
/// How long one may wait: enough for a screen of large HEIC files on a small machine.
const PATIENCE: Duration = Duration::from_secs(30);

/// First come, first served. A request whose client has left gives up its place.
pub(crate) struct Queue {
    places: Arc<Semaphore>,
    turns: Arc<Semaphore>,
    patience: Duration,
}

impl Queue {
    pub fn new(running: usize) -> Self {
        Self::bounded(running, WAITING, PATIENCE)
    }

    fn bounded(running: usize, waiting: usize, patience: Duration) -> Self {
        Self {
            places: Semaphore::new(running + waiting).into(),
            turns: Semaphore::new(running).into(),
            patience,
        }
    }

    /// Runs `work` on a thread that may block.
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> Reply<T> + Send + 'static) -> Reply<T> {
        let place = self
            .places
            .clone()
            .try_acquire_owned()
            .map_err(|_| Problem::busy("too many requests are waiting"))?;
        let turn = tokio::time::timeout(self.patience, self.turns.clone().acquire_owned()).await;
        let turn = turn.map_err(|_| Problem::busy("the request waited too long for its turn"))?;
        // Work cannot be stopped once begun, so it keeps its turn even if the client leaves.
        let held = move || {
            let _held = (place, turn);
            work()
        };
        tokio::task::spawn_blocking(held).await.map_err(|_| Problem::fault())?
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;

    #[test]
    fn excess_and_overdue_requests_are_refused_and_the_queue_recovers() {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        runtime.block_on(async {
            let queue = Arc::new(Queue::bounded(1, 1, Duration::from_millis(20)));
            let (release, released) = mpsc::channel::<u8>();
            let shared = queue.clone();
            let running = tokio::spawn(async move { shared.run(move || Ok(released.recv().unwrap())).await });
            tokio::task::yield_now().await;

            let (waiting, excess) = tokio::join!(biased; queue.run(|| Ok(())), queue.run(|| Ok(())));
            assert!(waiting.unwrap_err().message.contains("waited too long"));
            assert!(excess.as_ref().unwrap_err().message.contains("too many requests"));
            assert_eq!(excess.unwrap_err().status, 503);

            release.send(7).unwrap();
            assert_eq!(running.await.unwrap().unwrap(), 7);
            assert_eq!(queue.run::<()>(|| panic!("on purpose")).await.unwrap_err().status, 500);
            assert_eq!(queue.run(|| Ok(8)).await.unwrap(), 8);
        });
    }
}
