//! A module, read in one pass into tables by id, for one entry point and one specialization.

mod capabilities;
mod captures;
mod constants;
mod decorations;
mod entry;
mod fast_math;
mod functions;
mod globals;
mod patch;
mod ports;
mod tables;
mod types;

use rustc_hash::FxHashSet;
use spirv::{AddressingModel, Op};

pub(super) use self::constants::Constant;
use self::decorations::DecorationTable;
pub(super) use self::decorations::Decorations;
use self::entry::EntryPoint;
use self::functions::Edges;
pub(super) use self::functions::{Block, Construct, Function};
pub(super) use self::globals::Global;
use self::tables::Writes;
pub(super) use self::types::{Kind, MatrixLayout, Member, Type};
use super::budget::Budget;
use super::error::{Result, refuse, require};
use super::instruction::{Id, IdMap, Instruction};
use super::limits::{MAX_ID_BOUND, MAX_MODULE_BYTES};
use super::{PatchLayout, Specialization, Stage};

const HEADER_WORDS: usize = 5;

pub(super) struct Module {
    pub words: Box<[u32]>,
    pub bound: u32,
    pub stage: Stage,
    pub entry: EntryPoint,
    pub decorations: DecorationTable,
    /// All but the inputs and outputs of other entry points.
    pub globals: Vec<Global>,
    pub patch_layout: PatchLayout,
    pub edges: Edges,
    pub has_invariant_output: bool,
    /// It declares `ShaderNonUniform`, so lanes may name different descriptors.
    pub has_non_uniform_indices: bool,
    /// Its shared variables are blocks, which have an explicit layout and all lie on top of one another.
    pub has_shared_blocks: bool,
    /// Its `ViewIndex` input stands for `DeviceIndex`.
    pub has_view_from_device: bool,
    has_other_widths: bool,
    definitions: IdMap<Definition>,
    writes: Writes,
    wide_integers: FxHashSet<Id>,
}

enum Definition {
    Type(Type),
    Constant(Constant),
    Function(Function),
    Block(Block),
    InstructionSet(InstructionSet),
}

/// A set of extended instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum InstructionSet {
    Glsl,
    /// Debug information and the like, which changes no result.
    NonSemantic,
}

/// Defines a method that finds one kind of definition.
macro_rules! lookup {
    ($method:ident, $kind:ident, $name:literal) => {
        pub(super) fn $method(&self, id: Id) -> Result<&$kind> {
            match self.definitions.get(id) {
                Some(Definition::$kind(found)) => Ok(found),
                _ => refuse!("{id} is not {}", $name),
            }
        }
    };
}

impl Module {
    lookup!(ty, Type, "a type");
    lookup!(constant, Constant, "a constant");
    lookup!(function, Function, "a function");
    lookup!(block, Block, "a block");
    lookup!(instruction_set, InstructionSet, "an instruction set");

