//! The levels that are on the GPU, and the tables that tell the culling passes about them.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use wgpu::BufferUsages;

use super::batches::{Batch, Draws};
use super::build_job::{LodKey, VariantGeometry};
use crate::gpu::{Buffer, Gpu, Layout};
use crate::impostor::{Atlas, Region, Sections, Sheet};
use crate::mesh::Mesh;
use crate::render::lod::levels::{IMPOSTOR, LEVELS, LodTable};
use crate::render::shaders::{self, BOUNDS_MARGIN, IMPOSTOR_BATCH, MAX_BATCHES, NO_BATCH, SPECK_BATCH};
use crate::world;

pub const OCTAGON_INDICES: u32 = 18;
const INDICES_PER_CARD: u32 = 12;
/// Until a variant is grown, it is culled with the bounds of its planting's first variant, times this.
const UNGROWN_ALLOWANCE: f32 = 1.6;

/// See `shaders/render/bindings/instances.inc.wgsl` for the fields of these two.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct GpuPlanting {
    pub radius_m: f32,
    pub bottom_m: f32,
    pub top_m: f32,
    pub size_m: f32,
    pub view_distance_m: f32,
    pub first_variant: u32,
    pub by_distance: u32,
    pub thresholds: [f32; LEVELS],
}

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct GpuVariant {
    pub centre: Vec3,
    pub size_m: f32,
    pub disc_heights: Vec4,
    pub disc_radii: Vec4,
    pub impostor_origin: Vec2,
    pub impostor_tile: Vec2,
    pub impostor_views: f32,
    pub batches: [u32; LEVELS],
    padding: [u32; 2],
}

/// One level of one variant, ready to draw.
pub struct Resident {
    pub geometry: Arc<VariantGeometry>,
    pub mesh: Option<Mesh>,
    pub region: Option<Region>,
    pub bytes: u64,
    pub last_wanted: u64,
}

pub struct ResidentLods {
    gpu: Gpu,
    pub plantings: Buffer,
    pub variants: Buffer,
    pub batches: Buffer,
    pub batch_layout: Layout,
    pub impostor_draws: Draws,
    /// An impostor has no `Draws` here, because all impostors share `impostor_draws`.
    pub residents: BTreeMap<LodKey, (Resident, Option<Draws>)>,
    pub bytes: u64,
    planting_rows: Vec<(GpuPlanting, f32)>,
    variant_rows: Vec<(GpuVariant, usize)>,
    free_batches: Vec<u32>,
    batch_count: u32,
}

impl ResidentLods {
    pub fn new(
        gpu: &Gpu,
        world: &world::World,
        lod_tables: &[Arc<LodTable>],
        first_variants: &[Arc<VariantGeometry>],
    ) -> Self {
        let batch_layout = Layout::new(gpu, shaders::TREES, 2);
        let batches = gpu.buffer::<Batch>("batches", MAX_BATCHES, BufferUsages::INDIRECT);
        gpu.write(&batches, SPECK_BATCH as usize, &[Batch::new(0, 0..3)]);
        let mut resident = Self {
            gpu: gpu.clone(),
            plantings: gpu.buffer::<GpuPlanting>("plantings", world.plantings.len(), BufferUsages::empty()),
            variants: gpu.buffer::<GpuVariant>("variants", world.variant_count(), BufferUsages::empty()),
            impostor_draws: Draws::new(
                gpu,
                &batch_layout,
                &batches,
                IMPOSTOR_BATCH,
                Batch::new(0, 0..OCTAGON_INDICES),
                &[],
            ),
            batches,
            batch_layout,
            residents: BTreeMap::new(),
            bytes: 0,
            planting_rows: Vec::new(),
            variant_rows: Vec::new(),
            free_batches: Vec::new(),
            batch_count: SPECK_BATCH + 1,
        };
        for (index, ((planting, lod_table), first)) in
            world.plantings.iter().zip(lod_tables).zip(first_variants).enumerate()
        {
            let row = GpuPlanting {
                view_distance_m: planting.view_distance_m,
                first_variant: resident.variant_rows.len() as u32,
                by_distance: lod_table.by_distance.into(),
                thresholds: lod_table.thresholds,
                ..GpuPlanting::default()
            };
            // The 2% margin is for packing, which may round a tree's scale up by half a step.
            resident
                .planting_rows
                .push((row, 1.02 * planting.trees.iter().map(|tree| tree.scale).fold(0.0, f32::max)));
            let mut variant = GpuVariant {
                impostor_views: lod_table.impostor_views as f32,
                batches: [NO_BATCH; LEVELS],
                ..GpuVariant::default()
            };
            variant.take_shape(first, if planting.variants > 1 { UNGROWN_ALLOWANCE } else { 1.0 });
            resident.variant_rows.extend(std::iter::repeat_n((variant, index), planting.variants as usize));
            resident.widen_planting(row.first_variant as usize);
        }
        gpu.write(&resident.variants, 0, &resident.variant_rows.iter().map(|row| row.0).collect::<Vec<_>>());
        resident
    }

