// Each instance is a translucent rectangle over the whole viewport, with a colour at each corner.
layout(location = 0) out vec4 color;

void main() {
    const vec2 corners[6] = {{0, 0}, {1, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 1}};
    vec2 corner = corners[gl_VertexIndex];
    float phase = float(gl_InstanceIndex) * 0.9 + corner.x * 2.0 + corner.y * 3.5;
    color = vec4(0.5 + 0.5 * cos(phase + vec3(0.0, 2.1, 4.2)), 0.2 + 0.3 * corner.x);
    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);
}
