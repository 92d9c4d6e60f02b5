//! The `TICKPIPE_*` variables that are not the display's.

use tickpipe_tests::*;

use crate::common::*;

pub(crate) fn driver_info(gpu: &Gpu) -> String {
    properties::<vk::PhysicalDeviceDriverProperties>(gpu).driver_info.to_string()
}

#[test]
fn a_bad_value_fails_instance_creation_with_one_line() {
    for (name, value, accepted) in [
        ("TICKPIPE_THREADS", "0", "1 to 256"),
        ("TICKPIPE_THREADS", "100000", "1 to 256"),
        ("TICKPIPE_THREADS", "two\nlines", "1 to 256"),
        ("TICKPIPE_SIMD", "sse", "interpreter"),
        ("TICKPIPE_DEVICE_TYPE", "fast", "discrete"),
        ("TICKPIPE_CONFORMANCE_VERSION", "yes", "1.3.0.0"),
        ("TICKPIPE_CONFORMANCE_VERSION", "1.3.256", "0 to 255"),
        ("TICKPIPE_CONFORMANCE_VERSION", "1.3.0.0.0", "four numbers"),
        ("TICKPIPE_SHADER_TIMEOUT", "-1", "off"),
        ("TICKPIPE_SHADER_TIMEOUT", "5 fortnights", "off"),
    ] {
        let outcome = Child::new().env(name, value).run(|| {
            let result =
                unsafe { direct_driver().entry.create_instance(&vk::InstanceCreateInfo::default(), None) };
            result.err() == Some(vk::ErrorCode::INITIALIZATION_FAILED)
        });
        assert!(outcome.value, "{name}={value}");
        assert_one_line(&outcome.stderr, &[name, accepted]);
    }
}

#[test]
fn the_device_can_report_another_type() {
    use vk::PhysicalDeviceType as Type;
    for (value, expected) in [
        ("", Type::CPU),
        ("discrete", Type::DISCRETE_GPU),
        (" Integrated-GPU\r", Type::INTEGRATED_GPU),
        ("\"VK_PHYSICAL_DEVICE_TYPE_VIRTUAL_GPU\"", Type::VIRTUAL_GPU),
        ("other", Type::OTHER),
    ] {
        let outcome = Child::new()
            .env("TICKPIPE_DEVICE_TYPE", value)
            .run(|| direct_gpu().properties().device_type.as_raw());
        assert_eq!((outcome.value, outcome.stderr.as_str()), (expected.as_raw(), ""));
    }
}

#[test]
fn threads_and_executor_are_obeyed_and_reported() {
    let outcome = Child::new().env("TICKPIPE_THREADS", " 3 ").env("TICKPIPE_SIMD", "Interpreter").run(|| {
        let gpu = direct_gpu();
        draw_and_check(&gpu);
        driver_info(&gpu)
    });
    assert!(outcome.value.ends_with("(interpreter, 3 threads)"), "{}", outcome.value);
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_timeout_may_be_spelled_as_people_do() {
    for value in ["off", "0", "90", "1,5 min", "30000ms"] {
        let outcome =
            Child::new().env("TICKPIPE_SHADER_TIMEOUT", value).run(|| draw_and_check(&direct_gpu()));
        assert_eq!(outcome.stderr, "");
    }
}

#[test]
fn a_dump_shows_what_it_is_asked_for_and_names_a_word_that_it_does_not_know() {
    let marks =
        ["as built: ", "optimised: ", "tickpipe: after ", " code of ", "the back end took", "ignored"];
    for (value, expected) in [
        ("ir", [true, true, false, false, false, false]),
        ("passes", [true, false, true, false, false, false]),
        ("\"ASM, time\"\r", [false, false, false, true, true, false]),
        ("time,assembly", [false, false, false, false, true, true]),
    ] {
        let outcome = Child::new().env("TICKPIPE_DUMP", value).run(|| draw_and_check(&direct_gpu()));
        assert_eq!(marks.map(|mark| outcome.stderr.contains(mark)), expected, "{value}");
    }
}

#[test]
fn the_map_for_perf_names_executable_memory() {
    let outcome = Child::new().env("TICKPIPE_DUMP", "perf").run(|| {
        let gpu = direct_gpu();
        let kernel = Kernel::new(&gpu, INCREMENT, &[0]);
        gpu.run(|commands| kernel.dispatch(commands));
        let path = format!("/tmp/perf-{}.map", std::process::id());
        let map = std::fs::read_to_string(&path).unwrap();
        std::fs::remove_file(path).unwrap();
        (map, std::fs::read_to_string("/proc/self/maps").unwrap())
    });
    let (map, mappings) = outcome.value;
    let hex = |digits: &str| u64::from_str_radix(digits, 16).unwrap();
    let routine: Vec<&str> = map.lines().last().unwrap().split(' ').collect();
    let (start, end) = (hex(routine[0]), hex(routine[0]) + hex(routine[1]));
    let mut executable = mappings.lines().filter_map(|line| line.split_once(" r-xp ")?.0.split_once('-'));
    assert!(routine[2] == "tickpipe" && executable.any(|(from, to)| hex(from) <= start && end <= hex(to)));
}
