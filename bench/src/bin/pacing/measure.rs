//! One run: presents frames paced by their feedback, and then reads what the driver traced.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tickpipe_client::prelude::*;
use tickpipe_wsi::trace::{self, Cause, Line};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, WindowClass};
use x11rb::xcb_ffi::XCBConnection;

use crate::{Arguments, load};

const SIZE: [u16; 2] = [640, 480];

#[derive(Serialize, Deserialize)]
pub(crate) struct Row {
    /// The median, the 99th percentile and the most, in microseconds.
    pub(crate) copy_lateness: [f64; 3],
    pub(crate) timer_lateness: [f64; 3],
    pub(crate) ready_in_time: usize,
    pub(crate) missed_when_ready: usize,
    /// As shares of one core.
    pub(crate) presenter_cpu: f64,
    pub(crate) process_cpu: f64,
    pub(crate) seconds: f64,
}

pub(crate) fn run(arguments: &Arguments, frames: u32) -> Result<Row> {
    // SAFETY: this is the only thread so far.
    let driver = unsafe { Driver::from_manifest(&arguments.driver) }?;
    let server = arguments.x11.then(|| XCBConnection::connect(None)).transpose().context("no X server")?;
    let window =
        server.as_ref().map_or(Ok(Window::Headless), |(server, screen)| create_window(server, *screen))?;
    let options =
        Options::default().presenting_to(&window).with_extensions(&[vk::GOOGLE_DISPLAY_TIMING_EXTENSION]);
    let surface = Gpu::open(&driver, &options)?.surface(&window)?;
    let mut swapchain =
        surface.swapchain(&SwapchainInfo { size: SIZE.map(u32::from), ..Default::default() })?;
    let period = swapchain.google_refresh_duration()?;
    let busy_gpu = arguments.loaded.then(|| Gpu::open(&driver, &Options::default())).transpose()?;

    let (start, cpu_before, done) = (Instant::now(), process_time(), AtomicBool::new(false));
    let (seconds, timer_lateness) = thread::scope(|scope| -> Result<_> {
        let timer = scope.spawn(|| sleep_periodically(Duration::from_nanos(period), &done));
        let load = busy_gpu.as_ref().map(|gpu| scope.spawn(|| load::rasterize_until(gpu, &done)));
        let presented = present(&mut swapchain, frames, period);
        let seconds = start.elapsed().as_secs_f64();
        done.store(true, Ordering::Relaxed);
        load.map(|load| load.join().expect("the load thread")).transpose()?;
        presented.map(|()| (seconds, timer.join().expect("the timer thread")))
    })?;
    let process_cpu = (process_time() - cpu_before).as_secs_f64() / start.elapsed().as_secs_f64();
    let presenter_cpu = presenter_time()?.as_secs_f64() / seconds;
    drop(swapchain);

    let presents = traced_presents()?;
    let blamed_on = |causes: [Cause; 2]| {
        presents.iter().filter(|it| it.cause.is_some_and(|cause| causes.contains(&cause))).count()
    };
    Ok(Row {
        copy_lateness: percentiles(presents.iter().filter_map(copy_lateness).collect()),
        timer_lateness: percentiles(timer_lateness),
        ready_in_time: presents.len() - blamed_on([Cause::PresentedLate, Cause::RenderedLate]),
        missed_when_ready: blamed_on([Cause::DriverLate, Cause::WindowSystem]),
        presenter_cpu,
        process_cpu,
        seconds,
    })
}

fn create_window(server: &XCBConnection, screen: usize) -> Result<Window> {
    let (window, root, [width, height]) = (server.generate_id()?, server.setup().roots[screen].root, SIZE);
    server.create_window(
        0,
        window,
        root,
        0,
        0,
        width,
        height,
        0,
        WindowClass::INPUT_OUTPUT,
        0,
        &CreateWindowAux::new(),
    )?;
    server.map_window(window)?.check()?;
    Ok(Window::Xcb { connection: server.get_raw_xcb_connection(), window })
}

fn present(swapchain: &mut Swapchain, frames: u32, period: u64) -> Result<()> {
    let mut last: Option<vk::PastPresentationTimingGOOGLE> = None;
    for present_id in 1..=frames {
        let aim =
            last.map(|last| last.actual_present_time + u64::from(present_id - last.present_id) * period);
        let google = Some(vk::PresentTimeGOOGLE { present_id, desired_present_time: aim.unwrap_or(0) });
        let shade = (present_id % 256) as f32 / 255.0;
        swapchain.show_color([shade, 0.3, 0.5, 1.0], &Present { google, ..Default::default() })?;
        last = swapchain.google_records()?.pop().or(last);
    }
    Ok(())
}

/// What a program gets from a plain timer: how late each of its wake-ups is.
fn sleep_periodically(period: Duration, done: &AtomicBool) -> Vec<Duration> {
    let (mut next, mut lateness) = (Instant::now(), Vec::new());
    while !done.load(Ordering::Relaxed) {
        while next < Instant::now() {
            next += period;
        }
        thread::sleep(next.saturating_duration_since(Instant::now()));
        lateness.push(next.elapsed());
    }
    lateness
}

fn traced_presents() -> Result<Vec<trace::Present>> {
    let path = std::env::var_os("TICKPIPE_TRACE").context("TICKPIPE_TRACE is not set")?;
    let lines = trace::Reader::open(path).context("the driver wrote no trace; is it Tickpipe?")?;
    let presents = lines.filter_map(|line| match line {
        Ok(Line::Present(present)) => Some(Ok(present)),
        other => other.err().map(Err),
    });
    Ok(presents.collect::<Result<_, _>>()?)
}

/// From the vblank that the image was latched for, which is not its scanout if the copy overran.
fn copy_lateness(present: &trace::Present) -> Option<Duration> {
    let overrun = (present.scanout? - present.dequeued?) / present.period * present.period;
    Some(Duration::from_nanos(present.copy_start? - (present.scanout? - overrun)))
}

fn percentiles(mut samples: Vec<Duration>) -> [f64; 3] {
    samples.sort();
    let at = |percent: usize| samples.get(samples.len().saturating_sub(1) * percent / 100);
    [50, 99, 100].map(|percent| at(percent).map_or(0.0, |sample| sample.as_secs_f64() * 1e6))
}

pub(crate) fn process_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid place for the result.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The processor time that the presentation thread has used.
fn presenter_time() -> Result<Duration> {
    for thread in std::fs::read_dir("/proc/self/task")? {
        let folder = thread?.path();
        if std::fs::read_to_string(folder.join("comm")).is_ok_and(|name| name.starts_with("tickpipe-pres")) {
            let statistics = std::fs::read_to_string(folder.join("schedstat"))?;
            return Ok(Duration::from_nanos(statistics.split(' ').next().unwrap_or_default().parse()?));
        }
    }
    anyhow::bail!("there is no presentation thread; is the driver Tickpipe?")
}
