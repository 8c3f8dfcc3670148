//! The compute mesher against a plain CPU twin, and the shape of what it builds.

use std::collections::HashMap;
use std::f32::consts::TAU;

use glam::{Quat, Vec3};

use super::plan::{STATION_ROOT, STATION_TIP, Station, Tube};
use super::*;
use crate::gpu::{Recorder, Timing, for_tests};

fn meshed(specimen: &Specimen, plan: &Plan) -> (Vec<Vertex>, Vec<u32>) {
    let mut recorder = Recorder::new(for_tests(), Timing::Off);
    let mesh = Mesher::new(for_tests()).build(&mut recorder, specimen, plan).unwrap();
    recorder.submit();
    let vertices = for_tests().read_buffer(&mesh.vertices, plan.vertex_count as usize).unwrap();
    (vertices, for_tests().read_buffer(&mesh.indices, plan.index_count as usize).unwrap())
}

fn full_mesh(grammar: &str) -> (Vec<Vertex>, Vec<u32>) {
    let specimen = specimen_for_tests(grammar);
    meshed(&specimen, &Plan::whole(&specimen, Simplification::FULL))
}

pub fn builtin(name: &str) -> Specimen {
    let species = crate::species::Species::load(name, "".as_ref()).unwrap();
    Specimen::new(species.grow(&Default::default()).unwrap(), 0)
}

struct Twin<'a> {
    specimen: &'a Specimen,
    positions: Vec<Vec3>,
    indices: Vec<u32>,
}

impl<'a> Twin<'a> {
    fn new(specimen: &'a Specimen, plan: &Plan) -> Self {
        let (positions, indices) =
            (vec![Vec3::NAN; plan.vertex_count as usize], vec![u32::MAX; plan.index_count as usize]);
        let (mut twin, skeleton) = (Self { specimen, positions, indices }, &specimen.plant.skeleton);
        for tube in &plan.tubes {
            twin.add_tube(tube, &plan.stations[tube.first_station as usize..][..tube.station_count as usize]);
        }
        for job in &plan.leaves {
            let leaf = skeleton.leaves[job.leaf as usize];
            let surface = specimen.plant.surface(leaf.look);
            let grown =
                surface.vertices.iter().map(|vertex| surface.centre.lerp(vertex.position, job.growth));
            twin.put_positions(
                job.first_vertex,
                grown.map(|local| leaf.position + leaf.rotation() * local * leaf.size()),
            );
            twin.put_indices(job.first_index, surface.indices.iter().map(|index| job.first_vertex + index));
        }
        for job in &plan.polygons {
            let outline = &skeleton.polygon_points[job.first_point as usize..][..job.point_count as usize];
            let stalk = outline[outline.len() - 1];
            let farther = |tip: Vec3, &point: &Vec3| {
                if point.distance(stalk) > 1.001 * tip.distance(stalk) { point } else { tip }
            };
            let centre = stalk.midpoint(outline.iter().fold(stalk, farther));
            let corners = &plan.polygon_corners[job.first_corner as usize..][..job.corner_count as usize];
            twin.put_positions(job.first_vertex, outline.iter().map(|&point| centre.lerp(point, job.growth)));
            twin.put_indices(job.first_index, corners.iter().map(|corner| job.first_vertex + corner));
        }
        twin
    }

    fn put_positions(&mut self, first: u32, positions: impl Iterator<Item = Vec3>) {
        (first as usize..).zip(positions).for_each(|(at, position)| self.positions[at] = position);
    }

    fn put_indices(&mut self, first: u32, indices: impl Iterator<Item = u32>) {
        (first as usize..).zip(indices).for_each(|(at, index)| self.indices[at] = index);
    }

    fn centre_and_radius(&self, station: &Station) -> (Vec3, f32) {
        let segment = self.specimen.plant.skeleton.segments[station.segment as usize];
        let (centre, radius) =
            (segment.start.lerp(segment.end(), station.fraction), segment.radius_at(station.fraction));
        match station.kind {
            STATION_ROOT => (segment.start - Vec3::Y * station.fraction, segment.radii()[0]),
            STATION_TIP => (centre + segment.direction() * radius * (station.fraction - 0.5), 0.0),
            _ => (centre, radius),
        }
    }

