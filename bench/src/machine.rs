//! The limits of this machine, to hold the workloads' rates against.

use std::hint::black_box;
use std::sync::Barrier;
use std::thread;
use std::time::Instant;

use crate::session::Work;

/// The fastest of this many attempts counts.
const ATTEMPTS: usize = 8;

pub(crate) fn print_limits() {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    println!("memcpy on {cores} threads, reads and writes together: {}", copy_rate(cores));
    match multiply_add_loop() {
        Some((lanes, run)) => {
            let operations = cores as u64 * MULTIPLY_ADD_STEPS * CHAINS as u64 * lanes * 2;
            let rate = Work::Operations(operations).rate(fastest_on_all(cores, || run));
            println!("fused multiply-adds on {cores} threads, {lanes} lanes: {rate}");
        }
        None => println!("fused multiply-adds: not measured on this processor"),
    }
}

fn copy_rate(cores: usize) -> String {
    // Far more than any cache holds.
    let bytes = (256 << 20) / cores;
    let seconds = fastest_on_all(cores, || {
        let (source, mut copy) = (vec![1_u8; bytes], vec![2_u8; bytes]);
        move || black_box(&mut copy).copy_from_slice(&source)
    });
    Work::Bytes((2 * bytes * cores) as u64).rate(seconds)
}

/// The shortest time in which all threads together did their job, each made by `prepare`.
fn fastest_on_all<Job: FnMut()>(threads: usize, prepare: impl Fn() -> Job + Sync) -> f64 {
    let barrier = Barrier::new(threads);
    let attempts = || {
        let mut job = prepare();
        [(); ATTEMPTS].map(|()| {
            barrier.wait();
            let start = Instant::now();
            job();
            (start, Instant::now())
        })
    };
    let spans: Vec<_> = thread::scope(|scope| {
        let handles: Vec<_> = (0..threads).map(|_| scope.spawn(attempts)).collect();
        handles.into_iter().map(|handle| handle.join().expect("a measuring thread")).collect()
    });
    let seconds = |attempt: usize| {
        let first_start = spans.iter().map(|thread| thread[attempt].0).min()?;
        let last_end = spans.iter().map(|thread| thread[attempt].1).max()?;
        Some((last_end - first_start).as_secs_f64())
    };
    (0..ATTEMPTS).filter_map(seconds).fold(f64::INFINITY, f64::min)
}

const MULTIPLY_ADD_STEPS: u64 = 4_000_000;
/// Enough independent sums to hide the instruction's latency on two units.
const CHAINS: usize = 12;

/// The widest loop of multiply-adds that the processor can run, with its number of lanes.
#[cfg(target_arch = "x86_64")]
fn multiply_add_loop() -> Option<(u64, fn())> {
    use std::arch::x86_64::{_mm256_fmadd_ps, _mm256_set1_ps, _mm512_fmadd_ps, _mm512_set1_ps};
    macro_rules! define_loop {
        ($name:ident, $feature:literal, $splat:ident, $multiply_add:ident) => {
            #[target_feature(enable = $feature)]
            fn $name() {
                let factor = $splat(black_box(0.5));
                let mut sums = black_box([factor; CHAINS]);
                for _ in 0..MULTIPLY_ADD_STEPS {
                    for sum in &mut sums {
                        *sum = $multiply_add(*sum, factor, factor);
                    }
                }
                black_box(sums);
            }
        };
    }
    define_loop!(sixteen_lanes, "avx512f", _mm512_set1_ps, _mm512_fmadd_ps);
    define_loop!(eight_lanes, "avx,fma", _mm256_set1_ps, _mm256_fmadd_ps);
    if is_x86_feature_detected!("avx512f") {
        // SAFETY: the processor has AVX-512.
        Some((16, || unsafe { sixteen_lanes() }))
    } else if is_x86_feature_detected!("fma") {
        // SAFETY: the processor has FMA, and so AVX.
        Some((8, || unsafe { eight_lanes() }))
    } else {
        None
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn multiply_add_loop() -> Option<(u64, fn())> {
    None
}
