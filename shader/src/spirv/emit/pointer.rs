//! A pointer is a root that is known now, and an offset that is known at run time.

use crate::builder::{Array, U32};
use crate::spirv::instruction::Id;
use crate::spirv::module::MatrixLayout;
use crate::spirv::{Binding, Handle};

#[derive(Clone, Copy)]
pub(super) enum Root<'b> {
    /// A `Function` or `Private` variable.
    Local(Local),
    /// A variable that only ever holds this constant.
    Table(Id),
    /// These four hold the variable's index among the module's globals. An input may be that of one vertex.
    Input(usize, Option<U32<'b>>),
    Output(usize, Array<'b>),
    /// An input of each vertex of a primitive, before it is indexed.
    Vertices(usize),
    /// An output of a tessellation control shader.
    Patch(usize),
    /// A shared variable, by that index too. Without one, the offset counts from the start of all shared memory.
    Shared {
        global: Option<usize>,
        is_block: bool,
    },
    /// An image or sampler, or an array of them.
    Opaque(Binding),
    /// An array of buffers, before it is indexed.
    Buffers {
        binding: Binding,
        is_read_only: bool,
    },
    Buffer {
        handle: Handle<'b>,
        is_read_only: bool,
    },
    /// The buffer that a variable pointer names.
    Pointed {
        key: U32<'b>,
    },
    PushConstants,
    /// The buffer that a device address names.
    Addressed {
        row: U32<'b>,
    },
}

/// A variable, as its range in the emitter's list of parts.
#[derive(Clone, Copy)]
pub(super) struct Local {
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Pointer<'b> {
    pub root: Root<'b>,
    pub pointee: Id,
    /// In bytes where the root has an explicit layout, and otherwise in words.
    pub offset: U32<'b>,
    pub matrix: MatrixLayout,
    /// Once an index is not fixed: the first word and the type of what it indexed. The pointer may lead anywhere there.
    pub uncertain_within: Option<(u32, Id)>,
}

impl<'b> Pointer<'b> {
    pub(super) fn new(root: Root<'b>, pointee: Id, offset: U32<'b>) -> Self {
        Self { root, pointee, offset, matrix: MatrixLayout::PLAIN, uncertain_within: None }
    }

    pub(super) fn has_explicit_layout(&self) -> bool {
        matches!(self.root, Root::Buffer { .. } | Root::PushConstants | Root::Addressed { .. })
            || matches!(self.root, Root::Pointed { .. } | Root::Shared { is_block: true, .. })
    }

    /// The descriptor of the image or sampler that it points at.
    pub(super) fn handle(&self) -> Option<Handle<'b>> {
        let Root::Opaque(binding) = self.root else { return None };
        Some(Handle { binding, element: self.offset, is_fixed: self.uncertain_within.is_none() })
    }

    /// The first word and the type of the smallest part of its variable that it is certain to stay in.
    pub(super) fn reach(&self) -> (u32, Id) {
        self.uncertain_within.unwrap_or_else(|| (self.offset.constant().unwrap_or(0), self.pointee))
    }
}
