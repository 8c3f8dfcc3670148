//! Runs a [`Plan`] through the four meshing shaders.

use bytemuck::{Pod, Zeroable};
use encase::ShaderType;
use glam::Vec3;
use wgpu::BufferUsages;

use super::age::SkeletonBuffers;
use super::materials::layer_index;
use super::plan::{Part, STATION_ROOT, STATION_TIP};
use super::vertex::{VERTEX_CONSTANTS, Vertex};
use super::{Plan, Specimen, crown_ao};
use crate::base::error::{Error, Result};
use crate::gpu::{Buffer, Constant, Gpu, Kernel, Named, Recorder, Shader, Transient, groups_for};

const CONSTANTS: &[&[Constant]] = &[
    VERTEX_CONSTANTS,
    &[
        Constant::U32("CROWN_AO_CELLS", crown_ao::CELLS as u32),
        Constant::U32("STATION_TIP", STATION_TIP),
        Constant::U32("STATION_ROOT", STATION_ROOT),
    ],
];
const RINGS: Shader = Shader { path: "mesh/rings.wgsl", constants: CONSTANTS };
const BARK: Shader = Shader { path: "mesh/bark.wgsl", constants: CONSTANTS };
const LEAVES: Shader = Shader { path: "mesh/leaves.wgsl", constants: CONSTANTS };
const POLYGONS: Shader = Shader { path: "mesh/polygons.wgsl", constants: CONSTANTS };

