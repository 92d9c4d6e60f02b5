//! Variables: their storage, and loads and stores through pointers into it.

use spirv::{MemoryAccess, Op, StorageClass};

use crate::builder::{Array, U32};
use crate::spirv::emit::Emitter;
use crate::spirv::emit::pointer::{Pointer, Root};
use crate::spirv::emit::values::Value;
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::{Id, Instruction};
use crate::spirv::limits::{MAX_PRIVATE_BYTES, MAX_WORKGROUP_PRIVATE_BYTES};
use crate::spirv::module::{Global, Kind};
use crate::spirv::operations::{Declarations, Operands, Words};
use crate::spirv::{At, Handle, Stage};

impl<'b> Emitter<'_, 'b> {
    pub(crate) fn declare_globals(&mut self) -> Result<()> {
        for (index, global) in self.module.globals.iter().enumerate() {
            self.declare_global(index, global).map_err(|error| error.at(Op::Variable, global.place))?;
        }
        Ok(())
    }

    fn declare_global(&mut self, index: usize, global: &Global) -> Result<()> {
        let pointee = self.module.pointee(global.pointer_type)?;
        let root = match (global.class, self.module.binding_of(global.id)) {
            (StorageClass::Private, _) => {
                return self.declare_local(global.pointer_type, global.id, global.initializer);
            }
            (StorageClass::Input, _) if global.vertices.is_some() => Root::Vertices(index),
            (StorageClass::Input, _) => Root::Input(index, None),
            (StorageClass::Output, _) if self.module.stage == Stage::TessellationControl => {
                Root::Patch(index)
            }
            (StorageClass::Output, _) => {
                let array = self.allocate(pointee)?;
                self.output_arrays.push((index, array));
                Root::Output(index, array)
            }
            (StorageClass::Workgroup, _) => {
                Root::Shared { global: Some(index), is_block: self.module.has_shared_blocks }
            }
            (StorageClass::PushConstant, _) => Root::PushConstants,
            (StorageClass::UniformConstant, Some(binding)) => Root::Opaque(binding),
            (StorageClass::Uniform | StorageClass::StorageBuffer, Some(binding)) => {
                let is_read_only = self.module.is_read_only(global, &self.budget)?;
                match self.module.ty(pointee)?.kind {
                    Kind::Array { .. } => Root::Buffers { binding, is_read_only },
                    _ => Root::Buffer {
                        handle: Handle { binding, element: self.b.u32(0), is_fixed: true },
                        is_read_only,
                    },
                }
            }
            // It may belong to another entry point. If not, its first use is refused.
            _ => return Ok(()),
        };
        // Shared memory can only be initialised to zero, which it always is.
        let initializer = global.initializer.filter(|_| global.class == StorageClass::Output);
        self.define_variable(global.pointer_type, global.id, root, initializer)
    }

    pub(crate) fn declare_local(&mut self, pointer_type: Id, id: Id, initializer: Option<Id>) -> Result<()> {
        match self.module.only_value(id) {
            Some(constant) => self.define_variable(pointer_type, id, Root::Table(constant), None),
            None => {
                let local = self.new_local(self.module.pointee(pointer_type)?)?;
                self.define_variable(pointer_type, id, Root::Local(local), initializer)
            }
        }
    }

    pub(super) fn allocate(&mut self, ty: Id) -> Result<Array<'b>> {
        let words = self.length_of(ty)?;
        self.private_bytes += words * 4;
        require!(
            self.private_bytes <= MAX_PRIVATE_BYTES,
            "variables pass the limit of {MAX_PRIVATE_BYTES} bytes"
        );
        Ok(self.b.array(words))
    }

    /// Invocations that wait for each other all hold their variables at once.
    pub(crate) fn check_workgroup_bytes(&self) -> Result<()> {
        let bytes = self.found.workgroup_size.into_iter().fold(self.private_bytes, u32::saturating_mul);
        let is_cooperative = self.found.has_barriers || self.found.shared_bytes > 0;
        require!(
            !is_cooperative || bytes <= MAX_WORKGROUP_PRIVATE_BYTES,
            "the variables of a workgroup's invocations pass the limit of {MAX_WORKGROUP_PRIVATE_BYTES} bytes"
        );
        Ok(())
    }

    fn define_variable(
        &mut self,
        pointer_type: Id,
        id: Id,
        root: Root<'b>,
        initializer: Option<Id>,
    ) -> Result<()> {
        let pointer = Pointer::new(root, self.module.pointee(pointer_type)?, self.b.u32(0));
        match (initializer, root) {
            (None, _) => {}
            (Some(initializer), Root::Patch(_)) => self.initialize_patch(pointer, initializer)?,
            (Some(initializer), _) => self.store(pointer, &self.words(initializer)?)?,
        }
        self.define(pointer_type, id, Value::Pointer(pointer))
    }

    pub(crate) fn load_instruction(&mut self, instruction: &Instruction) -> Result<()> {
        let mut pointer = self.pointer(instruction.id(2)?)?;
        // Under the Vulkan memory model it is the access, not the variable, that says others may write.
        let access = MemoryAccess::from_bits_retain(instruction.word(3).unwrap_or(0));
        if let Root::Buffer { is_read_only, .. } = &mut pointer.root {
            *is_read_only &= !access.intersects(MemoryAccess::VOLATILE | MemoryAccess::NON_PRIVATE_POINTER);
        }
        let value = match (pointer.handle(), &self.module.ty(pointer.pointee)?.kind) {
            (Some(handle), Kind::Image(_) | Kind::SampledImage(_) | Kind::Sampler) => {
                Value::Opaque { view: handle, sampler: handle }
            }
            _ => Value::Words(self.load(pointer)?),
        };
        self.yield_value(instruction, value)
    }

    pub(crate) fn load(&mut self, pointer: Pointer<'b>) -> Result<Words<'b>> {
        let length = self.length_of(pointer.pointee)?;
        match pointer.root {
            Root::Local(local) => {
                let places = (0..length).map(|word| self.word_of_local(local, pointer, word));
                Ok(places.map(|(array, index)| array.get(index)).collect())
            }
            Root::Output(_, array) => Ok((0..length).map(|word| array.get(pointer.offset + word)).collect()),
            Root::Table(constant) => self.look_up(constant, pointer, length),
            Root::Input(..) => self.read_input(pointer, At::Declared),
            Root::Vertices(global) => self.load_vertices(global, pointer),
            Root::Patch(global) => self.load_from_patch(global, pointer),
            _ => self.load_memory(pointer),
        }
    }

    fn look_up(&mut self, constant: Id, pointer: Pointer<'b>, length: u32) -> Result<Words<'b>> {
        let table = &self.module.constant(constant)?.words;
        let Some(last_start) = (table.len() as u32).checked_sub(length) else {
            refuse!("{constant} does not fit its variable")
        };
        let start = pointer.offset.min(last_start);
        Ok(match start.constant() {
            Some(start) => {
                table[start as usize..][..length as usize].iter().map(|&word| self.b.u32(word)).collect()
            }
            None => {
                let table = *self.tables.entry(constant).or_insert_with(|| self.b.new_table(table));
                (0..length).map(|word| table.offset(word * 4).read(start * 4)).collect()
            }
        })
    }

    pub(crate) fn store(&mut self, pointer: Pointer<'b>, words: &[U32<'b>]) -> Result<()> {
        require!(
            words.len() == self.module.ty(pointer.pointee)?.words as usize,
            "the value does not fit {}",
            pointer.pointee
        );
        match pointer.root {
            Root::Local(local) => {
                for (word, &value) in (0..).zip(words) {
                    let (array, index) = self.word_of_local(local, pointer, word);
                    array.set(index, value);
                }
            }
            Root::Output(global, array) => {
                self.note_output(global, pointer)?;
                (0_u32..).zip(words).for_each(|(word, &value)| array.set(pointer.offset + word, value));
            }
            Root::Patch(global) => self.store_to_patch(global, pointer, words)?,
            // This can only be the store of the constant itself.
            Root::Table(_) => {}
            _ => self.store_memory(pointer, words)?,
        }
        Ok(())
    }
}
