//! Work that is put off until someone asks for its result, and then runs on a worker thread.

use std::sync::mpsc::{Receiver, channel};

use crate::base::platform::threads;

type Job<T> = Box<dyn FnOnce() -> T + Send + Sync>;

pub struct Background<T> {
    job: Option<Job<T>>,
    result: Option<Receiver<T>>,
}

impl<T: Send + 'static> Background<T> {
    pub fn new(job: impl FnOnce() -> T + Send + Sync + 'static) -> Self {
        Self { job: Some(Box::new(job)), result: None }
    }

    pub fn nothing() -> Self {
        Self { job: None, result: None }
    }

    /// Whether there is a result still to be taken.
    pub fn is_pending(&self) -> bool {
        self.job.is_some() || self.result.is_some()
    }

    pub fn start(&mut self) {
        if let Some(job) = self.job.take() {
            let (sender, receiver) = channel();
            self.result = Some(receiver);
            // The send fails only when nobody wants the result any more.
            threads::spawn_job(move || drop(sender.send(job())));
        }
    }

    /// Starts the work if need be, and returns its result once. Without `waits`, that may take many calls.
    pub fn take(&mut self, waits: bool) -> Option<T> {
        // A worker that waited for another could wait for ever.
        if let Some(job) = self.job.take_if(|_| waits) {
            return Some(threads::run_job(job));
        }
        self.start();
        let receiver = self.result.as_ref()?;
        let result = if waits { threads::receive(receiver) } else { receiver.try_recv().ok() };
        self.result.take_if(|_| waits || result.is_some());
        result
    }
}
