//! The variables that choose and change a scenario.

use crate::*;

#[test]
fn a_bad_value_fails_instance_creation_with_one_line_that_names_the_variable() {
    let misspelt = scratch_directory().join("misspelt.toml");
    std::fs::write(&misspelt, "seed = 1\nrefesh = 60").unwrap();
    for (variable, value, help) in [
        ("TICKPIPE_REFRESH", "fast", "such as 144"),
        ("TICKPIPE_REFRESH", "0", "from 1 to 2000 Hz"),
        ("TICKPIPE_CLOCK", "virtal", "real, virtual"),
        ("TICKPIPE_SEED", "-1", "a whole number from 0"),
        ("TICKPIPE_FRAMES", "0", "a whole number from 1"),
        ("TICKPIPE_CAPTURE_FRAMES", "9..3", "every 60"),
        ("TICKPIPE_SCENARIO", "hostil", "the nearest is \"hostile\""),
        ("TICKPIPE_SCENARIO", "/dev/zero", "1 MiB at most"),
        (
            "TICKPIPE_SCENARIO",
            misspelt.to_str().unwrap(),
            "misspelt.toml:2: unknown key \"refesh\"; did you mean \"refresh\"?",
        ),
    ] {
        let outcome =
            Child::new().env(variable, value).run(|| Gpu::open(driver(), &Options::default()).is_err());
        let lines: Vec<_> = outcome.stderr.lines().collect();
        assert!(outcome.value && lines.len() == 1, "{lines:?}");
        assert!(
            lines[0].starts_with(&format!("tickpipe: {variable}: ")) && lines[0].contains(help),
            "{lines:?}"
        );
    }
}

#[test]
fn single_variables_override_a_preset_and_empty_ones_do_not() {
    let preset = || Child::new().env("TICKPIPE_SCENARIO", "TV-59.94").env("TICKPIPE_CLOCK", " Virtual ");
    let measure = || {
        let mut screen = Screen::open();
        let record = screen.run(1).remove(0);
        (screen.period(), record.time(VISIBLE).unwrap() - record.time(SCANOUT).unwrap())
    };
    assert_eq!(preset().env("TICKPIPE_REFRESH", "").run(measure).value, (16_683_333, 20 * MILLISECOND));
    assert_eq!(
        preset().env("TICKPIPE_REFRESH", "125 hz").run(measure).value,
        (8 * MILLISECOND, 20 * MILLISECOND)
    );
}

#[test]
fn the_seed_variable_overrides_the_scenarios() {
    let ready_times = |seed, variable| {
        let child =
            scenario(&format!("frame_cost = '1..9 ms'\nseed = {seed}")).env("TICKPIPE_SEED", variable);
        child.run(|| times_of(&Screen::open().run(5), READY)).value
    };
    let (overridden, same, other) = (ready_times(1, "2"), ready_times(2, ""), ready_times(1, ""));
    assert!(overridden == same && overridden != other);
}

#[test]
fn a_deeply_nested_scenario_is_refused_on_a_small_stack() {
    let level = format!("{{{}a = ", "a.".repeat(70));
    let outcome = scenario(&format!("seed = {}1{}", level.repeat(70), "}".repeat(70))).run(|| {
        let refused = || Gpu::open(driver(), &Options::default()).is_err();
        std::thread::Builder::new().stack_size(128 << 10).spawn(refused).unwrap().join().unwrap()
    });
    assert!(outcome.value && outcome.stderr.contains("scenario.toml:1: brackets"), "{}", outcome.stderr);
}

#[test]
fn a_frame_cost_on_the_real_clock_gets_one_warning() {
    for (text, clock, warnings) in [
        ("frame_cost = '1 ms'", "real", 1),
        ("[[event]]\nframe = 99\nframe_cost = '9 ms'", "real", 1),
        ("frame_cost = '9 ms'", "virtual", 0),
        ("seed = 1", "real", 0),
    ] {
        let two_instances = || (0..2).for_each(|_| drop(Screen::open()));
        let stderr = scenario(text).env("TICKPIPE_CLOCK", clock).run(two_instances).stderr;
        assert_eq!(stderr.matches("frame_cost has no effect on the real clock").count(), warnings);
        assert_eq!(stderr.lines().count(), warnings);
    }
}
