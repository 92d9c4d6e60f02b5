//! The shading routine: interpolation, the application's shader, the late tests and blending, in one loop.

use std::mem::offset_of;

use smallvec::SmallVec;
use tickpipe_shader::builder::{Bool, Builder, Ptr, U32, Words};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::BuiltIn;

use super::Arguments;
use super::depth_stencil::{Tester, Tests};
use super::inputs::Fragments;
use super::line::Line;
use super::list::{EntryShape, List, Visible};
use super::output::ColorOutput;
use super::own_attachments::OwnAttachments;
use super::results::{Results, Slot};
use super::surface::Surface;
use crate::binding::{Program, Roots, Variant};
use crate::draw::geometry::varyings::Varyings;
use crate::draw::layout::plane;
use crate::fields::{field, part, pointer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct ShadeKey {
    pub program: u64,
    pub variant: Variant,
    pub own_attachments: OwnAttachments,
    pub entries: EntryShape,
    pub per_sample: bool,
    pub alpha_to_coverage: bool,
    pub alpha_to_one: bool,
    pub is_point: bool,
    /// For smooth lines, the word of a record at which its line is described.
    pub smooth_line_word: Option<usize>,
    /// The tests that wait for the shader.
    pub tests: Tests,
    /// Leave in the list only the samples that passed, for an occlusion query.
    pub updates_list: bool,
    pub colors: SmallVec<[ColorOutput; 2]>,
}

/// What stays the same over one triangle.
struct Shading<'b, 'a> {
    b: &'b Builder,
    key: &'a ShadeKey,
    program: &'a Program,
    surface: Surface<'b>,
    tester: Tester<'b>,
    smooth_line: Option<Line<'b>>,
}

impl ShadeKey {
    pub(in crate::draw) fn build(&self, program: &Program) -> Function {
        let varyings = Varyings::read_by(Some(program.info()));
        let b = Builder::new("fragment", self.entries.lanes);
        let list = pointer!(b.arguments(), Arguments, list);
        let start = b.variable(b.u32(0));
        b.for_range(b.u32(0), field!(list, List, count), 1, |index| {
            let visible = list.offset(index * size_of::<Visible>() as u32 + offset_of!(List, visible) as u32);
            let (triangle, end) = (field!(visible, Visible, triangle), field!(visible, Visible, end));
            let (surface, tester) =
                (Surface::of(&b, triangle, &varyings, self.is_point), Tester::new(&b, self.tests, triangle));
            let smooth_line = self.smooth_line_word.map(|word| Line::of(&b, triangle, word));
            let shading = Shading { b: &b, key: self, program, surface, tester, smooth_line };
            b.for_range(start.get(), end, self.entries.bytes(), |at| {
                shading.entry(Entry(part!(list, List, entries).offset(at)));
            });
            start.set(end);
        });
        b.finish()
    }
}

#[derive(Clone, Copy)]
struct Entry<'b>(Ptr<'b>);

impl<'b> Entry<'b> {
    fn offset(self) -> U32<'b> {
        self.0.read(0)
    }

    fn lanes(self, sample: U32<'b>) -> U32<'b> {
        self.0.load(sample * 4 + 4)
    }

    fn set_lanes(self, sample: U32<'b>, lanes: Bool<'b>) {
        self.0.store(sample * 4 + 4, lanes.ballot());
    }
}

impl<'b> Shading<'b, '_> {
    fn entry(&self, entry: Entry<'b>) {
        if self.key.per_sample {
            self.for_each_sample(|sample| {
                self.b.when(entry.lanes(sample).ne(0), || self.invocations(entry, Some(sample)));
            });
        } else {
            self.invocations(entry, None);
        }
    }

    fn for_each_sample(&self, body: impl Fn(U32<'b>)) {
        match self.key.entries.samples.count() {
            1 => body(self.b.u32(0)),
            count => self.b.for_range(self.b.u32(0), count, 1, body),
        }
    }

    fn invocations(&self, entry: Entry<'b>, sample: Option<U32<'b>>) {
        let (b, info, samples) = (self.b, self.program.info(), self.key.entries.samples);
        let lanes: Words<'b> = (0..samples.count()).map(|sample| entry.lanes(b.u32(sample))).collect();
        let covered = match sample {
            Some(sample) => entry.lanes(sample),
            None => lanes.iter().fold(b.u32(0), |any, &lanes| any | lanes),
        };
        let fragments = Fragments {
            b,
            info,
            surface: &self.surface,
            samples,
            own_attachments: &self.key.own_attachments,
            offset: entry.offset(),
            centres: [plane::centres_x(entry.offset()), plane::centres_y(entry.offset())],
            coverage: lanes.into_iter().map(Bool::from_ballot).collect(),
            sample,
            covered: Bool::from_ballot(covered),
        };
        let roots = Roots {
            bindings: pointer!(b.arguments(), Arguments, bindings),
            mailbox: pointer!(b.arguments(), Arguments, mailbox),
            shared_memory: None,
        };
        let mut results = Results::of(b, info, &self.program.emit(roots, &self.key.variant, &fragments));
        if let Some(line) = self.smooth_line {
            results.scale_first_alpha(line.coverage(fragments.centre()));
        }
        self.write(entry, &fragments, &results);
    }

    fn write(&self, entry: Entry<'b>, fragments: &Fragments<'b, '_>, results: &Results<'b>) {
        let colors = self.key.colors.iter();
        let colors: SmallVec<[_; 2]> =
            colors.map(|color| color.prepare(self.b, results, self.key.alpha_to_one)).collect();
        let tester = self.tester.with_reference(results.get(Slot::BuiltIn(BuiltIn::FragStencilRefEXT)));
        let write_sample = |sample: U32<'b>| {
            let kept = Bool::from_ballot(entry.lanes(sample)) & self.keeps(results, sample);
            let depth = results.get(Slot::BuiltIn(BuiltIn::FragDepth)).map(U32::as_f32);
            let depth = depth.unwrap_or_else(|| self.surface.setup.depth_at(fragments.sample_place(sample)));
            let passed = tester.run(entry.offset(), sample, depth, kept);
            if self.key.updates_list {
                entry.set_lanes(sample, passed);
            }
            for color in &colors {
                color.write(entry.offset(), sample, passed);
            }
        };
        match fragments.sample {
            Some(sample) => write_sample(sample),
            None => self.for_each_sample(write_sample),
        }
    }

    /// The lanes in which the shader has not given up a sample: by discarding, by its mask or by its alpha.
    fn keeps(&self, results: &Results<'b>, sample: U32<'b>) -> Bool<'b> {
        let mut kept = results.alive;
        if let Some(mask) = results.get(Slot::BuiltIn(BuiltIn::SampleMask)) {
            kept &= ((mask >> sample) & 1).ne(0);
        }
        let alpha = results.get(Slot::Color { location: 0, index: 0, component: 3 });
        if let Some(alpha) = alpha.filter(|_| self.key.alpha_to_coverage) {
            let threshold = (sample.as_i32().to_f32() + 0.5) / self.key.entries.samples.count() as f32;
            kept &= alpha.as_f32().ge(threshold);
        }
        kept
    }
}
