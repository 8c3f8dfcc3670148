// Section billboards. A section is a part of a plant, such as a bough, baked from three sides. It is
// drawn as two quads, for the two baked views that face the eye most. A spray is a small section.
//
// Fixed crossed quads thin to nothing edge-on. These turn to face the eye in the space where the
// section's box is a cube. A flat frond's quad then hardly moves, a round tuft's turns fully, and
// either covers about what the section itself would.
#include "render/trees/billboard.inc.wgsl"

struct SectionCard {
    centre: vec3f,
    // The box's size in texels: ten bits for each axis.
    texels: u32,
    // Each axis runs from the centre to a face of the box. Each tile is the atlas origin of the view
    // along that axis.
    x_axis: vec3f,
    x_tile: u32,
    y_axis: vec3f,
    y_tile: u32,
    z_axis: vec3f,
    z_tile: u32,
    // The coverage from 13 directions, a byte each, and then that of the three baked views. See
    // `src/impostor/coverage.rs`.
    coverage: vec4u,
    // Its place among its level's cards, and how many those are.
    number: u32,
    count: u32,
    // A spray shows the views of another, which may have stood in more or less of the crown's shade.
    shade: f32,
}

@group(1) @binding(2) var<storage> cards: array<SectionCard>;

struct Varyings {
    @builtin(position) position: vec4f,
    // In the atlas, in texels of the mip.
    @location(0) texel: vec2f,
    @location(1) outward: vec3f,
    @location(2) @interpolate(flat) fade_and_seeds: vec4f,
    // The centres of the tile's first and last texels.
    @location(3) @interpolate(flat) tile: vec4f,
    @location(4) @interpolate(flat) right_and_mip: vec4f,
    @location(5) @interpolate(flat) up_and_side: vec4f,
    @location(6) @interpolate(flat) tint_and_depth: vec4f,
    @location(7) @interpolate(flat) outward_per_m_and_translucency: vec4f,
    // Its motion vector. Then what each metre toward the eye comes to: as a share of the distance, and in pixels.
    @location(8) @interpolate(flat) motion_and_scales: vec4f,
}

fn unit_axis(axis: u32) -> vec3f {
    return vec3f(vec3(axis % 3u) == vec3(0u, 1u, 2u));
}

// How much the section covers, seen along a direction whose components are each -1, 0 or 1.
fn coverage_along(table: vec4u, direction: vec3f) -> f32 {
    let index = u32(abs(dot(direction, vec3(9.0, 3.0, 1.0)))) - 1u;
    let pair = select(table.xy, table.zw, index >= 8u);
    return exp2(f32((select(pair.x, pair.y, (index & 4u) != 0u) >> (8u * (index % 4u))) & 0xffu) / COVERAGE_STEPS_PER_DOUBLING);
}

// Along `direction`: the area that the section covers, and the area of the ellipsoid inside its box.
fn areas_along(table: vec4u, lengths: vec3f, direction: vec3f) -> vec2f {
    return vec2(coverage_along(table, direction), 1.0) * length(normalize(direction) / lengths);
}

// Coverage from any direction: interpolates the four table entries round it, on a quarter of a cube face.
fn coverage_toward(table: vec4u, lengths: vec3f, direction: vec3f) -> f32 {
    let axis = largest_axis(abs(direction));
    let middle = unit_axis(axis);
    let on_cube = direction / dot(direction, middle);
    let first = sign(on_cube) * unit_axis(axis + 1u);
    let second = sign(on_cube) * unit_axis(axis + 2u);
    let angles = atan(vec2(dot(on_cube, first), dot(on_cube, second))) * 4.0 / PI;
    let near = mix(areas_along(table, lengths, middle), areas_along(table, lengths, middle + first), angles.x);
    let far = mix(areas_along(table, lengths, middle + second), areas_along(table, lengths, middle + first + second), angles.x);
    let areas = mix(near, far, angles.y);
    return areas.x / areas.y;
}

// Turns any vector by the shortest turn from `before` to `after`.
fn turned_onto(vector: vec3f, before: vec3f, after: vec3f) -> vec3f {
    let along = dot(vector, before);
    return turn_with(vector - along * before, before, after) + along * after;
}

