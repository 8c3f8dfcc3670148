//! Grows the plant on another thread, and gets everything ready to show it.

use std::sync::Arc;

use glam::Vec3;

use crate::app::task::Reporter;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::gpu::{Gpu, Recorder, Timing};
use crate::impostor::{Sections, Tile};
use crate::mesh::{CpuMesh, Mesher, Meshlets, Plan, Simplification, Specimen};
use crate::model::Model;
use crate::render::{LineEnd, Lines, Lod, PlantPreview, Settings, lone_plant};
use crate::smooth::{Smoothing, smooth};
use crate::species::{Form, Growth, Season, Species};
use crate::world::Camera;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Display {
    Level(Lod),
    Wireframe,
    Skeleton,
}

/// All that decides what is grown and built.
#[derive(Debug, Clone, PartialEq)]
pub struct PreviewRequest {
    pub text: String,
    pub name: String,
    pub dialect: Option<crate::lsystem::Dialect>,
    pub seed: u64,
    pub season: Season,
    pub form: Form,
    pub steps: Option<u32>,
    pub overrides: Vec<(String, f64)>,
    /// `None` while `ages_live`, since the mesher then makes the younger plant from the grown one.
    pub age: Option<f32>,
    pub display: Display,
    pub beside_mesh: bool,
    pub shows_boxes: bool,
    pub smoothing: Option<Smoothing>,
}

impl PreviewRequest {
    pub fn growth(&self) -> Growth {
        let Self { seed, season, form, steps, age, .. } = *self;
        Growth {
            seed,
            season,
            form,
            steps,
            age,
            overrides: self.overrides.clone(),
            clears_ground: true,
            ..Growth::default()
        }
    }

    pub fn ages_live(&self) -> bool {
        self.display == Display::Level(Lod::Mesh)
            && self.smoothing.is_none()
            && !self.shows_boxes
            && !self.beside_mesh
            && !Model::is_named_by(&self.name)
    }
}

/// A plant, ready to draw.
pub struct Preview {
    pub request: PreviewRequest,
    pub species: Arc<Species>,
    /// The chosen display, and then the mesh if it stands beside it.
    pub renderers: Vec<PlantPreview>,
    pub lines: Lines,
    pub triangles: u64,
    pub warnings: Vec<String>,
    plan: Plan,
    meshlets: Meshlets,
    life: f32,
}

impl Preview {
    pub fn build(gpu: &Gpu, request: PreviewRequest, source: Source, reporter: &Reporter) -> Result<Self> {
        let species = Arc::new(Species::parse_as(source, request.dialect)?);
        let growth = Growth { cancel: reporter.cancel.clone(), ..request.growth() };
        let world =
            Arc::new(lone_plant(species.clone(), growth, Camera::looking_at(Vec3::Z, Vec3::ZERO, 30.0)));
        let lod = if let Display::Level(lod) = request.display { lod } else { Lod::Mesh };
        let lods = std::iter::once(lod).chain(request.beside_mesh.then_some(Lod::Mesh));
        let mut renderers = lods
            .map(|lod| PlantPreview::new(gpu, world.clone(), Settings { lod, ..Settings::default() }))
            .collect::<Result<Vec<_>>>()?;
        renderers.iter_mut().for_each(PlantPreview::paint_materials);

        let specimen = Some(renderers[0].specimen())
            .filter(|specimen| request.age.is_some() || !specimen.plant.skeleton.is_empty());
        let specimen = specimen.ok_or_else(|| {
            Error::Invalid(
                "this grows nothing to draw; a grammar needs an `F`, and enough steps to reach it".into(),
            )
        })?;
        let mut warnings = species.warnings_for(&request.growth());
        warnings.extend(specimen.plant.warning.clone());
        let plan = Plan::whole(specimen, Simplification::FULL);
        Mesher::new(gpu).check_size(specimen, &plan)?;
        let meshlets =
            if request.ages_live() { Meshlets::of_plan(&plan, specimen, &[]) } else { Meshlets::default() };
        let report = |share: f32| {
            reporter.say(format!("smoothing: {:.0}%", 100.0 * share));
            !reporter.cancel.is_requested()
        };
        let smoothed = request
            .smoothing
            .filter(|_| !species.is_model())
            .map(|smoothing| smooth(gpu, specimen, smoothing, &report))
            .transpose()?
            .flatten();
        let mut lines = match (request.display, &smoothed) {
            (Display::Wireframe, Some(mesh)) => wireframe(mesh),
            (Display::Wireframe, None) => wireframe(&CpuMesh::fetch(gpu, specimen, &plan)?),
            (Display::Skeleton, _) => skeleton(specimen),
            (Display::Level(_), _) => Vec::new(),
        };
        if request.shows_boxes {
            let sheet =
                Sections::new(specimen, if let Lod::Sections(level) = lod { level } else { 1 }, 300.0).sheet;
            lines.extend(sheet.tiles.chunks_exact(3).flat_map(|views| box_and_axes(&views[2])));
        }
        let triangles =
            smoothed.as_ref().map_or(plan.index_count, |mesh| (mesh.wood.len() + mesh.foliage.len()) as u64)
                / 3;
        if let Some(mesh) = smoothed {
            let (meshlets, mesh) = (Meshlets::of_mesh(&mesh), mesh.upload(gpu));
            renderers.iter_mut().try_for_each(|plant| plant.replace_mesh(&mesh, &meshlets))?;
        }
        Ok(Self {
            warnings,
            request,
            species,
            renderers,
            lines: Lines::new(gpu, &lines),
            triangles,
            plan,
            meshlets,
            life: 1.0,
        })
    }

