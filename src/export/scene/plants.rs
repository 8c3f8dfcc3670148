//! A plot's plants in glTF: one mesh for each variant, which all its copies share.

use std::collections::BTreeMap;
use std::f32::consts::TAU;

use glam::{Quat, Vec3};
use serde_json::json;

use super::ground::Grid;
use super::{SceneOptions, check_count};
use crate::base::error::{Error, Result};
use crate::base::limits::{HOW_TO_RAISE, raised};
use crate::export::formats::gltf::Document;
use crate::export::{Modeller, Options};
use crate::gpu::Gpu;
use crate::world::{Instance, World};

const INSTANCING: &str = "EXT_mesh_gpu_instancing";
/// Either makes a file of about 200 MB.
const MAX_NODES: usize = 1_000_000;
const MAX_INSTANCES: usize = 5_000_000;
/// Each takes a second or more to bake.
const MAX_VARIANTS: usize = 1000;
/// Blender takes a minute or more to import this many objects.
const MANY_NODES: usize = 100_000;
/// Unless a size is given, the cards' textures are halved until they all fit in this many texels.
const TEXEL_BUDGET: usize = 48 << 20;
const TEXTURE_SIDES: [u32; 3] = [1024, 512, 256];

/// The plants of a plot, gathered and checked.
pub struct Planted<'a> {
    pub(super) world: &'a World,
    pub(super) grid: Grid,
    /// For each planting, by variant.
    copies: Vec<BTreeMap<u16, Vec<Instance>>>,
    options: Options,
    instancing: bool,
}

fn rotation_of(tree: &Instance) -> Quat {
    Quat::from_rotation_y(f32::from(tree.yaw) * TAU / 256.0)
}

impl<'a> Planted<'a> {
    pub fn new(world: &'a World, scene: &SceneOptions) -> Result<Self> {
        let &SceneOptions { plot, triangles, wind_weights, instancing, .. } = scene;
        let (limit, what) =
            if instancing { (MAX_INSTANCES, "glTF") } else { (MAX_NODES, "glTF without --instancing") };
        check_count(world, plot, limit, what)?;
        let (grid, mut copies) =
            (Grid::new(&world.terrain, plot), vec![BTreeMap::new(); world.plantings.len()]);
        for (planting, trees) in world.batches(plot) {
            for mut tree in trees {
                // The grid may be coarser than the ground that the tree stood on.
                tree.position.y += grid.height_at(tree.position) - world.terrain.height_at(tree.position);
                copies[planting].entry(tree.variant).or_insert_with(Vec::new).push(tree);
            }
        }
        let (variants, limit) = (copies.iter().map(BTreeMap::len).sum::<usize>(), raised(MAX_VARIANTS));
        if variants > limit {
            return Err(Error::Limit(format!(
                "there are {variants} different plants to bake, and the limit is {limit}. Pick a smaller --region or lower `variants`; {HOW_TO_RAISE}"
            )));
        }
        let affordable =
            TEXTURE_SIDES.into_iter().find(|side| variants * side.pow(2) as usize <= TEXEL_BUDGET);
        let texture_side = scene.texture_side.or(affordable).unwrap_or(TEXTURE_SIDES[2]);
        let options =
            Options { triangles: Some(triangles), texture_side, wind_weights, ..Options::default() };
        options.check().map(|()| Self { world, grid, copies, options, instancing })
    }

    pub fn plant_count(&self) -> usize {
        self.copies.iter().flat_map(BTreeMap::values).map(Vec::len).sum()
    }

    pub fn variant_count(&self) -> usize {
        self.copies.iter().map(BTreeMap::len).sum()
    }

    pub fn warnings(&self) -> Vec<String> {
        let slow = format!("Blender is slow to open {} objects; --region picks fewer", self.plant_count());
        Vec::from_iter((self.plant_count() > MANY_NODES && !self.instancing).then_some(slow))
    }

    /// Returns a node for each variant, which holds its copies.
    pub(super) fn add_to(
        &self,
        document: &mut Document,
        gpu: &Gpu,
        progress: &(dyn Fn(String) + Sync),
        warnings: &mut Vec<String>,
    ) -> Result<Vec<usize>> {
        let (mut roots, mut number) = (Vec::new(), 0);
        for (planting, copies) in self.world.plantings.iter().zip(&self.copies).filter(|it| !it.1.is_empty())
        {
            let modeller = Modeller::new(gpu, &planting.species, planting.growth.season)?;
            for (&variant, trees) in copies {
                number += 1;
                progress(format!("baking plant {number} of {}: {}", self.variant_count(), planting.name));
                match modeller.model(&planting.growth_of(variant.into()), &self.options, &drop) {
                    Ok(mut model) => {
                        model.name = format!("{}_{number}", model.name);
                        let mesh = document.level(&model, 0, self.options.wind_weights)?;
                        roots.push(self.add_copies(document, &model.name, mesh, trees));
                    }
                    // A seedling may have nothing to draw yet.
                    Err(Error::Invalid(why)) => {
                        warnings.push(format!("{} plants are left out: {why}", trees.len()))
                    }
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(roots)
    }

    fn add_copies(&self, document: &mut Document, name: &str, mesh: usize, trees: &[Instance]) -> usize {
        if self.instancing {
            let attributes = json!({
                "TRANSLATION": document.floats(trees.iter().map(|tree| tree.position)),
                "ROTATION": document.floats(trees.iter().map(rotation_of)),
                "SCALE": document.floats(trees.iter().map(|tree| Vec3::splat(tree.scale))),
            });
            // A reader that ignored it would draw one tree at the origin.
            document.required_extensions.insert(INSTANCING);
            return document.node(json!({ "name": name, "mesh": mesh, "extensions": { INSTANCING: { "attributes": attributes } } }));
        }
        let copy = |(number, tree): (usize, &Instance)| {
            let (name, scale) = (format!("{name}_{number}"), Vec3::splat(tree.scale));
            document.node(CopyNode {
                name,
                mesh,
                translation: tree.position,
                rotation: rotation_of(tree),
                scale,
            })
        };
        let children: Vec<usize> = trees.iter().enumerate().map(copy).collect();
        document.node(json!({ "name": name, "children": children }))
    }
}

/// A struct, because `json!` would write each float with twice the digits.
#[derive(serde::Serialize)]
struct CopyNode {
    name: String,
    mesh: usize,
    translation: Vec3,
    rotation: Quat,
    scale: Vec3,
}
