//! What it costs the CPU to change a few trees of a large forest, through the public library.

use std::time::Duration;

use glam::Vec3;
use glam::camera::rh::proj::directx::perspective;
use glam::camera::rh::view::look_at_mat4;
use wildwood::{Camera, Forest, Growth, Plant, Pose, Species, TreeId, View};

use crate::base::random::{Key, Random};
use crate::gpu::Gpu;
use crate::{Outcome, Times, time_once};

const TREES: usize = 200_000;
const CHANGED: usize = 100;
const SIDE_M: f32 = 3072.0;
const RUNS: usize = 40;
const EYE: Vec3 = Vec3::new(0.0, 900.0, 0.0);

struct Wood {
    forest: Forest,
    plant: Plant,
    trees: Vec<TreeId>,
    random: Random,
}

impl Wood {
    fn pose(&mut self) -> Pose {
        let [x, z, yaw, size] = [(); 4].map(|()| self.random.unit());
        Pose {
            position: [SIDE_M * (x - 0.5), 0.0, SIDE_M * (z - 0.5)],
            yaw_radians: 6.0 * yaw,
            scale: 0.8 + 0.4 * size,
        }
    }

    fn any_index(&mut self) -> usize {
        (self.random.unit() * self.trees.len() as f32) as usize
    }

    fn add(&mut self) -> wildwood::Result<()> {
        let pose = self.pose();
        self.forest.add_tree(&self.plant, pose).map(|tree| self.trees.push(tree))
    }

    fn move_far(&mut self) -> wildwood::Result<()> {
        let (index, pose) = (self.any_index(), self.pose());
        self.forest.move_tree(self.trees[index], pose)
    }

    fn remove(&mut self) -> wildwood::Result<()> {
        let index = self.any_index();
        self.forest.remove_tree(self.trees.swap_remove(index))
    }
}

pub fn editing() -> Outcome {
    let gpu = Gpu::headless()?;
    let (forest, plant) =
        (Forest::new(&gpu.device, &gpu.queue)?, Species::load("spruce")?.grow(&Growth::from_seed(1))?);
    let mut wood = Wood { forest, plant, trees: Vec::new(), random: Key::new(1).stream() };
    wood.add()?;
    while wood.forest.update(EYE.into(), Duration::from_secs(1))? > 0 {}

    let camera = Camera::new(
        look_at_mat4(EYE, Vec3::ZERO, Vec3::Z).to_cols_array_2d(),
        perspective(1.0, 1.0, 1.0, 1e4).to_cols_array_2d(),
    );
    let mut view = View::new();
    // Each run follows a frame, as in a game, and is timed through the `update` that sends its changes.
    let mut run = |edit: fn(&mut Wood) -> wildwood::Result<()>, count: usize| -> wildwood::Result<f64> {
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        wood.forest.render(&mut encoder, &mut view, &camera, [256; 2], None)?;
        gpu.submit(encoder);
        gpu.device
            .poll(wgpu::PollType::wait_indefinitely())
            .map_err(|error| wildwood::Error::Gpu(error.to_string()))?;
        time_once(|| {
            (0..count).try_for_each(|_| edit(&mut wood))?;
            wood.forest.update(EYE.into(), Duration::ZERO)
        })
    };
    let all_ms = run(Wood::add, TREES - 1)?;
    println!("adding all {TREES}: {all_ms:.1} ms");
    type Edit = fn(&mut Wood) -> wildwood::Result<()>;
    let edits: [(&str, Edit); 4] = [
        ("nothing", |_| Ok(())),
        ("adding", Wood::add),
        ("moving anywhere", Wood::move_far),
        ("removing", Wood::remove),
    ];
    for (name, edit) in edits {
        let Times { least, median, most } =
            Times::of(&(0..=RUNS).map(|_| run(edit, CHANGED)).collect::<Result<Vec<_>, _>>()?);
        println!(
            "{name}, {CHANGED} times: {median:.2} ms ({least:.2} to {most:.2}), 1/{:.0} of adding all",
            all_ms / median
        );
    }
    Ok(())
}
