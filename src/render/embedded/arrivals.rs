//! Brings new plants into a running renderer. They are grown and their textures painted on workers.

use std::sync::Arc;

use super::Garden;
use crate::base::background::Background;
use crate::base::error::Result;
use crate::mesh::Materials;
use crate::render::Renderer;
use crate::render::bindings::globals::Samplers;
use crate::render::cull::grove::upload::Numbering;
use crate::render::lod::levels::{LodTable, UNSHARED_IMPOSTOR_BYTES, VariantSharing};
use crate::render::lod::{Kinds, VariantGeometry};
use crate::render::trees::TreePass;

/// Among so few plants, any may yet be copied many times, and so gets a sharp impostor.
const FEW_PLANTS: usize = 32;
/// The budget for impostors is shared as if this many more plants were to come, so it never runs out.
const PLANTS_TO_COME: usize = 16;

/// The materials are there if the plants needed new ones.
type Arrival = (Kinds, Option<Materials>);

pub struct Arrivals {
    pub numbering: Numbering,
    growing: Background<Result<Arrival>>,
    has_leaf_normals: bool,
}

impl Arrivals {
    pub fn new(renderer: &Renderer) -> Self {
        let plantings = &renderer.world.plantings;
        Self {
            numbering: Numbering {
                first_planting: plantings.len(),
                first_variant: renderer.world.variant_count(),
                count: 0,
            },
            growing: Background::nothing(),
            has_leaf_normals: plantings.iter().any(|planting| planting.species.has_leaf_normals()),
        }
    }

    pub fn advance(&mut self, renderer: &mut Renderer, garden: &Garden) -> Result<()> {
        if let Some(arrival) = self.growing.take(false) {
            self.receive(renderer, garden, arrival?);
        }
        let (new, gpu) = (garden.plantings[self.numbering.count..].to_vec(), renderer.gpu.clone());
        if new.is_empty() || self.growing.is_pending() {
            return Ok(());
        }
        let palette = &mut renderer.streamer.palette;
        let (known, first_planting) = (palette.len(), self.numbering.first_planting + self.numbering.count);
        let (first_layers, palette) = (palette.extend(&new)?, palette.clone());
        self.growing = Background::new(move || {
            let paint = || {
                let (mut materials, paint) = palette.materials(&gpu)?;
                materials.fill(&gpu, paint());
                Ok(materials)
            };
            let materials = (palette.len() > known).then(|| gpu.catch_errors(paint)).transpose()?;
            Ok((Kinds::grow(&new, &first_layers, first_planting)?, materials))
        });
        self.growing.start();
        Ok(())
    }

    fn receive(&mut self, renderer: &mut Renderer, garden: &Garden, (kinds, materials): Arrival) {
        let Renderer { gpu, settings, streamer, .. } = renderer;
        if let Some(materials) = materials {
            renderer.samplers = Samplers::new(gpu, settings, materials.side());
            streamer.replace_materials(materials);
        }
        let new = self.numbering.count..self.numbering.count + kinds.variants.len();
        let (all_variants, tree_counts) =
            (streamer.variant_count() + new.len(), &garden.grove.tree_counts[new.clone()]);
        let is_shared =
            |trees: u64| all_variants <= FEW_PLANTS || VariantSharing::is_shared(trees, 1, all_variants);
        let shared_variants = tree_counts.iter().filter(|&&trees| is_shared(trees)).count() + PLANTS_TO_COME;
        let impostor_budget = (settings.memory_bytes / 2)
            .saturating_sub(streamer.impostor_bytes())
            .max(shared_variants as u64 * UNSHARED_IMPOSTOR_BYTES);
        let lod_table = |(&trees, first): (&u64, &Arc<VariantGeometry>)| {
            let sharing = VariantSharing {
                is_shared: is_shared(trees),
                shared_variants,
                all_variants,
                impostor_budget,
            };
            Arc::new(LodTable::new(settings, sharing, &first.specimen))
        };
        let lod_tables = tree_counts.iter().zip(&kinds.first_variants).map(lod_table).collect();
        let plantings = &garden.plantings[new.clone()];
        streamer.append(plantings, kinds, lod_tables);
        streamer.pin_stand_ins();
        renderer.culler.set_variant_count(all_variants);
        self.has_leaf_normals |= plantings.iter().any(|planting| planting.species.has_leaf_normals());
        renderer.trees = TreePass::new(gpu, &renderer.globals_layout, self.has_leaf_normals);
        self.numbering.count = new.end;
    }
}
