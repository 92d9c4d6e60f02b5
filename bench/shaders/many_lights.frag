// Rippled metal under every light of the world, with no texture.
#include "world.glsl"
#include "lighting.glsl"
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    Surface surface;
    surface.position = vec3(uv.x * 32.0 - 16.0, 0.0, uv.y * 18.0 - 9.0);
    vec2 ripple = 0.3 * sin(surface.position.xz * 3.0);
    surface.normal = normalize(vec3(ripple.x, 1.0, ripple.y));
    surface.to_eye = normalize(world.eye.xyz - surface.position);
    surface.albedo = vec3(0.9, 0.7, 0.5);
    surface.roughness = 0.3 + 0.5 * uv.x;
    surface.metalness = uv.y;
    vec3 color = point_lights(surface);
    result = vec4(pow(color / (1.0 + color), vec3(1.0 / 2.2)), 1.0);
}
