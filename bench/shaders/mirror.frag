// Light from an environment: a sharp reflection, and a blurred one for the diffuse part.
#include "mesh_inputs.glsl"
layout(set = 1, binding = 0) uniform samplerCube sky;

void main() {
    vec3 rippled = normal + 0.2 * abs(fract(position * 0.5) - 0.5);
    vec3 reflection = reflect(position - world.eye.xyz, normalize(rippled));
    result = mix(texture(sky, reflection), textureLod(sky, rippled, 3.5), 0.3);
}