    pub fn batch_count(&self) -> usize {
        self.batch_count as usize
    }

    /// The triangles of a frame that drew this many trees of each batch.
    pub fn triangles(&self, trees_per_batch: &[u32]) -> u64 {
        let draws =
            self.residents.values().filter_map(|(_, draws)| draws.as_ref()).chain([&self.impostor_draws]);
        draws
            .map(|draws| draws.arguments.triangles() * u64::from(trees_per_batch[draws.batch as usize]))
            .sum()
    }

    pub fn has_free_batch(&self) -> bool {
        !self.free_batches.is_empty() || self.batch_count() < MAX_BATCHES
    }

    pub fn add(&mut self, key: LodKey, resident: Resident, sheet: Option<&Sheet>) {
        let origin = resident.region.as_ref().map(|region| region.origin).unwrap_or_default();
        let row = &mut self.variant_rows[key.variant].0;
        row.take_shape(&resident.geometry, 1.0);
        let draws = if let Some(mesh) = &resident.mesh {
            let cards = sheet.map_or(Vec::new(), |sheet| Sections::cards(sheet, origin));
            let foliage = if sheet.is_some() {
                0..cards.len() as u32 * INDICES_PER_CARD
            } else {
                mesh.parts[0].foliage.clone()
            };
            let index = self.free_batches.pop().unwrap_or_else(|| {
                self.batch_count += 1;
                self.batch_count - 1
            });
            Some(Draws::new(
                &self.gpu,
                &self.batch_layout,
                &self.batches,
                index,
                Batch::new(mesh.parts[0].wood.end, foliage),
                &cards,
            ))
        } else {
            row.impostor_origin = origin.as_vec2();
            row.impostor_tile = sheet.map_or(Vec2::ONE, |sheet| sheet.tiles[0].size.as_vec2());
            None
        };
        self.bytes += resident.bytes;
        self.residents.insert(key, (resident, draws));
        self.widen_planting(key.variant);
        self.publish(key.variant);
    }

    pub fn remove(&mut self, key: LodKey, atlas: &mut Atlas) {
        let Some((resident, draws)) = self.residents.remove(&key) else { return };
        self.bytes -= resident.bytes;
        self.free_batches.extend(draws.map(|draws| draws.batch));
        if let Some(region) = resident.region {
            atlas.free(region);
        }
        self.publish(key.variant);
    }

    /// Points each level at its own batch, or else at that of the nearest level that is ready.
    fn publish(&mut self, variant: usize) {
        let own = |level: usize| {
            self.residents
                .get(&LodKey { level, variant })
                .map(|(_, draws)| draws.as_ref().map_or(IMPOSTOR_BATCH, |draws| draws.batch))
        };
        let nearest = |wanted: usize| {
            // Distant trees are many, so an impostor never falls back on anything costlier.
            let choices = if wanted == IMPOSTOR { IMPOSTOR..LEVELS } else { 0..LEVELS };
            choices
                .rev()
                .filter(|&level| own(level).is_some())
                .min_by_key(|level| level.abs_diff(wanted))
                .and_then(own)
                .unwrap_or(NO_BATCH)
        };
        self.variant_rows[variant].0.batches = std::array::from_fn(nearest);
        self.gpu.write(&self.variants, variant, &[self.variant_rows[variant].0]);
    }

    /// Makes the planting's bounds hold this variant, however it is turned and scaled.
    fn widen_planting(&mut self, variant: usize) {
        let (shape, index) = self.variant_rows[variant];
        let (row, scale) = &mut self.planting_rows[index];
        let margin = BOUNDS_MARGIN * shape.size_m;
        row.radius_m = row.radius_m.max(*scale * (shape.centre.xz().length() + shape.disc_radii.y + margin));
        row.bottom_m = row.bottom_m.min(*scale * (shape.centre.y + shape.disc_heights.x - margin));
        row.top_m = row.top_m.max(*scale * (shape.centre.y + shape.disc_heights.w + margin));
        row.size_m = row.size_m.max(*scale * shape.size_m);
        self.gpu.write(&self.plantings, index, &[*row]);
    }
}

impl GpuVariant {
    fn take_shape(&mut self, VariantGeometry { specimen, hull }: &VariantGeometry, allowance: f32) {
        (self.centre, self.size_m) = (hull.centre, specimen.size_m());
        (self.disc_heights, self.disc_radii) =
            (Vec4::from(hull.heights) * allowance, Vec4::from(hull.radii) * allowance);
    }
}
