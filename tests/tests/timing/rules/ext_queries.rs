//! VK_EXT_present_timing: the results queue, the records and the time domains.

use std::collections::BTreeSet;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicUsize, Ordering};

use vk::PastPresentationTimingFlagsEXT as Allow;

use crate::*;

const QUEUE_FULL: VkResult<vk::SuccessCode> = Err(vk::ErrorCode::PRESENT_TIMING_QUEUE_FULL_EXT);

/// One call with room for `room` records, or with a null array. Gives the result, the list and the ids.
fn query(
    swapchain: &Swapchain,
    room: Option<usize>,
) -> (vk::Result, vk::PastPresentationTimingPropertiesEXT, Vec<u64>) {
    let mut stages = vec![[vk::PresentStageTimeEXT::default(); 4]; room.unwrap_or(0)];
    let blank = |stages: &mut [_; 4]| vk::PastPresentationTimingEXT {
        present_stage_count: 4,
        present_stages: stages.as_mut_ptr(),
        ..Default::default()
    };
    let mut records: Vec<_> = stages.iter_mut().map(blank).collect();
    let mut list = vk::PastPresentationTimingPropertiesEXT {
        presentation_timing_count: records.len() as u32,
        presentation_timings: room.map_or(null_mut(), |_| records.as_mut_ptr()),
        ..Default::default()
    };
    let info = vk::PastPresentationTimingInfoEXT { swapchain: *swapchain.handle, ..Default::default() };
    let gpu = swapchain.gpu();
    // SAFETY: the array is null, or as long as its count with room for every stage.
    let result = unsafe { (gpu.commands().get_past_presentation_timing_ext)(gpu.handle(), &info, &mut list) };
    assert!(
        records
            .iter()
            .zip(&stages)
            .all(|(record, stages)| record.present_stages.cast_const() == stages.as_ptr())
    );
    let written = records.iter().take(list.presentation_timing_count as usize);
    (result, list, written.map(|record| record.present_id).collect())
}

fn with_available_records(count: u32) -> Screen {
    let mut screen = Screen::open();
    (0..count).for_each(|_| screen.show(screen.aim(0)));
    screen.gather(1, || {
        Vec::from_iter((query(&screen, None).1.presentation_timing_count == count).then_some(()))
    });
    screen
}

fn timed(screen: &Screen) -> Present {
    Present { timing: Some(screen.aim(0)), ..Default::default() }
}

#[test]
fn a_surface_with_present_timing_must_support_queue_operations_end() {
    quietly(|| {
        let timing = Screen::open().surface.timing_capabilities().unwrap();
        assert!(timing.present_timing_supported == vk::TRUE && timing.present_stage_queries.contains(READY));
    });
}

#[test]
fn a_query_fails_with_queue_full_if_the_queue_size_was_never_set() {
    quietly(|| {
        let mut screen = Screen::open();
        screen.swapchain = screen.surface.swapchain_replacing(&screen.info, Some(&screen)).unwrap();
        assert_eq!(screen.try_show(timed(&screen)), QUEUE_FULL);
    });
}

#[test]
fn a_present_without_stage_queries_takes_no_slot_and_gets_no_record() {
    quietly(|| {
        let mut screen = Screen::open();
        screen.set_timing_queue_size(1).unwrap();
        screen.show(vk::PresentTimingInfoEXT { present_stage_queries: Stage::empty(), ..screen.aim(0) });
        assert_eq!(screen.show_and_hear(screen.aim(0)).id, 2);
    });
}

#[test]
fn a_slot_is_held_until_its_complete_record_is_retrieved() {
    quietly(|| {
        let mut screen = with_available_records(2);
        screen.set_timing_queue_size(2).unwrap();
        let frame = screen.acquire().unwrap();
        screen.render(frame, |_, _| {}).unwrap();
        let present = Present { id: Some(3), ..timed(&screen) };
        assert_eq!(screen.present(frame, &present), QUEUE_FULL);
        // The semaphore wait was executed all the same, so the second try has none.
        assert_eq!(query(&screen, Some(1)).2, [1]);
        assert_eq!(screen.present(frame, &present), SUCCESS);
        assert_eq!(ids(&screen.records(2)), [2, 3]);
    });
}

