//! Image instructions: decoded here, carried out by the caller's [`Resources`](crate::spirv::Resources).

use spirv::{BuiltIn, Dim, ImageOperands, Op};

use super::Emitter;
use super::values::Value;
use crate::builder::{F32, I32, U32};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::module::Kind;
use crate::spirv::operations::{Declarations, Operands, Words, convert};
use crate::spirv::{
    Atomic, Filtering, Handle, ImageAccess, ImageOperation, ImageType, Lod, Lookup, ResourceKind, Texel,
};

/// About as many operations as a filtered lookup becomes.
const LOOKUP_COST: u32 = 100;

#[derive(Clone, Copy)]
struct Image<'b> {
    ty: ImageType,
    view: Handle<'b>,
    sampler: Handle<'b>,
}

/// The optional operands at the end of an image instruction.
#[derive(Default)]
struct Options<'b> {
    bias: Option<F32<'b>>,
    level: Option<U32<'b>>,
    gradients: Option<[[F32<'b>; 3]; 2]>,
    offset: Option<[I32<'b>; 3]>,
    /// Four offsets of two words each.
    gather_offsets: Option<Words<'b>>,
    sample: Option<U32<'b>>,
    min_lod: Option<F32<'b>>,
}

impl<'b> Emitter<'_, 'b> {
    fn image(&self, id: Id) -> Result<Image<'b>> {
        match (self.value(id)?, &self.module.ty(self.type_of(id)?)?.kind) {
            (Value::Opaque { view, sampler }, &Kind::Image(ty) | &Kind::SampledImage(ty)) => {
                Ok(Image { ty, view, sampler })
            }
            _ => refuse!("{id} is not an image"),
        }
    }

    pub(super) fn combine_image(&mut self, instruction: &Instruction) -> Result<()> {
        let view = self.image(instruction.id(2)?)?.view;
        let Value::Opaque { sampler, .. } = self.value(instruction.id(3)?)? else {
            refuse!("there is no sampler")
        };
        self.yield_value(instruction, Value::Opaque { view, sampler })
    }

    fn access(
        &mut self,
        Image { ty, view, .. }: Image<'b>,
        operation: ImageOperation<'b>,
    ) -> Result<[U32<'b>; 4]> {
        self.budget.charge(LOOKUP_COST)?;
        self.found.size += LOOKUP_COST;
        self.found.resources.push(view.usage(ResourceKind::View));
        let words = self.for_each_descriptor(view, 4, |this, view| {
            let carry_out = |this: &Self, operation| {
                Words::from_buf(this.resources.image(&ImageAccess { ty, view, operation }))
            };
            let ImageOperation::Filter(sampler, lookup, filtering) = operation else {
                return carry_out(this, operation);
            };
            this.found.resources.push(sampler.usage(ResourceKind::Sampler));
            this.for_each_descriptor(sampler, 4, |this, sampler| {
                carry_out(this, ImageOperation::Filter(sampler, lookup, filtering))
            })
        });
        Ok(std::array::from_fn(|index| words[index]))
    }

    /// Defines an instruction's result as so many of the four words as its type has.
    fn yield_texel(&mut self, instruction: &Instruction, words: [U32<'b>; 4]) -> Result<()> {
        let (scalar, length) =
            (self.module.scalar_of(instruction.id(0)?)?, self.module.ty(instruction.id(0)?)?.words);
        self.yield_words(
            instruction,
            convert(&words, scalar.with_bits(32), scalar).into_iter().take(length as usize),
        )
    }

    fn options(&self, instruction: &Instruction, index: usize) -> Result<Options<'b>> {
        let present = ImageOperands::from_bits_retain(instruction.word(index).unwrap_or(0));
        require!(
            !present.contains(ImageOperands::OFFSETS),
            "offsets that are not constant are not supported"
        );
        // Operands follow in the order of their bits.
        let mut next = index + 1..;
        let mut take = |flag: ImageOperands| {
            present.intersects(flag).then(|| instruction.id(next.next().unwrap_or(0))).transpose()
        };
        let scalar = |id: Option<Id>| id.map(|id| self.scalar(id)).transpose();

        let mut options =
            Options { bias: scalar(take(ImageOperands::BIAS)?)?.map(U32::as_f32), ..Options::default() };
        options.level = scalar(take(ImageOperands::LOD)?)?;
        if let (Some(x), Some(y)) = (take(ImageOperands::GRAD)?, take(ImageOperands::GRAD)?) {
            options.gradients = Some([self.padded(x)?.map(U32::as_f32), self.padded(y)?.map(U32::as_f32)]);
        }
        if let Some(offset) = take(ImageOperands::CONST_OFFSET | ImageOperands::OFFSET)? {
            options.offset = Some(self.padded(offset)?.map(U32::as_i32));
        }
        options.gather_offsets =
            take(ImageOperands::CONST_OFFSETS)?.map(|id| self.part(id, 0..8)).transpose()?;
        options.sample = scalar(take(ImageOperands::SAMPLE)?)?;
        options.min_lod = scalar(take(ImageOperands::MIN_LOD)?)?.map(U32::as_f32);
        Ok(options)
    }

    /// The instructions that need a sampler.
    pub(super) fn filter(&mut self, instruction: &Instruction) -> Result<()> {
        use Op::*;
        let op = instruction.op;
        let image = self.image(instruction.id(2)?)?;
        let can_filter =
            !image.ty.multisampled && !matches!(image.ty.dim, Dim::DimBuffer | Dim::DimSubpassData);
        require!(can_filter, "this kind of image cannot be filtered");
        let is_projective = (ImageSampleProjImplicitLod as u32..=ImageSampleProjDrefExplicitLod as u32)
            .contains(&(op as u32));
        let compares =
            matches!(op, ImageSampleDrefImplicitLod | ImageSampleDrefExplicitLod | ImageDrefGather)
                || matches!(op, ImageSampleProjDrefImplicitLod | ImageSampleProjDrefExplicitLod);
        let filtering = match op {
            ImageGather => Filtering::Gather {
                component: self.module.scalar_constant(instruction.id(4)?)?.min(3) as usize,
            },
            ImageDrefGather => Filtering::Gather { component: 0 },
            ImageQueryLod => Filtering::QueryLod,
            _ => Filtering::Sample,
        };
        let is_gather = matches!(filtering, Filtering::Gather { .. });
        require!(
            !is_gather || matches!(image.ty.dim, Dim::Dim2D | Dim::DimCube),
            "only 2D and cube images can be gathered"
        );
        let options = self.options(instruction, if compares || is_gather { 5 } else { 4 })?;

        let mut lookup = Lookup {
            coordinates: self.padded(instruction.id(3)?)?.map(U32::as_f32),
            lod: self.lod(&options, is_gather),
            min_lod: options.min_lod,
            offset: options.offset,
            reference: if compares { Some(self.scalar(instruction.id(4)?)?.as_f32()) } else { None },
        };
        if is_projective {
            let divisor = lookup.coordinates[image.ty.axes()];
            lookup.coordinates = lookup.coordinates.map(|coordinate| coordinate / divisor);
            lookup.reference = lookup.reference.map(|reference| reference / divisor);
        }

        let mut result = [self.b.u32(0); 4];
        match options.gather_offsets {
            None => result = self.access(image, ImageOperation::Filter(image.sampler, lookup, filtering))?,
            // Each offset gives the texel at the origin of its own footprint, which a gather puts last.
            Some(offsets) => {
                for (texel, &[x, y]) in result.iter_mut().zip(offsets.as_chunks().0) {
                    lookup.offset = Some([x.as_i32(), y.as_i32(), self.b.i32(0)]);
                    *texel = self.access(image, ImageOperation::Filter(image.sampler, lookup, filtering))?[3];
                }
            }
        }
        self.yield_texel(instruction, result)
    }

    fn lod(&mut self, options: &Options<'b>, is_gather: bool) -> Lod<'b> {
        match (options.level, options.gradients) {
            (Some(level), _) => Lod::Explicit(level.as_f32()),
            (_, Some(gradients)) => Lod::Gradients(gradients),
            _ if is_gather || !self.module.has_derivatives() => Lod::Explicit(self.b.f32(0.0)),
            _ => {
                self.found.uses_derivatives = true;
                Lod::Implicit { bias: options.bias }
            }
        }
    }

    /// The texel that the operands from `first` on name: the image, its coordinates and, from `options` on, the rest.
    fn texel(
        &mut self,
        instruction: &Instruction,
        first: usize,
        options: usize,
    ) -> Result<(Image<'b>, Texel<'b>)> {
        let mut image = self.image(instruction.id(first)?)?;
        let Options { level, offset, sample, .. } = self.options(instruction, options)?;
        let mut coordinates: [U32; 3] = self.padded(instruction.id(first + 1)?)?;
        for (coordinate, offset) in coordinates.iter_mut().zip(offset.into_iter().flatten()) {
            *coordinate += offset.as_u32();
        }
        // An input attachment is read at the fragment's own place, in the layer of its view.
        if image.ty.dim == Dim::DimSubpassData {
            for (axis, coordinate) in (0..2).zip(&mut coordinates) {
                *coordinate += self.read_built_in(BuiltIn::FragCoord, axis)?.as_f32().to_i32().as_u32();
            }
            coordinates[2] = self.read_built_in(BuiltIn::ViewIndex, 0)?;
            image.ty.arrayed = true;
            self.found.uses_input_attachments = true;
        }
        Ok((image, Texel { coordinates, level, sample }))
    }

    /// The instructions that read a texel or ask about an image.
    pub(super) fn read_image(&mut self, instruction: &Instruction) -> Result<()> {
        let (image, operation) = if matches!(instruction.op, Op::ImageFetch | Op::ImageRead) {
            let (image, texel) = self.texel(instruction, 2, 4)?;
            (
                image,
                if instruction.op == Op::ImageFetch {
                    ImageOperation::Fetch(texel)
                } else {
                    ImageOperation::Load(texel)
                },
            )
        } else {
            let operation = match instruction.op {
                Op::ImageQuerySizeLod => ImageOperation::Size(Some(self.scalar(instruction.id(3)?)?)),
                Op::ImageQuerySize => ImageOperation::Size(None),
                Op::ImageQueryLevels => ImageOperation::Levels,
                _ => ImageOperation::Samples,
            };
            (self.image(instruction.id(2)?)?, operation)
        };
        let mut result = self.access(image, operation)?;
        if let (Dim::DimSubpassData, ImageOperation::Load(texel)) = (image.ty.dim, operation) {
            result = self.inputs.attachment(image.view, texel.sample, result);
        }
        self.yield_texel(instruction, result)
    }

    pub(super) fn write_image(&mut self, instruction: &Instruction) -> Result<()> {
        let (image, texel) = self.texel(instruction, 0, 3)?;
        let operation = ImageOperation::Store(texel, self.padded(instruction.id(2)?)?);
        self.found.writes_memory = true;
        self.without_helpers(|this| this.access(image, operation))
    }

    /// `place` is that of the `OpImageTexelPointer`.
    pub(super) fn image_atomic(&mut self, place: usize, atomic: Atomic<'b>) -> Result<Words<'b>> {
        require!(atomic.scalar.bits == 32, "images have only 32-bit atomics");
        let instruction = Instruction::decode(&self.module.words, place)?;
        let image = self.pointed_image(instruction.id(2)?)?;
        let sample = Some(self.scalar(instruction.id(4)?)?).filter(|_| image.ty.multisampled);
        let texel = Texel { coordinates: self.padded(instruction.id(3)?)?, level: None, sample };
        self.found.writes_memory = true;
        self.atomically(atomic, |this, atomic| {
            let old = this.access(image, ImageOperation::Atomic(texel, atomic))?;
            Ok(Words::from_slice(&old[..1]))
        })
    }

    fn pointed_image(&self, id: Id) -> Result<Image<'b>> {
        let pointer = self.pointer(id)?;
        match (pointer.handle(), &self.module.ty(pointer.pointee)?.kind) {
            (Some(view), &Kind::Image(ty)) => Ok(Image { ty, view, sampler: view }),
            _ => refuse!("{id} does not point at an image"),
        }
    }
}
