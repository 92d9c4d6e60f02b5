//! Any bytes, taken as a scenario and as a trace, are read or refused in one line. A scenario that is
//! read is also played, for a few frames on the virtual clock.
#![no_main]

use std::io::Cursor;

use libfuzzer_sys::fuzz_target;
use tickpipe_wsi::picture::Look;
use tickpipe_wsi::scenario::{ClockKind, Fault, Named, PixelFormat, Size, Stage, TimeDomain};
use tickpipe_wsi::swapchain::{
    Config, DomainId, Present, PresentError, ReportOptions, TimingRequest, WaitError,
};
use tickpipe_wsi::trace::Reader;
use tickpipe_wsi::window::{Layout, Window};
use tickpipe_wsi::{Display, Scenario, Settings, Surface, Swapchain};

const FRAMES: u64 = 12;
/// A scenario may hide the window for a day.
const TIMEOUT: u64 = 50_000_000;

fuzz_target!(|bytes: &[u8]| {
    let scenario = Scenario::parse("fuzz", bytes).map(play);
    let trace = Reader::new(Cursor::new(bytes.to_vec())).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let refusals =
        [scenario.err().map(|error| error.to_string()), trace.err().map(|error| error.to_string())];
    assert!(refusals.iter().flatten().all(|refusal| refusal.lines().count() == 1));
});

fn play(scenario: Scenario) {
    assert!(scenario.refresh.to_string().ends_with("Hz"));
    let scenario = Scenario { clock: ClockKind::Virtual, ..scenario };
    let settings = Settings { scenario, ..Settings::default() };
    let display = Display::new(&settings).expect("the virtual clock needs nothing");
    let (scenario, clock) = (display.scenario(), display.clock());
    let surface = Surface::new(&display, Window::Headless);
    let layout = Layout::tight(Size::SMALLEST, PixelFormat::Bgra8);
    let mode = scenario.present_modes[0];
    let config = Config { layout, images: scenario.min_images.min(4), mode, look: Look::default() };
    let swapchain = Swapchain::new(&surface, config).expect("no event comes before the first swapchain");
    swapchain.set_timing_queue_size(FRAMES as u32);

    // A panic on the presentation thread shows as a lost device.
    let loses_device = scenario.events.iter().any(|event| event.action.to_string() == "device-lost");
    let vet = |fault: Fault| assert!(loses_device || fault != Fault::DeviceLost);
    for id in 1..=FRAMES {
        let image = match swapchain.acquire(TIMEOUT) {
            Ok((image, _)) => image,
            Err(WaitError::Fault(fault)) => return vet(fault),
            Err(_) => continue,
        };
        let timing = TimingRequest {
            target: id % 3 * 10_000_000,
            relative: true,
            nearest: id % 2 == 0,
            domain: DomainId::of(TimeDomain::StageLocal),
            target_stage: Stage::Visible,
            queries: Stage::all().collect(),
        };
        let present = Present { image, present_id: Some(id), timing: Some(timing), ..Present::default() };
        match swapchain.present(display.begin_frame(), present) {
            Ok((ticket, _)) => ticket.ready(),
            Err(PresentError::Fault(fault)) => return vet(fault),
            Err(error) => panic!("{error:?}"),
        }
        swapchain.reports(ReportOptions { partial: true, out_of_order: false, take: Some(4) });
        let shown = swapchain.google_timings(Some(4));
        assert!(shown.iter().all(|it| it.earliest <= it.actual && it.actual <= clock.now().as_nanos()));
    }
}