#[test]
fn a_queue_size_below_the_outstanding_results_is_not_ready_and_changes_nothing_vuid_12229() {
    quietly(|| {
        let mut screen = with_available_records(3);
        assert_eq!(screen.set_timing_queue_size(2), Ok(vk::SuccessCode::NOT_READY));
        screen.show(screen.aim(0));
        assert_eq!(screen.set_timing_queue_size(4), SUCCESS);
        assert_eq!(ids(&screen.records(4)), [1, 2, 3, 4]);
        assert_eq!(screen.set_timing_queue_size(0), SUCCESS);
    });
}

#[test]
fn queue_full_of_one_swapchain_is_the_result_of_the_call() {
    quietly(|| {
        let mut roomy = Screen::open();
        let mut full = Screen::on(&roomy.gpu, &Window::Headless, SwapchainInfo::default());
        full.set_timing_queue_size(0).unwrap();
        let infos = [roomy.aim(0), full.aim(0)];
        let timings = vk::PresentTimingsInfoEXT::builder().timing_infos(&infos).build();
        let failure = vk::Result::ERROR_PRESENT_TIMING_QUEUE_FULL_EXT;
        let results = present_together(&mut [&mut roomy, &mut full], (&raw const timings).cast());
        assert_eq!(results, (vec![vk::Result::SUCCESS, failure], failure));
        assert_eq!(ids(&roomy.records(1)), [0], "a present without an id is reported with the id 0");
    });
}

#[test]
fn p_timing_infos_may_be_null() {
    quietly(|| {
        let mut screen = Screen::open();
        let timings = vk::PresentTimingsInfoEXT { swapchain_count: 1, ..Default::default() };
        assert_eq!(present_together(&mut [&mut screen], (&raw const timings).cast()).1, vk::Result::SUCCESS);
        assert_eq!(screen.show_and_hear(screen.aim(0)).id, 1);
    });
}

#[test]
fn a_null_array_counts_and_a_short_one_is_incomplete_and_each_record_comes_once() {
    quietly(|| {
        let screen = with_available_records(3);
        let (result, _, first) = query(&screen, Some(2));
        assert_eq!((result, first), (vk::Result::INCOMPLETE, vec![1, 2]));
        let (result, _, rest) = query(&screen, Some(2));
        assert_eq!((result, rest), (vk::Result::SUCCESS, vec![3]));
        assert_eq!(query(&screen, None).1.presentation_timing_count, 0);
    });
}

#[test]
fn every_querying_present_yields_a_record_in_present_order_in_every_mode() {
    quietly(|| {
        for mode in MODES {
            let records = Screen::in_mode(mode).run(20);
            assert_eq!(ids(&records), Vec::from_iter(1..=20), "{mode:?}");
            assert!(records.iter().all(|record| record.complete && record.stages.len() == 4), "{mode:?}");
        }
    });
}

#[test]
fn exactly_the_queried_stages_are_written_vuid_12230_12231() {
    quietly(|| {
        let mut screen = Screen::open();
        for queried in (1..16).map(Stage::from_bits_truncate) {
            let record = screen
                .show_and_hear(vk::PresentTimingInfoEXT { present_stage_queries: queried, ..screen.aim(0) });
            assert_eq!(record.stages.iter().map(|entry| entry.stage).collect::<Stage>(), queried);
            assert_eq!(record.stages.len() as u32, queried.bits().count_ones());
        }
    });
}

#[test]
fn an_unfinished_record_is_held_back_unless_partial_results_are_allowed() {
    quietly(|| {
        let mut screen = Screen::open();
        let target = screen.time() + 500 * MILLISECOND;
        screen.show(screen.aim(target));
        screen.sleep(50 * MILLISECOND);
        assert_eq!(screen.timing_records().unwrap(), []);
        let partial = screen.timing_records_with(Allow::ALLOW_PARTIAL_RESULTS).unwrap();
        assert!(partial.iter().all(|record| !record.complete && record.time(VISIBLE).is_none()));
        // What was partial keeps coming until it is complete.
        assert_eq!(ids(&screen.timing_records_with(Allow::ALLOW_PARTIAL_RESULTS).unwrap()), ids(&partial));
        assert_eq!(screen.records(1)[0].target, target, "targetTime is the one given");
    });
}