    fn add_tube(&mut self, tube: &Tube, stations: &[Station]) {
        let places: Vec<_> = stations.iter().map(|station| self.centre_and_radius(station)).collect();
        let mut tangent = self.specimen.plant.skeleton.segments[stations[0].segment as usize].direction();
        let mut side = tangent.cross(if tangent.z.abs() > 0.9 { Vec3::Y } else { Vec3::Z }).normalize();
        let mut distance_m = if stations[0].kind == STATION_ROOT { -stations[0].fraction } else { 0.0 };
        let mut arriving = (places[1].0 - places[0].0).normalize_or(tangent);
        for (index, &(centre, radius)) in places.iter().enumerate() {
            let step = places.get(index + 1).map_or(Vec3::ZERO, |next| next.0 - centre);
            let leaving = step.normalize_or(arriving);
            let mitre = (arriving + leaving).normalize_or(leaving);
            let turn =
                |from: Vec3, to: Vec3| Quat::from_vec4(from.cross(to).extend(1.0 + from.dot(to)).normalize());
            (side, tangent) = (turn(arriving, mitre) * turn(tangent, arriving) * side, mitre);
            let (bend, stretch) =
                ((leaving - arriving).normalize_or_zero(), mitre.dot(leaving).recip().min(1.6));

            let foot = (1.0 - distance_m / tube.flare_length_m).clamp(0.0, 1.0);
            let collar = (-(distance_m - tube.collar_start_m).max(0.0) / tube.collar_length_m).exp();
            let flare = 1.0 + tube.flare * (100.0f32.powf(foot) - 1.0) / 100.0;
            let radius = radius * tube.radius_gain * flare * (1.0 + tube.collar * collar);
            let lobe_depth = (tube.lobe_depth * (0.4 + 1.2 * foot)).min(0.9);
            let ring = (0..=tube.sides).map(|corner| {
                let angle = TAU * corner as f32 / tube.sides as f32;
                let outward = Quat::from_axis_angle(mitre, angle) * side;
                let on_ellipse = outward + bend * outward.dot(bend) * (stretch - 1.0);
                centre + on_ellipse * radius * (1.0 + lobe_depth * (tube.lobes * angle).sin())
            });
            let first = tube.first_vertex + index as u32 * (tube.sides + 1);
            self.put_positions(first, ring);
            if index > 0 {
                let has_area = [index - 1, index].map(|end| stations[end].kind != STATION_TIP);
                let band = (first..first + tube.sides).flat_map(|above| {
                    let below = above - tube.sides - 1;
                    [[below, below + 1, above + 1], [below, above + 1, above]].into_iter().zip(has_area)
                });
                self.put_indices(
                    stations[index].first_index,
                    band.filter(|half| half.1).flat_map(|half| half.0),
                );
            }
            (distance_m, arriving) = (distance_m + step.length(), leaving);
        }
    }
}

#[test]
fn gpu_meshes_equal_the_cpu_twins() {
    for specimen in ["honda", "bush", "palm", "capsella", "oak"].map(builtin) {
        for simplification in
            [Simplification::FULL, Simplification { pixel_m: specimen.size_m() / 300.0, leaf_px: 15.0 }]
        {
            let plan = Plan::whole(&specimen, simplification);
            let ((vertices, indices), twin) = (meshed(&specimen, &plan), Twin::new(&specimen, &plan));
            assert!(indices == twin.indices);
            for (vertex, expected) in vertices.iter().zip(twin.positions) {
                let error_m = vertex.position.distance(expected);
                assert!(error_m < 1e-4 * specimen.size_m(), "{} for {expected}", vertex.position);
            }
        }
    }
}

const BENT_TUBE: &str = "axiom: f(1)!(0.4)F&(50)/(70)F+(80)/(100)F^(35)F";

