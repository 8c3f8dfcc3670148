// How much of the sky reaches a point inside the crown. The including shader binds `meshing` and
// the grid `openness`.

fn openness_at(position: vec3f) -> f32 {
    let last = f32(OPENNESS_CELLS - 1u);
    let at = clamp((position - meshing.grid_origin) * meshing.cells_per_m - 0.5, vec3(0.0), vec3(last - 1e-3));
    let within = fract(at);
    let strides = vec3(1u, OPENNESS_CELLS, OPENNESS_CELLS * OPENNESS_CELLS);
    let near = dot(vec3u(at), strides) + vec4(0u, 1u, strides.y, strides.y + 1u);
    let far = near + strides.z;
    let slab = mix(
        vec4(openness[near.x], openness[near.y], openness[near.z], openness[near.w]),
        vec4(openness[far.x], openness[far.y], openness[far.z], openness[far.w]),
        within.z,
    );
    let row = mix(slab.xy, slab.zw, within.y);
    return mix(1.0, mix(row.x, row.y, within.x), meshing.life);
}
