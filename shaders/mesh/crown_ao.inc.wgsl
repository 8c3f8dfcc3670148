// Ambient occlusion: how much of the sky reaches a point inside the crown. The including shader binds `meshing` and
// the grid `crown_ao`.

fn crown_ao_at(position: vec3f) -> f32 {
    let last = f32(CROWN_AO_CELLS - 1u);
    let at = clamp((position - meshing.grid_origin) * meshing.cells_per_m - 0.5, vec3(0.0), vec3(last - 1e-3));
    let within = fract(at);
    let strides = vec3(1u, CROWN_AO_CELLS, CROWN_AO_CELLS * CROWN_AO_CELLS);
    let near = dot(vec3u(at), strides) + vec4(0u, 1u, strides.y, strides.y + 1u);
    let far = near + strides.z;
    let slab = mix(
        vec4(crown_ao[near.x], crown_ao[near.y], crown_ao[near.z], crown_ao[near.w]),
        vec4(crown_ao[far.x], crown_ao[far.y], crown_ao[far.z], crown_ao[far.w]),
        within.z,
    );
    let row = mix(slab.xy, slab.zw, within.y);
    return mix(1.0, mix(row.x, row.y, within.x), meshing.life);
}
