//! `tickpipe doctor`: tries what a program would do, and says what it finds.

use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, anyhow, ensure};
use tickpipe_client::prelude::*;
use tickpipe_wsi::scenario::Named;
use tickpipe_wsi::window::{UNSUPPORTED_VISUAL, supports_visual};
use tickpipe_wsi::{ConformanceVersion, Settings};
use x11rb::connection::Connection;
use x11rb::protocol::shm;
use x11rb::protocol::xproto::Screen;

use crate::launch::Installation;
use crate::terminal::{self, BAD, CAUTION, GOOD};

enum Finding {
    Fine(String),
    /// Something that only some programs need.
    Absent(String),
    Broken(String),
}

impl From<Result<String>> for Finding {
    fn from(result: Result<String>) -> Self {
        result.map_or_else(|error| Self::Broken(format!("{error:#}")), Self::Fine)
    }
}

pub(crate) fn run() -> Result<ExitCode> {
    let mut findings = match Installation::find_or_create() {
        Ok(installation) => examine_driver(&installation),
        Err(error) => vec![("Manifest", Err(error).into())],
    };
    findings.extend(conformance().map(|finding| ("Claims", finding)));
    findings.extend([("Display", display().into()), ("X11", x11()), ("Wayland", wayland())]);

    let lines = findings.iter().map(|(topic, finding)| {
        let (style, verdict, text) = match finding {
            Finding::Fine(text) => (GOOD, "ok", text),
            Finding::Absent(text) => (CAUTION, "absent", text),
            Finding::Broken(text) => (BAD, "FAILED", text),
        };
        format!("{topic:9} {style}{verdict:6}{style:#}  {}", terminal::plain(text))
    });
    terminal::print_lines(&lines.collect::<Vec<_>>())?;
    let broken = findings.iter().any(|(_, finding)| matches!(finding, Finding::Broken(_)));
    Ok(if broken { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

fn examine_driver(installation: &Installation) -> Vec<(&'static str, Finding)> {
    // SAFETY: the command has only this thread so far.
    let loader = unsafe { Driver::from_manifest(&installation.manifest()) };
    let loader_finding = match loader.as_ref().map(|loader| loader.entry.version()) {
        Ok(Ok(version)) => Finding::Fine(format!("libvulkan.so.1, version {version}")),
        _ => Finding::Broken(
            "programs need libvulkan.so.1 (Debian: libvulkan1; Fedora: vulkan-loader)".to_owned(),
        ),
    };
    let driver = loader.or_else(|_| Driver::direct(&installation.library()));
    vec![
        ("Manifest", Finding::Fine(installation.manifest().display().to_string())),
        ("Loader", loader_finding),
        ("Driver", driver.and_then(|driver| describe_device(&driver)).into()),
    ]
}

/// The driver names its executor and thread count in `driverInfo`.
fn describe_device(driver: &Driver) -> Result<String> {
    let gpu = Gpu::open(driver, &Options::default())?;
    let mut driver = vk::PhysicalDeviceDriverProperties::default();
    let mut properties = vk::PhysicalDeviceProperties2::builder().push_next(&mut driver).build();
    // SAFETY: the chain is of two locals.
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical_device(), &mut properties) };
    let version = vulkanalia::Version::from(properties.properties.api_version);
    Ok(format!("{} {}; Vulkan {version}", driver.driver_name, driver.driver_info))
}

/// Settings that cannot be read are the display's finding.
fn conformance() -> Option<Finding> {
    Some(match Settings::from_env().ok()?.conformance_version {
        Some(version) if version.0[0] > 0 => {
            Finding::Fine(format!("poses as having conformance version {version}, as asked"))
        }
        _ => Finding::Absent(format!(
            "no conformance version; SDL3's GPU API, pygfx and Deno need --conformance-version {0} or \
             TICKPIPE_CONFORMANCE_VERSION={0}",
            ConformanceVersion::SUGGESTED
        )),
    })
}

fn display() -> Result<String> {
    let scenario = Settings::from_env()?.scenario;
    Ok(format!("{} on the {} clock, scenario \"{}\"", scenario.refresh, scenario.clock.name(), scenario.name))
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn x11() -> Finding {
    let Some(display) = variable("DISPLAY") else {
        return Finding::Absent(
            "DISPLAY is not set; `tickpipe run --screen` gives a program an X server".to_owned(),
        );
    };
    let server = match x11rb::connect(Some(&display)) {
        Ok((connection, screen)) => describe_x_server(&display, &connection, screen),
        Err(error) => Err(anyhow!("cannot reach {display}: {error}")),
    };
    optional(server.and_then(|server| {
        require("XCB and Xlib", "libxcb.so.1", "libxcb1")?;
        require("Xlib", "libX11-xcb.so.1", "libx11-xcb1")?;
        Ok(server)
    }))
}

fn describe_x_server(display: &str, connection: &impl Connection, screen: usize) -> Result<String> {
    let Screen { root_visual, root_depth, .. } = connection.setup().roots[screen];
    ensure!(
        supports_visual(connection.setup(), root_visual),
        "{display} has a depth of {root_depth}, but {UNSUPPORTED_VISUAL}"
    );
    Ok(match connection.extension_information(shm::X11_EXTENSION_NAME) {
        Ok(Some(_)) => format!("{display}, with MIT-SHM"),
        _ => format!("{display}, without MIT-SHM, so presenting is slower"),
    })
}

fn wayland() -> Finding {
    let Some(display) = variable("WAYLAND_DISPLAY") else {
        return Finding::Absent("WAYLAND_DISPLAY is not set".to_owned());
    };
    let socket = PathBuf::from(variable("XDG_RUNTIME_DIR").unwrap_or_default()).join(&display);
    let reached = UnixStream::connect(&socket).with_context(|| format!("cannot reach {}", socket.display()));
    optional(
        reached
            .and_then(|_| require("Wayland", "libwayland-client.so.0", "libwayland-client0"))
            .map(|()| display),
    )
}

fn optional(result: Result<String>) -> Finding {
    result.map_or_else(|error| Finding::Absent(format!("{error:#}")), Finding::Fine)
}

fn require(programs: &str, library: &str, package: &str) -> Result<()> {
    // SAFETY: the libraries of the window systems have no initialisers.
    let loaded = unsafe { libloading::Library::new(library) };
    ensure!(loaded.is_ok(), "{programs} programs need {library} (Debian: {package})");
    Ok(())
}
