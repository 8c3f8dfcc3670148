//! One leaf or one flower: outline, margin and veins.

use std::f32::consts::{PI, TAU};

use glam::{Vec2, Vec3};

use super::canvas::Canvas;
use crate::base::math::smoothstep;
use crate::base::noise::fractal;
use crate::species::material::{Material, Outline};

/// How far forward side veins, lobes and teeth sweep for each unit out from the midrib.
const SWEEP: f32 = 0.7;
const VEIN_TINT: Vec3 = Vec3::new(1.7, 1.5, 1.3);

/// Where a leaf lies on the card.
#[derive(Clone, Copy)]
pub struct Placement {
    pub base: Vec2,
    /// From the base of the stalk to the tip.
    pub reach: Vec2,
    /// The blade's width over its length.
    pub width: f32,
    pub colour: Vec3,
}

pub fn paint_leaf(canvas: &mut Canvas, material: &Material, leaf: Placement) {
    let blade_base = leaf.base + leaf.reach * material.stalk;
    let blade = leaf.reach * (1.0 - material.stalk);
    let (length, along) = (blade.length(), blade.normalize_or(Vec2::Y));
    let stalk_radius = (0.012 * length).min(0.04 * length * leaf.width);
    canvas.stroke([leaf.base, blade_base + 0.3 * blade], [stalk_radius; 2], [leaf.colour * VEIN_TINT; 2]);
    let (centre, margin) = (blade_base + blade / 2.0, 0.55 * length * leaf.width.hypot(1.0));
    canvas.fill([centre - margin, centre + margin], |point| {
        let local = Vec2::new((point - blade_base).perp_dot(along), (point - blade_base).dot(along)) / length;
        let (inside, shade) = match material.outline {
            Outline::Palmate => palmate(material, local / Vec2::new(leaf.width, 1.0)),
            _ => (pinnate(material, local, leaf.width), blade_shade(local, material.veins as f32)),
        };
        if inside * length < -0.01 {
            return (Vec3::ZERO, inside * length);
        }
        let mottle = 1.0 + 0.13 * fractal(point, 14, 14);
        (leaf.colour * shade * mottle * (0.72 + 0.28 * smoothstep(0.0, 0.035, inside)), inside * length)
    });
}

/// The blade's relative width at `t` from base to tip.
fn profile(outline: Outline, t: f32) -> f32 {
    // A beta curve that peaks at 1. A power under 1 makes that end round; 1 or more makes it pointed.
    let beta = |base: f32, tip: f32| {
        let peak = base / (base + tip);
        (t / peak).powf(base) * ((1.0 - t) / (1.0 - peak)).powf(tip)
    };
    match outline {
        Outline::Ovate | Outline::Palmate => beta(0.55, 0.95),
        Outline::Obovate => beta(1.05, 0.55),
        Outline::Elliptic => beta(0.8, 0.85),
        Outline::Round => beta(0.42, 0.55) * (1.0 - 0.35 * smoothstep(0.75, 1.0, t)),
        Outline::Lanceolate => beta(0.5, 1.0),
        Outline::Deltoid => beta(0.45, 1.35),
    }
}

/// The approximate signed distance to the edge of a leaf with one midrib, positive inside.
fn pinnate(material: &Material, point: Vec2, width: f32) -> f32 {
    let (out, t) = (point.x.abs(), point.y);
    if !(0.0..=1.0).contains(&t) {
        return -1.0;
    }
    let swept = t - 0.6 * SWEEP * out;
    let mut half_width = 0.5 * width * profile(material.outline, t);
    if material.lobes > 0 {
        let stagger = if point.x > 0.0 { 0.3 } else { 0.0 };
        let lobe = (PI * (swept * material.lobes as f32 + stagger)).sin().abs().powf(0.7);
        half_width *= 1.0 - material.lobe_depth * (1.0 - lobe) * smoothstep(1.0, 0.85, t);
    }
    if material.teeth > 0 {
        let teeth = material.teeth as f32;
        half_width -= (0.55 / teeth).min(0.3 * half_width) * (1.0 - (swept * teeth).rem_euclid(1.0));
    }
    half_width - out
}

/// A colour multiplier that draws the midrib and side veins, and shades the bulges between them.
pub fn blade_shade(point: Vec2, veins: f32) -> Vec3 {
    let out = point.x.abs();
    let stagger = if point.x > 0.0 { 0.35 } else { 0.0 };
    let phase = (point.y - SWEEP * out - 0.8 * out * out) * veins + stagger;
    let between = (phase - phase.round()).abs() * 2.0;
    let side_vein = if veins > 0.0 { smoothstep(0.014 * veins, 0.0, between) * (0.75 - out) } else { 0.0 };
    let midrib = smoothstep(0.016 * (1.15 - point.y), 0.002, out);
    let quilt = 0.88 + 0.2 * between.sqrt() + 0.09f32.copysign(point.x);
    Vec3::splat(quilt).lerp(VEIN_TINT, midrib.max(side_vein))
}

/// The signed distance (positive inside) and colour multiplier of a leaf whose lobes spread from one point.
fn palmate(material: &Material, point: Vec2) -> (f32, Vec3) {
    let from_hub = point - Vec2::new(0.0, 0.24);
    let (radius, angle) = (from_hub.length(), from_hub.x.atan2(from_hub.y).abs());
    let lobes = material.lobes.max(3) | 1;
    let spacing = 1.75 / (lobes / 2) as f32;
    let lobe = (angle / spacing).round().min((lobes / 2) as f32);
    let off_axis = (angle - lobe * spacing).abs();
    let tip = 0.75 - 0.26 * (lobe * spacing / 1.75).powf(1.3);
    let notch = (2.0 * off_axis / spacing).min(1.0);
    let teeth = if material.teeth > 0 { 0.11 * (notch * material.teeth as f32).fract() } else { 0.0 };
    let edge = tip
        * (1.0 - material.lobe_depth * notch.powf(1.2) + teeth * notch)
        * (1.0 - 0.85 * smoothstep(2.3, PI, angle));
    let local = Vec2::from_angle(off_axis).perp() * radius / tip;
    (0.6 * (edge - radius), blade_shade(local, material.veins as f32))
}

pub fn paint_flower(
    canvas: &mut Canvas,
    material: &Material,
    centre: Vec2,
    radius: f32,
    turn: f32,
    colour: Vec3,
) {
    let heart = material.accent_colour();
    canvas.fill([centre - radius, centre + radius], |point| {
        let (out, angle) = ((point - centre).length() / radius, (point - centre).to_angle() + turn);
        let across = 2.0 * ((angle / TAU * material.petals as f32).rem_euclid(1.0) - 0.5).abs();
        let edge = 0.35 + 0.65 * (1.0 - across.powf(2.6)).max(0.0).sqrt();
        let streaks = 1.0 - 0.06 * (across * 14.0).sin().abs() - 0.25 * smoothstep(0.8, 1.0, across);
        // Petals are more saturated toward the centre, where the colour is multiplied by its own hue.
        let petal =
            colour * (colour / colour.max_element().max(1e-3)).lerp(Vec3::ONE, smoothstep(0.15, 0.8, out));
        let stamens = smoothstep(0.6, 0.9, (angle * 13.0).sin()) * smoothstep(0.36, 0.3, out);
        ((petal * streaks).lerp(heart, smoothstep(0.17, 0.12, out).max(stamens)), (edge - out) * radius)
    });
}
