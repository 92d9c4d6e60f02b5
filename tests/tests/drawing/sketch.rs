//! Draws vertices that carry a position and a value into a float image, and reads it back.

use tickpipe_tests::*;

/// Two tiles each way, and a power of two, so that pixel coordinates survive the viewport transform exactly.
pub(crate) const SIZE: u32 = 128;
pub(crate) const FLOATS: vk::Format = vk::Format::R32G32B32A32_SFLOAT;

pub(crate) const VERTEX: &str = "
    layout(location = 0) in vec4 position;
    layout(location = 1) in vec4 value;
    layout(location = 0) out vec4 passed;
    void main() { gl_Position = position; gl_PointSize = value.w; passed = value; }";

pub(crate) const FRAGMENT: &str = "
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 color;
    void main() { color = value; }";

pub(crate) const WHITE: &str = "layout(location = 0) out vec4 color; void main() { color = vec4(1); }";

#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub position: [f32; 4],
    pub value: [f32; 4],
}

/// A vertex at pixel coordinates, with the value 1.
pub(crate) fn at(x: f32, y: f32) -> Vertex {
    let [x, y] = [x, y].map(|pixels| pixels / (SIZE / 2) as f32 - 1.0);
    Vertex { position: [x, y, 0.5, 1.0], value: [1.0; 4] }
}

impl Vertex {
    pub(crate) fn value(self, value: [f32; 4]) -> Self {
        Self { value, ..self }
    }

    pub(crate) fn depth(mut self, depth: f32) -> Self {
        self.position[2] = depth * self.position[3];
        self
    }

    /// The same place on the screen, at another distance.
    pub(crate) fn w(self, w: f32) -> Self {
        Self { position: self.position.map(|component| component * w), ..self }
    }
}

/// Two clockwise triangles.
pub(crate) fn rectangle([left, top, right, bottom]: [f32; 4]) -> [Vertex; 6] {
    [at(left, top), at(right, top), at(right, bottom), at(left, top), at(right, bottom), at(left, bottom)]
}

pub(crate) fn everything() -> [Vertex; 6] {
    rectangle([0.0, 0.0, SIZE as f32, SIZE as f32])
}

pub(crate) fn image(gpu: &Gpu, format: vk::Format) -> Image {
    gpu.image(ImageInfo::new(format, SIZE, SIZE))
}

pub(crate) struct Sketch<'a> {
    pub gpu: &'a Gpu,
    vertex: Vec<u32>,
    pub later: Vec<(vk::ShaderStageFlags, Vec<u32>)>,
    fragment: Vec<u32>,
}

impl<'a> Sketch<'a> {
    pub(crate) fn new(gpu: &'a Gpu) -> Self {
        Self::with_shaders(gpu, VERTEX, FRAGMENT)
    }

    pub(crate) fn with_shaders(gpu: &'a Gpu, vertex: &str, fragment: &str) -> Self {
        Self { gpu, vertex: vertex_shader(vertex), later: Vec::new(), fragment: fragment_shader(fragment) }
    }

    pub(crate) fn with(mut self, stage: vk::ShaderStageFlags, source: &str) -> Self {
        self.later.push((stage, shader_for(stage, source)));
        self
    }

    pub(crate) fn pipeline(&self, format: vk::Format, edit: impl FnOnce(&mut GraphicsState)) -> Pipeline {
        let mut state = GraphicsState::new(&self.vertex, &self.fragment, &[format])
            .with_vertex_buffer(VertexBuffer::per_vertex(32, &[(FLOATS, 0), (FLOATS, 16)]));
        state.later_shaders = self.later.iter().map(|(stage, code)| (*stage, code.into())).collect();
        edit(&mut state);
        self.gpu.graphics_pipeline(&state)
    }

    /// Runs one pass in which each pipeline draws its vertices.
    pub(crate) fn render(&self, pass: &Pass, draws: &[(&Pipeline, &[Vertex])]) {
        let buffers: Vec<_> = draws.iter().map(|(_, vertices)| self.gpu.buffer(vertices)).collect();
        self.gpu.run(|commands| {
            commands.render(pass, || {
                for ((pipeline, vertices), buffer) in draws.iter().zip(&buffers) {
                    commands.bind(pipeline, &[]);
                    commands.bind_vertex_buffers(&[buffer]);
                    commands.draw(0..vertices.len() as u32, 0..1);
                }
            });
        });
    }

