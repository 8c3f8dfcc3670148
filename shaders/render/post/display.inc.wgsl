// Tone mapping: from HDR light to what a display shows.

// A film-like curve that rolls off the highlights, with a little more contrast in the shadows.
fn tone_mapped(light: vec3f) -> vec3f {
    let shoulder = 1.0 - exp(-max(light, vec3(0.0)));
    return shoulder * (0.6 + 0.4 * sqrt(shoulder));
}

// Ian Taylor's fit of the power curve by square roots, which is within a quarter of an 8-bit step.
fn srgb_from_linear(colour: vec3f) -> vec3f {
    let root = sqrt(colour);
    let curve = 0.6620027 * root + 0.6841221 * sqrt(root) - 0.3235836 * sqrt(sqrt(root)) - 0.02254115 * colour;
    return select(curve, 12.92 * colour, colour <= vec3(0.0031308));
}

// Alpha is coverage, and the light is premultiplied by it.
fn display_colour(light: vec4f, encodes_srgb: u32) -> vec4f {
    let colour = tone_mapped(light.rgb / max(light.a, 1e-8));
    return vec4(select(colour, srgb_from_linear(colour), encodes_srgb != 0u), light.a);
}
