//! A compiled routine, and the scratch memory that it runs in.

use std::io;
use std::sync::Once;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use tickpipe_shader::interpreter::{self, Outcome};
use tickpipe_shader::ir::{Function, Invalid};
use tickpipe_shader::passes::{self, Quads};

use crate::allocate::Image;
use crate::code_memory::CodeMemory;
use crate::dump::{self, Topic};
use crate::{Executor, aarch64, x86};

/// The most that a routine's arrays may take, for all its lanes together.
const MOST_ARRAY_BYTES: usize = 256 << 20;

/// Why a routine could not be compiled.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error("this processor cannot run {0} code")]
    Unavailable(Executor),
    #[error("its arrays need {0} bytes, and the limit is {MOST_ARRAY_BYTES}")]
    ArraysTooLarge(usize),
    #[error(transparent)]
    TooComplex(#[from] passes::TooComplex),
    #[error("its code is longer than the {} bytes that a branch can span", aarch64::REACH)]
    CodeTooLong,
    #[error("there is no memory for its code")]
    OutOfMemory,
    #[error("its IR is invalid: {0}")]
    Invalid(#[from] Invalid),
}

/// The unit of memory that a routine is handed, so that no vector straddles two lines.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct CacheLine(pub [u8; 64]);

/// Scratch memory for one run at a time. It grows on demand; keep it for the next run.
#[derive(Default)]
pub struct Frame {
    native: Vec<CacheLine>,
    interpreted: Option<Box<interpreter::State>>,
}

/// A function that is ready to run, on any number of threads at once.
pub struct Routine {
    code: Code,
    quads: Quads,
}

enum Code {
    Native(Native),
    Interpreted(Box<interpreter::Program>),
}

struct Native {
    memory: CodeMemory,
    start: usize,
    resume: usize,
    frame_lines: usize,
}

impl Routine {
    /// Optimises the function and makes it runnable. Where the system refuses executable memory, the
    /// routine is interpreted instead.
    pub fn compile(mut function: Function, executor: Executor) -> Result<Self, Error> {
        if !executor.is_available() {
            return Err(Error::Unavailable(executor));
        }
        let (began, built) = (Instant::now(), function.body.len());
        let quads = optimize(&mut function)?;
        let (optimized, name, kept) = (Instant::now(), function.name.clone(), function.body.len());
        let native = if executor == Executor::Interpreter { None } else { Native::new(&function, executor)? };
        if dump::wants(Topic::Time) {
            let (passes, back_end) = ((optimized - began).as_micros(), optimized.elapsed().as_micros());
            dump::print(format_args!(
                "{name:?}: {built} instructions became {kept} in {passes} us; the back end took {back_end} us"
            ));
        }
        let interpreted = || Code::Interpreted(Box::new(interpreter::Program::new(function)));
        Ok(Self { code: native.map_or_else(interpreted, Code::Native), quads })
    }

    pub fn quads(&self) -> Quads {
        self.quads
    }

    /// Runs the routine from its start.
    ///
    /// # Safety
    /// Every unchecked access that it makes from `arguments`, and every span, must be valid.
    #[inline]
    pub unsafe fn run(&self, frame: &mut Frame, arguments: *const u8, abort: &AtomicBool) -> Outcome {
        match &self.code {
            Code::Native(native) => {
                if frame.native.len() < native.frame_lines {
                    if frame.native.try_reserve_exact(native.frame_lines - frame.native.len()).is_err() {
                        return Outcome::OutOfMemory;
                    }
                    frame.native.resize(native.frame_lines, CacheLine([0; 64]));
                }
                // SAFETY: the frame is large enough, and the caller vouches for the accesses.
                unsafe { native.call(native.start, frame, arguments, abort) }
            }
            // SAFETY: the caller's promise is the one that the interpreter needs.
            Code::Interpreted(program) => unsafe {
                program.run(frame.interpreted.get_or_insert_default(), arguments, abort)
            },
        }
    }

    /// Goes on from where the routine was suspended.
    ///
    /// # Safety
    /// The last use of `frame` was by this routine and gave [`Outcome::Suspended`]. `arguments` is the
    /// same as then, and what the routine `read`s from it has not changed.
    #[inline]
    pub unsafe fn resume(&self, frame: &mut Frame, arguments: *const u8, abort: &AtomicBool) -> Outcome {
        match &self.code {
            // SAFETY: the frame is as this routine left it, with the address to go on from.
            Code::Native(native) => unsafe { native.call(native.resume, frame, arguments, abort) },
            // SAFETY: the caller's promise is the one that the interpreter needs.
            Code::Interpreted(program) => unsafe {
                program.resume(frame.interpreted.get_or_insert_default(), abort)
            },
        }
    }
}

fn optimize(function: &mut Function) -> Result<Quads, Error> {
    if cfg!(debug_assertions) {
        function.validate()?;
    }
    let array_bytes = function.array_offsets()[function.arrays.len()];
    if array_bytes > MOST_ARRAY_BYTES {
        return Err(Error::ArraysTooLarge(array_bytes));
    }
    let (wants_ir, wants_passes) = (dump::wants(Topic::Ir), dump::wants(Topic::Passes));
    if wants_ir || wants_passes {
        dump::print(format_args!("as built: {function}"));
    }
    let quads = passes::optimize(function, |pass, function| {
        if wants_passes {
            dump::print(format_args!("after {pass}: {function}"));
        }
    })?;
    if wants_ir && !wants_passes {
        dump::print(format_args!("optimised: {function}"));
    }
    Ok(quads)
}

/// What an executor would run for a function, as text. This processor need not have that executor.
pub fn assembly(mut function: Function, executor: Executor) -> Result<String, Error> {
    optimize(&mut function)?;
    let back_end = match executor {
        Executor::Interpreter => return Ok(function.to_string()),
        Executor::Neon => AARCH64,
        Executor::Avx512 | Executor::Avx2 => X86,
    };
    Ok((back_end.disassemble)(&(back_end.generate)(&function, executor)?))
}

struct BackEnd {
    /// Makes the machine code of a lowered function.
    generate: fn(&Function, Executor) -> Result<Image, Error>,
    disassemble: fn(&Image) -> String,
}

const X86: BackEnd = BackEnd {
    generate: |function, executor| Ok(x86::generate(function, executor == Executor::Avx512)),
    disassemble: x86::disassemble,
};

const AARCH64: BackEnd = BackEnd {
    generate: |function, _| aarch64::generate(function).ok_or(Error::CodeTooLong),
    disassemble: aarch64::disassemble,
};

/// A constant, so that the other back end is not linked into the driver.
const HOST: BackEnd = if cfg!(target_arch = "aarch64") { AARCH64 } else { X86 };

impl Native {
    /// Gives nothing if executable memory is refused.
    fn new(function: &Function, executor: Executor) -> Result<Option<Self>, Error> {
        let image = (HOST.generate)(function, executor)?;
        if dump::wants(Topic::Assembly) {
            dump::print(format_args!(
                "{executor} code of {:?}\n{}",
                function.name,
                (HOST.disassemble)(&image)
            ));
        }
        let memory = match CodeMemory::new(&image.bytes) {
            Ok(memory) => memory,
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => return Err(Error::OutOfMemory),
            Err(error) => {
                static WARNING: Once = Once::new();
                WARNING.call_once(|| {
                    dump::print(format_args!(
                        "executable memory is refused ({error}), so shaders run in the slow interpreter"
                    ));
                });
                return Ok(None);
            }
        };
        if dump::wants(Topic::Perf) {
            dump::name_for_perf(&function.name, memory.address(image.start), image.bytes.len() - image.start);
        }
        let frame_lines = image.frame_bytes.div_ceil(size_of::<CacheLine>());
        Ok(Some(Self { memory, start: image.start, resume: image.resume, frame_lines }))
    }

    /// # Safety
    /// `entry` is one of the routine's two, and the frame and the arguments are what that needs.
    #[inline]
    unsafe fn call(
        &self,
        entry: usize,
        frame: &mut Frame,
        arguments: *const u8,
        abort: &AtomicBool,
    ) -> Outcome {
        type Entry = unsafe extern "C" fn(*mut CacheLine, *const u8, *const AtomicBool, *const u8) -> Outcome;
        self.memory.make_visible();
        // SAFETY: both entries follow the C convention for this signature, and the processor has
        // the instructions that they were compiled for.
        unsafe {
            std::mem::transmute::<*const u8, Entry>(self.memory.address(entry))(
                frame.native.as_mut_ptr(),
                arguments,
                abort,
                self.memory.address(0),
            )
        }
    }
}
