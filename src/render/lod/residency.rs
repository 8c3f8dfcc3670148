//! The levels that are on the GPU, and the tables that tell the culling passes about them.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use wgpu::BufferUsages;

use super::build_job::{LodKey, VariantGeometry};
use super::geometry_pool::Allocation;
use crate::gpu::{Buffer, Gpu};
use crate::impostor::{Region, Sheet};
use crate::render::lod::levels::{IMPOSTOR, LEVELS, LodTable};
use crate::render::shaders::{AS_IMPOSTOR, BOUNDS_MARGIN, NO_VARIANT};
use crate::world;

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
    pub variant_count: u32,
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
    pub impostor_variant: u32,
    padding: [u32; 2],
    pub levels: [[u32; 4]; IMPOSTOR],
}

/// One level of one variant, ready to draw.
pub struct Resident {
    pub geometry: Arc<VariantGeometry>,
    /// `None` for an impostor.
    pub allocation: Option<Allocation>,
    pub region: Option<Region>,
    pub bytes: u64,
    pub last_wanted: u64,
}

pub struct ResidentLods {
    gpu: Gpu,
    pub plantings: Buffer,
    pub variants: Buffer,
    pub residents: BTreeMap<LodKey, Resident>,
    pub bytes: u64,
    planting_rows: Vec<(GpuPlanting, f32)>,
    variant_rows: Vec<(GpuVariant, usize)>,
}

impl ResidentLods {
    pub fn new(
        gpu: &Gpu,
        world: &world::World,
        lod_tables: &[Arc<LodTable>],
        first_variants: &[Arc<VariantGeometry>],
    ) -> Self {
        let mut resident = Self {
            gpu: gpu.clone(),
            plantings: gpu.buffer::<GpuPlanting>("plantings", world.plantings.len(), BufferUsages::empty()),
            variants: gpu.buffer::<GpuVariant>("variants", world.variant_count(), BufferUsages::empty()),
            residents: BTreeMap::new(),
            bytes: 0,
            planting_rows: Vec::new(),
            variant_rows: Vec::new(),
        };
        for (index, ((planting, lod_table), first)) in
            world.plantings.iter().zip(lod_tables).zip(first_variants).enumerate()
        {
            let row = GpuPlanting {
                view_distance_m: planting.view_distance_m,
                first_variant: resident.variant_rows.len() as u32,
                variant_count: planting.variants,
                by_distance: lod_table.by_distance.into(),
                thresholds: lod_table.thresholds,
                ..GpuPlanting::default()
            };
            // The 2% margin is for packing, which may round a tree's scale up by half a step.
            resident.planting_rows.push((row, 1.02 * planting.largest_scale()));
            let mut variant = GpuVariant {
                impostor_views: lod_table.impostor_views as f32,
                impostor_variant: NO_VARIANT,
                levels: [[AS_IMPOSTOR, 0, 0, 0]; IMPOSTOR],
                ..GpuVariant::default()
            };
            variant.take_shape(first, if planting.variants > 1 { UNGROWN_ALLOWANCE } else { 1.0 });
            resident.variant_rows.extend(std::iter::repeat_n((variant, index), planting.variants as usize));
            resident.widen_planting(row.first_variant as usize);
        }
        gpu.write(&resident.variants, 0, &resident.variant_rows.iter().map(|row| row.0).collect::<Vec<_>>());
        resident
    }

    pub fn tallest_m(&self) -> f32 {
        self.planting_rows.iter().map(|(row, _)| row.top_m).fold(0.0, f32::max)
    }

    /// `sheet` is what was baked for it.
    pub fn add(&mut self, key: LodKey, resident: Resident, sheet: Option<&Sheet>) {
        let row = &mut self.variant_rows[key.variant].0;
        row.take_shape(&resident.geometry, 1.0);
        if let (IMPOSTOR, Some(region), Some(sheet)) = (key.level, &resident.region, sheet) {
            (row.impostor_origin, row.impostor_tile) =
                (region.origin.as_vec2(), sheet.tiles[0].size.as_vec2());
        }
        self.bytes += resident.bytes;
        self.residents.insert(key, resident);
        self.widen_planting(key.variant);
        self.publish(key);
    }

    pub fn remove(&mut self, key: LodKey) -> Option<Resident> {
        let resident = self.residents.remove(&key)?;
        self.bytes -= resident.bytes;
        self.publish(key);
        Some(resident)
    }

    /// Rewrites the rows that depend on this level.
    fn publish(&mut self, key: LodKey) {
        let planting = self.planting_rows[self.variant_rows[key.variant].1].0;
        let first = planting.first_variant as usize;
        // The first variant's impostor stands in for all the others.
        let count =
            if key == (LodKey { level: IMPOSTOR, variant: first }) { planting.variant_count } else { 1 };
        let variants = key.variant..key.variant + count as usize;
        for variant in variants.clone() {
            let resident = |level: usize, variant: usize| self.residents.get(&LodKey { level, variant });
            let nearest = |wanted: usize| {
                let ready = (0..LEVELS).rev().filter_map(|level| Some((level, resident(level, variant)?)));
                let allocation =
                    ready.min_by_key(|(level, _)| level.abs_diff(wanted))?.1.allocation.as_ref()?;
                Some(allocation.first_part_and_counts())
            };
            let levels = std::array::from_fn(|level| nearest(level).unwrap_or([AS_IMPOSTOR, 0, 0, 0]));
            let impostor =
                [variant, first].into_iter().find(|&variant| resident(IMPOSTOR, variant).is_some());
            let row = &mut self.variant_rows[variant].0;
            (row.levels, row.impostor_variant) =
                (levels, impostor.map_or(NO_VARIANT, |variant| variant as u32));
        }
        let rows: Vec<_> = self.variant_rows[variants].iter().map(|row| row.0).collect();
        self.gpu.write(&self.variants, key.variant, &rows);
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
