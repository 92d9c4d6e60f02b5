#include "mesh_inputs.glsl"
layout(set = 1, binding = 0) uniform sampler2D base;
layout(constant_id = 0) const bool SHINY = false;

void main() {
    vec3 unit_normal = normalize(normal);
    float diffuse = max(dot(unit_normal, world.to_sun.xyz), 0.0);
    result = texture(base, uv) * object.tint;
    result.rgb *= 0.3 + diffuse * SALT;
    if (SHINY) {
        vec3 halfway = normalize(normalize(world.eye.xyz - position) + world.to_sun.xyz);
        result.rgb += pow(max(dot(unit_normal, halfway), 0.0), 32.0);
    }
}
