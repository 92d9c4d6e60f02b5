#include "mesh_inputs.glsl"
layout(set = 1, binding = 0) uniform sampler2D base;
layout(set = 1, binding = 1) uniform sampler2D detail;

void main() {
    result = texture(base, uv) * (0.5 + texture(detail, uv * 3.0));
}
