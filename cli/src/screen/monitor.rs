//! The screen's refresh rate, as programs read it through RandR. Xvfb's own mode has none.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use tickpipe_wsi::scenario::Size;
use x11rb::CURRENT_TIME;
use x11rb::connection::Connection;
use x11rb::protocol::randr::{ConnectionExt as _, Crtc, Mode, ModeInfo, Output, Rotation, SetConfig};
use x11rb::protocol::xproto::Window;
use x11rb::rust_connection::RustConnection;

/// A mode's rate is its dot clock over the product of its two totals. With these, whatever the size,
/// the clock counts microhertz, and the highest rate still fits the `int` that toolkits keep it in.
const TOTAL: u16 = 1000;

pub(super) struct Monitor {
    size: Size,
    root: Window,
    crtc: Crtc,
    output: Output,
    /// The mode that we made last, and its period.
    current: Option<(Mode, Duration)>,
}

impl Monitor {
    pub(super) fn find(connection: &RustConnection, size: Size) -> Result<Self> {
        let root = connection.setup().roots[0].root;
        connection.randr_query_version(1, 3).context("this Xvfb has no RandR")?.reply()?;
        let resources = connection.randr_get_screen_resources(root)?.reply()?;
        let (&crtc, &output) = resources
            .crtcs
            .first()
            .zip(resources.outputs.first())
            .context("this Xvfb has no RandR output")?;
        connection.randr_set_output_primary(root, output)?.check()?;
        Ok(Self { size, root, crtc, output, current: None })
    }

    pub(super) fn set_period(&mut self, connection: &RustConnection, period: Duration) -> Result<()> {
        if self.current.is_some_and(|(_, current)| current == period) {
            return Ok(());
        }
        let name = format!("{}x{}_{}", self.size.width, self.size.height, hertz(period));
        let info = ModeInfo {
            width: self.size.width as u16,
            height: self.size.height as u16,
            dot_clock: (hertz(period) * f64::from(TOTAL).powi(2)).round() as u32,
            htotal: TOTAL,
            vtotal: TOTAL,
            name_len: name.len() as u16,
            ..ModeInfo::default()
        };
        let mode = connection.randr_create_mode(self.root, info, name.as_bytes())?.reply()?.mode;
        connection.randr_add_output_mode(self.output, mode)?.check()?;
        let (upright, outputs) = (Rotation::ROTATE0, [self.output]);
        let change = connection.randr_set_crtc_config(
            self.crtc,
            CURRENT_TIME,
            CURRENT_TIME,
            0,
            0,
            mode,
            upright,
            &outputs,
        );
        ensure!(change?.reply()?.status == SetConfig::SUCCESS, "Xvfb refuses the mode {name}");
        // This also changes the output, which is all that SDL listens for.
        if let Some((old, _)) = self.current.replace((mode, period)) {
            connection.randr_delete_output_mode(self.output, old)?.check()?;
            connection.randr_destroy_mode(old)?.check()?;
        }
        Ok(())
    }
}

/// The roundest rate that has this period: 60, where division gives 59.9999988, which some would cut to 59.
fn hertz(period: Duration) -> f64 {
    let nanos = period.as_nanos() as f64;
    let rounded = |decimals| (1e9 / nanos * 10_f64.powi(decimals)).round() / 10_f64.powi(decimals);
    (0..6).map(rounded).find(|rate| (1e9 / rate).round() == nanos).unwrap_or_else(|| rounded(6))
}
