layout(push_constant) uniform Wall { uvec2 panels; };
layout(location = 0) out vec2 uv;
layout(location = 1) flat out uint panel;

void main() {
    uv = vec2(0x32 >> gl_VertexIndex & 1, 0x2c >> gl_VertexIndex & 1);
    panel = gl_InstanceIndex;
    vec2 corner = (vec2(panel % panels.x, panel / panels.x) + uv) / vec2(panels);
    gl_Position = vec4(corner * 2.0 - 1.0, 0.0, 1.0);
}
