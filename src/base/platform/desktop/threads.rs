//! Real threads.

use std::sync::OnceLock;
use std::sync::mpsc::Receiver;

use crate::base::error::Result;

/// For short work, which must not wait for another job.
pub fn spawn_job(job: impl FnOnce() + Send + 'static) {
    rayon::spawn_fifo(job);
}

/// Runs a job here and now.
pub fn run_job<T>(job: impl FnOnce() -> T) -> T {
    job()
}

/// For long work, which may wait for jobs and for the GPU.
#[cfg(feature = "app")]
pub struct Thread<T>(std::thread::JoinHandle<T>);

#[cfg(feature = "app")]
impl<T> Thread<T> {
    pub fn spawn(work: impl FnOnce() -> T + Send + 'static) -> Self
    where
        T: Send + 'static,
    {
        Self(std::thread::spawn(work))
    }

    pub fn is_finished(&self) -> bool {
        self.0.is_finished()
    }

    pub fn join(self) -> Option<std::thread::Result<T>> {
        Some(self.0.join())
    }
}

/// Runs `beside` on a thread of its own, so that it takes no worker from `main`.
#[cfg(feature = "cli")]
pub fn in_parallel<A, B: Send>(main: impl FnOnce() -> A, beside: impl FnOnce() -> B + Send) -> (A, B) {
    std::thread::scope(|scope| {
        let beside = scope.spawn(beside);
        (main(), beside.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Waits for a job's result.
pub fn receive<T>(receiver: &Receiver<T>) -> Option<T> {
    receiver.recv().ok()
}

/// Waits for one of the GPU's callbacks to fill the cell.
pub fn wait_for_gpu<T>(cell: &OnceLock<T>) -> Result<&T> {
    Ok(cell.wait())
}

/// Marks a place in long work where a browser may draw a frame. Threads need no such thing.
#[inline(always)]
pub fn checkpoint() {}
