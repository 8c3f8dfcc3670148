// Turns a quad toward the eye, and maps it onto the three baked views that are nearest. GLSL ES 3.00.
precision highp float;

uniform mat4 projectionMatrix;
uniform mat4 viewMatrix;
uniform mat4 modelMatrix;
uniform vec3 cameraPosition;
uniform vec3 towardSun;
// A row for each tile of `atlas.json`: its origin and size, its centre and depth, its right, and its up.
uniform sampler2D tiles;
// Along each side of the grid of tiles.
uniform float views;

// The quad's corner, from -1 to 1.
in vec3 position;
in mat4 instanceMatrix;

// For each view: the place on its tile from -1 to 1, how that moves with the baked depth, the tile's
// texels, and the sun along the tile's axes.
out vec2 places[3];
flat out vec2 parallaxes[3];
flat out vec4 rectangles[3];
flat out vec3 suns[3];
flat out vec3 weights;

vec4 tile(vec2 cell, int column) {
    return texelFetch(tiles, ivec2(column, int(cell.y * views + cell.x)), 0);
}

void main() {
    mat4 worldFromPlant = modelMatrix * instanceMatrix;
    mat4 plantFromWorld = inverse(worldFromPlant);
    vec3 towardEye = normalize((plantFromWorld * vec4(cameraPosition, 1.0)).xyz - tile(vec2(0.0), 1).xyz);
    vec3 sun = normalize(mat3(plantFromWorld) * towardSun);

    // The views lie on a half octahedron. Each square of its grid is two triangles.
    vec2 onOctahedron = towardEye.xz / max(abs(towardEye.x) + max(towardEye.y, 0.0) + abs(towardEye.z), 1e-6);
    vec2 cell = (0.5 + 0.5 * vec2(onOctahedron.x + onOctahedron.y, onOctahedron.x - onOctahedron.y)) * (views - 1.0);
    vec2 first = clamp(floor(cell), 0.0, views - 2.0);
    vec2 within = cell - first;
    vec2 cells[3] = vec2[](first, first + (within.x > within.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0)), first + 1.0);
    weights = vec3(1.0 - max(within.x, within.y), abs(within.x - within.y), min(within.x, within.y));

    vec3 centre = vec3(0.0);
    vec2 halfSize = vec2(0.0);
    for (int n = 0; n < 3; n++) {
        centre += weights[n] * tile(cells[n], 1).xyz;
        halfSize = max(halfSize, vec2(length(tile(cells[n], 2)), length(tile(cells[n], 3))));
    }
    vec3 right = normalize(vec3(towardEye.z + 1e-6, 0.0, -towardEye.x));
    vec3 point = centre + position.x * halfSize.x * right + position.y * halfSize.y * cross(towardEye, right);

    for (int n = 0; n < 3; n++) {
        mat2x3 axes = mat2x3(tile(cells[n], 2).xyz, tile(cells[n], 3).xyz);
        mat3 frame = mat3(normalize(axes[0]), normalize(axes[1]), normalize(cross(axes[0], axes[1])));
        // Follow the eye's ray to the tile's plane.
        vec3 ray = towardEye / max(dot(towardEye, frame[2]), 0.5);
        vec3 offset = point - tile(cells[n], 1).xyz;
        vec2 squares = vec2(dot(axes[0], axes[0]), dot(axes[1], axes[1]));
        places[n] = (offset - ray * dot(offset, frame[2])) * axes / squares;
        parallaxes[n] = tile(cells[n], 1).w * ray * axes / squares;
        rectangles[n] = tile(cells[n], 0);
        suns[n] = sun * frame;
    }
    gl_Position = projectionMatrix * viewMatrix * worldFromPlant * vec4(point, 1.0);
}
