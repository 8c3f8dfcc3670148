//! The meshlets and section cards of every resident level, in tables that one draw can reach.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use encase::ShaderType;
use glam::{UVec2, Vec3};
use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use crate::gpu::{Buffer, Gpu, Kernel, Recorder, Rows, Texture, TextureShape, groups_for};
use crate::impostor::SectionCard;
use crate::mesh::{MESHLET_QUADS, Mesh, Meshlets, Specimen};
use crate::render::cull::lists::List;
use crate::render::shaders;

const TEXELS_PER_MESHLET: u32 = 4 * MESHLET_QUADS as u32;
const TEXEL_BYTES: u32 = 16;
const USUAL_WIDTH: u32 = 4096;

/// See `shaders/render/bindings/instances.inc.wgsl` for the fields.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Part {
    pub centre: Vec3,
    pub index: u32,
    pub half_extent: Vec3,
    pub list_and_triangles: u32,
}

/// See `shaders/render/lod/pack_meshlets.wgsl` for the fields.
#[derive(Debug, Default, ShaderType)]
pub struct Packing {
    pub centre: Vec3,
    pub size_m: f32,
    pub first_meshlet: u32,
    pub first_part: u32,
    pub wood_count: u32,
    pub meshlet_count: u32,
}

/// One level's rows in each table. Its parts are its meshlets, and then its cards.
#[derive(Debug)]
pub struct Allocation {
    parts: Range<u32>,
    meshlets: Range<u32>,
    wood_count: u32,
    cards: Range<u32>,
}

impl Allocation {
    /// The counts are of its meshlets of wood and of foliage, and of its cards.
    pub fn first_part_and_counts(&self) -> [u32; 4] {
        let foliage_count = self.meshlets.len() as u32 - self.wood_count;
        [self.parts.start, self.wood_count, foliage_count, self.cards.len() as u32]
    }
}

pub struct GeometryPool {
    gpu: Gpu,
    pack: Kernel,
    /// A texture, because WebGPU promises a buffer binding only 128 MiB.
    pub meshlets: Texture,
    pub cards: Buffer,
    pub parts: Buffer,
    meshlet_rows: Rows,
    card_rows: Rows,
    part_rows: Rows,
}

impl GeometryPool {
    pub fn new(gpu: &Gpu, budget_bytes: u64) -> Self {
        let side = gpu.largest_texture_side().min(4 * USUAL_WIDTH);
        let is_large = budget_bytes > u64::from(USUAL_WIDTH * TEXEL_BYTES) * u64::from(side);
        let width = if is_large { 2 * USUAL_WIDTH } else { USUAL_WIDTH };
        Self {
            gpu: gpu.clone(),
            pack: Kernel::new(gpu, &shaders::PACK_MESHLETS),
            meshlets: meshlet_texture(gpu, UVec2::new(width, 1)),
            cards: gpu.buffer::<SectionCard>("section cards", 1, BufferUsages::empty()),
            parts: gpu.buffer::<Part>("parts", 1, BufferUsages::empty()),
            meshlet_rows: Rows::new(u64::from(width / TEXELS_PER_MESHLET * side)),
            card_rows: Rows::new(gpu.largest_binding() / size_of::<SectionCard>() as u64),
            part_rows: Rows::new(gpu.largest_binding() / size_of::<Part>() as u64),
        }
    }

    pub fn bytes_for(meshlets: &Meshlets) -> u64 {
        meshlets.count() as u64 * (u64::from(TEXELS_PER_MESHLET * TEXEL_BYTES) + size_of::<Part>() as u64)
    }

    /// `None` when a table is full and may grow no further.
    pub fn allocate(
        &mut self,
        recorder: &mut Recorder,
        meshlets: &Meshlets,
        card_count: usize,
    ) -> Option<Allocation> {
        let (meshlet_count, wood_count) = (meshlets.count(), meshlets.wood_count as u32);
        let (meshlets, cards, parts) = match (
            self.meshlet_rows.allocate(meshlet_count as u32),
            self.card_rows.allocate(card_count as u32),
            self.part_rows.allocate((meshlet_count + card_count) as u32),
        ) {
            (Some(meshlets), Some(cards), Some(parts)) => (meshlets, cards, parts),
            (meshlets, cards, parts) => {
                self.meshlet_rows.free(meshlets);
                self.card_rows.free(cards);
                self.part_rows.free(parts);
                return None;
            }
        };
        let size = self.meshlets.shape.size;
        let height = self.meshlet_rows.len().div_ceil(size.x / TEXELS_PER_MESHLET);
        if height > size.y {
            let taller = meshlet_texture(&self.gpu, size.with_y(height));
            self.meshlets.copy_into(&taller, &mut recorder.encoder);
            self.meshlets = taller;
        }
        self.card_rows.lengthen::<SectionCard>(&self.gpu, recorder, &mut self.cards);
        self.part_rows.lengthen::<Part>(&self.gpu, recorder, &mut self.parts);
        Some(Allocation { parts, meshlets, wood_count, cards })
    }

    pub fn free(&mut self, allocation: Allocation) {
        self.meshlet_rows.free(Some(allocation.meshlets));
        self.card_rows.free(Some(allocation.cards));
        self.part_rows.free(Some(allocation.parts));
    }

    pub fn write_meshlets(
        &self,
        recorder: &mut Recorder,
        allocation: &Allocation,
        specimen: &Specimen,
        mesh: &Mesh,
        meshlets: &Meshlets,
    ) {
        let packing = recorder.uniform(&Packing {
            centre: specimen.bounds.centre(),
            size_m: specimen.size_m(),
            first_meshlet: allocation.meshlets.start,
            first_part: allocation.parts.start,
            wood_count: meshlets.wood_count as u32,
            meshlet_count: meshlets.count() as u32,
        });
        self.pack.run(
            &mut recorder.compute("mesh"),
            &[
                ("packing", &packing),
                ("vertices", &mesh.vertices),
                ("indices", &mesh.indices),
                ("quads", &self.gpu.upload("quads", &meshlets.quads)),
                ("hugs", &self.gpu.upload("hugs", &meshlets.hugs)),
                ("parts", &self.parts),
                ("pool", &self.meshlets),
            ],
            groups_for(meshlets.count()),
        );
    }

    pub fn write_cards(
        &self,
        recorder: &mut Recorder,
        allocation: &Allocation,
        cards: &[SectionCard],
        list: List,
    ) {
        let part = |(index, card): (u32, &SectionCard)| Part {
            centre: card.centre,
            index,
            half_extent: card.half_extent(),
            list_and_triangles: list as u32 | (SectionCard::TRIANGLES << 8),
        };
        let parts: Vec<Part> = allocation.cards.clone().zip(cards).map(part).collect();
        recorder.write(&self.cards, allocation.cards.start as usize, cards);
        recorder.write(&self.parts, allocation.parts.end as usize - parts.len(), &parts);
    }
}

fn meshlet_texture(gpu: &Gpu, size: UVec2) -> Texture {
    gpu.texture(
        "meshlets",
        TextureShape::flat(size, TextureFormat::Rgba32Uint),
        TextureUsages::STORAGE_BINDING,
    )
}
