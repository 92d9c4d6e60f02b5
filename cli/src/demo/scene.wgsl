struct Transforms {
    world_to_clip: mat4x4f,
    model_to_world: mat4x4f,
}

struct Varyings {
    @builtin(position) position: vec4f,
    @location(0) world: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) tint: vec3f,
}

var<immediate> transforms: Transforms;
@group(0) @binding(0) var tiles: texture_2d<f32>;
@group(0) @binding(1) var trilinear: sampler;

const EYE = vec3f(0.0, 2.2, 5.2);
const TOWARDS_LIGHT = vec3f(-0.48, 0.8, 0.36);

@vertex
fn vertex(@location(0) position: vec3f, @location(1) normal: vec3f, @location(2) uv: vec2f, @location(3) tint: vec3f) -> Varyings {
    let world = transforms.model_to_world * vec4f(position, 1.0);
    let turned = transforms.model_to_world * vec4f(normal, 0.0);
    return Varyings(transforms.world_to_clip * world, world.xyz, turned.xyz, uv, tint);
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4f {
    let normal = normalize(in.normal);
    let halfway = normalize(normalize(EYE - in.world) + TOWARDS_LIGHT);
    let diffuse = 0.4 + 0.6 * max(dot(normal, TOWARDS_LIGHT), 0.0);
    let highlight = 0.5 * pow(max(dot(normal, halfway), 0.001), 48.0);
    let surface = textureSample(tiles, trilinear, in.uv).rgb * in.tint;
    return vec4f(surface * diffuse + highlight, 1.0);
}
