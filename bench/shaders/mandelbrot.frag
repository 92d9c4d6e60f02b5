layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    const int LIMIT = 128;
    vec2 c = vec2(-0.65, 0.0) + (uv - 0.5) * vec2(3.2, 1.8);
    vec2 z = vec2(0.0);
    int steps = 0;
    while (steps < LIMIT && dot(z, z) < 4.0) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
        steps++;
    }
    vec3 color = 0.5 + 0.5 * cos(float(steps) * 0.12 + vec3(3.0, 3.6, 4.2));
    result = vec4(steps == LIMIT ? vec3(0.0) : color, 1.0);
}
