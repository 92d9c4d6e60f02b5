//! Any bytes are refused, or become IR that is valid before and after the passes.
#![no_main]

use libfuzzer_sys::fuzz_target;
use tickpipe_shader::builder::{Bool, Builder, Lanes, Span, U32};
use tickpipe_shader::passes;
use tickpipe_shader::spirv::{At, BuiltIn, Handle, ImageAccess, Inputs, Resources, Shader, Stage};

/// Larger shaders would only slow the search.
const LARGEST_OPTIMISED: u32 = 3000;

fuzz_target!(|bytes: &[u8]| {
    let words: Vec<u32> = bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect();
    for stage in [Stage::Vertex, Stage::Fragment, Stage::Compute] {
        let Ok(shader) = Shader::new(&words, stage, "main", &[(0, 3)]) else { continue };
        let b =
            Builder::new("fuzz", if shader.info().uses_subgroups { Lanes::Eight } else { Lanes::Sixteen });
        let outputs = shader.emit(&b, &World(&b), &World(&b));
        for place in &shader.info().outputs {
            let word =
                outputs.location(place.location, place.index, place.component).expect("a listed output");
            b.when(outputs.alive, || b.arguments().store(b.lane_index() * 4, word));
        }
        let mut function = b.finish();
        function.validate().expect("the front end's IR");
        if shader.info().size < LARGEST_OPTIMISED {
            _ = passes::optimize(&mut function, |_, _| {});
            function.validate().expect("the optimised IR");
        }
    }
});

/// Some of its answers are constants, so that the builder folds what the survey could not.
struct World<'b>(&'b Builder);

impl<'b> Inputs<'b> for World<'b> {
    fn location(&self, location: u32, component: u32, _: At<'b>) -> U32<'b> {
        if component == 3 { self.0.u32(location) } else { self.0.arguments().load_lanes(location * 64) }
    }

    fn built_in(&self, _: BuiltIn, component: u32) -> U32<'b> {
        if component == 0 { self.0.arguments().read(0) + self.0.lane_index() } else { self.0.u32(0) }
    }

    fn covered(&self) -> Bool<'b> {
        self.0.arguments().load_lanes(0).ne(0)
    }
}

impl<'b> Resources<'b> for World<'b> {
    fn buffer(&self, handle: Handle<'b>) -> Span<'b> {
        self.addressed_buffer(handle.element)
    }

    fn push_constants(&self) -> Span<'b> {
        Span { base: self.0.arguments(), size: self.0.u32(256) }
    }

    fn addressed_buffer(&self, row: U32<'b>) -> Span<'b> {
        let data = self.0.arguments().offset(row.min(3) * 16);
        Span { base: data.load_ptr(0), size: data.read(8) }
    }

    fn shared_memory(&self) -> Span<'b> {
        self.push_constants()
    }

    fn image(&self, _: &ImageAccess<'b>) -> [U32<'b>; 4] {
        self.0.arguments().load_words(self.0.lane_index() * 16)
    }
}
