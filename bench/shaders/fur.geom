// Keeps each triangle, and grows a bent, tapering hair from it.
#include "world.glsl"
layout(triangles) in;
layout(triangle_strip, max_vertices = 8) out;
layout(location = 0) in vec3 in_position[];
layout(location = 1) in vec3 in_normal[];
layout(location = 2) in vec2 in_uv[];
layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;

void emit(vec3 at, int corner) {
    position = (object.model * vec4(at, 1.0)).xyz;
    normal = mat3(object.model) * in_normal[corner];
    uv = in_uv[corner];
    gl_Position = world.view_projection * vec4(position, 1.0);
    EmitVertex();
}

void main() {
    for (int corner = 0; corner < 3; corner++) {
        emit(in_position[corner], corner);
    }
    EndPrimitive();
    for (int vertex = 0; vertex < 5; vertex++) {
        float along = float(vertex / 2) / 2.0;
        vec3 root = mix(in_position[vertex % 2], in_position[2], along);
        emit(root + 0.04 * along * (in_normal[2] - vec3(0.0, along, 0.0)), vertex % 2);
    }
}
