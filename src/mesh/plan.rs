//! Where each tube, leaf and polygon of a mesh goes in its buffers. The meshing shaders read these records.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

pub const STATION_RING: u32 = 0;
pub const STATION_TIP: u32 = 1;
pub const STATION_ROOT: u32 = 2;

/// See `shaders/mesh/tube.inc.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Tube {
    pub first_station: u32,
    pub station_count: u32,
    pub sides: u32,
    pub first_vertex: u32,
    pub radius_gain: f32,
    pub repeats: f32,
    pub tile_m: f32,
    pub flare: f32,
    pub flare_length_m: f32,
    pub lobes: f32,
    pub lobe_depth: f32,
    pub collar: f32,
    pub collar_start_m: f32,
    pub collar_length_m: f32,
}

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Station {
    pub segment: u32,
    pub fraction: f32,
    pub kind: u32,
    pub tube: u32,
    pub first_index: u32,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LeafJob {
    pub leaf: u32,
    pub growth: f32,
    pub first_vertex: u32,
    pub first_index: u32,
}

#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct PolygonJob {
    pub first_point: u32,
    pub point_count: u32,
    pub look: u32,
    pub growth: f32,
    pub first_vertex: u32,
    pub first_index: u32,
    pub first_corner: u32,
    pub corner_count: u32,
}

/// One group's indices: its wood, and straight after that its foliage.
#[derive(Debug, Clone, PartialEq)]
pub struct Part {
    pub wood: Range<u32>,
    pub foliage: Range<u32>,
}

#[derive(Debug, Default)]
pub struct Plan {
    pub parts: Vec<Part>,
    /// 64 bits, so that a plant too large to mesh is refused instead of overflowing the count.
    pub vertex_count: u64,
    pub index_count: u64,
    pub(super) tubes: Vec<Tube>,
    pub(super) stations: Vec<Station>,
    pub(super) leaves: Vec<LeafJob>,
    pub(super) polygons: Vec<PolygonJob>,
    pub(super) polygon_corners: Vec<u32>,
    /// A model's whole mesh, and the material of each vertex.
    pub(super) model_vertices: Vec<super::Vertex>,
    pub(super) model_indices: Vec<u32>,
    pub(super) model_looks: Vec<u16>,
    /// The indices of wood that is drawn from behind too.
    pub(super) two_sided: Vec<Range<u32>>,
}

impl Plan {
    /// Makes room in both buffers, and returns where the room starts in each.
    pub(super) fn reserve(&mut self, vertices: usize, indices: usize) -> (u32, u32) {
        let firsts = (self.vertex_count as u32, self.index_count as u32);
        self.vertex_count += vertices as u64;
        self.index_count += indices as u64;
        firsts
    }
}