fn largest_axis(parts: vec3f) -> u32 {
    return select(select(2u, 1u, parts.y >= parts.z), 0u, parts.x >= max(parts.y, parts.z));
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32, instance: Instance) -> Varyings {
    let tree = tree_of(instance);
    let card = cards[instance.index];
    let is_second = (corner & 4u) != 0u;
    let place = 2.0 * vec2f(vec2(corner, corner >> 1u) & vec2(1u)) - 1.0;
    let box = mat3x3(world_from_plant_dir(tree, card.x_axis), world_from_plant_dir(tree, card.y_axis), world_from_plant_dir(tree, card.z_axis)) * tree.scale;
    let centre = tree.scale * world_from_plant_dir(tree, card.centre);

    let to_eye = toward_eye(tree.position + centre);
    let lengths = vec3(length(box[0]), length(box[1]), length(box[2]));
    let in_frame = to_eye * box / lengths;
    let in_box = normalize(in_frame / lengths);
    // Each view is weighted by the area that it covers, foreshortened.
    let coverage = vec3(coverage_along(card.coverage, unit_axis(0u)), coverage_along(card.coverage, unit_axis(1u)), coverage_along(card.coverage, unit_axis(2u)));
    let facing = abs(in_box) * coverage;
    let best = largest_axis(facing);
    let rivals = vec2(dot(facing, unit_axis(best + 1u)), dot(facing, unit_axis(best + 2u)));
    let second = best + select(2u, 1u, rivals.x >= rivals.y);
    let shares = rivals / dot(facing, unit_axis(best));
    let rival = max(shares.x, shares.y);
    let fair_share = rival / (1.0 + rival) * smoothstep(0.0, 0.08, abs(shares.x - shares.y));
    // Blending two views blurs them. So in a plant with many sections, each section switches view over a
    // narrow range of angles, placed at random. Summed over the crown, each view still gets its fair share.
    let width = min(mix(1.0, 0.2, smoothstep(20.0, 90.0, f32(card.count))), 25.0 / f32(card.count));
    let section_hash = hash_unit(card.number);
    let second_share = saturate((fair_share - (1.0 - width) * select(section_hash, 1.0 - section_hash, second % 3u < best)) / width);

    let axis = select(best, second, is_second) % 3u;
    let side = select(-1.0, 1.0, dot(in_box, unit_axis(axis)) > 0.0);
    let turned_right = box * turn_with(unit_axis(axis + 1u), side * unit_axis(axis), in_box);
    let turned_up = box * turn_with(unit_axis(axis + 2u), side * unit_axis(axis), in_box);
    // The quad grows or shrinks to what the section covers from here, mostly across its narrow side.
    let true_coverage = coverage_toward(card.coverage, lengths, in_frame);
    let gain = log2(true_coverage) - f32((card.coverage.w >> (8u + 8u * axis)) & 0xffu) / COVERAGE_STEPS_PER_DOUBLING;
    let widths = vec2(length(cross(turned_right, to_eye)), length(cross(turned_up, to_eye)));
    let gains = exp2(gain * widths.yx * widths.yx / dot(widths, widths));
    let right = turned_right * gains.x;
    let up = turned_up * gains.y;
    // The sum of the visible normals is linear in the view direction. So each view's normals keep their
    // baked axes, and are turned only to make up for the third view, which is not drawn.
    let drawn = unit_axis(best) + unit_axis(second);
    let axes = mat3x3(box[0] / lengths.x, box[1] / lengths.y, box[2] / lengths.z);
    let in_pair = normalize(in_frame * drawn);
    let normal_scale = dot(facing, drawn) / true_coverage / length(in_frame * drawn);
    let normal_right = axes * turned_onto(unit_axis(axis + 1u), in_pair, in_frame) * normal_scale;
    let normal_up = axes * turned_onto(unit_axis(axis + 2u), in_pair, in_frame) * normal_scale;

    // A quad with no share of the pixels collapses to a point.
    let has_share = second_share != select(1.0, 0.0, is_second);
    let offset = centre + select(vec3(0.0), place.x * right + place.y * up, has_share);

    let fade = unpack2x16unorm(tree.fade);
    let split = mix(fade.y, fade.x, second_share);
    let texels = vec3f((vec3(card.texels) >> vec3(0u, 10u, 20u)) & vec3(1023u));
    let size = vec2(dot(texels, unit_axis(axis + 1u)), dot(texels, unit_axis(axis + 2u)));
    let origin = unpack_u16_pair(select(select(card.z_tile, card.y_tile, axis == 1u), card.x_tile, axis == 0u));
    let distance_m = distance(view.eye, tree.position + centre);
    let texels_per_px = sqrt(size.x * size.y / (4.0 * length(right) * length(up))) / px_per_m_at(distance_m);
    let seed = hash_unit(card.number + tree.tint);
    let mip = floor(mip_for(texels_per_px, SECTION_MIPS) + MIP_FADE * fract(seed + view.dither_phase.y));
    let tile = vec4(vec2f(origin), vec2f(origin) + size) * exp2(-mip);

    let clip = clip_of(tree.position, in_wind(tree, offset));
    return Varyings(
        clip,
        mix(tile.xy, tile.zw, 0.5 + vec2(0.5, -0.5) * place),
        outward_of(tree, offset),
        vec4(select(vec2(fade.x, split), vec2(split, fade.y), is_second), seed, seed_of(tree)),
        tile + vec4(0.5, 0.5, -0.5, -0.5),
        vec4(normal_right, mip),
        vec4(normal_up, side),
        vec4(card.shade * tint_of(tree), length(box * in_box)),
        vec4(outward_of(tree, offset + to_eye) - outward_of(tree, offset), variants[variant_of(tree)].translucency),
        vec4(motion_of(clip, wind_step(tree, centre)), 1.0 / distance_m, px_per_m_at(distance_m)),
    );
}

