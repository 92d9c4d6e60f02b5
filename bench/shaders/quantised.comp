#extension GL_EXT_shader_explicit_arithmetic_types : require
#extension GL_EXT_control_flow_attributes : require
#extension GL_KHR_shader_subgroup_arithmetic : require

// A workgroup multiplies one row of weights by a few vectors, as a language model does for each token.
const uint INVOCATIONS = 32, VECTORS = 4;
layout(local_size_x = INVOCATIONS) in;

// 32 weights of four bits, which share a scale. A byte holds two that are 16 apart.
struct Block {
    float16_t scale;
    uint8_t pairs[16];
};
layout(binding = 0) readonly buffer Weights { Block blocks[]; };
layout(binding = 1) readonly buffer Vectors { vec4 vectors[]; };
layout(binding = 2) writeonly buffer Product { vec4 product[]; };
layout(binding = 3) uniform Shape { uint blocks_per_row; };
shared vec4 parts[INVOCATIONS];

void main() {
    uint row = gl_WorkGroupID.x, own = gl_LocalInvocationID.x, quarter = own % 4;
    vec4 sums = vec4(0.0);
    for (uint column = own / 4; column < blocks_per_row; column += INVOCATIONS / 4) {
        uint block = row * blocks_per_row + column;
        uvec4 pairs;
        [[unroll]] for (uint i = 0; i < 4; i++) pairs[i] = blocks[block].pairs[4 * quarter + i];
        vec4 low = vec4(pairs & 15u) - 8.0, high = vec4(pairs >> 4) - 8.0;
        float scale = blocks[block].scale;
        [[unroll]] for (uint vector = 0; vector < VECTORS; vector++) {
            uint at = (vector * blocks_per_row + column) * 8 + quarter;
            sums[vector] += scale * (dot(low, vectors[at]) + dot(high, vectors[at + 4]));
        }
    }
    parts[gl_SubgroupID] = subgroupAdd(sums);
    barrier();
    if (own == 0) {
        vec4 total = vec4(0.0);
        for (uint part = 0; part < gl_NumSubgroups; part++) total += parts[part];
        product[row] = total;
    }
}
