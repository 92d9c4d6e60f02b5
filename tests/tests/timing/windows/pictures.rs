//! What a window shows of an image that it cannot take as it is.

use vk::{
    ColorSpaceKHR as Space, Format, PresentGravityFlagsKHR as Gravity, PresentScalingFlagsKHR as Fit,
    SurfaceTransformFlagsKHR as Turn,
};

use crate::windows::*;
use crate::*;

const BLACK: [u8; 4] = [0, 0, 0, 255];

fn scaling(fit: Fit, [across, down]: [Gravity; 2]) -> Option<vk::SwapchainPresentScalingCreateInfoKHR> {
    Some(
        vk::SwapchainPresentScalingCreateInfoKHR::builder()
            .scaling_behavior(fit)
            .present_gravity_x(across)
            .present_gravity_y(down)
            .build(),
    )
}

fn show(screen: &mut Screen) {
    assert_eq!(screen.show_picture(pattern, Present::default()), SUCCESS);
    screen.catch_up();
}

#[test]
fn every_colour_space_comes_out_as_srgb() {
    Child::new().env("TICKPIPE_SCENARIO", "hdr10").env("TICKPIPE_CLOCK", "virtual").run(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let window = client.create_window(5, 3);
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        let (rgb10, bgr10, half) =
            (Format::A2B10G10R10_UNORM_PACK32, Format::A2R10G10B10_UNORM_PACK32, Format::R16G16B16A16_SFLOAT);
        let (srgb, hdr10, scrgb) =
            (Space::SRGB_NONLINEAR, Space::HDR10_ST2084_EXT, Space::EXTENDED_SRGB_LINEAR_EXT);
        for (format, space, [red, green, blue], expected) in [
            (Format::R8G8B8A8_UNORM, srgb, [1.0, 0.4, 0.0], [255, 102, 0]),
            (Format::R8G8B8A8_SRGB, srgb, [1.0, 0.5, 0.0], [255, 188, 0]),
            (rgb10, srgb, [1.0, 0.4, 0.02], [255, 102, 5]),
            (bgr10, srgb, [1.0, 0.4, 0.02], [255, 102, 5]),
            (half, srgb, [2.0, 0.4, -1.0], [255, 102, 0]),
            (half, scrgb, [1.0, 0.5, f32::NAN], [255, 188, 0]),
            // A bright colour keeps its hue.
            (half, scrgb, [8.0, 4.0, -1.0], [255, 188, 0]),
            // The red of sRGB, in Display P3.
            (rgb10, Space::DISPLAY_P3_NONLINEAR_EXT, [0.9175, 0.2003, 0.1386], [255, 0, 0]),
            // 100, 203 and 10,000 cd/m².
            (rgb10, hdr10, [0.5081; 3], [186; 3]),
            (rgb10, hdr10, [0.5807; 3], [240; 3]),
            (rgb10, hdr10, [1.0; 3], [255; 3]),
            // The green of sRGB, at 100 cd/m² for white.
            (bgr10, hdr10, [0.4002, 0.4996, 0.2884], [0, 186, 0]),
        ] {
            (screen.info.format, screen.info.color_space, screen.color) =
                (format, space, [red, green, blue, 1.0]);
            screen.recreate().unwrap();
            screen.run(1);
            let found = window.screenshot().at(4, 2);
            // Near black, one of ten bits in another gamut is several of sRGB's eight.
            let is_near = |channel: usize| {
                found[channel].abs_diff(expected[channel])
                    <= if expected[channel] == 0 && space != srgb { 3 } else { 1 }
            };
            assert!((0..3).all(is_near), "{format:?} in {space:?} gives {found:?}, not {expected:?}");
        }
    });
}

