layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D bloom;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    vec3 color = texture(scene, uv).rgb + 0.5 * texture(bloom, uv).rgb;
    color *= 1.0 - 0.8 * dot(uv - 0.5, uv - 0.5);
    result = vec4(color * (2.51 * color + 0.03) / (color * (2.43 * color + 0.59) + 0.14), 1.0);
}
