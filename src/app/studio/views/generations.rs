//! Shows the generations of a plant's shoots, after Chojnacki: as a graph, or as labels on the plant.

use egui::{Align2, Color32, FontId, Rect, Ui};

use super::viewport::Viewport;
use crate::skeleton::Skeleton;

/// A graph with more shoots than this would be unreadable.
const MAX_IN_GRAPH: usize = 400;
const MAX_LABELS: usize = 90;

/// A run of segments from one fork to the next.
struct Shoot {
    parent: Option<usize>,
    generation: usize,
    first_segment: usize,
}

/// Up to `most` shoots in breadth-first order from the root, and the plant's total number of shoots.
fn shoots(skeleton: &Skeleton, most: usize) -> (Vec<Shoot>, usize) {
    let mut children = vec![Vec::new(); skeleton.segments.len() + 1];
    for (index, segment) in skeleton.segments.iter().enumerate() {
        children[segment.parent().unwrap_or(skeleton.segments.len())].push(index);
    }
    let roots = children.pop().unwrap_or_default();
    let total = roots.len() + children.iter().map(Vec::len).filter(|&count| count > 1).sum::<usize>();
    let mut shoots: Vec<_> =
        roots.into_iter().map(|first_segment| Shoot { parent: None, generation: 1, first_segment }).collect();
    let mut next = 0;
    while let Some(&Shoot { generation, first_segment: mut last, .. }) =
        shoots.get(next).filter(|_| shoots.len() < most)
    {
        while let [only] = children[last][..] {
            last = only;
        }
        shoots.extend(children[last].iter().map(|&first_segment| Shoot {
            parent: Some(next),
            generation: generation + 1,
            first_segment,
        }));
        next += 1;
    }
    shoots.truncate(most);
    (shoots, total)
}

fn colour(generation: usize) -> Color32 {
    egui::ecolor::Hsva::new((generation as f32 * 0.13).fract(), 0.65, 1.0, 1.0).into()
}

pub fn show_labels(ui: &Ui, skeleton: &Skeleton, life: f32, viewport: &Viewport, picture: Rect) {
    let young = (life < 1.0).then(|| skeleton.posed(life));
    for shoot in shoots(skeleton, MAX_LABELS).0 {
        let segment = young.as_ref().unwrap_or(skeleton).segments[shoot.first_segment];
        if let Some(place) =
            viewport.project(segment.start.midpoint(segment.end()), picture).filter(|_| segment.length > 0.0)
        {
            ui.painter().circle_filled(place, 8.0, Color32::from_black_alpha(190));
            ui.painter().text(
                place,
                Align2::CENTER_CENTER,
                shoot.generation,
                FontId::proportional(11.0),
                colour(shoot.generation),
            );
        }
    }
}

pub fn show_graph(ui: &mut Ui, skeleton: &Skeleton, life: f32) {
    let (shoots, total) = shoots(skeleton, MAX_IN_GRAPH);
    ui.label(format!(
        "The oldest {} of {total} shoots, with the root at the bottom. Those still unborn are grey.",
        shoots.len()
    ));
    let area = ui.available_rect_before_wrap().shrink(24.0);
    // Each shoot gets a width in proportion to the number of tips above it, divided among its children.
    let mut tips = vec![0.0f32; shoots.len()];
    for (index, shoot) in shoots.iter().enumerate().rev() {
        tips[index] = tips[index].max(1.0);
        shoot.parent.into_iter().for_each(|parent| tips[parent] += tips[index]);
    }
    let all_tips: f32 =
        shoots.iter().zip(&tips).filter(|(shoot, _)| shoot.parent.is_none()).map(|(_, tips)| tips).sum();
    let deepest = shoots.last().map_or(1, |shoot| shoot.generation);
    let height = |generation: usize| area.bottom() - area.height() * generation as f32 / deepest as f32;
    let (mut free, mut places) = (vec![0.0; shoots.len() + 1], Vec::new());
    for (index, shoot) in shoots.iter().enumerate() {
        let owner = shoot.parent.unwrap_or(shoots.len());
        free[index] = free[owner];
        free[owner] += tips[index];
        let place = egui::pos2(
            area.left() + area.width() * (free[index] + tips[index] / 2.0) / all_tips,
            height(shoot.generation),
        );
        let is_born = skeleton.segments[shoot.first_segment].life_span()[0] < life;
        let colour = if is_born { colour(shoot.generation) } else { Color32::from_gray(70) };
        ui.painter().line_segment(
            [shoot.parent.map_or(egui::pos2(place.x, height(0)), |parent| places[parent]), place],
            (1.0, colour),
        );
        ui.painter().circle_filled(place, 2.0, colour);
        places.push(place);
    }
    for generation in (1..=deepest).step_by(deepest.div_ceil(30)) {
        ui.painter().text(
            egui::pos2(area.left() - 8.0, height(generation)),
            Align2::RIGHT_CENTER,
            generation,
            FontId::proportional(11.0),
            colour(generation),
        );
    }
}