#[test]
fn a_bent_tube_is_closed_and_faces_outward() {
    let (vertices, indices) = full_mesh(BENT_TUBE);
    let mut edges = HashMap::new();
    for triangle in indices.chunks_exact(3) {
        let [a, b, c] = [0, 1, 2].map(|corner| vertices[triangle[corner] as usize]);
        let normal =
            Vec3::from_array([0, 1, 2].map(|axis| [a, b, c].map(|v| f32::from(v.normal[axis])).iter().sum()));
        assert!((b.position - a.position).cross(c.position - a.position).dot(normal) > 0.0);
        for [from, to] in
            [[a, b], [b, c], [c, a]].map(|edge| edge.map(|v| (v.position * 1e4).round().as_ivec3()))
        {
            *edges.entry((from, to)).or_insert(0) += 1;
        }
    }
    assert!(edges.iter().all(|(&(from, to), &count)| count == 1 && edges.contains_key(&(to, from))));
}

#[test]
fn bark_neither_twists_nor_jumps_nor_pinches_at_a_bend() {
    let specimen = specimen_for_tests(BENT_TUBE);
    let plan = Plan::whole(&specimen, Simplification::FULL);
    let (vertices, _) = meshed(&specimen, &plan);
    let rings: Vec<_> = vertices.chunks(plan.tubes[0].sides as usize + 1).collect();
    for (segment, pair) in specimen.plant.skeleton.segments.iter().zip(rings[1..].windows(2)) {
        for (below, above) in pair[0].iter().zip(pair[1]) {
            let seam = (above.position - below.position).normalize();
            assert!(seam.dot(segment.direction()) > 0.9999, "{seam} along {}", segment.direction());
            assert!(((above.position - segment.start).reject_from(seam).length() - 0.2).abs() < 2e-3);
            assert!(above.uv & 0xfff == below.uv & 0xfff && above.uv >> 12 > below.uv >> 12);
        }
    }
}

#[test]
fn thick_tubes_have_more_sides_and_trunks_reach_into_the_ground() {
    let specimen = specimen_for_tests("axiom: !(1)F(5)[+!(0.01)F]F(5)");
    let plan = Plan::whole(&specimen, Simplification::FULL);
    assert!(plan.tubes[0].sides >= 4 * plan.tubes[1].sides);
    assert!(meshed(&specimen, &plan).0.iter().any(|vertex| vertex.position.y <= -0.5));
}

#[test]
fn a_concave_polygon_covers_its_own_area() {
    let (vertices, indices) = full_mesh("axiom: {f(2)+f(1)+f(1)-f(1)+f(1)+f(2)}");
    let area =
        |triangle: &[u32]| area_vector(&[0, 1, 2].map(|n| vertices[triangle[n] as usize].position)).length();
    assert!((indices.chunks_exact(3).map(area).sum::<f32>() - 3.0).abs() < 1e-4);
}

#[test]
fn thinning_keeps_the_leaf_area_with_leaves_at_most_doubled() {
    let specimen = builtin("aspen");
    let plan = Plan::whole(&specimen, Simplification { pixel_m: 1.0, leaf_px: 15.0 });
    let leaves = &specimen.plant.skeleton.leaves;
    let kept: f32 =
        plan.leaves.iter().map(|job| (leaves[job.leaf as usize].size() * job.growth).powi(2)).sum();
    assert!((kept / leaves.iter().map(|leaf| leaf.size().powi(2)).sum::<f32>() - 1.0).abs() < 0.02);
    assert!(plan.leaves.len() < leaves.len() / 3 && plan.leaves.iter().all(|job| job.growth <= 2.0));
}

#[test]
fn a_mesh_too_large_for_a_buffer_is_refused() {
    let specimen = specimen_for_tests("axiom: F");
    let plan = Plan { vertex_count: 1 << 40, ..Plan::whole(&specimen, Simplification::FULL) };
    let built =
        Mesher::new(for_tests()).build(&mut Recorder::new(for_tests(), Timing::Off), &specimen, &plan);
    assert!(built.err().unwrap().to_string().contains("needs 1099511627776 vertices"));
}
