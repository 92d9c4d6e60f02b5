// A field of pillars on a floor. A compute shader raises them, and the sun casts their shadows.

const SIDE = 8u;
const TO_SUN = vec3f(0.48, 0.8, 0.36);

struct Cameras {
    eye: mat4x4f,
    sun: mat4x4f,
}

struct Pillar {
    center: vec3f,
    half_size: vec3f,
    color: vec3f,
}

struct DrawArguments {
    vertex_count: u32,
    instance_count: atomic<u32>,
    first_vertex: u32,
    first_instance: u32,
}

@group(0) @binding(0) var<uniform> cameras: Cameras;
@group(0) @binding(1) var shadow_map: texture_depth_2d;
@group(0) @binding(2) var shadow_sampler: sampler_comparison;
@group(0) @binding(3) var<storage, read_write> pillars: array<Pillar>;
@group(0) @binding(4) var<storage, read_write> draw: DrawArguments;

var<workgroup> heights: array<f32, SIDE * SIDE>;

@compute @workgroup_size(SIDE, SIDE)
fn raise(@builtin(local_invocation_id) cell: vec3u, @builtin(local_invocation_index) index: u32) {
    heights[index] = f32(index * 37u % 11u) / 10.0;
    workgroupBarrier();
    let height = 0.1 + 0.5 * (heights[index] + heights[(index + SIDE) % (SIDE * SIDE)]);
    let place = (vec2f(cell.xy) - 3.5) * 1.3;
    let color = 0.55 + 0.4 * cos(height * 5.0 + vec3f(0.0, 2.0, 4.0));
    pillars[index] = Pillar(vec3f(place.x, height, place.y), vec3f(0.3, height, 0.3), color);
    atomicAdd(&draw.instance_count, 1u);
    if index == 0u {
        pillars[SIDE * SIDE] = Pillar(vec3f(0.0, -0.1, 0.0), vec3f(6.5, 0.1, 6.5), vec3f(0.7));
        atomicAdd(&draw.instance_count, 1u);
        draw.vertex_count = 36u;
    }
}

struct Corner {
    @builtin(vertex_index) index: u32,
    @location(0) center: vec4f,
    @location(1) half_size: vec4f,
    @location(2) color: vec4f,
}

// Each face of a box takes six vertices.
fn face_normal(corner: Corner) -> vec3f {
    var normal = vec3f(0.0);
    normal[corner.index / 12u] = select(1.0, -1.0, corner.index % 12u >= 6u);
    return normal;
}

fn world_position(corner: Corner) -> vec4f {
    var square = array(vec2f(-1, -1), vec2f(1, -1), vec2f(-1, 1), vec2f(-1, 1), vec2f(1, -1), vec2f(1, 1));
    let across = square[corner.index % 6u];
    let normal = face_normal(corner);
    let offset = normal + normal.zxy * across.x + abs(normal.yzx) * across.y;
    return vec4f(corner.center.xyz + offset * corner.half_size.xyz, 1.0);
}

@vertex
fn from_sun(corner: Corner) -> @builtin(position) vec4f {
    return cameras.sun * world_position(corner);
}

struct Fragment {
    @builtin(position) position: vec4f,
    @location(0) seen_by_sun: vec3f,
    @location(1) @interpolate(flat) color: vec3f,
    @location(2) @interpolate(flat) facing_sun: f32,
}

@vertex
fn from_eye(corner: Corner) -> Fragment {
    let position = world_position(corner);
    let facing_sun = max(dot(face_normal(corner), TO_SUN), 0.0);
    return Fragment(cameras.eye * position, (cameras.sun * position).xyz, corner.color.rgb, facing_sun);
}

@fragment
fn shade(fragment: Fragment) -> @location(0) vec4f {
    let uv = fragment.seen_by_sun.xy * vec2f(0.5, -0.5) + 0.5;
    let sunlight = textureSampleCompare(shadow_map, shadow_sampler, uv, fragment.seen_by_sun.z - 0.002);
    return vec4f(fragment.color * (0.15 + sunlight * fragment.facing_sun), 1.0);
}