#[test]
fn an_unfinished_record_holds_back_later_ones_without_the_out_of_order_flag() {
    quietly(|| {
        let mut screen = Screen::open();
        screen.show(screen.aim(screen.time() + 500 * MILLISECOND));
        screen.show(vk::PresentTimingInfoEXT { present_stage_queries: READY, ..screen.aim(0) });
        screen.sleep(50 * MILLISECOND);
        assert_eq!(screen.timing_records().unwrap(), []);
        assert_eq!(ids(&screen.records(2)), [1, 2]);
    });
}

#[test]
fn a_retired_swapchain_still_answers() {
    quietly(|| {
        let mut screen = Screen::open();
        (0..3).for_each(|_| screen.show(screen.aim(0)));
        let retired = screen.recreate().unwrap();
        assert_eq!(ids(&screen.gather(3, || retired.timing_records().unwrap())), [1, 2, 3]);
        assert!(
            retired.timing_properties().unwrap().is_some() && !retired.time_domains().unwrap().is_empty()
        );
    });
}

/// On the real clock, where the threads really race.
#[test]
fn queries_may_race_with_presents_and_each_other() {
    const FRAMES: usize = 300;
    let mut screen = Screen::in_mode(Mode::IMMEDIATE);
    let (gpu, swapchain, heard) = (screen.gpu.clone(), *screen.handle, AtomicUsize::new(0));
    let listen = || {
        let mut ids = Vec::new();
        wait_until("all records have come", || {
            let mut stages = [vk::PresentStageTimeEXT::default(); 4];
            let mut record = vk::PastPresentationTimingEXT {
                present_stage_count: 4,
                present_stages: stages.as_mut_ptr(),
                ..Default::default()
            };
            let mut list = vk::PastPresentationTimingPropertiesEXT {
                presentation_timing_count: 1,
                presentation_timings: &raw mut record,
                ..Default::default()
            };
            let info = vk::PastPresentationTimingInfoEXT { swapchain, ..Default::default() };
            // SAFETY: there is room for one record, and the swapchain outlives the threads.
            let _ =
                unsafe { (gpu.commands().get_past_presentation_timing_ext)(gpu.handle(), &info, &mut list) };
            ids.extend((list.presentation_timing_count == 1).then_some(record.present_id));
            (heard.fetch_add(list.presentation_timing_count as usize, Ordering::SeqCst) >= FRAMES)
                .then_some(())
        });
        ids
    };
    let mut all: Vec<u64> = std::thread::scope(|scope| {
        let listeners = [(); 4].map(|()| scope.spawn(listen));
        (0..FRAMES).for_each(|_| screen.show(screen.aim(0)));
        listeners.into_iter().flat_map(|listener| listener.join().unwrap()).collect()
    });
    all.sort();
    assert_eq!(all, Vec::from_iter(1..=FRAMES as u64));
}

#[test]
fn the_refresh_interval_is_a_factor_of_the_duration_and_the_counters_agree() {
    quietly(|| {
        let screen = with_available_records(1);
        let (properties, counter) = screen.timing_properties().unwrap().unwrap();
        let (duration, interval) = (properties.refresh_duration, properties.refresh_interval);
        assert!(interval == u64::MAX || duration.is_multiple_of(interval));
        let (mut domains, mut domains_counter) = (vk::SwapchainTimeDomainPropertiesEXT::default(), 0);
        let get = screen.gpu.commands().get_swapchain_time_domain_properties_ext;
        // SAFETY: with null arrays only the count and the counter are written.
        let _ = unsafe { get(screen.gpu.handle(), *screen.handle, &mut domains, &mut domains_counter) };
        let list = query(&screen, None).1;
        assert_eq!((list.timing_properties_counter, list.time_domains_counter), (counter, domains_counter));
    });
}