struct Texel {
    colour: vec4f,
    normal_depth: NormalDepth,
    lift_m: f32,
}

fn kept_texel(in: Varyings) -> Texel {
    let mip = in.right_and_mip.w;
    let texel = snapped(clamp(in.texel, in.tile.xy, in.tile.zw));
    let colour = filtered(atlas_colour, texel, mip);
    if !passes_alpha_test(colour.a, dither(in.position.xy, in.fade_and_seeds.zw), in.fade_and_seeds) {
        discard;
    }
    let normal_depth = normal_depth_at(vec2u(texel), u32(mip));
    return Texel(colour, normal_depth, normal_depth.depth * in.tint_and_depth.w);
}

fn surface_of(in: Varyings, texel: Texel) -> GBufferSample {
    let right = in.right_and_mip.xyz;
    let up = in.up_and_side.xyz;
    let side = in.up_and_side.w;
    let card = Card(right, up, side * cross(right, up) / length(up), side, in.outward, in.outward_per_m_and_translucency.xyz, in.tint_and_depth.rgb, in.outward_per_m_and_translucency.w, 0.0);
    return baked_surface(card, texel.colour, texel.normal_depth, texel.lift_m);
}

// A large card writes the depth of what it shows, so that it meets limbs and neighbours where the mesh would.
@fragment
fn deep(in: Varyings) -> GBufferWithDepth {
    let texel = kept_texel(in);
    return with_depth(pack_gbuffer(surface_of(in, texel), in.motion_and_scales.xy, 0.0), in.position.z / max(1.0 - texel.lift_m * in.motion_and_scales.z, 0.1));
}

// Writing depth would stop the GPU from rejecting hidden fragments early. So a small card stays flat,
// and only the lighting is told where its texel really is.
@fragment
fn shallow(in: Varyings) -> GBufferTexel {
    let texel = kept_texel(in);
    return pack_gbuffer(surface_of(in, texel), in.motion_and_scales.xy, texel.lift_m * in.motion_and_scales.w);
}

@fragment
fn shadow(in: Varyings) -> @builtin(frag_depth) f32 {
    return in.position.z + kept_texel(in).lift_m * view.depth_scale;
}

@fragment
fn count(in: Varyings) {
    atomicAdd(&fragments.sections[counter_for(in.position.xy)], 1u);
}
