//! The driver claims no conformance version, poses as having one on request, and advises those who need it.

use tickpipe_tests::*;

use crate::common::*;

const VARIABLE: &str = "TICKPIPE_CONFORMANCE_VERSION";

fn new_instance(driver: &Driver) -> (vulkanalia::Instance, vk::PhysicalDevice) {
    let application = vk::ApplicationInfo::builder().api_version(vk::make_version(1, 3, 0));
    let info = vk::InstanceCreateInfo::builder().application_info(&application);
    let instance = unsafe { driver.entry.create_instance(&info, None) }.unwrap();
    let device = unsafe { instance.enumerate_physical_devices() }.unwrap()[0];
    (instance, device)
}

/// Looks at the driver as a program does before it chooses one, and leaves the instance alive.
fn look_at<T>(driver: &Driver) -> vulkanalia::Instance
where
    T: Default + vk::Cast<Target = T> + vk::ExtendsPhysicalDeviceProperties2,
{
    let (instance, device) = new_instance(driver);
    let mut structure = T::default();
    let mut properties = vk::PhysicalDeviceProperties2::builder().push_next::<T>(&mut structure).build();
    unsafe { instance.get_physical_device_properties2(device, &mut properties) };
    instance
}

/// The loader unloads its drivers with the instance.
fn probe() {
    unsafe { look_at::<vk::PhysicalDeviceDriverProperties>(driver()).destroy_instance(None) };
}

#[track_caller]
fn assert_advised(stderr: &str) {
    assert_one_line(stderr, &["TICKPIPE_CONFORMANCE_VERSION=1.3.0.0", "--conformance-version 1.3.0.0"]);
}

#[test]
fn only_the_setting_makes_the_driver_report_a_version() {
    for (value, expected) in
        [("", [0; 4]), ("1.4.3.255", [1, 4, 3, 255]), (" \"v1.3\"\r", [1, 3, 0, 0]), ("1", [1, 0, 0, 0])]
    {
        let outcome = Child::new().env(VARIABLE, value).run(|| {
            let gpu = direct_gpu();
            let versions = [
                properties::<vk::PhysicalDeviceDriverProperties>(&gpu).conformance_version,
                properties::<vk::PhysicalDeviceVulkan12Properties>(&gpu).conformance_version,
            ];
            versions.map(|version| [version.major, version.minor, version.subminor, version.patch])
        });
        assert_eq!((outcome.value, outcome.stderr.as_str()), ([expected; 2], ""), "{value}");
    }
}

#[test]
fn a_program_that_passes_the_driver_over_is_advised_once() {
    assert_advised(&Child::new().run(|| (0..3).for_each(|_| probe())).stderr);
}

#[test]
fn so_is_one_that_never_destroys_its_instance() {
    let outcome = Child::new().run(|| _ = look_at::<vk::PhysicalDeviceVulkan12Properties>(direct_driver()));
    assert_advised(&outcome.stderr);
}

#[test]
fn a_forked_child_does_not_repeat_the_advice() {
    let outcome = Child::new().run(|| unsafe {
        probe();
        match libc::fork() {
            0 => libc::exit(0),
            child => assert_eq!(libc::waitpid(child, std::ptr::null_mut(), 0), child),
        }
    });
    assert_advised(&outcome.stderr);
}

#[test]
fn a_program_may_probe_with_one_instance_and_draw_with_another() {
    let outcome = Child::new().run(|| {
        probe();
        draw_and_check(&open(&Options::default()));
        probe();
    });
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_program_that_never_asked_for_the_version_gets_no_advice() {
    let outcome = Child::new().run(|| _ = look_at::<vk::PhysicalDeviceIDProperties>(driver()));
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_user_who_has_chosen_a_version_gets_no_advice() {
    for value in ["1.3.0.0", "0.0.0.0"] {
        assert_eq!(Child::new().env(VARIABLE, value).run(probe).stderr, "", "{value}");
    }
}

#[test]
fn a_device_that_is_refused_has_its_own_line_and_no_advice() {
    let outcome = Child::new().run(|| {
        let instance = look_at::<vk::PhysicalDeviceDriverProperties>(direct_driver());
        let device = unsafe { instance.enumerate_physical_devices() }.unwrap()[0];
        let queues = [vk::DeviceQueueCreateInfo::builder().queue_priorities(&[1.0; 2])];
        let info = vk::DeviceCreateInfo::builder().queue_create_infos(&queues);
        assert!(unsafe { instance.create_device(device, &info, None) }.is_err());
    });
    assert_one_line(&outcome.stderr, &["2 queues"]);
}
