//! Types.
//!
//! A value of any type is a flat row of 32-bit words: its scalars in order, a matrix column by column. Only
//! buffers lay values out otherwise, by the offsets and strides that their types are decorated with.

use std::ops::Range;

use spirv::{Decoration, Dim, Op, StorageClass};

use super::{Definition, Module};
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::image::ImageType;
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::MAX_TYPE_DEPTH;
use crate::spirv::operations::Declarations;

pub(crate) struct Type {
    pub kind: Kind,
    /// The length of a value. It saturates, and is `u32::MAX` for a runtime array.
    pub words: u32,
    depth: u32,
}

pub(crate) enum Kind {
    /// `void`, or a function's type.
    Nothing,
    /// A boolean, an integer or a float. Nearly all instructions say for themselves how they read it.
    Scalar {
        is_float: bool,
    },
    Vector {
        element: Id,
        length: u32,
    },
    Matrix {
        column: Id,
        columns: u32,
        rows: u32,
    },
    /// A runtime array has the length `u32::MAX`.
    Array {
        element: Id,
        length: u32,
        stride: u32,
    },
    Struct(Vec<Member>),
    Pointer {
        class: StorageClass,
        pointee: Id,
    },
    Image(ImageType),
    SampledImage(ImageType),
    Sampler,
}

pub(crate) struct Member {
    pub ty: Id,
    pub first_word: u32,
    /// In bytes, in a buffer.
    pub offset: u32,
    pub matrix: MatrixLayout,
}

/// How the matrices in a member lie in a buffer.
#[derive(Clone, Copy)]
pub(crate) struct MatrixLayout {
    /// Bytes from one column to the next.
    pub column_stride: u32,
    /// Bytes from one component of a column, or of any other vector, to the next.
    pub row_stride: u32,
}

impl MatrixLayout {
    pub(crate) const PLAIN: Self = Self { column_stride: 16, row_stride: 4 };
}

impl Module {
    pub(super) fn read_type(&mut self, instruction: &Instruction) -> Result<()> {
        let id = instruction.id(0)?;
        let kind = self.read_kind(instruction)?;
        let (words, depth) = self.measure(&kind)?;
        require!(depth <= MAX_TYPE_DEPTH, "types nest deeper than the limit of {MAX_TYPE_DEPTH}");
        let is_address =
            |kind: &Kind| matches!(kind, Kind::Pointer { class: StorageClass::PhysicalStorageBuffer, .. });
        let completes_forward_pointer =
            is_address(&kind) && self.ty(id).is_ok_and(|old| is_address(&old.kind));
        let definition = Definition::Type(Type { kind, words, depth });
        if completes_forward_pointer {
            self.definitions.insert(id, definition)
        } else {
            self.define(id, definition)
        }
    }

    fn read_kind(&self, instruction: &Instruction) -> Result<Kind> {
        let id = instruction.id(0)?;
        let stride = || self.decorations.of(id).get(Decoration::ArrayStride).unwrap_or(0);
        Ok(match instruction.op {
            Op::TypeVoid | Op::TypeFunction => Kind::Nothing,
            Op::TypeBool => Kind::Scalar { is_float: false },
            Op::TypeInt | Op::TypeFloat => {
                let bits = instruction.word(1)?;
                require!(bits == 32, "{bits}-bit numbers are not supported");
                Kind::Scalar { is_float: instruction.op == Op::TypeFloat }
            }
            Op::TypeVector => {
                let (element, length) = (instruction.id(1)?, instruction.word(2)?);
                let is_valid =
                    matches!(self.ty(element)?.kind, Kind::Scalar { .. }) && (2..=4).contains(&length);
                require!(is_valid, "a vector must have two to four scalars");
                Kind::Vector { element, length }
            }
            Op::TypeMatrix => {
                match (instruction.id(1)?, &self.ty(instruction.id(1)?)?.kind, instruction.word(2)?) {
                    (column, &Kind::Vector { length: rows, .. }, columns @ 2..=4) => {
                        Kind::Matrix { column, columns, rows }
                    }
                    _ => refuse!("a matrix must have two to four vectors"),
                }
            }
            Op::TypeArray => {
                let length = self.scalar_constant(instruction.id(2)?)?;
                require!(length > 0, "an array must have an element");
                Kind::Array { element: instruction.id(1)?, length, stride: stride() }
            }
            Op::TypeRuntimeArray => {
                Kind::Array { element: instruction.id(1)?, length: u32::MAX, stride: stride() }
            }
            Op::TypeStruct => Kind::Struct(self.read_members(instruction)?),
            Op::TypePointer => Kind::Pointer {
                class: instruction.choice(1, StorageClass::from_u32)?,
                pointee: instruction.id(2)?,
            },
            Op::TypeForwardPointer => Kind::Pointer {
                class: instruction.choice(1, StorageClass::from_u32)?,
                pointee: Id::default(),
            },
            Op::TypeImage => Kind::Image(read_image_type(instruction)?),
            Op::TypeSampledImage => match self.ty(instruction.id(1)?)?.kind {
                Kind::Image(image) => Kind::SampledImage(image),
                _ => refuse!("only an image can be sampled"),
            },
            Op::TypeSampler => Kind::Sampler,
            _ => refuse!("this type is not supported"),
        })
    }

