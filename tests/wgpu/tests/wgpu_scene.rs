//! The wgpu program, unchanged, on the driver under test and on lavapipe.

use std::path::Path;

use tickpipe_tests::*;

/// The picture, and what the program printed.
fn draw_on(manifest: &Path) -> (Picture, String) {
    let path = scratch_directory().join("frame.png");
    let mut program = program_on(manifest, env!("CARGO_BIN_EXE_tickpipe-wgpu-scene"));
    // Without this, wgpu hides a driver that claims no Khronos conformance.
    program.env("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER", "1");
    let output = program.arg(&path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    (Picture::load(&path), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn shadows_multisampling_and_compute_look_as_on_lavapipe() {
    let (picture, printed) = draw_on(manifest());
    assert_eq!(printed, "Tickpipe\ncomplies with WebGPU: true\n");
    picture.assert_resembles(&draw_on(&lavapipe_manifest()).0, 4, 20);
}

#[test]
fn without_its_switch_wgpu_hides_the_driver_until_the_advice_is_followed() {
    let mut program = program_on(manifest(), env!("CARGO_BIN_EXE_tickpipe-wgpu-scene"));
    program.arg(scratch_directory().join("frame.png"));
    program.env_remove("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER");
    let refused = program.output().unwrap();
    assert!(!refused.status.success());
    assert!(String::from_utf8_lossy(&refused.stderr).contains("TICKPIPE_CONFORMANCE_VERSION=1.3.0.0"));

    let accepted = program.env("TICKPIPE_CONFORMANCE_VERSION", "1.3.0.0").output().unwrap();
    assert!(accepted.status.success() && accepted.stdout.starts_with(b"Tickpipe\n"), "{accepted:?}");
}