/// Only shaders touch a ring, so only its size matters here.
type Ring = [f32; 16];

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct GpuMaterial {
    tint: Vec3,
    layer: u32,
    centre: Vec3,
    variation: f32,
    first_vertex: u32,
    vertex_count: u32,
    first_index: u32,
    index_count: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct SurfaceVertex {
    position: Vec3,
    u: f32,
    normal: Vec3,
    v: f32,
}

#[derive(Debug, Default, ShaderType)]
struct Meshing {
    grid_origin: Vec3,
    count: u32,
    cells_per_m: Vec3,
    life: f32,
}

pub struct Mesh {
    pub vertices: Buffer,
    pub indices: Buffer,
    pub parts: Vec<Part>,
}

pub struct Mesher {
    gpu: Gpu,
    rings: Kernel,
    bark: Kernel,
    leaves: Kernel,
    polygons: Kernel,
}

impl Mesher {
    pub fn new(gpu: &Gpu) -> Self {
        let [rings, bark, leaves, polygons] =
            [RINGS, BARK, LEAVES, POLYGONS].map(|shader| Kernel::new(gpu, &shader));
        Self { gpu: gpu.clone(), rings, bark, leaves, polygons }
    }

    pub fn build(&self, recorder: &mut Recorder, specimen: &Specimen, plan: &Plan) -> Result<Mesh> {
        self.build_at(recorder, specimen, plan, 1.0)
    }

    /// Meshes the plant part-way through its `life`, from 0 to 1. The plan is still the grown plant's:
    /// parts that have not sprouted yet get triangles with no area.
    pub fn build_at(
        &self,
        recorder: &mut Recorder,
        specimen: &Specimen,
        plan: &Plan,
        life: f32,
    ) -> Result<Mesh> {
        self.check_size(specimen, plan)?;
        let (gpu, skeleton, grid) = (&self.gpu, &specimen.plant.skeleton, &specimen.crown_ao);
        let vertices = gpu.buffer::<Vertex>("vertices", plan.vertex_count as usize, BufferUsages::VERTEX);
        let indices = gpu.buffer::<u32>("indices", plan.index_count as usize, BufferUsages::INDEX);
        if !plan.model_indices.is_empty() {
            gpu.write(&vertices, 0, &plan.model_vertices);
            gpu.write(&indices, 0, &plan.model_indices);
            return Ok(Mesh { vertices, indices, parts: plan.parts.clone() });
        }
        let (paints, surface_vertices, surface_indices) = flatten_paints(specimen);
        let (crown_ao, paints) = (gpu.upload("crown AO", &grid.values), gpu.upload("paints", &paints));
        let SkeletonBuffers { segments, leaves, points } =
            SkeletonBuffers::new(gpu, recorder, skeleton, life);
        let counts = [plan.tubes.len(), plan.stations.len(), plan.leaves.len(), plan.polygons.len()];
        let [each_tube, each_station, each_leaf, each_polygon] = counts.map(|count| {
            let meshing = Meshing {
                grid_origin: grid.origin,
                count: count as u32,
                cells_per_m: grid.cells_per_m,
                life,
            };
            (recorder.uniform(&meshing), groups_for(count))
        });

        let mut pass = recorder.compute("mesh");
        let mut run = |kernel: &Kernel, (meshing, groups): &(Transient, [u32; 2]), inputs: &[Named<'_>]| {
            let shared: [Named<'_>; 5] = [
                ("meshing", meshing),
                ("crown_ao", &crown_ao),
                ("paints", &paints),
                ("vertices", &vertices),
                ("indices", &indices),
            ];
            kernel.run(&mut pass, &[&shared, inputs].concat(), *groups);
        };
        if !plan.tubes.is_empty() {
            let (tubes, stations) =
                (gpu.upload("tubes", &plan.tubes), gpu.upload("stations", &plan.stations));
            let rings = gpu.buffer::<Ring>("rings", plan.stations.len(), BufferUsages::empty());
            let inputs: [Named<'_>; 4] =
                [("segments", &segments), ("tubes", &tubes), ("stations", &stations), ("rings", &rings)];
            run(&self.rings, &each_tube, &inputs);
            run(&self.bark, &each_station, &inputs);
        }
        if !plan.leaves.is_empty() {
            let inputs: [Named<'_>; 4] = [
                ("leaves", &leaves),
                ("jobs", &gpu.upload("leaf jobs", &plan.leaves)),
                ("surface_vertices", &gpu.upload("surfaces", &surface_vertices)),
                ("surface_indices", &gpu.upload("surface indices", &surface_indices)),
            ];
            run(&self.leaves, &each_leaf, &inputs);
        }
        if !plan.polygons.is_empty() {
            let inputs: [Named<'_>; 3] = [
                ("points", &points),
                ("jobs", &gpu.upload("polygon jobs", &plan.polygons)),
                ("corners", &gpu.upload("corners", &plan.polygon_corners)),
            ];
            run(&self.polygons, &each_polygon, &inputs);
        }
        drop(pass);
        Ok(Mesh { vertices, indices, parts: plan.parts.clone() })
    }

    pub fn check_size(&self, specimen: &Specimen, plan: &Plan) -> Result<()> {
        let skeleton = &specimen.plant.skeleton;
        let needs = [
            ("vertices", plan.vertex_count, size_of::<Vertex>()),
            ("indices", plan.index_count, 4),
            ("rings", plan.stations.len() as u64, size_of::<Ring>()),
            ("segments", skeleton.segments.len() as u64, size_of::<crate::skeleton::Segment>()),
            ("leaves", skeleton.leaves.len() as u64, size_of::<crate::skeleton::Leaf>()),
            ("polygon points", skeleton.polygon_points.len() as u64, size_of::<Vec3>()),
        ];
        needs.into_iter().try_for_each(|(what, count, bytes)| match self.gpu.largest_binding() / bytes as u64 {
            limit if count > limit => Err(Error::Limit(format!(
                "the plant's mesh needs {count} {what}, and this GPU's buffers hold {limit}; use fewer steps or leaves, or a coarser detail level"
            ))),
            _ => Ok(()),
        })
    }
}

fn flatten_paints(specimen: &Specimen) -> (Vec<GpuMaterial>, Vec<SurfaceVertex>, Vec<u32>) {
    let (mut places, mut vertices, mut indices) = (Vec::new(), Vec::new(), Vec::new());
    for surface in specimen.plant.surfaces.iter() {
        places.push(GpuMaterial {
            centre: surface.centre,
            first_vertex: vertices.len() as u32,
            vertex_count: surface.vertices.len() as u32,
            first_index: indices.len() as u32,
            index_count: surface.indices.len() as u32,
            ..GpuMaterial::default()
        });
        vertices.extend(surface.vertices.iter().map(|v| SurfaceVertex {
            position: v.position,
            u: v.uv.x,
            normal: v.normal,
            v: v.uv.y,
        }));
        indices.extend(&surface.indices);
    }
    let paints = specimen.plant.paints.iter().map(|paint| GpuMaterial {
        tint: paint.tint,
        layer: layer_index(paint.layer, specimen.first_layer),
        variation: paint.variation,
        ..places.get(paint.surface).copied().unwrap_or_default()
    });
    (paints.collect(), vertices, indices)
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::gpu::layout_check::{Module, assert_pod, assert_uniform};
    use crate::mesh::plan::{LeafJob, PolygonJob};
    use crate::mesh::plan::{Station, Tube};
    use crate::skeleton::{Leaf, Segment};

    pub const SHADERS: [Shader; 4] = [RINGS, BARK, LEAVES, POLYGONS];

    #[test]
    fn shared_structs_match_the_shaders() {
        let [_, bark, leaves, polygons] = SHADERS.map(Module::parse);
        assert_pod!(bark, Vertex { position, normal, uv, paint });
        assert_pod!(bark, Segment { start, length, direction, link, radii, look });
        assert_pod!(
            bark,
            GpuMaterial {
                tint,
                layer,
                centre,
                variation,
                first_vertex,
                vertex_count,
                first_index,
                index_count
            }
        );
        assert_pod!(bark, Station { segment, fraction, kind, tube, first_index });
        assert_pod!(
            bark,
            Tube {
                first_station,
                station_count,
                sides,
                first_vertex,
                radius_gain,
                repeats,
                tile_m,
                flare,
                flare_length_m,
                lobes,
                lobe_depth,
                collar,
                collar_start_m,
                collar_length_m
            }
        );
        assert_eq!(bark.size_of("Ring"), size_of::<Ring>());
        assert_uniform!(bark, Meshing { grid_origin, count, cells_per_m, life });
        assert_pod!(leaves, Leaf { position, rotation, link, size });
        assert_pod!(leaves, LeafJob { leaf, growth, first_vertex, first_index });
        assert_pod!(leaves, SurfaceVertex { position, u, normal, v });
        assert_pod!(
            polygons,
            PolygonJob {
                first_point,
                point_count,
                look,
                growth,
                first_vertex,
                first_index,
                first_corner,
                corner_count
            }
        );
    }
}
