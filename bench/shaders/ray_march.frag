// Sphere tracing through a field of shapes. Neighbouring rays stop after different numbers of steps.
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

float distance_to_scene(vec3 point) {
    vec3 cell = vec3(mod(point.x, 4.0) - 2.0, point.y - 0.8, mod(point.z, 4.0) - 2.0);
    float box = length(max(abs(cell) - 0.55, 0.0)) - 0.1;
    float ball = length(cell - vec3(0.0, 0.9, 0.0)) - 0.5;
    return min(point.y, min(box, ball));
}

vec3 normal_at(vec3 point, float here) {
    const vec2 nudge = vec2(0.01, 0.0);
    return normalize(vec3(distance_to_scene(point + nudge.xyy),
                          distance_to_scene(point + nudge.yxy),
                          distance_to_scene(point + nudge.yyx)) - here);
}

void main() {
    const vec3 SKY = vec3(0.6, 0.75, 0.95);
    const vec3 eye = vec3(0.3, 3.5, 0.0);
    vec3 ray = normalize(vec3((uv.x - 0.4) * 1.78, 0.15 - uv.y, 1.0));
    result = vec4(SKY, 1.0);
    float travelled = 0.0;
    for (int i = 0; i < 64 && travelled < 40.0; i++) {
        vec3 point = eye + ray * travelled;
        float clearance = distance_to_scene(point);
        if (clearance < 0.002 * travelled) {
            float diffuse = max(dot(normal_at(point, clearance), vec3(0.48, 0.8, -0.36)), 0.0);
            vec3 albedo = point.y < 0.1 ? vec3(0.4, 0.6, 0.3) : vec3(0.9, 0.5, 0.3);
            result.rgb = mix(SKY, albedo * (0.2 + diffuse), exp(-0.002 * travelled * travelled));
            break;
        }
        travelled += clearance;
    }
}