#[test]
fn a_turned_picture_is_shown_upright() {
    for (name, transform) in [(90, Turn::ROTATE_90), (180, Turn::ROTATE_180), (270, Turn::ROTATE_270)] {
        scenario(&format!("transform = {name}")).run(|| {
            let server = Xvfb::start();
            let client = server.connect();
            let window = client.create_window(7, 4);
            let size = if name == 180 { [7, 4] } else { [4, 7] };
            let mut screen = Screen::in_window(
                &window.for_vulkan(),
                SwapchainInfo { size, transform, ..Default::default() },
            );
            show(&mut screen);
            show(&mut screen);
            // A turn clockwise takes the top left corner to the top right.
            window.screenshot().assert_matches(0, |x, y| match name {
                90 => pattern(3 - y, x),
                180 => pattern(6 - x, 3 - y),
                _ => pattern(y, 6 - x),
            });
            window.resize(4, 7);
            show(&mut screen);
            assert_eq!(screen.try_show(Present::default()), Err(vk::ErrorCode::OUT_OF_DATE_KHR));
        });
    }
}

#[test]
fn a_scaled_image_follows_its_window() {
    quietly(|| {
        let server = Xvfb::start();
        let client = server.connect();
        let window = client.create_window(10, 10);
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        // For an image of 8x4: the window, and the corner and the size of the picture in it.
        for (fit, gravity, window_size, [left, top], [width, height]) in [
            (Fit::STRETCH, [Gravity::empty(); 2], [16, 12], [0, 0], [16, 12]),
            (Fit::STRETCH, [Gravity::empty(); 2], [4, 2], [0, 0], [4, 2]),
            (Fit::ONE_TO_ONE, [Gravity::MIN, Gravity::MAX], [12, 9], [0, 5], [8, 4]),
            (Fit::ONE_TO_ONE, [Gravity::MAX, Gravity::CENTERED], [5, 8], [-3, 2], [8, 4]),
            (Fit::ASPECT_RATIO_STRETCH, [Gravity::MIN, Gravity::CENTERED], [16, 16], [0, 4], [16, 8]),
            (Fit::ASPECT_RATIO_STRETCH, [Gravity::MAX, Gravity::MIN], [30, 12], [6, 0], [24, 12]),
        ] {
            (screen.info.size, screen.info.scaling) = ([8, 4], scaling(fit, gravity));
            screen.recreate().unwrap();
            show(&mut screen);
            window.resize(window_size[0], window_size[1]);
            for _ in 0..2 {
                show(&mut screen);
                window.screenshot().assert_matches(0, |x, y| {
                    let (x, y) = (
                        (x as f32 + 0.5 - left as f32) / width as f32,
                        (y as f32 + 0.5 - top as f32) / height as f32,
                    );
                    let inside = (0.0..1.0).contains(&x) && (0.0..1.0).contains(&y);
                    if inside { pattern((x * 8.0) as u32, (y * 4.0) as u32) } else { BLACK }
                });
            }
        }
    });
}

#[test]
fn a_scripted_resize_leaves_a_scaled_swapchain_usable() {
    scenario("event = [{frame = 2, resize = '9x9'}, {frame = 4, resize = '0x0'}]").run(|| {
        let mut screen = Screen::in_window(
            &Window::Headless,
            SwapchainInfo { scaling: scaling(Fit::STRETCH, [Gravity::empty(); 2]), ..Default::default() },
        );
        let results = [(); 4].map(|()| screen.try_show(Present::default()));
        let suboptimal = Ok(vk::SuccessCode::SUBOPTIMAL_KHR);
        assert_eq!(results, [SUCCESS, suboptimal, suboptimal, Err(vk::ErrorCode::OUT_OF_DATE_KHR)]);
    });
}

#[test]
fn a_compositor_gets_a_converted_picture_of_the_scenarios_size() {
    scenario("event = {time = '0 s', resize = '40x30'}").run(|| {
        let compositor = Weston::start();
        let window = compositor.create_window();
        let mut screen = Screen::in_window(&window.for_vulkan(), SwapchainInfo::default());
        screen.info = SwapchainInfo {
            size: [4, 4],
            image_count: 2,
            format: Format::R8G8B8A8_UNORM,
            scaling: scaling(Fit::STRETCH, [Gravity::empty(); 2]),
            ..Default::default()
        };
        screen.recreate().unwrap();
        screen.run(5);
        screen.color = [1.0, 0.4, 0.0, 1.0];
        screen.run(1);
        let count =
            || compositor.screenshot().pixels.iter().filter(|pixel| **pixel == [255, 102, 0, 255]).count();
        wait_until("the compositor shows the picture", || (count() == 40 * 30).then_some(()));
    });
}
