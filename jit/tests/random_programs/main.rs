//! Seeded random routines must leave the same bits in memory unoptimised, and on every executor that this
//! processor has. `SEEDS=FIRST..END` runs other seeds than the usual ones.

mod generator;
mod layout;
mod operations;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use generator::{Mix, Random, generate};
use layout::{OUTPUT, POINTER, SHARED, TOTAL_BYTES};
use tickpipe_jit::{Executor, Frame, Outcome, Routine};
use tickpipe_shader::interpreter::{Program, State};
use tickpipe_shader::ir::Function;
use tickpipe_shader::passes;

static NO_ABORT: AtomicBool = AtomicBool::new(false);

/// Runs a routine to its end on the seed's memory. `step` is told whether it is to resume.
fn memory_after(seed: u64, mut step: impl FnMut(*const u8, bool) -> Outcome) -> Vec<u32> {
    let mut random = Random(!seed);
    let mut memory: Vec<u32> =
        (0..TOTAL_BYTES / 4).map(|word| if word < OUTPUT / 4 { random.word() } else { 0 }).collect();
    let pointer = POINTER as usize / 4..POINTER as usize / 4 + 2;
    let address = memory.as_mut_ptr().expose_provenance() as u64 + u64::from(SHARED);
    memory[pointer.clone()].copy_from_slice(&[address as u32, (address >> 32) as u32]);
    let mut outcome = step(memory.as_mut_ptr().cast(), false);
    while outcome == Outcome::Suspended {
        outcome = step(memory.as_mut_ptr().cast(), true);
    }
    assert_eq!(outcome, Outcome::Finished);
    memory[pointer].fill(0);
    memory
}

fn interpret(seed: u64, function: &Function) -> Vec<u32> {
    let (program, mut state) = (Program::new(function.clone()), State::default());
    // SAFETY: a generated routine stays within the layout, and is resumed only when suspended.
    memory_after(seed, |arguments, resumes| unsafe {
        if resumes {
            program.resume(&mut state, &NO_ABORT)
        } else {
            program.run(&mut state, arguments, &NO_ABORT)
        }
    })
}

/// Names the first pass that breaks the function, if one does.
fn blame_a_pass(seed: u64, function: &Function, expected: &[u32]) {
    let mut before = function.clone();
    passes::optimize(&mut function.clone(), |pass, after| {
        assert!(
            after.validate().is_ok() && interpret(seed, after) == expected,
            "{pass} turns {before} into {after}"
        );
        before = after.clone();
    })
    .unwrap();
}

fn check(seed: u64, statements: usize, mix: Mix) {
    let function = generate(seed, statements, mix);
    let expected = interpret(seed, &function);
    for executor in Executor::ALL.into_iter().rev().filter(|executor| executor.is_available()) {
        let (routine, mut frame) = (Routine::compile(function.clone(), executor).unwrap(), Frame::default());
        // SAFETY: as above.
        let actual = memory_after(seed, |arguments, resumes| unsafe {
            if resumes {
                routine.resume(&mut frame, arguments, &NO_ABORT)
            } else {
                routine.run(&mut frame, arguments, &NO_ABORT)
            }
        });
        if let Some(word) = (0..expected.len()).find(|&word| actual[word] != expected[word]) {
            blame_a_pass(seed, &function, &expected);
            let (actual, expected) = (actual[word], expected[word]);
            panic!("seed {seed} on {executor}: byte {} has {actual:#x}, not {expected:#x}", 4 * word);
        }
    }
}

fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("SEEDS") else { return usual };
    let (first, end) = range.split_once("..").expect("SEEDS is FIRST..END");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn short_routines_give_the_same_bits() {
    seeds(0..2000).for_each(|seed| check(seed, 4 + seed as usize % 30, Mix::Everything));
}

#[test]
fn long_routines_give_the_same_bits() {
    seeds(0..150).for_each(|seed| check(seed, 250, Mix::Everything));
}

#[test]
fn routines_of_floats_give_the_same_bits() {
    seeds(0..600).for_each(|seed| check(seed, 10 + seed as usize % 50, Mix::MostlyFloats));
}

/// Where the processor lacks AVX-512, this is all that can be checked of it.
#[test]
fn avx512_code_decodes() {
    let (mut with_wide_registers, mut with_masks) = (0, 0);
    for seed in seeds(0..100) {
        let text = tickpipe_jit::assembly(generate(seed, 120, Mix::Everything), Executor::Avx512).unwrap();
        assert!(!text.contains("(bad)"), "seed {seed}: {text}");
        with_wide_registers += usize::from(text.contains("zmm"));
        with_masks += usize::from(text.contains("{k"));
    }
    assert!(with_wide_registers > 0 && with_masks > 0);
}

#[test]
fn neon_code_decodes() {
    let mut with_arithmetic = 0;
    for seed in seeds(0..100) {
        let text = tickpipe_jit::assembly(generate(seed, 120, Mix::Everything), Executor::Neon).unwrap();
        assert!(!text.contains("(bad)") && !text.contains("udf"), "seed {seed}: {text}");
        with_arithmetic += usize::from(text.contains(".4s"));
    }
    assert!(with_arithmetic > 0);
}
