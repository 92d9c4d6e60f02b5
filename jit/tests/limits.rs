//! Very long, very deep and endless routines, on every executor that this processor has.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use tickpipe_jit::{Error, Executor, Frame, Outcome, Routine};
use tickpipe_shader::builder::{Builder, Lanes, U32};
use tickpipe_shader::ir::Function;

const SMALL_STACK: usize = 256 << 10;

fn executors() -> impl Iterator<Item = Executor> {
    Executor::ALL.into_iter().filter(|executor| executor.is_available())
}

/// A routine that replaces each of 16 words with what `body` makes of it.
fn mapping(body: impl for<'b> FnOnce(&'b Builder, U32<'b>) -> U32<'b>) -> Function {
    let b = Builder::new("mapping", Lanes::Sixteen);
    let result = body(&b, b.arguments().load_lanes(0));
    b.arguments().store_lanes(0, result);
    b.finish()
}

/// Compiles on a small stack, and compares each lane with `expected`.
fn assert_maps(function: Function, expected: impl Fn(u32) -> u32) {
    let inputs: [u32; 16] = std::array::from_fn(|lane| (lane as u32).pow(3));
    for executor in executors() {
        let function = function.clone();
        let compiler = std::thread::Builder::new()
            .stack_size(SMALL_STACK)
            .spawn(move || Routine::compile(function, executor));
        let routine = compiler.unwrap().join().unwrap().unwrap();
        let mut words = inputs;
        // SAFETY: the routine touches these 16 words alone.
        let outcome =
            unsafe { routine.run(&mut Frame::default(), words.as_mut_ptr().cast(), &AtomicBool::new(false)) };
        assert_eq!((outcome, words), (Outcome::Finished, inputs.map(&expected)), "on {executor}");
    }
}

#[test]
fn a_long_chain_of_arithmetic() {
    const STEPS: u32 = 50_000;
    let function = mapping(|_, x| (0..STEPS).fold(x, |x, step| (x ^ step) * 3));
    assert_maps(function, |x| (0..STEPS).fold(x, |x, step| (x ^ step).wrapping_mul(3)));
}

/// On Arm it is longer than a conditional branch reaches.
#[test]
fn a_long_arm_of_a_branch() {
    const STEPS: u32 = 30_000;
    let function = mapping(|b, x| {
        let result = b.variable(x);
        b.when(x.gt(100), || result.set((0..STEPS).fold(x, |x, step| (x ^ step) * 3)));
        result.get()
    });
    assert_maps(
        function,
        |x| if x > 100 { (0..STEPS).fold(x, |x, step| (x ^ step).wrapping_mul(3)) } else { x },
    );
}

