//! Any bytes are refused, or become a routine that stays inside its buffers and gives the same bits however it is run.
#![no_main]

mod mutate;
mod world;

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use tickpipe_jit::{Error, Executor, Frame, Outcome, Routine};
use tickpipe_shader::interpreter::{Program, State};
use tickpipe_shader::ir::{Function, Op, Stability};
use tickpipe_shader::spirv::{Info, Shader, Stage};

use self::world::Memory;

/// Larger shaders would only slow the search.
const LARGEST_COMPILED: u32 = 1500;
/// A run that takes about this long is taken for endless.
const PATIENCE: Duration = Duration::from_millis(10);

fuzz_target!(|bytes: &[u8]| {
    let words = words_of(bytes);
    let later = [Stage::TessellationControl, Stage::TessellationEvaluation, Stage::Geometry];
    for stage in [Stage::Vertex, Stage::Fragment, Stage::Compute].into_iter().chain(later) {
        let shader = match Shader::new(&words, stage, "main", &[(0, 3)]) {
            Ok(shader) => shader,
            Err(error) => {
                let line = error.to_string();
                assert!(line.contains("word ") || line.contains("entry point"), "no place is named: {line}");
                continue;
            }
        };
        let function = world::routine_around(&shader);
        function.validate().expect("the front end's IR");
        if shader.info().size < LARGEST_COMPILED {
            compare_runs(function, shader.info());
        }
    }
});

fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    match mutate::mutate(&words_of(&bytes[..size]), seed) {
        Some(words) if words.len() * 4 <= most => {
            bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(&words)
                .for_each(|(place, word)| *place = word.to_le_bytes());
            words.len() * 4
        }
        _ => fuzzer_mutate(bytes, size, most),
    }
});

fn words_of(bytes: &[u8]) -> Vec<u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

fn compare_runs(function: Function, info: &Info) -> Option<()> {
    let expected = run_compiled(&function, Executor::Interpreter)?;
    let native = run_compiled(&function, Executor::best())?;
    assert!(native == expected, "the executors disagree");

    // The passes may change what inactive lanes hold, and take a shader's word that a buffer stays as it is.
    let is_promised = |op: Op| matches!(op, Op::Load(load) if load.stability == Stability::AlwaysReadable);
    let may_break_promise =
        info.writes_memory && function.instructions.iter().any(|each| is_promised(each.op));
    if !info.uses_derivatives && !info.uses_subgroups && !may_break_promise {
        let (program, mut state) = (Program::new(function), State::default());
        // SAFETY: the routine was built for this memory, and is resumed only when it has been suspended.
        let unoptimised = run(|arguments, abort, resumes| unsafe {
            if resumes {
                program.resume(&mut state, abort)
            } else {
                program.run(&mut state, arguments, abort)
            }
        })?;
        assert!(unoptimised == expected, "the passes change the result");
    }
    Some(())
}

fn run_compiled(function: &Function, executor: Executor) -> Option<Memory> {
    let (routine, mut frame) = match Routine::compile(function.clone(), executor) {
        Err(Error::TooComplex(_)) => return None,
        compiled => (compiled.unwrap(), Frame::default()),
    };
    // SAFETY: the routine was built for this memory, and is resumed only when it has been suspended.
    run(|arguments, abort, resumes| unsafe {
        if resumes {
            routine.resume(&mut frame, arguments, abort)
        } else {
            routine.run(&mut frame, arguments, abort)
        }
    })
}

/// What a routine leaves in memory, unless it does not end. `step` is told whether it is to resume.
fn run(mut step: impl FnMut(*const u8, &AtomicBool, bool) -> Outcome) -> Option<Memory> {
    let (mut memory, abort) = (Memory::new(), lowered_flag());
    let arguments = memory.arguments();
    let mut outcome = step(arguments, abort, false);
    while outcome == Outcome::Suspended {
        outcome = step(arguments, abort, true);
    }
    assert!(memory.guards_are_whole(), "the routine wrote outside its buffers");
    (outcome == Outcome::Finished).then_some(memory)
}

/// An abort flag that is down now, and goes up within `PATIENCE`.
fn lowered_flag() -> &'static AtomicBool {
    static ABORT: AtomicBool = AtomicBool::new(false);
    static WATCHDOG: Once = Once::new();
    WATCHDOG.call_once(|| {
        std::thread::spawn(|| {
            loop {
                std::thread::sleep(PATIENCE);
                ABORT.store(true, Ordering::Relaxed);
            }
        });
    });
    ABORT.store(false, Ordering::Relaxed);
    &ABORT
}
