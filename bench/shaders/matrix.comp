const uint TILE = 16;
layout(local_size_x = TILE, local_size_y = TILE) in;
layout(binding = 0) readonly buffer A { float a[]; };
layout(binding = 1) readonly buffer B { float b[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };
layout(binding = 3) uniform Shape { uint size; };
shared float tile_a[TILE][TILE];
shared float tile_b[TILE][TILE];

void main() {
    uvec2 local = gl_LocalInvocationID.xy;
    uint column = gl_GlobalInvocationID.x, row = gl_GlobalInvocationID.y;
    float sum = 0.0;
    for (uint start = 0; start < size; start += TILE) {
        tile_a[local.y][local.x] = a[row * size + start + local.x];
        tile_b[local.y][local.x] = b[(start + local.y) * size + column];
        barrier();
        for (uint k = 0; k < TILE; k++) {
            sum += tile_a[local.y][k] * tile_b[k][local.x];
        }
        barrier();
    }
    product[row * size + column] = sum;
}
