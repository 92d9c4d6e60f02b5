// Three by three filtered comparisons, as engines soften the edge of a shadow.
#include "mesh_inputs.glsl"
layout(set = 1, binding = 0) uniform sampler2DShadow shadow_map;

void main() {
    vec2 place = 0.5 + 0.04 * position.xz + 0.03 * position.y;
    vec2 texel = 1.0 / vec2(textureSize(shadow_map, 0));
    float light = 0.0;
    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            light += texture(shadow_map, vec3(place + vec2(x, y) * texel, 0.5 + 0.05 * position.y)) / 9.0;
        }
    }
    result = vec4(vec3(0.2 + 0.7 * light) * (0.8 + 0.2 * normal), 1.0);
}