/// They lie after the array, further into the frame than Arm's displacements reach.
#[test]
fn spills_beside_a_large_array() {
    const VALUES: u32 = 100;
    let function = mapping(|b, x| {
        let (array, all): (_, Vec<U32<'_>>) =
            (b.array(300_000), (0..VALUES).map(|index| x ^ index).collect());
        array.set(x * 80, x);
        all.into_iter().rev().fold(array.get(x * 80), |sum, value| sum * 3 + value)
    });
    assert_maps(function, |x| {
        (0..VALUES).rev().fold(x, |sum, index| sum.wrapping_mul(3).wrapping_add(x ^ index))
    });
}

#[test]
fn many_values_alive_at_once() {
    const VALUES: u32 = 20_000;
    let function = mapping(|_, x| {
        let all: Vec<U32<'_>> = (0..VALUES).map(|index| x ^ index).collect();
        all.into_iter().rev().fold(x, |sum, value| sum * 3 + value)
    });
    assert_maps(function, |x| {
        (0..VALUES).rev().fold(x, |sum, index| sum.wrapping_mul(3).wrapping_add(x ^ index))
    });
}

#[test]
fn deeply_nested_divergent_branches() {
    const DEPTH: u32 = 3000;
    let function = mapping(|b, x| {
        let deepest = b.variable(b.u32(0));
        for depth in 1..=DEPTH {
            b.begin_if(x.ge(depth));
            deepest.set(depth);
        }
        (0..DEPTH).for_each(|_| b.end());
        deepest.get()
    });
    assert_maps(function, |x| x.min(DEPTH));
}

#[test]
fn many_divergent_exits_from_one_block() {
    const EXITS: u32 = 5000;
    let function = mapping(|b, x| {
        let result = b.variable(x);
        b.block(|done| {
            for index in 0..EXITS {
                b.exit_if(x.eq(index), done);
                result.set(result.get() + index);
            }
        });
        result.get()
    });
    assert_maps(function, |x| x + (0..x.min(EXITS)).sum::<u32>());
}

/// Uniformity would need a sweep for each variable to find that they all vary.
#[test]
fn a_loop_that_shifts_through_many_variables() {
    const LENGTH: usize = 600;
    let function = mapping(|b, x| {
        let stages: Vec<_> = (0..LENGTH).map(|_| b.variable(b.u32(0))).collect();
        b.for_range(0, LENGTH as u32, 1, |_| {
            stages.windows(2).for_each(|pair| pair[0].set(pair[1].get()));
            stages[LENGTH - 1].set(x);
        });
        stages[0].get()
    });
    assert_maps(function, |x| x);
}

#[test]
fn division_by_constants_is_exact_at_the_edges() {
    for divisor in [3, 5, 6, 7, 10, 255, 641, 1000, 0x7fff_ffff, 0x8000_0001, u32::MAX] {
        let last_multiple = u32::MAX / divisor * divisor;
        for start in [0, last_multiple - 1, u32::MAX - 3375, 1 << 31] {
            let function = mapping(|_, x| {
                ((x + start) / divisor) ^ (((x + start).as_i32() / divisor as i32).as_u32() << 1)
            });
            assert_maps(function, |x| {
                let x = x.wrapping_add(start);
                (x / divisor) ^ (((x as i32).wrapping_div(divisor as i32) as u32) << 1)
            });
        }
    }
}

#[test]
fn an_endless_loop_ends_when_the_flag_goes_up() {
    let b = Builder::new("endless", Lanes::Eight);
    b.repeat(|_| b.checkpoint());
    let function = b.finish();
    for executor in executors() {
        let (routine, abort) =
            (Routine::compile(function.clone(), executor).unwrap(), AtomicBool::new(false));
        let outcome = std::thread::scope(|scope| {
            scope.spawn(|| {
                std::thread::sleep(Duration::from_millis(5));
                abort.store(true, Ordering::Relaxed);
            });
            // SAFETY: the routine touches no memory.
            unsafe { routine.run(&mut Frame::default(), std::ptr::null(), &abort) }
        });
        assert_eq!(outcome, Outcome::Aborted);
    }
}

#[test]
fn arrays_past_the_limit_are_refused() {
    let function = mapping(|b, x| b.array(u32::MAX).get(x));
    assert!(matches!(Routine::compile(function, Executor::best()), Err(Error::ArraysTooLarge(_))));
}

#[test]
fn too_many_variables_on_too_many_paths_are_refused() {
    let function = mapping(|b, x| {
        let variables: Vec<_> = (0..3000).map(|_| b.variable(x)).collect();
        b.block(|done| {
            for (index, variable) in (0..).zip(&variables) {
                variable.set(index);
                b.exit_if(x.eq(index), done);
            }
        });
        variables.iter().fold(x, |sum, variable| sum + variable.get())
    });
    assert!(matches!(Routine::compile(function, Executor::best()), Err(Error::TooComplex(_))));
}

#[test]
fn no_memory_is_writable_and_executable() {
    let _routine = Routine::compile(mapping(|_, x| x + 1), Executor::best()).unwrap();
    let maps = std::fs::read_to_string("/proc/self/maps").unwrap();
    let permissions: Vec<&str> = maps.lines().filter_map(|line| line.split(' ').nth(1)).collect();
    assert!(permissions.contains(&"r-xp"));
    assert!(!permissions.iter().any(|bits| bits.contains("wx")), "{maps}");
}
