// Lights three views of a tree, and blends them. Alpha is coverage. GLSL ES 3.00.
precision highp float;

uniform sampler2D colours;
uniform sampler2D normals;
uniform float lastMip;
uniform vec3 sunLight;
uniform vec3 skyLight;

in vec2 places[3];
flat in vec2 parallaxes[3];
flat in vec4 rectangles[3];
flat in vec3 suns[3];
flat in vec3 weights;

out vec4 fragment;

// Tiles have no gutter, so a lookup stays half a texel inside its own.
vec4 look(sampler2D atlas, vec4 rectangle, vec2 place, float mip) {
    vec2 margin = vec2(0.5 * exp2(ceil(mip)));
    vec2 texel = clamp((0.5 + vec2(0.5, -0.5) * place) * rectangle.zw, margin, rectangle.zw - margin);
    return textureLod(atlas, (rectangle.xy + texel) / vec2(textureSize(atlas, 0)), mip);
}

void main() {
    vec4 sum = vec4(0.0);
    for (int n = 0; n < 3; n++) {
        vec2 texel = 0.5 * places[n] * rectangles[n].zw;
        float mip = clamp(log2(max(length(dFdx(texel)), length(dFdy(texel)))), 0.0, lastMip);
        // One step along the ray to the baked depth makes the three views agree.
        float depth = 2.0 * look(normals, rectangles[n], places[n], min(mip + 1.0, lastMip)).a - 1.0;
        vec2 place = places[n] + depth * parallaxes[n];
        vec4 colour = look(colours, rectangles[n], place, mip);
        vec3 normal = 2.0 * look(normals, rectangles[n], place, mip).xyz - 1.0;

        // The normal is a mean, and is shorter where leaves point many ways. Some of those catch the sun.
        float cosine = dot(normal, suns[n]);
        float lit = 0.5 * (cosine + sqrt(cosine * cosine + 0.25 * max(1.0 - dot(normal, normal), 0.0)));
        // The crown shades its own far side.
        lit *= smoothstep(-0.4, 0.7, dot(vec3(place, depth), suns[n]));
        float isInside = step(max(abs(place.x), abs(place.y)), 1.0);
        sum += weights[n] * isInside * colour.a * vec4(colour.rgb * (sunLight * lit + skyLight), 1.0);
    }
    if (sum.a < 0.02) {
        discard;
    }
    fragment = vec4(pow(sum.rgb / sum.a, vec3(1.0 / 2.2)), sum.a);
}
