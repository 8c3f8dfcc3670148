//! The lists that culling fills and the draws read.

use wgpu::BufferUsages;
use wgpu::util::DrawIndexedIndirectArgs;

use crate::base::error::{Error, Result};
use crate::gpu::{Buffer, Gpu};
use crate::impostor::SectionCard;
use crate::mesh::MESHLET_QUADS;

/// Only shaders touch an entry, so only its size matters here.
pub type Drawn = [u32; 16];

/// Each is one instanced draw. After them comes the list of trees whose parts are still to be culled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum List {
    Foliage,
    /// Cards that are drawn flat, and those that write their texels' depth.
    ShallowCards,
    DeepCards,
    Wood,
    Impostors,
}

impl List {
    /// In the order to draw them. Foliage hides far more wood than wood hides foliage.
    pub const ALL: [Self; 5] =
        [Self::Foliage, Self::ShallowCards, Self::DeepCards, Self::Wood, Self::Impostors];

    fn indices_per_entry(self) -> u32 {
        match self {
            Self::Foliage | Self::Wood => 6 * MESHLET_QUADS as u32,
            Self::ShallowCards | Self::DeepCards => 3 * SectionCard::TRIANGLES,
            Self::Impostors => 18,
        }
    }
}

const FIRST_CAPACITY: usize = 1 << 14;
/// A descent into a landscape brings in every shadow cascade at once, with no earlier frame to warn of it.
const FIRST_LANDSCAPE_CAPACITY: usize = 1 << 16;
const MAX_ROUNDS: u32 = 2048;
/// Room is made from an earlier frame's report, so it allows for a frame this much heavier.
const HEADROOM: f64 = 1.5;

pub struct DrawLists {
    gpu: Gpu,
    pub entries: Buffer,
    pub draws: Buffer,
    /// Of each list.
    pub capacity: usize,
    pub largest_capacity: usize,
    /// More entries than the lists can hold are culled and drawn in rounds, each in a submission of its
    /// own. That also keeps a submission short: drivers reset a GPU that spends two seconds on one.
    pub round_count: u32,
}

impl DrawLists {
    pub fn new(gpu: &Gpu, is_landscape: bool) -> Self {
        let capacity = if is_landscape { FIRST_LANDSCAPE_CAPACITY } else { FIRST_CAPACITY };
        let draws = List::ALL.map(|list| DrawIndexedIndirectArgs {
            index_count: list.indices_per_entry(),
            ..Default::default()
        });
        let default_binding = wgpu::Limits::default().max_storage_buffer_binding_size as usize;
        Self {
            gpu: gpu.clone(),
            entries: entries(gpu, capacity),
            draws: gpu.upload_as("draws", &draws, BufferUsages::INDIRECT),
            capacity,
            largest_capacity: default_binding / size_of::<Drawn>() / (List::ALL.len() + 1),
            round_count: 1,
        }
    }

    /// Draws a list with the pipeline and the index buffer that are set.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, list: List) {
        let first_byte = list as usize * self.capacity * size_of::<Drawn>();
        pass.set_vertex_buffer(0, self.entries.slice(first_byte as u64..));
        pass.draw_indexed_indirect(
            &self.draws,
            (list as usize * size_of::<DrawIndexedIndirectArgs>()) as u64,
        );
    }

    /// Makes room for a frame in which one of `round_count` rounds had this many entries. Returns
    /// whether the lists were too small for that, in which case trees may have been left out.
    pub fn make_room(&mut self, most_entries: u32, round_count: u32) -> Result<bool> {
        let (most, total) = (f64::from(most_entries), f64::from(most_entries) * f64::from(round_count));
        let overflowed =
            most > self.capacity as f64 || total > self.capacity as f64 * f64::from(self.round_count);
        if total > 0.8 * self.capacity as f64 && self.capacity < self.largest_capacity {
            self.capacity = ((HEADROOM * total) as usize).min(self.largest_capacity);
            self.entries = entries(&self.gpu, self.capacity);
        }
        // Rounds share the trees unevenly, so their number is left alone while the fullest is in range.
        let share = most / self.capacity as f64;
        let rounds = match share {
            0.3..0.9 => round_count,
            _ => (HEADROOM * share * f64::from(round_count)).ceil().max(1.0) as u32,
        };
        if rounds > MAX_ROUNDS {
            let limit = f64::from(MAX_ROUNDS) * self.capacity as f64 / HEADROOM * 2.0 * MESHLET_QUADS as f64;
            return Err(Error::Limit(format!(
                "at this detail level the trees in view pass a frame's limit of {limit:.0} triangles; \
                use a coarser detail level, or lower the scene's `view_distance`"
            )));
        }
        self.round_count = rounds;
        Ok(overflowed)
    }
}

fn entries(gpu: &Gpu, capacity: usize) -> Buffer {
    gpu.buffer::<Drawn>("draw lists", (List::ALL.len() + 1) * capacity, BufferUsages::VERTEX)
}
