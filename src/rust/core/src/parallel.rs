//! Runs independent tasks on a pool made for the call.
//!
//! Rayon's global pool hangs in a forked child, so it is never touched.

use crate::interrupt::{self, Signal};
use crate::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

/// How long the calling thread waits for the others before it looks for an interrupt.
const PATIENCE: Duration = Duration::from_millis(50);

/// The cores that this process may use.
pub fn available_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Does `work` on every task, on up to `threads` threads, the calling one included.
///
/// Each thread makes its own scratch state with `start`. Of several failures the earliest
/// task's is returned, so that errors too are the same on any number of threads.
pub fn for_each<T, S>(
    tasks: impl Iterator<Item = T> + Send,
    threads: usize,
    start: impl Fn() -> Result<S> + Sync,
    work: impl Fn(&mut S, T) -> Result<()> + Sync,
) -> Result<()> {
    let most_tasks = tasks.size_hint().1.unwrap_or(usize::MAX);
    let helpers = threads.min(most_tasks).saturating_sub(1);
    // If the system refuses threads, the calling thread does all the work.
    let pool = (helpers > 0)
        .then(|| rayon::ThreadPoolBuilder::new().num_threads(helpers).build().ok())
        .flatten();
    let Some(pool) = pool else {
        let mut state = start()?;
        return { tasks }.try_for_each(|task| work(&mut state, task));
    };

    let queue = Mutex::new(Queue { tasks: tasks.enumerate(), failure: None });
    let lock = || queue.lock().unwrap_or_else(PoisonError::into_inner);
    let aborted = Arc::new(AtomicBool::new(false));
    let fail = |index: usize, error: Error| {
        aborted.fetch_or(error == Error::Aborted, Ordering::Relaxed);
        lock().fail(index, error);
    };
    let next = || lock().next();
    let drain = || match start() {
        Err(error) => fail(0, error),
        Ok(mut state) => {
            while let Some((index, task)) = next() {
                if let Err(error) = work(&mut state, task) {
                    fail(index, error);
                }
            }
        }
    };

    pool.in_place_scope(|scope| {
        let (busy, finished) = mpsc::channel::<()>();
        for _ in 0..helpers {
            let (busy, aborted, drain) = (busy.clone(), aborted.clone(), &drain);
            scope.spawn(move |_| {
                interrupt::listen(Signal::Flag(aborted));
                drain();
                drop(busy);
            });
        }
        drop(busy);
        drain();
        while finished.recv_timeout(PATIENCE) == Err(mpsc::RecvTimeoutError::Timeout) {
            if let Err(error) = interrupt::check() {
                fail(0, error);
            }
        }
    });
    let failure = lock().failure.take();
    failure.map_or(Ok(()), |(_, error)| Err(error))
}

struct Queue<I> {
    tasks: I,
    failure: Option<(usize, Error)>,
}

impl<I: Iterator> Queue<I> {
    fn next(&mut self) -> Option<I::Item> {
        if self.failure.is_some() { None } else { self.tasks.next() }
    }

    fn fail(&mut self, index: usize, error: Error) {
        if self.failure.as_ref().is_none_or(|(first, _)| index < *first) {
            self.failure = Some((index, error));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_earliest_failure_wins_on_any_number_of_threads() {
        for threads in [1, 2, 7] {
            let outcome = for_each(
                0..500,
                threads,
                || Ok(()),
                |(), task: i32| match task {
                    ..100 => Ok(()),
                    _ => Err(crate::invalid!("task {task}")),
                },
            );
            assert_eq!(outcome, Err(crate::invalid!("task 100")));
        }
    }
}
