#include "world.glsl"
layout(location = 0) in vec3 position;

void main() {
    gl_Position = world.shadow_projection * (object.model * vec4(position, 1.0));
}
