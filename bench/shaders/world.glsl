// What every shader of a three-dimensional scene knows. It mirrors `assets/world.rs`.
struct Light {
    vec4 position;
    vec4 color;
};

layout(set = 0, binding = 0) uniform World {
    mat4 view_projection;
    mat4 shadow_projection;
    vec4 eye;
    vec4 to_sun;
    int light_count;
    Light lights[16];
} world;

layout(push_constant) uniform Object {
    mat4 model;
    vec4 tint;
} object;
