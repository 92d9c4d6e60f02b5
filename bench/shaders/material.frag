// A game's usual material: two textures, a sun with filtered shadows, point lights and fog.
#include "mesh_inputs.glsl"
#include "lighting.glsl"
layout(set = 1, binding = 0) uniform sampler2D albedo_map;
layout(set = 1, binding = 1) uniform sampler2D roughness_map;
layout(set = 1, binding = 2) uniform sampler2DShadow shadow_map;

float sunlight() {
    vec3 seen = (world.shadow_projection * vec4(position, 1.0)).xyz;
    vec2 texel = 1.0 / vec2(textureSize(shadow_map, 0));
    float sum = 0.0;
    for (int y = 0; y < 2; y++) {
        for (int x = 0; x < 2; x++) {
            vec2 offset = (vec2(x, y) - 0.5) * texel;
            sum += texture(shadow_map, vec3(seen.xy * 0.5 + 0.5 + offset, seen.z - 0.002));
        }
    }
    return sum / 4.0;
}

void main() {
    vec2 finish = texture(roughness_map, uv).rg;
    Surface surface;
    surface.position = position;
    surface.normal = normalize(normal);
    surface.to_eye = normalize(world.eye.xyz - position);
    surface.albedo = texture(albedo_map, uv).rgb * object.tint.rgb;
    surface.roughness = 0.3 + 0.6 * finish.r;
    surface.metalness = 0.4 * finish.g;

    vec3 color = surface.albedo * 0.15 * SALT + point_lights(surface);
    color += reflected(surface, world.to_sun.xyz, vec3(5.0, 4.6, 4.0)) * sunlight();
    float fog = 1.0 - exp(-0.002 * distance(world.eye.xyz, position));
    result = vec4(mix(color, vec3(0.5, 0.6, 0.8), fog), 1.0);
}