    /// Draws onto zeros.
    pub(crate) fn draw(&self, vertices: &[Vertex], edit: impl FnOnce(&mut GraphicsState)) -> Values {
        self.record(vertices, edit, |commands| commands.draw(0..vertices.len() as u32, 0..1))
    }

    /// As [`Self::draw`], with commands of the caller's.
    pub(crate) fn record(
        &self,
        vertices: &[Vertex],
        edit: impl FnOnce(&mut GraphicsState),
        draw: impl FnOnce(&Commands),
    ) -> Values {
        let (target, buffer) = (image(self.gpu, FLOATS), self.gpu.buffer(vertices));
        let pipeline = self.pipeline(FLOATS, edit);
        self.gpu.run(|commands| {
            commands.render(&Pass::new(&[Attachment::clear(&target, [0.0; 4])]), || {
                commands.bind(&pipeline, &[]);
                commands.bind_vertex_buffers(&[&buffer]);
                draw(commands);
            });
        });
        Values(target.read())
    }
}

/// Makes fragments add up, so that a pixel drawn twice shows.
pub(crate) fn add(state: &mut GraphicsState) {
    *state = state.clone().with_blending(vk::BlendFactor::ONE, vk::BlendFactor::ONE);
}

pub(crate) fn with_depth(state: &mut GraphicsState, format: vk::Format, compare: vk::CompareOp) {
    *state = state.clone().with_depth(format, compare);
}

#[derive(Debug, PartialEq)]
pub(crate) struct Values(pub Vec<[f32; 4]>);

impl Values {
    pub(crate) fn at(&self, x: u32, y: u32) -> [f32; 4] {
        self.0[(y * SIZE + x) as usize]
    }

    #[track_caller]
    pub(crate) fn assert_near(&self, tolerance: f32, expected: impl Fn(u32, u32) -> [f32; 4]) {
        for (x, y) in pixels() {
            let (found, expected) = (self.at(x, y), expected(x, y));
            let is_near =
                found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
            assert!(is_near, "({x}, {y}) is {found:?}, not {expected:?}");
        }
    }

    /// The pixels that `is_drawn` were drawn once with the value 1, and no others.
    #[track_caller]
    pub(crate) fn assert_covers(&self, is_drawn: impl Fn(u32, u32) -> bool) {
        self.assert_near(0.0, |x, y| [f32::from(is_drawn(x, y)); 4]);
    }
}

pub(crate) fn pixels() -> impl Iterator<Item = (u32, u32)> {
    (0..SIZE * SIZE).map(|index| (index % SIZE, index / SIZE))
}

/// A small seeded generator.
pub(crate) struct Random(pub u64);

impl Random {
    pub(crate) fn below(&mut self, end: i64) -> i64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as i64 % end
    }
}

/// Whether a triangle covers a point, all in 256ths of a pixel, by the top-left rule.
pub(crate) fn covers(mut corners: [[i64; 2]; 3], point: [i64; 2]) -> bool {
    let side = |[ax, ay]: [i64; 2], [bx, by]: [i64; 2], [x, y]: [i64; 2]| {
        (bx - ax) * (y - ay) - (by - ay) * (x - ax)
    };
    if side(corners[0], corners[1], corners[2]) < 0 {
        corners.swap(1, 2);
    }
    (0..3).all(|index| {
        let (from, to) = (corners[index], corners[(index + 1) % 3]);
        let is_top_or_left = to[1] < from[1] || (to[1] == from[1] && to[0] > from[0]);
        side(from, to, point) > 0 || (side(from, to, point) == 0 && is_top_or_left)
    })
}

/// Triangles of all sizes around the image, many with corners on pixel centres, in 256ths of a pixel.
pub(crate) fn random_triangles(seed: u64, count: usize) -> Vec<[[i64; 2]; 3]> {
    let mut random = Random(seed);
    let triangle = |_| {
        let centre = [0; 2].map(|_| random.below(256 * i64::from(SIZE)));
        let reach = 256 << random.below(13);
        let grid = [1, 32, 128][random.below(3) as usize];
        [0; 3].map(|_| centre.map(|centre| (centre + random.below(2 * reach) - reach) / grid * grid))
    };
    (0..count).map(triangle).collect()
}

pub(crate) fn vertices_of(triangles: &[[[i64; 2]; 3]]) -> Vec<Vertex> {
    triangles.as_flattened().iter().map(|&[x, y]| at(x as f32 / 256.0, y as f32 / 256.0)).collect()
}
