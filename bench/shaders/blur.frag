// One direction of a nine-tap Gaussian blur.
layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Blur { vec2 stride; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 result;

void main() {
    const float weights[5] = {0.2042, 0.1802, 0.1238, 0.0663, 0.0276};
    result = texture(source, uv) * weights[0];
    for (int i = 1; i < 5; i++) {
        result += texture(source, uv + stride * float(i)) * weights[i];
        result += texture(source, uv - stride * float(i)) * weights[i];
    }
}
