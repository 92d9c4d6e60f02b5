//! How one image instruction travels from a shader to the routine that carries it out, and its result back.

use bytemuck::{CheckedBitPattern, NoUninit, Pod, Zeroable};
use tickpipe_shader::builder::{Bool, F32, I32, Lanes, Ptr, U32};
use tickpipe_shader::spirv::{Filtering, ImageOperation};

use crate::fields::part;
use crate::sample::{Dimensions, Lod, Lookup, Sampler, Texel, Texture};

/// One word for each lane. Even a uniform word fills a row, since a whole vector is the cheapest store.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
pub(super) struct Row(pub [u32; 16]);

/// Only the operands that the form names are written.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Mailbox {
    /// A [`Form`], whose first word is never zero.
    pub(super) form: [Row; 3],
    /// Each is an [`Address`].
    pub(super) view: [Row; 3],
    pub(super) sampler: [Row; 3],
    /// A bit for each lane that is active, and for each that does more than help or fill the vector.
    pub(super) active: Row,
    pub(super) covered: Row,
    /// The operands are all from here on.
    pub(super) coordinates: [Row; 4],
    /// The bias, the level or the gradients.
    lod: [Row; 6],
    min_lod: Row,
    offset: [Row; 3],
    reference: Row,
    sample: Row,
    /// The colour to store, or the result.
    pub(super) color: [Row; 4],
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
    pub has_sixteen_lanes: bool,
    lod: LodKind,
    has_level: bool,
    has_min_lod: bool,
    has_offset: bool,
    has_reference: bool,
    has_sample: bool,
    gathered_component: u8,
    pub has_sampler: bool,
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

impl Form {
    pub(super) fn lanes(self) -> Lanes {
        if self.has_sixteen_lanes { Lanes::Sixteen } else { Lanes::Eight }
    }
}

fn put<'b>(rows: Ptr<'b>, words: &[U32<'b>]) {
    (0_u32..).zip(words).for_each(|(row, &word)| rows.store_lanes(row * size_of::<Row>() as u32, word));
}

/// Tells whether there was anything to put.
fn put_if_any<'b, const N: usize>(rows: Ptr<'b>, words: Option<[U32<'b>; N]>) -> bool {
    words.inspect(|words| put(rows, words)).is_some()
}

fn take<const N: usize>(rows: Ptr<'_>) -> [U32<'_>; N] {
    std::array::from_fn(|row| rows.load_lanes((row * size_of::<Row>()) as u32))
}

fn take_float(row: Ptr<'_>) -> F32<'_> {
    take::<1>(row)[0].as_f32()
}

/// An instruction in a mailbox, as generated code on either side sees it.
pub(in crate::binding) struct Letter<'b> {
    pub(super) mailbox: Ptr<'b>,
    pub(super) form: Form,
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
            has_sixteen_lanes: mailbox.builder().lanes() == Lanes::Sixteen,
            lod: LodKind::Implicit,
            has_level: false,
            has_min_lod: false,
            has_offset: false,
            has_reference: false,
            has_sample: false,
            gathered_component,
            has_sampler: matches!(operation, ImageOperation::Filter(..)),
        };
        let mut letter = Self { mailbox, form };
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
        put(
            part!(mailbox, Mailbox, form),
            &bytemuck::cast::<Form, [u32; 3]>(self.form).map(|word| b.u32(word)),
        );
        put(part!(mailbox, Mailbox, view), &view);
        put_if_any(part!(mailbox, Mailbox, sampler), sampler);
        put(part!(mailbox, Mailbox, active), &[b.bool(true).ballot()]);
        put(part!(mailbox, Mailbox, covered), &[covered]);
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
            return put(color, &[b.u32(0); 4]);
        }
        let is_active = Bool::from_ballot(part!(self.mailbox, Mailbox, active).read(0));
        b.when(is_active, || match self.form.kind {
            Kind::Sample => put(color, &texture.sample(sampler, &self.lookup())),
            Kind::Gather => {
                put(color, &texture.gather(sampler, &self.lookup(), self.form.gathered_component.into()))
            }
            Kind::QueryLod => put(color, &texture.query_lod(sampler, &self.lookup()).map(F32::bits)),
            Kind::Fetch => put(color, &texture.fetch(&self.texel())),
            Kind::Load => put(color, &texture.load(&self.texel())),
            Kind::Store => texture.store(&self.texel(), take(color)),
            Kind::LocateAtomic => put(color, &[texture.atomic_address(&self.texel()).1]),
            Kind::Size => put(color, &texture.size(self.level())),
            Kind::Levels => put(color, &[texture.level_count()]),
            Kind::Samples => put(color, &[texture.sample_count()]),
        });
    }

    fn lookup(&self) -> Lookup<'b> {
        let (mailbox, form) = (self.mailbox, self.form);
        let [a, b, c, d, e, f] = take(part!(mailbox, Mailbox, lod)).map(U32::as_f32);
        Lookup {
            coordinates: take(part!(mailbox, Mailbox, coordinates)).map(U32::as_f32),
            lod: match form.lod {
                LodKind::Implicit => Lod::Implicit { bias: None },
                LodKind::Biased => Lod::Implicit { bias: Some(a) },
                LodKind::Explicit => Lod::Explicit(a),
                LodKind::Gradients => Lod::Gradients([[a, b, c], [d, e, f]]),
            },
            min_lod: form.has_min_lod.then(|| take_float(part!(mailbox, Mailbox, min_lod))),
            offset: form.has_offset.then(|| take(part!(mailbox, Mailbox, offset)).map(U32::as_i32)),
            reference: form.has_reference.then(|| take_float(part!(mailbox, Mailbox, reference))),
        }
    }

    fn texel(&self) -> Texel<'b> {
        Texel {
            coordinates: take(part!(self.mailbox, Mailbox, coordinates)),
            level: self.level(),
            sample: self.form.has_sample.then(|| take::<1>(part!(self.mailbox, Mailbox, sample))[0]),
        }
    }

    fn level(&self) -> Option<U32<'b>> {
        self.form.has_level.then(|| take::<1>(part!(self.mailbox, Mailbox, lod))[0])
    }
}
