//! Types.
//!
//! A value of any type is a flat row of 32-bit words: its scalars in order, each in one or two, and a matrix
//! column by column. Only buffers lay values out otherwise, by the offsets and strides that their types are
//! decorated with.

use std::ops::Range;

use spirv::{Decoration, Dim, FPRoundingMode, Op, StorageClass};

use super::{Definition, Module};
use crate::spirv::error::{Result, error, refuse, require};
use crate::spirv::image::ImageType;
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::MAX_TYPE_DEPTH;
use crate::spirv::operations::{Declarations, Shortcuts};
use crate::spirv::scalar::{Class, Scalar};

pub(crate) struct Type {
    pub kind: Kind,
    /// The length of a value. It saturates, and is `u32::MAX` for a runtime array.
    pub words: u32,
    /// The type of its numbers, unless it is an array, a structure or opaque.
    pub scalar: Option<Scalar>,
    /// Its bytes without any padding, and from its start to its end under its decorations. These saturate too.
    pub packed_bytes: u32,
    pub extent: u32,
    depth: u32,
}

pub(crate) enum Kind {
    /// `void`, or a function's type.
    Nothing,
    Scalar(Scalar),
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
    stride: u32,
    is_row_major: bool,
}

impl MatrixLayout {
    pub(crate) const PLAIN: Self = Self { stride: 16, is_row_major: false };

    /// Bytes from one column to the next.
    pub(crate) fn column_stride(self, scalar: Scalar) -> u32 {
        if self.is_row_major { scalar.bytes() } else { self.stride }
    }

    /// Bytes from one component of a column, or of any other vector, to the next.
    pub(crate) fn row_stride(self, scalar: Scalar) -> u32 {
        if self.is_row_major { self.stride } else { scalar.bytes() }
    }
}

