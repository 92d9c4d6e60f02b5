// Raises a flat mesh by a height map.
#include "world.glsl"
layout(triangles, fractional_even_spacing, cw) in;
layout(set = 1, binding = 0) uniform sampler2D heights;
layout(location = 0) in vec3 in_position[];
layout(location = 2) in vec2 in_uv[];
layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

float height(vec2 at) {
    return 1.5 * textureLod(heights, at, 0.0).r;
}

void main() {
    position = mat3(in_position[0], in_position[1], in_position[2]) * gl_TessCoord;
    uv = mat3x2(in_uv[0], in_uv[1], in_uv[2]) * gl_TessCoord;
    float here = height(uv);
    position.y += here;
    normal = vec3(here - height(uv + vec2(0.01, 0.0)), 0.5, here - height(uv + vec2(0.0, 0.01)));
    gl_Position = world.view_projection * vec4(position, 1.0);
}
