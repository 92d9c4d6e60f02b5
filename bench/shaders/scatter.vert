// Vertices strewn over the viewport. Those of one primitive lie near each other.
layout(push_constant) uniform Scatter { uint corners; float spread; };
layout(location = 0) out vec4 color;

vec3 random(uint seed) {
    uvec3 bits = (seed + 1u) * uvec3(2654435769u, 2246822519u, 3266489917u);
    bits = (bits ^ bits >> 15u) * 668265263u;
    return vec3((bits ^ bits >> 13u) >> 8u) / 16777216.0;
}

void main() {
    vec3 shared_by_corners = random(gl_VertexIndex / corners), own = random(~uint(gl_VertexIndex));
    color = vec4(own, 0.7);
    gl_Position = vec4(shared_by_corners.xy * 1.98 - 0.99 + (own.xy - 0.5) * spread, 0.5, 1.0);
    gl_PointSize = 1.0 + floor(4.0 * shared_by_corners.z);
}
