//! The skeleton on the GPU, and the passes that turn it into a younger plant before it is meshed.

use bytemuck::{Pod, Zeroable};
use encase::ShaderType;
use wgpu::BufferUsages;

use super::vertex::VERTEX_CONSTANTS;
use crate::gpu::{Buffer, Constant, Gpu, Kernel, Recorder, Shader, groups_for};
use crate::skeleton::{
    CLOSED_SHARE, CONTINUES_PARENT, DURATION_SHIFT, DURATION_STEPS_PER_HALVING, NO_PARENT, Segment, Skeleton,
    UNFOLDING_LIFE,
};

const CONSTANTS: &[&[Constant]] = &[
    VERTEX_CONSTANTS,
    &[
        Constant::F32("CLOSED_SHARE", CLOSED_SHARE),
        Constant::F32("UNFOLDING_LIFE", UNFOLDING_LIFE),
        Constant::U32("NO_PARENT", NO_PARENT),
        Constant::U32("CONTINUES_PARENT", CONTINUES_PARENT),
        Constant::U32("DURATION_SHIFT", DURATION_SHIFT),
        Constant::F32("DURATION_STEPS_PER_HALVING", DURATION_STEPS_PER_HALVING),
    ],
];
pub const SHADERS: [Shader; 3] = [
    Shader { path: "mesh/age_pose.wgsl", constants: CONSTANTS },
    Shader { path: "mesh/age_compose.wgsl", constants: CONSTANTS },
    Shader { path: "mesh/age_place.wgsl", constants: CONSTANTS },
];

/// Only shaders touch a pose, so only its size matters here.
type Pose = [f32; 8];

#[derive(Debug, Default, ShaderType)]
struct Ageing {
    life: f32,
    segment_count: u32,
    leaf_count: u32,
    polygon_count: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Outline {
    first_point: u32,
    end_point: u32,
    parent: u32,
    birth: f32,
}

pub struct SkeletonBuffers {
    pub segments: Buffer,
    pub leaves: Buffer,
    pub points: Buffer,
}

impl SkeletonBuffers {
    pub fn new(gpu: &Gpu, recorder: &mut Recorder, skeleton: &Skeleton, life: f32) -> Self {
        let grown = Self {
            segments: gpu.upload("segments", &skeleton.segments),
            leaves: gpu.upload("leaves", &skeleton.leaves),
            points: gpu.upload("points", &skeleton.polygon_points),
        };
        if life < 1.0 { grown.at_life(gpu, recorder, skeleton, life) } else { grown }
    }

    fn at_life(self, gpu: &Gpu, recorder: &mut Recorder, skeleton: &Skeleton, life: f32) -> Self {
        let [pose, compose, place] = SHADERS.map(|shader| Kernel::new(gpu, &shader));
        let counts = [skeleton.segments.len(), skeleton.leaves.len(), skeleton.polygons.len()];
        let [segment_count, leaf_count, polygon_count] = counts.map(|count| count as u32);
        let ageing = recorder.uniform(&Ageing { life, segment_count, leaf_count, polygon_count });
        let outlines = skeleton.polygons.iter().map(|polygon| Outline {
            first_point: polygon.points.start,
            end_point: polygon.points.end,
            parent: polygon.parent.unwrap_or(NO_PARENT),
            birth: polygon.birth,
        });
        let outlines = gpu.upload("outlines", &outlines.collect::<Vec<_>>());
        let mut poses = [(); 2].map(|()| gpu.buffer::<Pose>("poses", counts[0], BufferUsages::empty()));
        let segments = gpu.buffer::<Segment>("young segments", counts[0], BufferUsages::empty());

        let mut pass = recorder.compute("age");
        let each_segment = groups_for(counts[0]);
        pose.run(
            &mut pass,
            &[("ageing", &ageing), ("segments", &self.segments), ("poses", &poses[0])],
            each_segment,
        );
        for _ in 0..segment_count.next_power_of_two().ilog2() {
            compose.run(
                &mut pass,
                &[("ageing", &ageing), ("before", &poses[0]), ("after", &poses[1])],
                each_segment,
            );
            poses.swap(0, 1);
        }
        place.run(
            &mut pass,
            &[
                ("ageing", &ageing),
                ("grown", &self.segments),
                ("poses", &poses[0]),
                ("outlines", &outlines),
                ("segments", &segments),
                ("leaves", &self.leaves),
                ("points", &self.points),
            ],
            groups_for(counts.into_iter().fold(0, usize::max)),
        );
        Self { segments, ..self }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::gpu::layout_check::{Module, assert_pod, assert_uniform};
    use crate::gpu::{Timing, for_tests};
    use crate::skeleton::Leaf;

    #[test]
    fn shared_structs_match_the_shaders() {
        let module = Module::parse(SHADERS[2]);
        assert_uniform!(module, Ageing { life, segment_count, leaf_count, polygon_count });
        assert_pod!(module, Outline { first_point, end_point, parent, birth });
        assert_eq!(module.size_of("Pose"), size_of::<Pose>());
    }

    #[test]
    fn the_gpu_ages_a_plant_as_the_cpu_does() {
        for (name, life) in [("honda", 0.62), ("bush", 0.9), ("pine", 0.7)] {
            let (gpu, skeleton) = (for_tests(), crate::mesh::tests::builtin(name).plant.skeleton);
            let mut recorder = Recorder::new(gpu, Timing::Off);
            let (buffers, twin) =
                (SkeletonBuffers::new(gpu, &mut recorder, &skeleton, life), skeleton.posed(life));
            recorder.submit();
            let near = |a: Vec3, b: Vec3| assert!(a.distance(b) < 5e-3, "{name}: {a} and {b}");
            for (found, wanted) in gpu
                .read_buffer::<Segment>(&buffers.segments, twin.segments.len())
                .unwrap()
                .iter()
                .zip(&twin.segments)
            {
                near(found.end(), wanted.end());
                near(Vec3::splat(found.radius_at(0.5)), Vec3::splat(wanted.radius_at(0.5)));
            }
            let corner = |leaf: &Leaf| leaf.position + leaf.rotation() * Vec3::ONE * leaf.size();
            for (found, wanted) in
                gpu.read_buffer::<Leaf>(&buffers.leaves, twin.leaves.len()).unwrap().iter().zip(&twin.leaves)
            {
                near(corner(found), corner(wanted));
            }
            let points = gpu.read_buffer::<Vec3>(&buffers.points, twin.polygon_points.len()).unwrap();
            points.iter().zip(&twin.polygon_points).for_each(|(found, wanted)| near(*found, *wanted));
        }
    }
}
