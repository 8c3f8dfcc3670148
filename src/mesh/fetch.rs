//! A mesh brought back from the GPU, for work that only the CPU can do.

use super::plan::STATION_TIP;
use super::{Mesh, Mesher, Plan, Specimen, Vertex};
use crate::base::error::Result;
use crate::gpu::{Gpu, Recorder, Timing};

#[derive(Debug, Clone, Default)]
pub struct CpuMesh {
    pub vertices: Vec<Vertex>,
    /// The material index of each vertex.
    pub looks: Vec<u16>,
    pub wood: Vec<u32>,
    pub foliage: Vec<u32>,
}

impl CpuMesh {
    pub fn fetch(gpu: &Gpu, specimen: &Specimen, plan: &Plan) -> Result<Self> {
        let mut recorder = Recorder::new(gpu, Timing::Off);
        let mesh = Mesher::new(gpu).build(&mut recorder, specimen, plan)?;
        recorder.submit();
        let indices: Vec<u32> = gpu.read_buffer(&mesh.indices, plan.index_count as usize)?;
        let gather = |range: fn(&super::plan::Part) -> &std::ops::Range<u32>| {
            plan.parts
                .iter()
                .map(range)
                .flat_map(|range| &indices[range.start as usize..range.end as usize])
                .copied()
                .collect()
        };
        Ok(Self {
            vertices: gpu.read_buffer(&mesh.vertices, plan.vertex_count as usize)?,
            looks: plan.looks(specimen),
            wood: gather(|part| &part.wood),
            foliage: gather(|part| &part.foliage),
        })
    }

    pub fn upload(&self, gpu: &Gpu) -> Mesh {
        let (wood, indices) = (self.wood.len() as u32, [&self.wood[..], &self.foliage].concat());
        Mesh {
            vertices: gpu.upload_as("vertices", &self.vertices, wgpu::BufferUsages::VERTEX),
            indices: gpu.upload_as("indices", &indices, wgpu::BufferUsages::INDEX),
            parts: vec![super::plan::Part { wood: 0..wood, foliage: wood..indices.len() as u32 }],
        }
    }
}

impl Plan {
    /// For each tube of the first part, the vertices of its rings. A ring's last vertex repeats its
    /// first position.
    pub fn rings_of_first_part(&self) -> impl Iterator<Item = Vec<std::ops::Range<usize>>> {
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
