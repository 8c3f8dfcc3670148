//! Threads, without threads.
//!
//! Real ones need shared memory, which a page gets only from a host that sends special headers. So all
//! work beside the frame runs on one fiber: a call that JavaScript Promise Integration (JSPI) can suspend.
//! The fiber pauses at checkpoints and while it waits for the GPU, and frames are drawn meanwhile.
//!
//! With only one fiber, whatever runs during a pause returns before the fiber goes on. So calls always
//! nest, and WebAssembly's one stack in memory serves both.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::sync::OnceLock;
use std::sync::mpsc::Receiver;

use crate::base::error::{Error, Result};

/// How long the fiber runs before a frame gets its turn.
const SLICE_MS: f64 = 8.0;
const GPU_POLL_MS: u32 = 2;

// Plain imports, since wasm-bindgen's own JSPI makes a module that other browsers cannot load.
#[link(wasm_import_module = "./host.js")]
unsafe extern "C" {
    /// Has `run_fiber` called soon, unless it is running.
    safe fn wake_fiber();
    safe fn pause_fiber(delay_ms: u32);
    safe fn has_jspi() -> bool;
    safe fn now_ms() -> f64;
}

type Work = Box<dyn FnOnce()>;

#[derive(Clone, Copy, PartialEq)]
enum Running {
    Frame,
    Job,
    Thread,
}

thread_local! {
    static JOBS: RefCell<VecDeque<Work>> = RefCell::default();
    static THREADS: RefCell<VecDeque<Work>> = RefCell::default();
    static RUNNING: Cell<Running> = const { Cell::new(Running::Frame) };
    static SLICE_END_MS: Cell<f64> = const { Cell::new(0.0) };
}

/// Returns whether there was any such work.
fn run_next(kind: Running) -> bool {
    let queue = if kind == Running::Job { &JOBS } else { &THREADS };
    let Some(work) = queue.with_borrow_mut(VecDeque::pop_front) else { return false };
    let outer = RUNNING.replace(kind);
    work();
    RUNNING.set(outer);
    true
}

/// Works for about one slice, or with JSPI until a piece of work ends after one. Returns whether to call again.
#[unsafe(no_mangle)]
extern "C" fn run_fiber() -> bool {
    let end_ms = now_ms() + SLICE_MS;
    SLICE_END_MS.set(end_ms);
    while run_next(Running::Thread) || run_next(Running::Job) {
        if now_ms() > end_ms {
            return true;
        }
    }
    false
}

fn pause(delay_ms: u32) {
    let running = RUNNING.replace(Running::Frame);
    pause_fiber(delay_ms);
    RUNNING.set(running);
    SLICE_END_MS.set(now_ms() + SLICE_MS);
    // Newer work goes first, so that a slider answers during an export. Nothing interrupts a job, since
    // jobs share locks.
    while running == Running::Thread && (run_next(Running::Thread) || run_next(Running::Job)) {}
}

/// Marks a place in long work where a frame may be drawn. No lock that a frame takes may be held here.
pub fn checkpoint() {
    if RUNNING.get() != Running::Frame && now_ms() > SLICE_END_MS.get() && has_jspi() {
        pause(0);
    }
}

pub fn spawn_job(job: impl FnOnce() + Send + 'static) {
    JOBS.with_borrow_mut(|jobs| jobs.push_back(Box::new(job)));
    wake_fiber();
}

pub fn run_job<T>(job: impl FnOnce() -> T) -> T {
    let outer = RUNNING.get();
    RUNNING.set(if outer == Running::Frame { outer } else { Running::Job });
    let result = job();
    RUNNING.set(outer);
    result
}

#[cfg(feature = "app")]
pub struct Thread<T>(std::sync::Arc<std::sync::Mutex<Option<T>>>);

#[cfg(feature = "app")]
impl<T> Thread<T> {
    pub fn spawn(work: impl FnOnce() -> T + Send + 'static) -> Self
    where
        T: Send + 'static,
    {
        let thread = Self(Default::default());
        let outcome = thread.0.clone();
        let work = move || {
            let value = work();
            *crate::base::sync::locked(&outcome) = Some(value);
        };
        THREADS.with_borrow_mut(|threads| threads.push_back(Box::new(work)));
        wake_fiber();
        thread
    }

    pub fn is_finished(&self) -> bool {
        crate::base::sync::locked(&self.0).is_some()
    }

    /// A frame cannot wait, so one that has not finished is left to run.
    pub fn join(self) -> Option<std::thread::Result<T>> {
        crate::base::sync::locked(&self.0).take().map(Ok)
    }
}

/// `beside` goes first: it compiles shaders, which the browser then finishes in another process.
#[cfg(feature = "cli")]
pub fn in_parallel<A, B: Send>(main: impl FnOnce() -> A, beside: impl FnOnce() -> B + Send) -> (A, B) {
    let beside = beside();
    (main(), beside)
}

/// Runs jobs until one sends the result.
pub fn receive<T>(receiver: &Receiver<T>) -> Option<T> {
    assert!(RUNNING.get() == Running::Thread, "only a `Thread` may wait for a job");
    loop {
        let result = receiver.try_recv().ok();
        if result.is_some() || !run_next(Running::Job) {
            return result;
        }
    }
}

pub fn wait_for_gpu<T>(cell: &OnceLock<T>) -> Result<&T> {
    assert!(RUNNING.get() != Running::Frame, "a frame may not wait for the GPU");
    if !has_jspi() {
        return Err(Error::Gpu(
            "this needs a browser with JavaScript Promise Integration, such as Chrome 137 or later".into(),
        ));
    }
    loop {
        match cell.get() {
            Some(value) => return Ok(value),
            None => pause(GPU_POLL_MS),
        }
    }
}
