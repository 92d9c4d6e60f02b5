#include "mesh_inputs.glsl"
layout(set = 1, binding = 0) uniform sampler2D puff;

void main() {
    float density = 1.0 - smoothstep(0.1, 0.5, distance(uv, vec2(0.5)));
    result = vec4(object.tint.rgb, object.tint.a * density * texture(puff, uv).r);
}
