// One step of gravity between every pair of bodies.
struct Body {
    position: vec3f,
    mass: f32,
    velocity: vec3f,
    age: f32,
}

@group(0) @binding(0) var<storage, read> before: array<Body>;
@group(0) @binding(1) var<storage, read_write> after: array<Body>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    const STEP = 0.001;
    let count = arrayLength(&before);
    if id.x >= count {
        return;
    }
    var body = before[id.x];
    var pull = vec3f(0.0);
    for (var i = 0u; i < count; i++) {
        let offset = before[i].position - body.position;
        let closeness = inverseSqrt(dot(offset, offset) + 0.01);
        pull += offset * (before[i].mass * closeness * closeness * closeness);
    }
    body.velocity += pull * STEP;
    body.position += body.velocity * STEP;
    body.age += STEP;
    after[id.x] = body;
}
