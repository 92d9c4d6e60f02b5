//! Any bytes are refused, or become a routine that stays inside its buffers and gives the same bits on every executor.
#![no_main]

mod mutate;
mod world;

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use tickpipe_jit::{Error, Executor, Frame, Outcome, Routine};
use tickpipe_shader::ir::Function;
use tickpipe_shader::spirv::{Shader, Stage};

use self::world::Memory;

/// Larger shaders would only slow the search.
const LARGEST_COMPILED: u32 = 1500;
/// A run that takes about this long is taken for endless.
const PATIENCE: Duration = Duration::from_millis(10);

fuzz_target!(|bytes: &[u8]| {
    let words = words_of(bytes);
    for stage in [Stage::Vertex, Stage::Fragment, Stage::Compute] {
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
            let executors = Executor::ALL.into_iter().filter(|executor| executor.is_available());
            let results: Vec<Memory> = executors.map_while(|executor| run(&function, executor)).collect();
            assert!(results.windows(2).all(|pair| pair[0] == pair[1]), "the executors disagree");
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

/// What the routine leaves in memory, unless it passes a limit or does not end.
fn run(function: &Function, executor: Executor) -> Option<Memory> {
    let routine = match Routine::compile(function.clone(), executor) {
        Err(Error::TooComplex(_)) => return None,
        compiled => compiled.unwrap(),
    };
    let (mut memory, mut frame, abort) = (Memory::new(), Frame::default(), lowered_flag());
    let arguments = memory.arguments();
    // SAFETY: the routine was built for this memory, and is resumed only when it has been suspended.
    let outcome = unsafe {
        let mut outcome = routine.run(&mut frame, arguments, abort);
        while outcome == Outcome::Suspended {
            outcome = routine.resume(&mut frame, arguments, abort);
        }
        outcome
    };
    assert!(memory.guards_are_whole(), "{executor} wrote outside a buffer");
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
