//! A mesh brought back from the GPU, for work that only the CPU can do.

use std::ops::Range;

use glam::{Vec2, Vec3, Vec3Swizzles};

#[cfg(feature = "app")]
use super::Mesh;
use super::plan::{Part, STATION_ROOT, STATION_TIP};
use super::{Mesher, Plan, Specimen, Vertex};
use crate::base::error::Result;
use crate::gpu::{Gpu, Recorder, Timing};

#[derive(Debug, Clone, Default)]
pub struct CpuMesh {
    pub vertices: Vec<Vertex>,
    /// The material index of each vertex.
    pub looks: Vec<u16>,
    /// For each vertex. A packed vertex rounds its own, which would leave small triangles with no area.
    pub uvs: Vec<Vec2>,
    pub wood: Vec<u32>,
    pub foliage: Vec<u32>,
}

impl CpuMesh {
    pub fn fetch(gpu: &Gpu, specimen: &Specimen, plan: &Plan) -> Result<Self> {
        let mut recorder = Recorder::new(gpu, Timing::Off);
        let mesh = Mesher::new(gpu).build(&mut recorder, specimen, plan)?;
        recorder.submit();
        let indices: Vec<u32> = gpu.read_buffer(&mesh.indices, plan.index_count as usize)?;
        let gather = |range: fn(&Part) -> &Range<u32>| {
            plan.parts
                .iter()
                .map(range)
                .flat_map(|range| &indices[range.start as usize..range.end as usize])
                .copied()
                .collect()
        };
        let vertices: Vec<Vertex> = gpu.read_buffer(&mesh.vertices, plan.vertex_count as usize)?;
        Ok(Self {
            uvs: vertices.iter().map(Vertex::uv).collect(),
            vertices,
            looks: plan.looks(specimen),
            wood: gather(|part| &part.wood),
            foliage: gather(|part| &part.foliage),
        })
    }

    /// Adds a wood vertex with the material and tint of vertex `like`, and returns its index.
    pub fn add_vertex(&mut self, like: usize, position: Vec3, normal: Vec3, uv: Vec2) -> u32 {
        self.vertices.push(self.vertices[like].moved(position, normal, uv));
        self.looks.push(self.looks[like]);
        self.uvs.push(uv);
        self.vertices.len() as u32 - 1
    }

    /// Closes the feet of the trunks in this part of the plan, which the renderer leaves open under the ground.
    pub fn close_feet(&mut self, plan: &Plan, part: usize) {
        for ring in plan.feet(part) {
            let points: Vec<Vec3> = self.vertices[ring.clone()].iter().map(|it| it.position).collect();
            let centre = points.iter().sum::<Vec3>() / points.len() as f32;
            let radius_m = centre.distance(points[0]).max(f32::MIN_POSITIVE);
            let [hub, rim] = [&[centre][..], &points].map(|points| {
                let uv = |point: Vec3| 0.5 + 0.25 * (point - centre).xz() / radius_m;
                let add = |&point| self.add_vertex(ring.start, point, Vec3::NEG_Y, uv(point));
                points.iter().map(add).collect::<Vec<_>>()
            });
            self.wood.extend((0..rim.len()).flat_map(|n| [hub[0], rim[(n + 1) % rim.len()], rim[n]]));
        }
    }

    #[cfg(feature = "app")]
    pub fn upload(&self, gpu: &Gpu) -> Mesh {
        let (wood, indices) = (self.wood.len() as u32, [&self.wood[..], &self.foliage].concat());
        Mesh {
            vertices: gpu.upload_as("vertices", &self.vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.upload_as("indices", &indices, wgpu::BufferUsages::INDEX),
            parts: vec![Part { wood: 0..wood, foliage: wood..indices.len() as u32 }],
        }
    }
}

impl Plan {
    /// The vertices of the lowest ring of each trunk in this part.
    fn feet(&self, part: usize) -> impl Iterator<Item = Range<usize>> {
        let is_trunk = move |tube: &&super::plan::Tube| {
            let station = &self.stations[tube.first_station as usize];
            station.kind == STATION_ROOT && self.parts[part].wood.contains(&station.first_index)
        };
        let ring =
            |tube: &super::plan::Tube| tube.first_vertex as usize..(tube.first_vertex + tube.sides) as usize;
        self.tubes.iter().filter(is_trunk).map(ring)
    }

    /// The triangles of a plan of one part, once its feet are closed.
    pub fn closed_triangles(&self) -> u64 {
        self.index_count / 3 + self.feet(0).map(|ring| ring.len() as u64).sum::<u64>()
    }

    /// For each tube of the first part, the vertices of its rings. A ring's last vertex repeats its
    /// first position.
    pub fn rings_of_first_part(&self) -> impl Iterator<Item = Vec<Range<usize>>> {
        let stations = |tube: &super::plan::Tube| {
            &self.stations[tube.first_station as usize..][..tube.station_count as usize]
        };
        let tubes =
            self.tubes.iter().take_while(move |tube| stations(tube)[0].first_index < self.parts[0].wood.end);
        tubes.map(move |tube| {
            let firsts = (tube.first_vertex as usize..).step_by(tube.sides as usize + 1).zip(stations(tube));
            firsts
                .filter(|(_, station)| station.kind != STATION_TIP)
                .map(|(first, _)| first..first + tube.sides as usize + 1)
                .collect()
        })
    }

    fn looks(&self, specimen: &Specimen) -> Vec<u16> {
        let skeleton = &specimen.plant.skeleton;
        let mut looks = self.model_looks.clone();
        looks.resize(self.vertex_count as usize, 0);
        let mut fill = |first: u32, count: usize, look: u16| looks[first as usize..][..count].fill(look);
        for (index, station) in (0..).zip(&self.stations) {
            let tube = &self.tubes[station.tube as usize];
            let first = tube.first_vertex + (index - tube.first_station) * (tube.sides + 1);
            fill(first, tube.sides as usize + 1, skeleton.segments[station.segment as usize].look);
        }
        for job in &self.leaves {
            let look = skeleton.leaves[job.leaf as usize].look;
            fill(job.first_vertex, specimen.plant.surface(look).vertices.len(), look);
        }
        self.polygons
            .iter()
            .for_each(|job| fill(job.first_vertex, job.point_count as usize, job.look as u16));
        looks
    }
}
