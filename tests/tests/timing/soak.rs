//! Long runs, with swapchains recreated throughout. The full lengths are ignored unless asked for.

use std::collections::VecDeque;
use std::time::Duration;

use crate::*;

/// Checks off each record against the presents that are still owed one.
#[derive(Default)]
struct Ledger {
    owed: VecDeque<u64>,
    last_google_id: u32,
}

impl Ledger {
    fn collect(&mut self, swapchain: &Swapchain) {
        for record in swapchain.timing_records().unwrap() {
            assert_eq!(Some(record.id), self.owed.pop_front(), "a record is lost, doubled or out of order");
        }
        for record in swapchain.google_records().unwrap() {
            assert!(record.present_id > std::mem::replace(&mut self.last_google_id, record.present_id));
        }
    }

    fn settle(&mut self, screen: &Screen) {
        screen.gather(1, || {
            self.collect(screen);
            Vec::from_iter(self.owed.is_empty().then_some(()))
        });
    }
}

/// Resident kibibytes, open descriptors and threads.
fn usage() -> [usize; 3] {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let resident = status.lines().find_map(|line| line.strip_prefix("RssAnon:")).unwrap();
    let count = |folder| std::fs::read_dir(folder).unwrap().count();
    [
        resident.trim_end_matches("kB").trim().parse().unwrap(),
        count("/proc/self/fd"),
        count("/proc/self/task"),
    ]
}

fn soak(child: Child, presents: u64) {
    let outcome = child.time_limit(Duration::from_secs(3600)).run(|| {
        let mut screen =
            Screen::in_window(&Window::Headless, SwapchainInfo { size: [16, 16], ..Default::default() });
        let (mut ledger, mut swapchains, mut warm) = (Ledger::default(), 1, None);
        let time_domain_id = screen.domain(vk::TimeDomainKHR::SWAPCHAIN_LOCAL_EXT).id;
        let timing = Some(vk::PresentTimingInfoEXT { time_domain_id, ..screen.aim(0) });
        while screen.last_id < presents {
            let google = Some(vk::PresentTimeGOOGLE {
                present_id: screen.last_id as u32 + 1,
                desired_present_time: 0,
            });
            let result = screen.try_show(Present { timing, google, ..Default::default() });
            ledger.owed.extend(result.is_ok().then_some(screen.last_id));
            ledger.collect(&screen);
            if result != SUCCESS {
                assert!(matches!(result, Ok(_) | Err(vk::ErrorCode::OUT_OF_DATE_KHR)), "{result:?}");
                ledger.settle(&screen);
                screen.gather(1, || {
                    Vec::from_iter(
                        screen.surface.capabilities().ok().filter(|it| it.max_image_extent.width > 0),
                    )
                });
                screen.recreate().unwrap();
                swapchains += 1;
            }
            if screen.last_id >= presents / 4 {
                warm.get_or_insert_with(usage);
            }
        }
        ledger.settle(&screen);
        (swapchains, warm.unwrap(), usage())
    });
    let (swapchains, warm, end): (u64, [usize; 3], [usize; 3]) = outcome.value;
    println!(
        "{presents} presents on {swapchains} swapchains: KiB, descriptors and threads from {warm:?} to {end:?}"
    );
    assert!(
        swapchains > presents / 300 && end[0] < warm[0] + 512 && end[1..] == warm[1..],
        "{warm:?} to {end:?}"
    );
    assert_eq!(outcome.stderr, "");
}

fn hostile() -> Child {
    Child::new().env("TICKPIPE_SCENARIO", "hostile").env("TICKPIPE_CLOCK", "virtual")
}

#[test]
fn six_thousand_presents_on_the_virtual_clock() {
    soak(hostile(), 6_000);
}

#[test]
#[ignore = "takes minutes"]
fn a_million_presents_on_the_virtual_clock() {
    soak(hostile(), 1_000_000);
}

#[test]
#[ignore = "takes ten minutes"]
fn ten_minutes_on_the_real_clock_at_240_hz() {
    let events =
        "refresh = 240\nfeedback_delay = 3\n[[event]]\nframe = 200\nevery = 200\nresult = 'out-of-date'";
    soak(scenario(events).env("TICKPIPE_CLOCK", "real"), 240 * 600);
}