    /// Like `constant`, for where an error would be no surprise.
    pub(super) fn find_constant(&self, id: Id) -> Option<&Constant> {
        match self.definitions.get(id)? {
            Definition::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    pub(super) fn read(
        words: &[u32],
        stage: Stage,
        entry: &str,
        specialization: &Specialization,
    ) -> Result<Self> {
        let bound = read_header(words)?;
        let mut module = Self {
            words: words.into(),
            bound,
            stage,
            entry: EntryPoint::default(),
            decorations: DecorationTable::default(),
            globals: Vec::new(),
            patch_layout: PatchLayout::default(),
            edges: Edges::default(),
            has_invariant_output: false,
            has_non_uniform_indices: false,
            has_shared_blocks: false,
            has_view_from_device: false,
            has_other_widths: false,
            definitions: IdMap::new(bound),
            writes: Writes::default(),
            wide_integers: FxHashSet::default(),
        };
        let mut specialization = specialization.to_vec();
        specialization.sort_unstable();
        let budget = Budget::default();

        let mut place = HEADER_WORDS;
        while place < words.len() {
            let instruction = Instruction::decode(words, place)?;
            let next = match instruction.op {
                Op::Function => module.read_function(words, &instruction),
                _ => {
                    module.declare(&instruction, entry, &specialization, &budget).map(|()| instruction.end())
                }
            };
            place = next.map_err(|error| instruction.blame(error))?;
        }
        require!(module.entry.function.is_some(), "the module has no {stage:?} entry point named {entry:?}");
        if stage == Stage::TessellationControl {
            module.patch_layout =
                module.lay_out_patch().map_err(|error| error.at(Op::EntryPoint, module.entry.place))?;
        }
        Ok(module)
    }

    /// Reads one instruction outside any function.
    fn declare(
        &mut self,
        instruction: &Instruction,
        entry: &str,
        specialization: &Specialization,
        budget: &Budget,
    ) -> Result<()> {
        match instruction.op {
            Op::Capability => self.read_capability(instruction),
            Op::ExtInstImport => self.import(instruction),
            Op::MemoryModel => match instruction.choice(0, AddressingModel::from_u32)? {
                AddressingModel::Logical | AddressingModel::PhysicalStorageBuffer64 => Ok(()),
                model => refuse!("the addressing model {model:?} is not supported"),
            },
            Op::EntryPoint => self.entry.consider(instruction, self.stage, entry),
            Op::ExecutionMode | Op::ExecutionModeId => self.entry.read_mode(instruction, self.stage),
            Op::Variable => {
                self.writes.note(instruction);
                self.read_global(instruction, budget)
            }
            // An extension is judged by the capabilities and instructions that it brings.
            Op::Extension | Op::Nop | Op::Line | Op::NoLine | Op::ModuleProcessed => Ok(()),
            Op::ExtInst | Op::ExtInstWithForwardRefsKHR => {
                let set = *self.instruction_set(instruction.id(2)?)?;
                require!(set == InstructionSet::NonSemantic, "this instruction belongs in a function");
                Ok(())
            }
            Op::TypeForwardPointer => self.read_type(instruction),
            op if op.is_type() => self.read_type(instruction),
            op if op.is_constant() || op == Op::Undef => {
                self.read_constant(instruction, specialization, budget)
            }
            op if op.is_annotation() => self.decorations.read(instruction, budget),
            op if op.is_debug() => Ok(()),
            _ => refuse!("this instruction is not supported outside a function"),
        }
    }

    fn import(&mut self, instruction: &Instruction) -> Result<()> {
        let set = match instruction.string(1)?.0.as_str() {
            "GLSL.std.450" => InstructionSet::Glsl,
            name if name.starts_with("NonSemantic.") || name.ends_with("DebugInfo.100") => {
                InstructionSet::NonSemantic
            }
            name => refuse!("the instruction set {:?} is not supported", format!("{name:.100}")),
        };
        self.define(instruction.id(0)?, Definition::InstructionSet(set))
    }

    fn define(&mut self, id: Id, definition: Definition) -> Result<()> {
        require!(id.0 != 0, "{id} is not an id");
        require!(self.definitions.get(id).is_none(), "{id} is defined twice");
        self.definitions.insert(id, definition)
    }
}

/// Returns the bound on ids.
fn read_header(words: &[u32]) -> Result<u32> {
    require!(
        size_of_val(words) <= MAX_MODULE_BYTES,
        "the module passes the limit of {MAX_MODULE_BYTES} bytes"
    );
    let Some(&[magic, version, _generator, bound, _schema]) = words.first_chunk::<HEADER_WORDS>() else {
        refuse!("the module ends at word {}, inside its header", words.len());
    };
    require!(magic == spirv::MAGIC_NUMBER, "word 0 is {magic:#010x}, not SPIR-V's magic number");
    let [_, major, minor, _] = version.to_be_bytes();
    require!(major == 1 && minor <= 6, "word 1 asks for SPIR-V {major}.{minor}; 1.0 to 1.6 are supported");
    require!(bound <= MAX_ID_BOUND, "word 3 gives a bound of {bound}, past the limit of {MAX_ID_BOUND} ids");
    Ok(bound)
}
