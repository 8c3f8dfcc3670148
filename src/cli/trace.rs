//! Traces in Chrome's Trace Event Format, which Perfetto and `chrome://tracing` open.

use std::path::Path;

use serde_json::{Value, json};

use crate::base::error::Result;
use crate::base::output::write_atomically;
use crate::gpu::PassTime;

#[derive(Default)]
pub struct Trace {
    events: Vec<Value>,
}

impl Trace {
    pub fn add(&mut self, row: u32, name: &str, start_ms: f64, duration_ms: f64) {
        self.events
            .push(json!({ "name": name, "ph": "X", "pid": 1, "tid": row, "ts": 1e3 * start_ms, "dur": 1e3 * duration_ms }));
    }

    /// Lays the passes end to end from `start_ms`, and returns where they end.
    pub fn add_passes(&mut self, row: u32, passes: &[PassTime], start_ms: f64) -> f64 {
        passes.iter().fold(start_ms, |start_ms, pass| {
            self.add(row, pass.name, start_ms, pass.duration_ms);
            start_ms + pass.duration_ms
        })
    }

    pub fn write(self, path: &Path) -> Result<()> {
        write_atomically(
            path,
            json!({ "traceEvents": self.events, "displayTimeUnit": "ms" }).to_string().as_bytes(),
        )
    }
}
