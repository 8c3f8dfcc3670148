//! Plans tubes: which segments form one, how many sides it has and where its rings stand.

use std::f32::consts::{PI, TAU};

use super::plan::{Plan, STATION_RING, STATION_ROOT, STATION_TIP, Station, Tube};
use super::simplification::{Simplification, Thinner};
use super::specimen::Specimen;
use crate::skeleton::{Grouping, Segment};

/// One thread walks a whole tube, so longer runs are cut.
const MAX_SEGMENTS_PER_TUBE: usize = 2048;
const MAX_SIDES: f32 = 24.0;
const SIDES_PER_LOBE: f32 = 8.0;
/// The full mesh is made for a plant this many pixels tall.
const FULL_DETAIL_PX: f32 = 4000.0;
/// How far the surface may stray from the true one.
const TOLERANCE_PX: f32 = 0.4;
const MAX_TWIG_GAIN: f32 = 8.0;
const MAX_COLLAR: f32 = 0.55;
/// What the vertex's 12 bits of u can hold.
const MAX_BARK_REPEATS: f32 = 7.0;

pub struct TubePlanner<'a> {
    specimen: &'a Specimen,
    grouping: &'a Grouping,
    simplification: Simplification,
    tolerance_m: f32,
    continuations: Vec<Option<u32>>,
    thinner: Thinner,
    run: Vec<u32>,
}

impl<'a> TubePlanner<'a> {
    pub fn new(specimen: &'a Specimen, grouping: &'a Grouping, simplification: Simplification) -> Self {
        Self {
            specimen,
            grouping,
            simplification,
            tolerance_m: TOLERANCE_PX * simplification.pixel_m.max(specimen.size_m() / FULL_DETAIL_PX),
            continuations: specimen.plant.skeleton.continuations(),
            thinner: Thinner::new(u64::MAX),
            run: Vec::new(),
        }
    }

