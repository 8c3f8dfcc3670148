struct Reconstruction {
    previous_from_ray: mat4x4f,
    jitter_px: vec2f,
    picture_size: vec2f,
    exposure_change: f32,
    most_frames: f32,
    is_still: u32,
    encodes_srgb: u32,
}
