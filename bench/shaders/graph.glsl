// The kinds of node in a generated material graph. `workloads/compile.rs` writes the `main`.
#include "mesh_inputs.glsl"
layout(set = 1, binding = 0) uniform sampler2D base;

vec4 overlay(vec4 a, vec4 b, float amount) {
    vec4 blended = mix(2.0 * a * b, 1.0 - 2.0 * (1.0 - a) * (1.0 - b), a);
    return mix(a, blended, amount);
}

vec4 wave(vec4 a, vec4 b, float amount) {
    return mix(a, 0.5 + 0.5 * sin(b.yzwx + uv.xyxy * 6.0 + amount * 6.0), 0.4);
}

vec4 layer(vec4 a, vec4 b, float amount) {
    return mix(mix(a, b, 0.5), texture(base, uv * amount + amount), 0.4);
}

vec4 rim(vec4 a, vec4 b, float amount) {
    float facing = abs(dot(normalize(normal), normalize(world.eye.xyz - position)));
    return mix(a, b, pow(max(1.0 - facing, 0.001), 1.0 + amount));
}

vec4 mask(vec4 a, vec4 b, float amount) {
    if (a.x > amount) {
        return mix(a, b.zxyw, smoothstep(0.0, 1.0, a.x - amount));
    }
    return a;
}

vec4 desaturate(vec4 a, vec4 b, float amount) {
    return mix(a, vec4(dot(b.rgb, vec3(0.2126, 0.7152, 0.0722))), 0.3 * amount);
}
