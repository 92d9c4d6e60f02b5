//! The shading routine: interpolation, the application's shader, the late tests and blending, in one loop.

use std::mem::offset_of;

use smallvec::SmallVec;
use tickpipe_shader::builder::{Bool, Builder, Ptr, U32, Words};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::BuiltIn;

use super::Arguments;
use super::color::output::ColorOutput;
use super::color::own_attachments::OwnAttachments;
use super::color::results::{Results, Slot};
use super::depth_stencil::{Tester, Tests};
use super::inputs::Fragments;
use super::line::Line;
use super::list::{EntryShape, Index, Visible};
use super::merge;
use super::surface::Surface;
use crate::binding::{Program, Roots, Variant};
use crate::draw::geometry::output::varyings::Varyings;
use crate::draw::layout::plane;
use crate::draw::layout::quads::{ByQuad, Spot};
use crate::fields::{field, pointer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::draw) struct ShadeKey {
    pub program: u64,
    pub variant: Variant,
    pub own_attachments: OwnAttachments,
    pub entries: EntryShape,
    /// Whether the entries have been [merged](merge).
    pub is_merged: bool,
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
        let shading = |triangles| self.shading(program, &varyings, triangles);
        if self.is_merged {
            self.walk_merged(&b, shading);
        } else {
            self.walk(&b, shading);
        }
        b.finish()
    }

    fn shading<'b, 'a>(
        &'a self,
        program: &'a Program,
        varyings: &Varyings,
        triangles: ByQuad<U32<'b>>,
    ) -> Shading<'b, 'a> {
        let (b, first) = (triangles.builder(), triangles.first());
        let (surface, tester) =
            (Surface::of(triangles, varyings, self.is_point), Tester::new(b, self.tests, first));
        let smooth_line = self.smooth_line_word.map(|word| Line::of(b, first, word));
        Shading { b, key: self, program, surface, tester, smooth_line }
    }

    fn walk<'b, 'a>(&self, b: &'b Builder, shading: impl Fn(ByQuad<U32<'b>>) -> Shading<'b, 'a>) {
        let index = pointer!(b.arguments(), Arguments, index);
        let start = b.variable(b.u32(0));
        b.for_range(b.u32(0), field!(index, Index, count), 1, |place| {
            let visible =
                index.offset(place * size_of::<Visible>() as u32 + offset_of!(Index, visible) as u32);
            let (shading, end) =
                (shading(ByQuad::Same(field!(visible, Visible, triangle))), field!(visible, Visible, end));
            b.for_range(start.get(), end, self.entries.bytes(), |at| {
                let entry = pointer!(b.arguments(), Arguments, entries).offset(at);
                shading.entry(Entry { spot: Spot::Same(entry.read(0)), lanes: entry.offset(4) });
            });
            start.set(end);
        });
    }

    /// The outer loop goes round whenever the triangles change.
    fn walk_merged<'b, 'a>(&self, b: &'b Builder, shading: impl Fn(ByQuad<U32<'b>>) -> Shading<'b, 'a>) {
        let at = b.variable(b.u32(0));
        let entry = || pointer!(b.arguments(), Arguments, entries).offset(at.get());
        b.repeat(|done| {
            let triangles = entry().read(0);
            b.exit_if(triangles.eq(merge::END), done);
            let shading = shading(ByQuad::Each([0, 8, 16, 24].map(|shift| (triangles >> shift) & 0xff)));
            b.repeat(|others| {
                let spot = Spot::Each(entry().read_words(4 * merge::BLOCKS_WORD as u32));
                shading.entry(Entry { spot, lanes: entry().offset(4 * merge::LANES_WORD as u32) });
                at.set(at.get() + 4 * self.entries.merged_words() as u32);
                b.exit_if(entry().read(0).ne(triangles), others);
            });
        });
    }
}

#[derive(Clone, Copy)]
struct Entry<'b> {
    spot: Spot<'b>,
    /// A word for each sample.
    lanes: Ptr<'b>,
}

impl<'b> Entry<'b> {
    fn lanes(self, sample: U32<'b>) -> U32<'b> {
        self.lanes.load(sample * 4)
    }

    fn set_lanes(self, sample: U32<'b>, lanes: Bool<'b>) {
        self.lanes.store(sample * 4, lanes.ballot());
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
            spot: entry.spot,
            centres: [plane::centres_x, plane::centres_y]
                .map(|centres| entry.spot.map(|offset| centres(offset).bits()).joined().as_f32()),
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
            let passed = tester.run(entry.spot, sample, depth, kept);
            if self.key.updates_list {
                entry.set_lanes(sample, passed);
            }
            for color in &colors {
                color.write(entry.spot, sample, passed);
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