    fn read_members(&self, instruction: &Instruction) -> Result<Vec<Member>> {
        let id = instruction.id(0)?;
        let mut members = Vec::with_capacity(instruction.operands.len() - 1);
        let mut first_word = 0_u32;
        for (index, ty) in (0..).zip(instruction.ids_from(1)) {
            let decorations = self.decorations.of_member(id, index);
            let is_row_major = decorations.has(Decoration::RowMajor);
            let matrix = match decorations.get(Decoration::MatrixStride) {
                Some(stride) if is_row_major && self.holds_matrices(ty)? => {
                    MatrixLayout { column_stride: 4, row_stride: stride }
                }
                Some(stride) => MatrixLayout { column_stride: stride, row_stride: 4 },
                None => MatrixLayout::PLAIN,
            };
            members.push(Member {
                ty,
                first_word,
                offset: decorations.get(Decoration::Offset).unwrap_or(0),
                matrix,
            });
            first_word = first_word.saturating_add(self.ty(ty)?.words);
        }
        Ok(members)
    }

    fn holds_matrices(&self, mut ty: Id) -> Result<bool> {
        while let Kind::Array { element, .. } = self.ty(ty)?.kind {
            ty = element;
        }
        Ok(matches!(self.ty(ty)?.kind, Kind::Matrix { .. }))
    }

    /// The words and the depth of a type.
    fn measure(&self, kind: &Kind) -> Result<(u32, u32)> {
        Ok(match *kind {
            Kind::Nothing => (0, 0),
            // An array of images is indexed like an array of scalars.
            Kind::Scalar { .. } | Kind::Image(_) | Kind::SampledImage(_) | Kind::Sampler => (1, 0),
            // Only a device address can be stored; it is an offset and a row of the table of buffers.
            Kind::Pointer { .. } => (2, 0),
            Kind::Vector { length, .. } => (length, 0),
            Kind::Matrix { columns, rows, .. } => (columns * rows, 0),
            Kind::Array { element, length, .. } => {
                let element = self.ty(element)?;
                (element.words.saturating_mul(length), element.depth + 1)
            }
            Kind::Struct(ref members) => members.iter().try_fold((0_u32, 0), |(words, depth), member| {
                let member = self.ty(member.ty)?;
                Ok((words.saturating_add(member.words), depth.max(member.depth + 1)))
            })?,
        })
    }

    /// Whether a type is a float or a vector of floats.
    pub(crate) fn is_float(&self, ty: Id) -> Result<bool> {
        match self.ty(ty)?.kind {
            Kind::Vector { element, .. } => self.is_float(element),
            ref kind => Ok(matches!(kind, Kind::Scalar { is_float: true })),
        }
    }

    pub(crate) fn pointee(&self, pointer: Id) -> Result<Id> {
        match self.ty(pointer)?.kind {
            Kind::Pointer { pointee, .. } => Ok(pointee),
            _ => refuse!("{pointer} is not a pointer type"),
        }
    }
}

impl Declarations for Module {
    fn part_of(&self, mut ty: Id, indices: &[u32]) -> Result<Range<usize>> {
        let mut start = 0_usize;
        for &index in indices {
            let (part, first_word) = match self.ty(ty)?.kind {
                Kind::Struct(ref members) if (index as usize) < members.len() => {
                    (members[index as usize].ty, members[index as usize].first_word)
                }
                Kind::Vector { element, length }
                | Kind::Matrix { column: element, columns: length, .. }
                | Kind::Array { element, length, .. }
                    if index < length =>
                {
                    (element, self.ty(element)?.words.saturating_mul(index))
                }
                _ => refuse!("{ty} has no part {index}"),
            };
            ty = part;
            start += first_word as usize;
        }
        Ok(start..start + self.ty(ty)?.words as usize)
    }

    fn rows_of(&self, ty: Id) -> Result<Option<usize>> {
        Ok(if let Kind::Matrix { rows, .. } = self.ty(ty)?.kind { Some(rows as usize) } else { None })
    }

    fn is_precise(&self, result: Id) -> bool {
        self.decorations.of(result).has(Decoration::NoContraction)
    }
}

fn read_image_type(instruction: &Instruction) -> Result<ImageType> {
    let dim = instruction.choice(2, Dim::from_u32)?;
    let is_supported = !matches!(dim, Dim::DimRect | Dim::DimTileImageDataEXT);
    require!(is_supported, "{dim:?} images are not supported");
    let (arrayed, multisampled) = (instruction.word(4)? != 0, instruction.word(5)? != 0);
    require!(!arrayed || !matches!(dim, Dim::Dim3D | Dim::DimBuffer), "{dim:?} images cannot be arrayed");
    require!(
        !multisampled || matches!(dim, Dim::Dim2D | Dim::DimSubpassData),
        "{dim:?} images cannot be multisampled"
    );
    Ok(ImageType { dim, arrayed, multisampled })
}
