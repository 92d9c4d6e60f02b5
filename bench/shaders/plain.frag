#include "mesh_inputs.glsl"

void main() {
    float diffuse = max(dot(normalize(normal), world.to_sun.xyz), 0.0);
    result = vec4(object.tint.rgb * (0.2 + 0.8 * diffuse), 1.0);
}