    fn segment(&self, index: u32) -> &'a Segment {
        &self.specimen.plant.skeleton.segments[index as usize]
    }

    /// Whether two segments can share a ring: a band has one texture, and belongs to one group.
    fn joins(&self, parent: usize, child: usize) -> bool {
        let layer =
            |index: usize| self.specimen.plant.paints[usize::from(self.segment(index as u32).look)].layer;
        self.continuations[parent] == Some(child as u32)
            && self.grouping.segments[parent] == self.grouping.segments[child]
            && layer(parent) == layer(child)
    }

    /// Adds the tube that starts at this segment, if one does.
    pub fn add_from(&mut self, first: u32, plan: &mut Plan) {
        if self.segment(first).parent().is_some_and(|parent| self.joins(parent, first as usize)) {
            return;
        }
        let mut next = Some(first);
        while next.is_some() {
            self.run.clear();
            while let Some(index) = next.filter(|_| self.run.len() < MAX_SEGMENTS_PER_TUBE) {
                self.run.push(index);
                next = self.continuations[index as usize]
                    .filter(|&child| self.joins(index as usize, child as usize));
            }
            self.add_run(plan);
        }
    }

    fn add_run(&mut self, plan: &mut Plan) {
        let segments = || self.run.iter().map(|&index| self.segment(index));
        let radius = segments().flat_map(Segment::radii).fold(0.0, f32::max);
        let length_m: f32 = segments().map(|segment| segment.length).sum();
        let most_thinning = self.specimen.most_thinning[usize::from(self.segment(self.run[0]).look)];
        let twig_gain =
            (self.simplification.thinnest_twig_m() / radius).clamp(1.0, MAX_TWIG_GAIN.min(most_thinning));
        // Long stems are never thinned: they are few, so a missing one would show.
        let twig_gain = if length_m > 0.25 * self.specimen.size_m() { 1.0 } else { twig_gain };
        if radius == 0.0 || !self.thinner.keeps(twig_gain.recip()) {
            return;
        }
        let mut tube = self.shape(radius, length_m, twig_gain);
        tube.first_station = plan.stations.len() as u32;
        self.add_stations(&tube, &mut plan.stations);
        tube.station_count = plan.stations.len() as u32 - tube.first_station;
        (tube.first_vertex, _) = plan.reserve((tube.station_count * (tube.sides + 1)) as usize, 0);
        for index in tube.first_station as usize..plan.stations.len() {
            let band = &plan.stations[index.saturating_sub(1).max(tube.first_station as usize)..=index];
            let halves = if band.len() == 2 {
                band.iter().filter(|station| station.kind != STATION_TIP).count()
            } else {
                0
            };
            plan.stations[index].first_index = plan.reserve(0, 3 * halves * tube.sides as usize).1;
            plan.stations[index].tube = plan.tubes.len() as u32;
        }
        plan.tubes.push(tube);
    }

    fn shape(&self, radius: f32, length_m: f32, twig_gain: f32) -> Tube {
        let (plant, first) = (&self.specimen.plant, self.segment(self.run[0]));
        let trunk = plant.skeleton.root_depth(first).map(|_| plant.skeleton.trunk).unwrap_or_default();
        let lobed = trunk.lobes > 0 && trunk.lobe_depth * radius > self.tolerance_m;
        // A chord strays from its circle by about r·(π/n)²/2.
        let mut sides = (PI * (radius / (2.0 * self.tolerance_m)).sqrt()).clamp(3.0, MAX_SIDES).round();
        if lobed {
            sides = sides.max(
                SIDES_PER_LOBE
                    * trunk.lobes as f32
                    * if self.simplification == Simplification::FULL { 1.0 } else { 0.5 },
            );
        }
        if let Some(chosen) = plant.skeleton.ring_sides {
            sides = if self.simplification == Simplification::FULL {
                chosen as f32
            } else {
                sides.min(chosen as f32)
            };
        }
        let tile_m = plant.paints[usize::from(first.look)].tile_m;
        let (collar, collar_start_m) = self.collar(first).unwrap_or_default();
        Tube {
            sides: sides as u32,
            // A prism looks as wide, on average, as a circle with the same perimeter.
            radius_gain: twig_gain * (PI / sides) / (PI / sides).sin(),
            repeats: (TAU * radius / tile_m).round().clamp(1.0, MAX_BARK_REPEATS),
            tile_m,
            flare: trunk.flare,
            flare_length_m: (length_m.max(0.5 * self.specimen.bounds.size().y) / 8.0).min(length_m).max(1e-6),
            lobes: trunk.lobes as f32,
            lobe_depth: if lobed { trunk.lobe_depth } else { 0.0 },
            collar,
            collar_start_m,
            collar_length_m: 1.5 * radius,
            ..Tube::default()
        }
    }

    /// If this segment starts inside its parent: the parent, and its radius at that point.
    fn parent_round(&self, segment: &Segment) -> Option<(&'a Segment, f32)> {
        let parent = self.segment(segment.parent()? as u32);
        let fraction = parent.fraction_nearest(segment.start);
        let (on_axis, radius) =
            (parent.start + parent.direction() * parent.length * fraction, parent.radius_at(fraction));
        (on_axis.distance(segment.start) <= radius).then_some((parent, radius))
    }

    /// The swelling at a branch's base: how much wider it is, and how far along the branch it leaves
    /// the parent's bark. It is never wider than the parent.
    fn collar(&self, first: &Segment) -> Option<(f32, f32)> {
        let (parent, parent_radius) = self.parent_round(first).filter(|_| !first.continues_parent())?;
        let radius = first.radii()[0];
        let collar = (0.9 * parent_radius / radius - 1.0).min(MAX_COLLAR);
        let sine = parent.direction().cross(first.direction()).length().max(0.4);
        (collar * radius > 2.0 * self.tolerance_m).then_some((collar, 0.9 * parent_radius / sine))
    }

    fn add_stations(&self, tube: &Tube, stations: &mut Vec<Station>) {
        let mut add = |segment: u32, fraction: f32, kind: u32| {
            stations.push(Station { segment, fraction, kind, ..Station::default() })
        };
        let (first, last) = (self.run[0], self.run[self.run.len() - 1]);
        let shows =
            |radius: f32| self.simplification == Simplification::FULL || radius > 2.0 * self.tolerance_m;
        let base = self.segment(first);
        let is_buried = self.parent_round(base).is_some_and(|(_, radius)| base.radii()[0] < 0.9 * radius);
        if let Some(depth) = self.specimen.plant.skeleton.root_depth(base) {
            add(first, depth, STATION_ROOT);
        } else if !is_buried && shows(base.radii()[0]) {
            add(first, 0.0, STATION_TIP);
        }
        add(first, 0.0, STATION_RING);

        let mut extras = self.extra_ring_distances(tube).into_iter().peekable();
        let (mut distance_m, mut last_kept) = (0.0, 0);
        for (place, &index) in self.run.iter().enumerate() {
            let segment = self.segment(index);
            while let Some(extra_m) = extras.next_if(|&extra_m| extra_m < distance_m + segment.length) {
                let fraction = (extra_m - distance_m) / segment.length;
                // A ring too near a bend would cut through the ring at the bend.
                if (1.0 - fraction) * segment.length > 0.3 * segment.radii()[1] && fraction > 0.01 {
                    add(index, fraction, STATION_RING);
                }
            }
            distance_m += segment.length;
            let Some(&next) = self.run.get(place + 1) else { break };
            let step = (segment.radii()[1] - self.segment(next).radii()[0]).abs();
            if step > 2.0 * self.tolerance_m {
                add(index, 1.0 - (step / segment.length).clamp(0.005, 0.5), STATION_RING);
            }
            if step > 2.0 * self.tolerance_m
                || extras.peek().is_some()
                || self.strays(&self.run[last_kept..place + 2])
            {
                add(next, 0.0, STATION_RING);
                last_kept = place + 1;
            }
        }

        let tip_radius = self.segment(last).radii()[1];
        if tip_radius > 0.0 {
            add(last, 1.0, STATION_RING);
        }
        if tip_radius == 0.0 || shows(tip_radius) {
            add(last, 1.0, STATION_TIP);
        }
    }

    /// Where the flare and the collar need rings to follow their curves.
    fn extra_ring_distances(&self, tube: &Tube) -> Vec<f32> {
        if tube.flare * self.segment(self.run[0]).radii()[0] > self.tolerance_m {
            [0.08, 0.2, 0.4, 0.8].map(|share| share * tube.flare_length_m).into()
        } else if tube.collar > 0.0 {
            [0.0, 0.8, 2.6].map(|lengths| tube.collar_start_m + lengths * tube.collar_length_m).into()
        } else {
            Vec::new()
        }
    }

    /// Whether one straight band would stray too far from these segments, or span a change of material.
    fn strays(&self, run: &[u32]) -> bool {
        let (first, last) = (self.segment(run[0]), self.segment(run[run.len() - 1]));
        let chord = Segment::new(first.start, last.end(), [first.radii()[0], last.radii()[1]], None, 0);
        // The full mesh drops only the rings that change nothing.
        let tolerance_m =
            self.tolerance_m * if self.simplification == Simplification::FULL { 0.1 } else { 2.0 };
        run.len() > 32
            || run[1..].iter().map(|&index| self.segment(index)).any(|joint| {
                let fraction = chord.fraction_nearest(joint.start);
                let off_chord = joint.start.distance(first.start.lerp(last.end(), fraction));
                joint.look != first.look
                    || off_chord + 4.0 * (joint.radii()[0] - chord.radius_at(fraction)).abs() > tolerance_m
            })
    }
}
