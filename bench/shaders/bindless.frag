#extension GL_EXT_nonuniform_qualifier : require
layout(push_constant) uniform Wall { uvec2 panels; uint texture_count; uint spacing; };
layout(binding = 0) uniform sampler samplers[];
layout(binding = 1) uniform texture2D textures[];
layout(location = 0) in vec2 uv;
layout(location = 1) flat in uint panel;
layout(location = 0) out vec4 result;

void main() {
    uint base = panel % texture_count * spacing;
    uvec2 patch_of_screen = uvec2(gl_FragCoord.xy) / 10u;
    uint decal = (patch_of_screen.x * 7u + patch_of_screen.y * 13u) % texture_count * spacing;
    result = mix(
        texture(sampler2D(textures[base], samplers[panel & 1u]), uv * 0.4),
        texture(nonuniformEXT(sampler2D(textures[nonuniformEXT(decal)], samplers[0])), uv * 0.7),
        0.3);
}
