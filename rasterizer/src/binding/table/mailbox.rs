//! How one image instruction travels from a shader to the routine that carries it out, and its result back.

use bytemuck::{CheckedBitPattern, NoUninit, Pod, Zeroable};
use tickpipe_shader::builder::{Bool, F32, I32, Lanes, Ptr, U32};
use tickpipe_shader::spirv::{Filtering, ImageOperation};

use super::quads::Pair;
use crate::fields::part;
use crate::sample::{Dimensions, Lod, Lookup, Sampler, Texel, Texture};

/// One word for each lane.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct Row([u32; 16]);

/// Only the operands that the form names are written.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Mailbox {
    /// A [`Form`], whose first word is never zero.
    pub(super) form: [u32; 3],
    /// Each is an [`Address`]. That of no sampler is zero.
    pub(super) view: [u32; 3],
    pub(super) sampler: [u32; 3],
    /// A bit for each lane that is active, and for each that does more than help or fill the vector.
    pub(super) active: u32,
    pub(super) covered: u32,
    padding: [u32; 5],
    coordinates: [Row; 4],
    /// The bias, the level or the gradients.
    lod: [Row; 6],
    min_lod: Row,
    offset: [Row; 3],
    reference: Row,
    sample: Row,
    /// The colour to store, or the result.
    color: [Row; 4],
}

/// Where a descriptor lies: the low and the high half of its set's address, and its offset there.
pub(in crate::binding) type Address<'b> = [U32<'b>; 3];

/// All that is constant about an image instruction.
#[derive(Clone, Copy, NoUninit, CheckedBitPattern)]
#[repr(C)]
pub(super) struct Form {
    kind: Kind,
    pub dimensions: Dimensions,
    pub is_arrayed: bool,
    pub width: Width,
    lod: LodKind,
    has_level: bool,
    has_min_lod: bool,
    has_offset: bool,
    has_reference: bool,
    has_sample: bool,
    gathered_component: u8,
    padding: u8,
}

#[derive(Clone, Copy, NoUninit, CheckedBitPattern)]
#[repr(u8)]
enum Kind {
    Sample = 1,
    Gather,
    QueryLod,
    Fetch,
    Load,
    Store,
    /// Gives the texel's offset. The atomic itself does not depend on the view's key, and stays in the shader.
    LocateAtomic,
    Size,
    Levels,
    Samples,
}

#[derive(Clone, Copy, NoUninit, CheckedBitPattern)]
#[repr(u8)]
enum LodKind {
    Implicit,
    Biased,
    Explicit,
    Gradients,
}

#[derive(Clone, Copy, PartialEq, Eq, NoUninit, CheckedBitPattern)]
#[repr(u8)]
pub(super) enum Width {
    Eight,
    Sixteen,
    /// A [`Pair`] of quads, out of sixteen lanes.
    Pair,
}

impl Form {
    pub(super) fn lanes(self) -> Lanes {
        if self.width == Width::Sixteen { Lanes::Sixteen } else { Lanes::Eight }
    }
}

fn put<'b>(rows: Ptr<'b>, words: &[U32<'b>]) {
    (0_u32..).zip(words).for_each(|(row, &word)| rows.store_lanes(row * size_of::<Row>() as u32, word));
}

/// The clerk reads these as words, which is slow just after they were stored as part of a vector.
fn put_uniform<'b>(place: Ptr<'b>, words: &[U32<'b>]) {
    (0_u32..).zip(words).for_each(|(index, &word)| place.store_uniform(4 * index, word));
}

/// Tells whether there was anything to put.
fn put_if_any<'b, const N: usize>(rows: Ptr<'b>, words: Option<[U32<'b>; N]>) -> bool {
    words.inspect(|words| put(rows, words)).is_some()
}

fn take<const N: usize>(rows: Ptr<'_>) -> [U32<'_>; N] {
    std::array::from_fn(|row| rows.load_lanes((row * size_of::<Row>()) as u32))
}

/// An instruction in a mailbox, as generated code on either side sees it.
pub(in crate::binding) struct Letter<'b> {
    pub(super) mailbox: Ptr<'b>,
    pub(super) form: Form,
    /// On the side that carries it out, if that takes only two quads.
    pub(super) pair: Option<Pair<'b>>,
}

