//! Work on another thread, so that the window keeps answering.

use std::sync::{Arc, Mutex};

use crate::base::cancel::Cancel;
use crate::base::error::Result;
use crate::base::platform::threads::Thread;
use crate::base::sync::locked;

/// The worker's side of a [`Task`].
#[derive(Clone, Default)]
pub struct Reporter {
    pub cancel: Cancel,
    status: Arc<Mutex<String>>,
}

impl Reporter {
    pub fn say(&self, status: impl Into<String>) {
        *locked(&self.status) = status.into();
    }

    pub fn status(&self) -> String {
        locked(&self.status).clone()
    }
}

pub struct Task<T> {
    pub reporter: Reporter,
    thread: Option<Thread<Result<T>>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn start(status: &str, work: impl FnOnce(&Reporter) -> Result<T> + Send + 'static) -> Self {
        let reporter = Reporter::default();
        reporter.say(status);
        let theirs = reporter.clone();
        Self { reporter, thread: Some(Thread::spawn(move || work(&theirs))) }
    }

    /// Empties the slot once its task has ended. A cancelled task has no outcome.
    pub fn finished(slot: &mut Option<Self>) -> Option<Result<T>> {
        let mut task = slot.take_if(|task| task.thread.as_ref().is_none_or(Thread::is_finished))?;
        let outcome = task.thread.take()?.join()?.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        (!task.reporter.cancel.is_requested()).then_some(outcome)
    }
}

/// Cancels the worker and waits for it, so that it cannot use the GPU while the driver shuts down.
impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.reporter.cancel.request();
        drop(self.thread.take().map(Thread::join));
    }
}
