//! The options that say what a trace must live up to.

use std::time::Duration;

use tickpipe_wsi::scenario::units;

use crate::analysis::Pattern;

#[derive(clap::Args)]
#[group(required = true, multiple = true)]
pub(super) struct Limits {
    /// The most vblanks that frames may miss, in all
    #[arg(long, value_name = "N")]
    pub(super) max_missed: Option<u64>,
    /// The lowest mean of frames shown per second
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    pub(super) min_rate: Option<f64>,
    /// The highest mean of frames shown per second
    #[arg(long, value_name = "RATE", value_parser = parse_rate)]
    pub(super) max_rate: Option<f64>,
    /// The longest time from acquiring an image until it is visible, such as 50ms
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    pub(super) max_latency: Option<Duration>,
    /// The most that one interval between frames may differ from the one before
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    pub(super) max_judder: Option<Duration>,
    /// The vblanks from each frame to the next: 1, 2, or a pattern such as 3:2
    #[arg(long, value_name = "PATTERN")]
    pub(super) cadence: Option<Pattern>,
    /// The longest that a frame may be scanned out after its target
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    pub(super) max_behind: Option<Duration>,
    /// The fewest frames that must be shown
    #[arg(long, value_name = "N")]
    pub(super) min_frames: Option<u64>,
    /// The most frames that may be presented and never shown
    #[arg(long, value_name = "N")]
    pub(super) max_dropped: Option<u64>,
    /// The longest time without a new frame, across swapchains and surfaces and to the end of the run
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    pub(super) max_gap: Option<Duration>,
}

#[derive(clap::Args)]
pub(super) struct Allowances {
    /// How often the cadence may break [default: 0]
    #[arg(long, value_name = "N", requires = "cadence")]
    pub(super) max_breaks: Option<u64>,
    /// Excuse the missed vblanks that the scenario caused, and their effect on the other measures
    #[arg(long)]
    pub(super) ignore_scripted: bool,
    /// Judge the virtual clock's times even if the program kept time by the host's
    #[arg(long)]
    pub(super) allow_host_paced: bool,
}

impl Limits {
    /// Whether any of them asks that frames keep coming.
    pub(super) fn ask_for_a_live_window(&self) -> bool {
        self.max_missed.is_some() || self.cadence.is_some() || self.min_rate.or(self.max_rate).is_some()
    }

    /// Whether any of them depends on when the frames came.
    pub(super) fn ask_about_time(&self) -> bool {
        let times = [self.max_latency, self.max_judder, self.max_behind, self.max_gap];
        self.ask_for_a_live_window() || self.max_dropped.is_some() || times.iter().any(Option::is_some)
    }
}

fn parse_rate(text: &str) -> Result<f64, String> {
    let number = text.to_lowercase().replace(',', ".");
    let number = number.trim().trim_end_matches("hz").trim_end_matches("fps").trim().parse::<f64>();
    number
        .ok()
        .filter(|rate| rate.is_finite() && *rate >= 0.0)
        .ok_or("expected a rate such as 59.5".to_owned())
}