    pub fn specimen(&self) -> &Specimen {
        self.renderers[0].specimen()
    }

    /// Meshes the grown skeleton again at this share of its life. Returns whether that is a change.
    pub fn show_life(&mut self, gpu: &Gpu, life: f32) -> Result<bool> {
        if !self.request.ages_live() || std::mem::replace(&mut self.life, life) == life {
            return Ok(false);
        }
        let mut recorder = Recorder::new(gpu, Timing::Off);
        let mesh = Mesher::new(gpu).build_at(&mut recorder, self.specimen(), &self.plan, life)?;
        recorder.submit();
        self.renderers[0].replace_mesh(&mesh, &self.meshlets)?;
        Ok(true)
    }
}

const WOOD_LINE: [u8; 4] = [235, 190, 130, 200];
const LEAF_LINE: [u8; 4] = [110, 200, 90, 60];

fn line(ends: [Vec3; 2], colour: [u8; 4]) -> [LineEnd; 2] {
    ends.map(|position| LineEnd { position, colour })
}

fn wireframe(mesh: &CpuMesh) -> Vec<[LineEnd; 2]> {
    let edges = |indices: &[u32], colour| {
        let pairs =
            indices.chunks_exact(3).flat_map(|corners| [0, 1, 2].map(|n| [corners[n], corners[(n + 1) % 3]]));
        // Wood's edges are all shared, so one direction of each is enough.
        let pairs = pairs.filter(|[from, to]| colour == LEAF_LINE || from < to);
        pairs
            .map(|pair| line(pair.map(|index| mesh.vertices[index as usize].position), colour))
            .collect::<Vec<_>>()
    };
    [edges(&mesh.foliage, LEAF_LINE), edges(&mesh.wood, [235, 190, 130, 110])].concat()
}

fn skeleton(specimen: &Specimen) -> Vec<[LineEnd; 2]> {
    let skeleton = &specimen.plant.skeleton;
    let leaves = skeleton
        .leaves
        .iter()
        .map(|leaf| [leaf.position, leaf.position + leaf.rotation() * Vec3::Y * leaf.size()]);
    let outlines = skeleton
        .polygons
        .iter()
        .flat_map(|polygon| skeleton.outline(polygon).windows(2).map(|edge| [edge[0], edge[1]]));
    let wood = skeleton.segments.iter().map(|segment| line([segment.start, segment.end()], WOOD_LINE));
    leaves.chain(outlines).map(|ends| line(ends, LEAF_LINE)).chain(wood).collect()
}

fn box_and_axes(&Tile { centre, axes, .. }: &Tile) -> Vec<[LineEnd; 2]> {
    let mut lines = Vec::new();
    for (axis, colour) in
        [[255, 70, 70, 255], [70, 255, 70, 255], [90, 130, 255, 255]].into_iter().enumerate()
    {
        let [along, first, second] = [0, 1, 2].map(|step| axes[(axis + step) % 3]);
        for offset in [first + second, first - second, second - first, -first - second] {
            lines.push(line([centre + offset - along, centre + offset + along], [255, 255, 255, 90]));
        }
        lines.push(line([centre, centre + along * 0.6], colour));
    }
    lines
}
