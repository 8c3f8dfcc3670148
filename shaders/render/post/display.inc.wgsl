// Tone mapping: from HDR light to what a display shows.

// As on film, a little of each colour spills into the others, so that bright things pale and do not glow.
const CROSSTALK = 0.08;

// A filmic curve: a toe that deepens the shadows, and a long shoulder. It is a ratio of two quadratics.
fn tone_mapped(light: vec3f) -> vec3f {
    let x = mix(max(light, vec3(0.0)), vec3(dot(light, vec3(1.0 / 3.0))), CROSSTALK);
    return saturate(1.06 * x * (x + 0.36) / (x * (x + 0.95) + 0.68));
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