#[test]
fn time_domains_include_stage_local_have_unique_ids_and_can_be_incomplete_vuid_12370_12371() {
    quietly(|| {
        let screen = Screen::open();
        let domains = screen.time_domains().unwrap();
        assert!(domains.iter().any(|domain| domain.kind == vk::TimeDomainKHR::PRESENT_STAGE_LOCAL_EXT));
        assert_eq!(BTreeSet::from_iter(domains.iter().map(|domain| domain.id)).len(), domains.len());

        let (mut kinds, mut ids) = ([vk::TimeDomainKHR::default(); 2], [u64::MAX; 2]);
        let mut list = vk::SwapchainTimeDomainPropertiesEXT {
            time_domain_count: 1,
            time_domains: kinds.as_mut_ptr(),
            time_domain_ids: ids.as_mut_ptr(),
            ..Default::default()
        };
        let get = screen.gpu.commands().get_swapchain_time_domain_properties_ext;
        // SAFETY: both arrays are longer than the count.
        let result = unsafe { get(screen.gpu.handle(), *screen.handle, &mut list, null_mut()) };
        assert_eq!(result == vk::Result::INCOMPLETE, domains.len() > 1);
        assert_eq!((list.time_domain_count, kinds[0], ids), (1, domains[0].kind, [domains[0].id, u64::MAX]));
    });
}

fn stage_times_lie_between_calibrations() {
    let mut screen = Screen::open();
    for domain in screen.time_domains().unwrap() {
        let read = |screen: &Screen| {
            [READY, DEQUEUED, SCANOUT, VISIBLE].map(|stage| screen.now(domain, stage).unwrap())
        };
        let before = read(&screen);
        let record =
            screen.show_and_hear(vk::PresentTimingInfoEXT { time_domain_id: domain.id, ..screen.aim(0) });
        let after = read(&screen);
        assert_eq!(record.domain, domain);
        for (place, stage) in [READY, DEQUEUED, SCANOUT, VISIBLE].into_iter().enumerate() {
            let within = |time: u64| (before[place]..=after[place]).contains(&time);
            assert!(record.time(stage).is_none_or(within), "{before:?} {record:?} {after:?}");
        }
    }
}

#[test]
fn records_are_in_the_domain_asked_for_and_each_domain_calibrates_vuid_12227_12228_12400() {
    quietly(stage_times_lie_between_calibrations);
    stage_times_lie_between_calibrations();
}

#[test]
fn a_swapchains_domains_are_calibrateable_and_all_stages_in_one_call_vuid_02354_09246() {
    use vulkanalia::vk::{
        KhrCalibratedTimestampsExtensionDeviceCommands, KhrCalibratedTimestampsExtensionInstanceCommands,
    };
    quietly(|| {
        let screen = Screen::open();
        let (gpu, domains) = (&screen.gpu, screen.time_domains().unwrap());
        // SAFETY: the device belongs to the instance.
        let listed = unsafe {
            gpu.instance().get_physical_device_calibrateable_time_domains_khr(gpu.physical_device())
        };
        let local =
            *domains.iter().find(|domain| domain.kind == vk::TimeDomainKHR::PRESENT_STAGE_LOCAL_EXT).unwrap();
        assert!(listed.unwrap().contains(&local.kind));

        let stages = [READY, DEQUEUED, SCANOUT, VISIBLE];
        let mut clocks = stages.map(|stage| {
            let clock = vk::SwapchainCalibratedTimestampInfoEXT::builder().swapchain(*screen.handle);
            clock.present_stage(stage).time_domain_id(local.id)
        });
        let infos = clocks
            .each_mut()
            .map(|clock| vk::CalibratedTimestampInfoKHR::builder().time_domain(local.kind).push_next(clock));
        let read = || stages.map(|stage| screen.now(local, stage).unwrap());
        let before = read();
        // SAFETY: the stage-local domain alone may be repeated, and each comes with its swapchain.
        let (together, _) = unsafe { gpu.get_calibrated_timestamps_khr(&infos) }.unwrap();
        let after = read();
        assert!(
            (0..4).all(|at| (before[at]..=after[at]).contains(&together[at])),
            "{before:?} {together:?} {after:?}"
        );
    });
}
