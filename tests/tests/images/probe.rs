//! Evaluating one GLSL expression at many points, and comparing the results.

use std::fmt::Debug;

use tickpipe_tests::*;

pub(crate) type Color = [f64; 4];
pub(crate) type Point = [f32; 4];

/// The type of the values that a shader sees.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scalar {
    Float,
    Uint,
    Int,
}

impl Scalar {
    /// What GLSL puts before `vec4`, `sampler2D` and the like.
    pub(crate) fn prefix(self) -> &'static str {
        match self {
            Self::Float => "",
            Self::Uint => "u",
            Self::Int => "i",
        }
    }

    pub(crate) fn to_bits(self, color: Color) -> [u32; 4] {
        color.map(|value| if self == Self::Float { (value as f32).to_bits() } else { value as i64 as u32 })
    }

    pub(crate) fn read(self, buffer: &Buffer) -> Vec<Color> {
        let value = |bits: u32| match self {
            Self::Float => f32::from_bits(bits).into(),
            Self::Uint => bits.into(),
            Self::Int => f64::from(bits as i32),
        };
        buffer.read::<[u32; 4]>().into_iter().map(|bits| bits.map(value)).collect()
    }
}

/// An expression of `it`, the resource at binding 0; of `p`, a point; and of `i`, the point's index.
#[derive(Clone, Copy)]
pub(crate) struct Probe<'a> {
    /// The resource's type, such as `sampler2D`, after any qualifiers.
    pub declaration: &'a str,
    pub expression: &'a str,
    pub result: Scalar,
}

impl<'a> Probe<'a> {
    pub(crate) fn new(declaration: &'a str, expression: &'a str) -> Self {
        Self { declaration, expression, result: Scalar::Float }
    }

    pub(crate) fn giving(self, result: Scalar) -> Self {
        Self { result, ..self }
    }

    pub(crate) fn run(self, gpu: &Gpu, resource: Binding, points: &[Point]) -> Vec<Color> {
        let Self { declaration, expression, result } = self;
        let prefix = result.prefix();
        let shader = compute_shader(&format!(
            "#extension GL_EXT_shader_image_load_formatted : require
             layout(local_size_x = 32) in;
             layout(binding = 0) uniform {declaration} it;
             layout(binding = 1) readonly buffer Points {{ vec4 points[]; }};
             layout(binding = 2) writeonly buffer Results {{ {prefix}vec4 results[]; }};
             void main() {{
                 int i = int(gl_GlobalInvocationID.x);
                 if (i >= points.length()) return;
                 vec4 p = points[i];
                 results[i] = {prefix}vec4({expression});
             }}"
        ));
        let (inputs, outputs) = (gpu.buffer(points), gpu.zeroed_buffer(size_of_val(points)));
        let bindings = [resource, Binding::Storage(&inputs), Binding::Storage(&outputs)];
        dispatch(gpu, &shader, &bindings, [points.len().div_ceil(32) as u32, 1, 1]);
        result.read(&outputs)
    }

    /// For expressions that use `i` alone.
    pub(crate) fn count(self, gpu: &Gpu, resource: Binding, count: usize) -> Vec<Color> {
        self.run(gpu, resource, &vec![[0.0; 4]; count])
    }
}

#[track_caller]
pub(crate) fn assert_close(found: &[Color], expected: &[Color], tolerance: f64, case: impl Debug) {
    assert_eq!(found.len(), expected.len(), "{case:?}");
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        let is_close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= tolerance;
        assert!(
            found.iter().zip(expected).all(is_close),
            "{case:?}: result {index} is {found:?}, not {expected:?}"
        );
    }
}

/// A seeded generator (xorshift).
pub(crate) struct Random(u64);

impl Random {
    pub(crate) fn new() -> Self {
        Self(0x9e37_79b9_7f4a_7c15)
    }

    fn word(&mut self) -> u32 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 32) as u32
    }

    pub(crate) fn bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.word() as u8).collect()
    }

    pub(crate) fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * (self.word() >> 8) as f32 / (1 << 24) as f32
    }

    /// Points whose components lie between the bounds.
    pub(crate) fn points(&mut self, count: usize, low: f32, high: f32) -> Vec<Point> {
        (0..count).map(|_| [(); 4].map(|()| self.between(low, high))).collect()
    }
}
