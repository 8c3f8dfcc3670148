//! Planning and compute meshing, and smoothing.

use crate::base::error::Result;
use crate::gpu::{Gpu, Recorder, Timing};
use crate::mesh::{Materials, Mesher, Plan, Simplification, Specimen};
use crate::smooth::{Smoothing, smooth};
use crate::species::{Growth, Species};
use crate::{Outcome, time};

pub fn specimen(gpu: &Gpu, name: &str) -> Result<(Specimen, Materials)> {
    let species = Species::load(name, "".as_ref())?;
    let materials = Materials::new(gpu, vec![species.textures(Default::default())])?;
    Ok((
        Specimen::new(species.grow(&Growth { seed: 1, ..Growth::default() })?, Materials::FIRST_OWN_LAYER),
        materials,
    ))
}

pub fn meshing() -> Outcome {
    let gpu = Gpu::headless()?;
    for name in ["honda", "spruce", "oak", "willow"] {
        let (specimen, _) = specimen(&gpu, name)?;
        let planning = time(5, || Ok::<_, String>(Plan::whole(&specimen, Simplification::FULL)))?;
        let plan = Plan::whole(&specimen, Simplification::FULL);
        let meshing = time(5, || {
            let mut recorder = Recorder::new(&gpu, Timing::Off);
            Mesher::new(&gpu).build(&mut recorder, &specimen, &plan)?;
            recorder.submit().wait(&gpu)
        })?;
        let ratio = (plan.vertex_count * size_of::<crate::mesh::Vertex>() as u64 + 4 * plan.index_count)
            as f64
            / specimen.plant.skeleton.byte_size() as f64;
        println!(
            "{name}: {} triangles, {ratio:.0} times the skeleton's bytes; planning {planning}, meshing {meshing}",
            plan.index_count / 3
        );
    }
    Ok(())
}

pub fn smoothing() -> Outcome {
    let gpu = Gpu::headless()?;
    let (oak, _) = specimen(&gpu, "oak")?;
    let mut radii: Vec<f32> =
        oak.plant.skeleton.segments.iter().map(|segment| segment.radius_at(0.5)).collect();
    radii.sort_by(|a, b| b.total_cmp(a));
    for limbs in [150, 300, 600, 1200] {
        let times = time(3, || {
            smooth(
                &gpu,
                &oak,
                Smoothing { twig_radius_m: Some(radii[limbs]), ..Smoothing::default() },
                &|_| true,
            )
        })?;
        println!("the oak's {limbs} thickest segments: {times}, {:.2} ms each", times.median / limbs as f64);
    }
    Ok(())
}
