//! A WebGL 2 page in Chromium, through ANGLE's Vulkan back end.
//! The reference is Chromium's own SwiftShader, since Debian 12's lavapipe gives it no context.

use std::process::{Command, Stdio};

use serde::Deserialize;
use tickpipe_tests::*;

/// What `webgl.html` writes into itself.
#[derive(Deserialize)]
struct Report {
    renderer: String,
    error: u32,
    pixels: Vec<u8>,
}

/// The page's picture, which must come from a renderer with this name.
fn draw_with(mut chromium: Command, back_end: &str, renderer: &str) -> Picture {
    chromium.args(["--enable-gpu", "--use-gl=angle", "--ignore-gpu-blocklist"]);
    chromium.arg(format!("--use-angle={back_end}")).env_remove("DISPLAY").stdin(Stdio::null());
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/webgl.html");
    let _profile = dump_page(&mut chromium, page.as_ref());
    let output = die_with_parent(&mut chromium).output().expect("chromium");
    let (page, complaints) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let report = page.split_once("<output>").and_then(|(_, rest)| rest.split_once("</output>"));
    let report: Report = serde_json::from_str(report.expect(&complaints).0).expect(&complaints);
    assert!(report.renderer.contains(renderer), "{}\n{complaints}", report.renderer);
    assert_eq!(report.error, 0);
    Picture { width: 400, height: 300, pixels: report.pixels.as_chunks().0.to_vec() }
}

#[test]
fn a_webgl_2_page_looks_as_on_swiftshader() {
    let picture = draw_with(program_on(manifest(), "chromium"), "vulkan", "Tickpipe");
    let reference = draw_with(Command::new("chromium"), "swiftshader", "SwiftShader");
    // The drivers round vertices differently, which moves a sample here and there along the edges.
    picture.assert_resembles(&reference, 8, 400);
}
