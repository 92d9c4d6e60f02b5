// Shrinks the scene to a quarter of its width and height, keeping what is bright.
layout(binding = 0) uniform sampler2D scene;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    vec3 sum = textureOffset(scene, uv, ivec2(-1, -1)).rgb + textureOffset(scene, uv, ivec2(1, -1)).rgb
        + textureOffset(scene, uv, ivec2(-1, 1)).rgb + textureOffset(scene, uv, ivec2(1, 1)).rgb;
    result = vec4(max(sum / 4.0 - 0.8, 0.0), 1.0);
}
