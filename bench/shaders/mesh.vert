#include "world.glsl"
layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec2 in_uv;
layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

void main() {
    vec4 placed = object.model * vec4(in_position, 1.0);
    position = placed.xyz;
    normal = mat3(object.model) * in_normal;
    uv = in_uv * SALT;
    gl_Position = world.view_projection * placed;
}
