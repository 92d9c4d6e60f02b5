// Each workgroup adds up 1,024 values: four in each invocation, then a tree in shared memory.
layout(local_size_x = 256) in;
layout(binding = 0) readonly buffer Values { float values[]; };
layout(binding = 1) writeonly buffer Sums { float sums[]; };
shared float partial[256];

void main() {
    uint local = gl_LocalInvocationID.x;
    float sum = 0.0;
    for (uint i = 0; i < 4; i++) {
        sum += values[gl_WorkGroupID.x * 1024 + i * 256 + local];
    }
    partial[local] = sum;
    barrier();
    for (uint stride = 128; stride > 0; stride >>= 1) {
        if (local < stride) {
            partial[local] += partial[local + stride];
        }
        barrier();
    }
    if (local == 0) {
        sums[gl_WorkGroupID.x] = partial[0];
    }
}