/// The shader's side.
impl<'b> Letter<'b> {
    pub(in crate::binding) fn new(
        mailbox: Ptr<'b>,
        operation: &ImageOperation<'b>,
        dimensions: Dimensions,
        is_arrayed: bool,
    ) -> Self {
        let (kind, gathered_component) = match *operation {
            ImageOperation::Filter(.., Filtering::Sample) => (Kind::Sample, 0),
            ImageOperation::Filter(.., Filtering::Gather { component }) => (Kind::Gather, component as u8),
            ImageOperation::Filter(.., Filtering::QueryLod) => (Kind::QueryLod, 0),
            ImageOperation::Fetch(_) => (Kind::Fetch, 0),
            ImageOperation::Load(_) => (Kind::Load, 0),
            ImageOperation::Store(..) => (Kind::Store, 0),
            ImageOperation::Atomic(..) => (Kind::LocateAtomic, 0),
            ImageOperation::Size(_) => (Kind::Size, 0),
            ImageOperation::Levels => (Kind::Levels, 0),
            ImageOperation::Samples => (Kind::Samples, 0),
        };
        let form = Form {
            kind,
            dimensions,
            is_arrayed,
            width: if mailbox.builder().lanes() == Lanes::Sixteen { Width::Sixteen } else { Width::Eight },
            lod: LodKind::Implicit,
            has_level: false,
            has_min_lod: false,
            has_offset: false,
            has_reference: false,
            has_sample: false,
            gathered_component,
            padding: 0,
        };
        let mut letter = Self { mailbox, form, pair: None };
        match operation {
            ImageOperation::Filter(_, lookup, _) => letter.put_lookup(lookup),
            ImageOperation::Fetch(texel) | ImageOperation::Load(texel) | ImageOperation::Atomic(texel, _) => {
                letter.put_texel(texel)
            }
            ImageOperation::Store(texel, color) => {
                letter.put_texel(texel);
                put(part!(mailbox, Mailbox, color), color);
            }
            ImageOperation::Size(level) => letter.put_level(*level),
            ImageOperation::Levels | ImageOperation::Samples => {}
        }
        letter
    }

    /// Suspends the shader until the result is there.
    pub(in crate::binding) fn send(
        self,
        view: Address<'b>,
        sampler: Option<Address<'b>>,
        covered: U32<'b>,
    ) -> [U32<'b>; 4] {
        let (b, mailbox) = (self.mailbox.builder(), self.mailbox);
        let form = bytemuck::cast::<Form, [u32; 3]>(self.form).map(|word| b.u32(word));
        put_uniform(part!(mailbox, Mailbox, form), &form);
        put_uniform(part!(mailbox, Mailbox, view), &view);
        put_uniform(part!(mailbox, Mailbox, sampler), &sampler.unwrap_or([b.u32(0); 3]));
        put_uniform(part!(mailbox, Mailbox, active), &[b.bool(true).ballot()]);
        put_uniform(part!(mailbox, Mailbox, covered), &[covered]);
        b.suspend();
        take(part!(mailbox, Mailbox, color))
    }

    fn put_lookup(&mut self, lookup: &Lookup<'b>) {
        let (mailbox, form) = (self.mailbox, &mut self.form);
        put(part!(mailbox, Mailbox, coordinates), &lookup.coordinates.map(F32::bits));
        let (kind, figures) = match &lookup.lod {
            Lod::Implicit { bias: None } => (LodKind::Implicit, &[][..]),
            Lod::Implicit { bias: Some(bias) } => (LodKind::Biased, std::slice::from_ref(bias)),
            Lod::Explicit(level) => (LodKind::Explicit, std::slice::from_ref(level)),
            Lod::Gradients(gradients) => (LodKind::Gradients, gradients.as_flattened()),
        };
        form.lod = kind;
        put(part!(mailbox, Mailbox, lod), &figures.iter().map(|figure| figure.bits()).collect::<Vec<_>>());
        form.has_min_lod = put_if_any(part!(mailbox, Mailbox, min_lod), lookup.min_lod.map(|it| [it.bits()]));
        form.has_offset =
            put_if_any(part!(mailbox, Mailbox, offset), lookup.offset.map(|it| it.map(I32::as_u32)));
        form.has_reference =
            put_if_any(part!(mailbox, Mailbox, reference), lookup.reference.map(|it| [it.bits()]));
    }

