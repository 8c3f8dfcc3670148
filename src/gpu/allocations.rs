//! Counts the memory of buffers and textures, and frees it where dropping them does not.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::base::platform::IN_BROWSER;
use crate::base::sync::locked;

#[derive(Clone)]
pub enum Handle {
    Buffer(wgpu::Buffer),
    Texture(wgpu::Texture),
}

#[derive(Default)]
pub struct Allocations {
    pub live_bytes: AtomicU64,
    pub count: AtomicU64,
    /// A browser would keep these until its garbage collector runs, which knows nothing of their size.
    dropped: Mutex<Vec<Handle>>,
    recording: Arc<()>,
}

/// Counts toward the live bytes until it is dropped.
pub struct Tracked {
    handle: Handle,
    bytes: u64,
    total: Arc<Allocations>,
}

/// While one lives, nothing is destroyed: commands that are not yet submitted may use what was dropped.
pub struct Recording {
    _share: Arc<()>,
}

impl Allocations {
    pub fn track(self: &Arc<Self>, handle: Handle, bytes: u64) -> Tracked {
        self.live_bytes.fetch_add(bytes, Ordering::Relaxed);
        self.count.fetch_add(1, Ordering::Relaxed);
        Tracked { handle, bytes, total: self.clone() }
    }

    pub fn begin_recording(&self) -> Recording {
        if IN_BROWSER && Arc::strong_count(&self.recording) == 1 {
            locked(&self.dropped).drain(..).for_each(|handle| match handle {
                Handle::Buffer(buffer) => buffer.destroy(),
                Handle::Texture(texture) => texture.destroy(),
            });
        }
        Recording { _share: self.recording.clone() }
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        self.total.live_bytes.fetch_sub(self.bytes, Ordering::Relaxed);
        if IN_BROWSER {
            locked(&self.total.dropped).push(self.handle.clone());
        }
    }
}
