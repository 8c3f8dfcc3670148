//! The levels that are on the GPU, and the tables that tell the culling passes about them.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};

use super::build_job::{LodKey, VariantGeometry};
use super::geometry_pool::Allocation;
use crate::gpu::{Buffer, Gpu};
use crate::impostor::{Region, Sheet};
use crate::render::lod::levels::{IMPOSTOR, LEVELS, LodTable};
use crate::render::shaders::{AS_IMPOSTOR, BOUNDS_MARGIN, GROUP_VARIANTS, NO_VARIANT};
use crate::species::Form;
use crate::world;

/// Until a variant is grown, it is culled with the bounds of its planting's first variant, times this.
const UNGROWN_ALLOWANCE: f32 = 1.6;
/// Packing may round a tree's scale up by half a step.
const SCALE_MARGIN: f32 = 1.02;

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
    pub typical_count: u32,
    pub typical_variants: [u32; GROUP_VARIANTS],
    pub count_weight: u32,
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
    pub translucency: f32,
    pub pliancy: f32,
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
    pub fn new(gpu: &Gpu) -> Self {
        let [plantings, variants] = [(); 2].map(|()| gpu.upload::<u32>("empty table", &[]));
        let (residents, bytes, planting_rows, variant_rows) = Default::default();
        Self { gpu: gpu.clone(), plantings, variants, residents, bytes, planting_rows, variant_rows }
    }

    pub fn append(
        &mut self,
        plantings: &[world::Planting],
        lod_tables: &[Arc<LodTable>],
        first_variants: &[Arc<VariantGeometry>],
    ) {
        for ((planting, lod_table), first) in plantings.iter().zip(lod_tables).zip(first_variants) {
            let (index, typical) =
                (self.planting_rows.len(), planting.typical_variants(GROUP_VARIANTS as u32));
            let row = GpuPlanting {
                view_distance_m: planting.view_distance_m,
                first_variant: self.variant_rows.len() as u32,
                variant_count: planting.variants,
                by_distance: lod_table.by_distance.into(),
                typical_count: typical.len() as u32,
                typical_variants: std::array::from_fn(|choice| typical.get(choice).copied().unwrap_or(0)),
                count_weight: (!planting.is_strewn).into(),
                thresholds: lod_table.thresholds,
                ..GpuPlanting::default()
            };
            self.planting_rows.push((row, SCALE_MARGIN * planting.largest_scale()));
            let mut variant = GpuVariant {
                impostor_views: lod_table.impostor_views as f32,
                impostor_variant: NO_VARIANT,
                levels: [[AS_IMPOSTOR, 0, 0, 0]; IMPOSTOR],
                ..GpuVariant::default()
            };
            variant.take_shape(first, if planting.variants > 1 { UNGROWN_ALLOWANCE } else { 1.0 });
            for number in 0..planting.variants {
                variant.pliancy = pliancy_of(planting, number);
                self.variant_rows.push((variant, index));
            }
            self.widen_planting(row.first_variant as usize);
        }
        self.plantings =
            self.gpu.upload("plantings", &self.planting_rows.iter().map(|row| row.0).collect::<Vec<_>>());
        self.variants =
            self.gpu.upload("variants", &self.variant_rows.iter().map(|row| row.0).collect::<Vec<_>>());
    }

    pub fn planting(&self, index: usize) -> &GpuPlanting {
        &self.planting_rows[index].0
    }

    /// Widens the bounds of a planting of one variant, if a tree of this scale would not fit them.
    pub fn allow_scale(&mut self, index: usize, scale: f32) {
        let (row, allowed) = &mut self.planting_rows[index];
        if SCALE_MARGIN * scale > *allowed {
            *allowed = SCALE_MARGIN * scale;
            let variant = row.first_variant as usize;
            self.publish_bounds(variant);
        }
    }

    fn publish_bounds(&mut self, variant: usize) {
        self.widen_planting(variant);
        let index = self.variant_rows[variant].1;
        self.gpu.write(&self.plantings, index, &[*self.planting(index)]);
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
        self.publish_bounds(key.variant);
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
    }
}

fn pliancy_of(planting: &world::Planting, variant: u32) -> f32 {
    match planting.individual_and_form(variant).1 {
        _ if planting.species.debris().is_some() => 0.0,
        Form::Dead => 0.3,
        Form::Open | Form::Stand => 1.0,
    }
}

impl GpuVariant {
    fn take_shape(
        &mut self,
        VariantGeometry { specimen, hull, translucency, .. }: &VariantGeometry,
        allowance: f32,
    ) {
        (self.centre, self.size_m, self.translucency) = (hull.centre, specimen.size_m(), *translucency);
        (self.disc_heights, self.disc_radii) =
            (Vec4::from(hull.heights) * allowance, Vec4::from(hull.radii) * allowance);
    }
}
