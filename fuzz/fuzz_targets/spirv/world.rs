//! The inputs, buffers and outputs that a fuzzed shader runs among.

use tickpipe_shader::builder::{Bool, Builder, Lanes, Span, U32};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::{
    At, BuiltIn, Handle, ImageAccess, ImageOperation, Inputs, Lod, Resources, Shader,
};

/// Memory is a row of regions. Each has this many bytes, and then as many that no shader may touch.
const REGION_BYTES: u32 = 512;
const GUARD: u32 = 0xdead_beef;
/// Those before these are the buffers.
const INPUTS: u32 = 4;
const OUTPUTS: u32 = 5;
const SHARED: u32 = 6;
const REGIONS: u32 = 7;

#[derive(PartialEq)]
pub struct Memory(Vec<u32>);

fn is_guard(word: u32) -> bool {
    word * 4 / REGION_BYTES % 2 == 1
}

impl Memory {
    /// Small integers, ordinary floats and noise.
    pub fn new() -> Self {
        let mut random = fastrand::Rng::with_seed(1);
        let word = |index: u32| match random.u8(..4) {
            _ if is_guard(index) => GUARD,
            0 => random.u32(..),
            1 => (random.f32() * 4.0 - 2.0).to_bits(),
            _ => random.u32(..12),
        };
        Self((0..REGIONS * REGION_BYTES / 2).map(word).collect())
    }

    pub fn arguments(&mut self) -> *const u8 {
        self.0.as_mut_ptr().cast()
    }

    pub fn guards_are_whole(&self) -> bool {
        (0..).zip(&self.0).all(|(index, &word)| !is_guard(index) || word == GUARD)
    }
}

pub fn routine_around(shader: &Shader) -> Function {
    let b = Builder::new("fuzz", if shader.info().uses_subgroups { Lanes::Eight } else { Lanes::Sixteen });
    let world = World(&b);
    let outputs = shader.emit(&world, &world);
    for (slot, place) in (0..).zip(&shader.info().outputs) {
        let word = outputs.location(place.location, place.index, place.component).expect("a listed output");
        b.when(outputs.alive, || world.region(b.u32(OUTPUTS)).store_words(world.lanes(slot), &[word]));
    }
    b.finish()
}

/// Some of its answers are constants, so that the builder folds what the survey could not.
struct World<'b>(&'b Builder);

impl<'b> World<'b> {
    fn region(&self, number: U32<'b>) -> Span<'b> {
        Span { base: self.0.arguments().offset(number * (2 * REGION_BYTES)), size: self.0.u32(REGION_BYTES) }
    }

    /// The offsets of one of the vectors that a region holds.
    fn lanes(&self, slot: u32) -> U32<'b> {
        self.0.lane_index() * 4 + slot * 64 % REGION_BYTES
    }

    fn input(&self, slot: u32) -> U32<'b> {
        self.push_constants().base.read(self.lanes(slot))
    }
}

impl<'b> Inputs<'b> for World<'b> {
    fn location(&self, location: u32, component: u32, _: At<'b>) -> U32<'b> {
        if component == 3 { self.0.u32(location) } else { self.input(location + component) }
    }

    fn built_in(&self, _: BuiltIn, component: u32) -> U32<'b> {
        if component == 0 { self.0.lane_index() } else { self.input(component) }
    }

    fn covered(&self) -> Bool<'b> {
        self.input(0).ne(0)
    }
}

impl<'b> Resources<'b> for World<'b> {
    fn buffer(&self, handle: Handle<'b>) -> Span<'b> {
        self.addressed_buffer(handle.element + handle.binding.binding)
    }

    fn push_constants(&self) -> Span<'b> {
        self.region(self.0.u32(INPUTS))
    }

    fn addressed_buffer(&self, row: U32<'b>) -> Span<'b> {
        self.region(row % INPUTS)
    }

    fn shared_memory(&self) -> Span<'b> {
        self.region(self.0.u32(SHARED))
    }

    /// Like a sampler, it compares neighbouring lanes for an implicit level of detail.
    fn image(&self, access: &ImageAccess<'b>) -> [U32<'b>; 4] {
        match access.operation {
            ImageOperation::Filter(_, lookup, _) => lookup.coordinates.map(|own| match lookup.lod {
                Lod::Implicit { .. } => (own - own.permute(|lane| lane ^ 1)).bits(),
                _ => own.bits(),
            }),
            _ => [0, 1, 2, 3].map(|slot| self.input(slot)),
        }
    }
}