impl Module {
    pub(super) fn read_type(&mut self, instruction: &Instruction) -> Result<()> {
        let id = instruction.id(0)?;
        let ty = self.measure(self.read_kind(instruction)?)?;
        self.has_other_widths |= matches!(ty.kind, Kind::Scalar(scalar) if scalar.bits != 32);
        require!(ty.depth <= MAX_TYPE_DEPTH, "types nest deeper than the limit of {MAX_TYPE_DEPTH}");
        let is_address =
            |kind: &Kind| matches!(kind, Kind::Pointer { class: StorageClass::PhysicalStorageBuffer, .. });
        let completes_forward_pointer =
            is_address(&ty.kind) && self.ty(id).is_ok_and(|old| is_address(&old.kind));
        let definition = Definition::Type(ty);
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
            Op::TypeBool => Kind::Scalar(Scalar::BOOL),
            Op::TypeInt | Op::TypeFloat => Kind::Scalar(match (instruction.op, instruction.words_from(1)) {
                (Op::TypeInt, &[bits @ (8 | 16 | 32 | 64), 0]) => Scalar { class: Class::Unsigned, bits },
                (Op::TypeInt, &[bits @ (8 | 16 | 32 | 64), _]) => Scalar { class: Class::Signed, bits },
                (Op::TypeFloat, &[bits @ (16 | 32 | 64)]) => Scalar { class: Class::Float, bits },
                _ => refuse!("numbers of this width or encoding are not supported"),
            }),
            Op::TypeVector => {
                let (element, length) = (instruction.id(1)?, instruction.word(2)?);
                let is_valid = matches!(self.ty(element)?.kind, Kind::Scalar(_)) && (2..=4).contains(&length);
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
            let is_row_major = decorations.has(Decoration::RowMajor) && self.matrix_in(ty)?.is_some();
            let matrix = match decorations.get(Decoration::MatrixStride) {
                Some(stride) => MatrixLayout { stride, is_row_major },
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

    /// What an array of any depth is made of, or else the type itself.
    pub(crate) fn innermost(&self, mut ty: Id) -> Result<Id> {
        while let Kind::Array { element, .. } = self.ty(ty)?.kind {
            ty = element;
        }
        Ok(ty)
    }

    /// The columns, rows and numbers of a matrix, or of those in an array.
    fn matrix_in(&self, ty: Id) -> Result<Option<(u32, u32, Scalar)>> {
        let ty = self.innermost(ty)?;
        let Kind::Matrix { columns, rows, .. } = self.ty(ty)?.kind else { return Ok(None) };
        Ok(Some((columns, rows, self.scalar_of(ty)?)))
    }

    fn measure(&self, kind: Kind) -> Result<Type> {
        let mut ty =
            Type { kind: Kind::Nothing, words: 0, scalar: None, packed_bytes: 0, extent: 0, depth: 0 };
        match kind {
            Kind::Nothing => {}
            // An array of images is indexed like an array of scalars.
            Kind::Image(_) | Kind::SampledImage(_) | Kind::Sampler => ty.words = 1,
            Kind::Scalar(scalar) => ty = Type::of(scalar, 1),
            // A pointer that can be stored is an offset and a number for its buffer.
            Kind::Pointer { .. } => ty = Type::of(Scalar::ADDRESS, 1),
            Kind::Vector { element, length } => ty = Type::of(self.scalar_of(element)?, length),
            // The rest of its extent depends on the member that it is in.
            Kind::Matrix { column, columns, rows } => {
                let scalar = self.scalar_of(column)?;
                ty = Type { extent: scalar.bytes(), ..Type::of(scalar, columns * rows) };
            }
            Kind::Array { element, length, stride } => {
                ty.add(self.ty(element)?, length, stride.saturating_mul(length - 1))
            }
            Kind::Struct(ref members) => {
                for Member { ty: part, offset, matrix, .. } in members {
                    let last_number = self.matrix_in(*part)?.map_or(0, |(columns, rows, scalar)| {
                        let last_column = matrix.column_stride(scalar).saturating_mul(columns - 1);
                        last_column.saturating_add(matrix.row_stride(scalar).saturating_mul(rows - 1))
                    });
                    ty.add(self.ty(*part)?, 1, offset.saturating_add(last_number));
                }
            }
        }
        Ok(Type { kind, ..ty })
    }
}

impl Type {
    fn of(scalar: Scalar, count: u32) -> Self {
        let (words, bytes) = (scalar.words() as u32 * count, scalar.bytes() * count);
        Self {
            kind: Kind::Nothing,
            words,
            scalar: Some(scalar),
            packed_bytes: bytes,
            extent: bytes,
            depth: 0,
        }
    }

    /// Grows by `count` parts, the last of which begins at the byte `last_offset`.
    fn add(&mut self, part: &Self, count: u32, last_offset: u32) {
        self.words = self.words.saturating_add(part.words.saturating_mul(count));
        self.packed_bytes = self.packed_bytes.saturating_add(part.packed_bytes.saturating_mul(count));
        self.extent = self.extent.max(last_offset.saturating_add(part.extent));
        self.depth = self.depth.max(part.depth + 1);
    }
}

impl Declarations for Module {
    fn has_other_widths(&self) -> bool {
        self.has_other_widths
    }

    fn scalar_of(&self, ty: Id) -> Result<Scalar> {
        self.ty(ty)?.scalar.ok_or_else(|| error!("{ty} is not a scalar, a vector or a matrix"))
    }

    fn halves_of(&self, ty: Id) -> Result<[Id; 2]> {
        Ok(match &self.ty(ty)?.kind {
            Kind::Struct(members) if members.len() == 2 => [members[0].ty, members[1].ty],
            _ => [ty; 2],
        })
    }

    fn pointee(&self, pointer: Id) -> Result<Id> {
        match self.ty(pointer)?.kind {
            Kind::Pointer { pointee, .. } => Ok(pointee),
            _ => refuse!("{pointer} is not a pointer type"),
        }
    }

    fn rounds_towards_zero(&self, result: Id) -> bool {
        self.decorations.of(result).get(Decoration::FPRoundingMode) == Some(FPRoundingMode::RTZ as u32)
    }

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

    fn shortcuts(&self, instruction: &Instruction) -> Result<Shortcuts> {
        self.read_shortcuts(instruction)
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
