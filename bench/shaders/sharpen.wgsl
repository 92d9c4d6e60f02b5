@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var sharpened: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
    let size = vec2i(textureDimensions(source));
    let center = vec2i(id.xy);
    if any(center >= size) {
        return;
    }
    var weights = array(-0.1, -0.3, -0.1, -0.3, 2.6, -0.3, -0.1, -0.3, -0.1);
    var sum = vec3f(0.0);
    for (var y = -1; y <= 1; y++) {
        for (var x = -1; x <= 1; x++) {
            let at = clamp(center + vec2i(x, y), vec2i(0), size - 1);
            sum += textureLoad(source, at, 0).rgb * weights[(y + 1) * 3 + x + 1];
        }
    }
    textureStore(sharpened, center, vec4f(sum, 1.0));
}
