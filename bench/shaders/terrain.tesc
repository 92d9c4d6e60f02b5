// Cuts each edge by how large it looks from the eye.
#include "world.glsl"
layout(vertices = 3) out;
layout(location = 0) in vec3 in_position[];
layout(location = 2) in vec2 in_uv[];
layout(location = 0) out vec3 position[];
layout(location = 2) out vec2 uv[];

void main() {
    int corner = gl_InvocationID;
    position[gl_InvocationID] = (object.model * vec4(in_position[corner], 1.0)).xyz;
    uv[gl_InvocationID] = in_uv[corner];
    barrier();
    vec3 from = position[(corner + 1) % 3], to = position[(corner + 2) % 3];
    gl_TessLevelOuter[corner] = 125.0 * distance(from, to) / distance(0.5 * (from + to), world.eye.xyz);
    barrier();
    if (corner == 0) {
        gl_TessLevelInner[0] = (gl_TessLevelOuter[0] + gl_TessLevelOuter[1] + gl_TessLevelOuter[2]) / 3.0;
    }
}
