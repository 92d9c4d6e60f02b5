layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer X { float x[]; };
layout(binding = 1) readonly buffer Y { float y[]; };
layout(binding = 2) writeonly buffer Sum { float sum[]; };
layout(push_constant) uniform Arguments { uint count; float factor; };

void main() {
    uint i = gl_GlobalInvocationID.x;
    if (i < count) {
        sum[i] = factor * x[i] + y[i];
    }
}
