//! Turns wgpu's errors, which arrive through callbacks and scopes, into results.

use std::panic::{AssertUnwindSafe, catch_unwind};

use wgpu::ErrorFilter;

use super::Gpu;
use crate::base::error::{Error, Result};
use crate::base::sync::locked;

pub const DEVICE_LOST: &str = "the GPU device was lost";

impl Gpu {
    /// Keeps an error for [`check`](Self::check), unless an earlier one is kept already.
    pub(super) fn fail(&self, message: String) {
        locked(&self.first_error).get_or_insert(message);
    }

    #[cfg(test)]
    pub fn report(&self, error: wgpu::Error) {
        self.fail(describe(error));
    }

    /// Fails if any error has been reported since the device was opened.
    pub fn check(&self) -> Result<()> {
        if locked(&self.first_error).is_some() {
            // The cause may be a lost device, and wgpu calls that callback only during a poll.
            drop(self.poll_device(wgpu::PollType::wait_indefinitely()));
        }
        locked(&self.first_error).clone().map_or(Ok(()), |message| Err(Error::Gpu(message)))
    }

    /// Returns the GPU errors that `work` causes on this thread. They never reach the device's own
    /// handler, which on a borrowed device is the caller's and by default panics.
    pub fn catch_errors<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let [out_of_memory, internal, validation] =
            [ErrorFilter::OutOfMemory, ErrorFilter::Internal, ErrorFilter::Validation]
                .map(|filter| self.device.push_error_scope(filter));
        let outcome = work();
        // Scopes are popped in reverse. Running out of memory causes the other errors, so it is the one to report.
        let errors = [validation, internal, out_of_memory].map(|scope| pollster::block_on(scope.pop()));
        errors.into_iter().flatten().next_back().map_or(outcome, |error| Err(Error::Gpu(describe(error))))
    }

    /// wgpu panics when the driver fails during a poll.
    pub(super) fn poll_device(&self, kind: wgpu::PollType) -> Result<()> {
        match catch_unwind(AssertUnwindSafe(|| self.device.poll(kind))) {
            Ok(Ok(_)) => Ok(()),
            Ok(Err(error)) => Err(Error::Gpu(format!("the GPU stopped answering: {error}"))),
            Err(_) => Err(Error::Gpu(DEVICE_LOST.into())),
        }
    }
}

/// The message of the out-of-memory [`Error::Gpu`]. The command line adds which flags to change.
pub const OUT_OF_MEMORY: &str = "the GPU is out of memory";

pub(super) fn describe(error: wgpu::Error) -> String {
    match error {
        wgpu::Error::OutOfMemory { .. } => OUT_OF_MEMORY.into(),
        other => format!("the GPU refused a command: {other}"),
    }
}
