//! The `TICKPIPE_*` environment variables, but for those with an option of the command, which `wsi` reads.

use std::num::NonZeroUsize;
use std::time::Duration;

use tickpipe_rasterizer::Executor;

use crate::error::{Error, Result};
use crate::vk;

const MAX_THREADS: NonZeroUsize = NonZeroUsize::new(256).unwrap();
const DEFAULT_SHADER_TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) renderer: tickpipe_rasterizer::Settings,
    pub(crate) device_type: vk::PhysicalDeviceType,
    /// How long one dispatch or render pass may run before the device is given up as lost.
    pub(crate) shader_timeout: Option<Duration>,
}

impl Settings {
    pub(crate) fn from_environment() -> Result<Self> {
        let threads = read("TICKPIPE_THREADS", "a number of threads from 1 to 256", parse_threads)?;
        let available: Vec<_> =
            Executor::ALL.iter().filter(|it| it.is_available()).map(Executor::to_string).collect();
        let executor =
            read("TICKPIPE_SIMD", &format!("{} on this machine", available.join(" or ")), parse_executor)?;
        let device_type =
            read("TICKPIPE_DEVICE_TYPE", "cpu, integrated, discrete, virtual or other", parse_device_type)?;
        let shader_timeout =
            read("TICKPIPE_SHADER_TIMEOUT", "a time such as \"90 s\" or \"500 ms\", or off", parse_timeout)?;
        Ok(Self {
            renderer: tickpipe_rasterizer::Settings {
                threads: threads.unwrap_or_else(available_threads),
                executor: executor.unwrap_or_else(Executor::best),
            },
            device_type: device_type.unwrap_or(vk::PhysicalDeviceType::CPU),
            shader_timeout: shader_timeout.unwrap_or(Some(DEFAULT_SHADER_TIMEOUT)),
        })
    }
}

/// Reads a variable, forgiving letter case, spaces and quotes. An empty one counts as unset.
fn read<T>(name: &str, accepted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
    let value = std::env::var_os(name).unwrap_or_default();
    let value = value.to_string_lossy();
    let clean = value.trim_matches(|c: char| c.is_whitespace() || "\"'\u{feff}".contains(c)).to_lowercase();
    if clean.is_empty() {
        return Ok(None);
    }
    parse(&clean).map(Some).ok_or_else(|| {
        Error::new(
            vk::Result::ERROR_INITIALIZATION_FAILED,
            format!("{name} is {value:?}; it accepts {accepted}"),
        )
    })
}

/// The standard library takes both the affinity mask and the cgroup's quota into account.
fn available_threads() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN).min(MAX_THREADS)
}

fn parse_executor(text: &str) -> Option<Executor> {
    text.parse().ok().filter(|executor: &Executor| executor.is_available())
}

fn parse_threads(text: &str) -> Option<NonZeroUsize> {
    text.parse().ok().filter(|&threads| threads <= MAX_THREADS)
}

/// Also takes Vulkan's own spellings, such as `VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU`.
fn parse_device_type(text: &str) -> Option<vk::PhysicalDeviceType> {
    let text = text.trim_start_matches("vk_").trim_start_matches("physical_device_type_");
    match text.trim_end_matches("gpu").trim_end_matches(['_', '-', ' ']) {
        "cpu" => Some(vk::PhysicalDeviceType::CPU),
        "integrated" => Some(vk::PhysicalDeviceType::INTEGRATED_GPU),
        "discrete" => Some(vk::PhysicalDeviceType::DISCRETE_GPU),
        "virtual" => Some(vk::PhysicalDeviceType::VIRTUAL_GPU),
        "other" => Some(vk::PhysicalDeviceType::OTHER),
        _ => None,
    }
}

/// A bare number is seconds, and zero switches the limit off.
fn parse_timeout(text: &str) -> Option<Option<Duration>> {
    if matches!(text, "off" | "none" | "never") {
        return Some(None);
    }
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit_seconds = match unit {
        "ms" => 0.001,
        "" | "s" | "sec" | "second" | "seconds" => 1.0,
        "m" | "min" | "minute" | "minutes" => 60.0,
        "h" | "hour" | "hours" => 3600.0,
        _ => return None,
    };
    let number: f64 = number.trim().replace(',', ".").parse().ok()?;
    let timeout = Duration::try_from_secs_f64(number * unit_seconds).ok()?;
    Some((!timeout.is_zero()).then_some(timeout))
}