    fn put_texel(&mut self, texel: &Texel<'b>) {
        put(part!(self.mailbox, Mailbox, coordinates), &texel.coordinates);
        self.put_level(texel.level);
        self.form.has_sample = put_if_any(part!(self.mailbox, Mailbox, sample), texel.sample.map(|it| [it]));
    }

    fn put_level(&mut self, level: Option<U32<'b>>) {
        self.form.has_level = put_if_any(part!(self.mailbox, Mailbox, lod), level.map(|it| [it]));
    }
}

/// The side of the routine that carries it out.
impl<'b> Letter<'b> {
    pub(super) fn answer(&self, texture: &Texture<'b>, sampler: &Sampler<'b>) {
        let (b, color) = (self.mailbox.builder(), part!(self.mailbox, Mailbox, color));
        if texture.key.is_null() {
            return self.give(&[b.u32(0); 4]);
        }
        let active = part!(self.mailbox, Mailbox, active).read(0);
        let is_active = self.pair.map_or_else(|| Bool::from_ballot(active), |pair| pair.is_active(active));
        b.when(is_active, || match self.form.kind {
            Kind::Sample => self.give(&texture.sample(sampler, &self.lookup())),
            Kind::Gather => {
                self.give(&texture.gather(sampler, &self.lookup(), self.form.gathered_component.into()))
            }
            Kind::QueryLod => self.give(&texture.query_lod(sampler, &self.lookup()).map(F32::bits)),
            Kind::Fetch => self.give(&texture.fetch(&self.texel())),
            Kind::Load => self.give(&texture.load(&self.texel())),
            Kind::Store => texture.store(&self.texel(), self.take(color)),
            Kind::LocateAtomic => self.give(&[texture.atomic_address(&self.texel()).1]),
            Kind::Size => self.give(&texture.size(self.level())),
            Kind::Levels => self.give(&[texture.level_count()]),
            Kind::Samples => self.give(&[texture.sample_count()]),
        });
    }

    fn take<const N: usize>(&self, rows: Ptr<'b>) -> [U32<'b>; N] {
        let Some(pair) = self.pair else { return take(rows) };
        std::array::from_fn(|row| pair.take(rows.offset((row * size_of::<Row>()) as u32)))
    }

    fn take_float(&self, row: Ptr<'b>) -> F32<'b> {
        self.take::<1>(row)[0].as_f32()
    }

    fn give(&self, words: &[U32<'b>]) {
        let rows = part!(self.mailbox, Mailbox, color);
        let Some(pair) = self.pair else { return put(rows, words) };
        (0..).zip(words).for_each(|(row, &word)| pair.put(rows.offset(row * size_of::<Row>() as u32), word));
    }

    fn lookup(&self) -> Lookup<'b> {
        let (mailbox, form) = (self.mailbox, self.form);
        let [a, b, c, d, e, f] = self.take(part!(mailbox, Mailbox, lod)).map(U32::as_f32);
        Lookup {
            coordinates: self.take(part!(mailbox, Mailbox, coordinates)).map(U32::as_f32),
            lod: match form.lod {
                LodKind::Implicit => Lod::Implicit { bias: None },
                LodKind::Biased => Lod::Implicit { bias: Some(a) },
                LodKind::Explicit => Lod::Explicit(a),
                LodKind::Gradients => Lod::Gradients([[a, b, c], [d, e, f]]),
            },
            min_lod: form.has_min_lod.then(|| self.take_float(part!(mailbox, Mailbox, min_lod))),
            offset: form.has_offset.then(|| self.take(part!(mailbox, Mailbox, offset)).map(U32::as_i32)),
            reference: form.has_reference.then(|| self.take_float(part!(mailbox, Mailbox, reference))),
        }
    }

    fn texel(&self) -> Texel<'b> {
        Texel {
            coordinates: self.take(part!(self.mailbox, Mailbox, coordinates)),
            level: self.level(),
            sample: self.form.has_sample.then(|| self.take::<1>(part!(self.mailbox, Mailbox, sample))[0]),
        }
    }

    fn level(&self) -> Option<U32<'b>> {
        self.form.has_level.then(|| self.take::<1>(part!(self.mailbox, Mailbox, lod))[0])
    }
}
