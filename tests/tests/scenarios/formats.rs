//! The formats that a scenario offers, and what captures and the trace keep of them.

use serde_json::json;
use vk::{ColorSpaceKHR as Space, Format};
use vulkanalia::vk::ExtHdrMetadataExtensionDeviceCommands;

use crate::files::{fields, lines, trace_path};
use crate::*;

fn hdr10() -> Child {
    Child::new().env("TICKPIPE_SCENARIO", "hdr10").env("TICKPIPE_CLOCK", "virtual")
}

fn screen_of(format: Format, color_space: Space) -> Screen {
    Screen::in_window(
        &Window::Headless,
        SwapchainInfo { size: [3, 2], format, color_space, ..Default::default() },
    )
}

/// Captures one frame whose bottom row is `bottom`, and gives the file.
fn capture<T: bytemuck::Pod>(format: Format, space: Space, [top, bottom]: [T; 2], name: &str) -> Vec<u8> {
    let folder = scratch_directory().join(format!("{format:?} {space:?}"));
    hdr10().env("TICKPIPE_CAPTURE", &folder).run(|| {
        let mut screen = screen_of(format, space);
        let frame = screen.acquire().unwrap();
        screen.images[frame.index as usize]
            .write(Subresource::default(), [[top; 3], [bottom; 3]].as_flattened());
        assert_eq!(screen.present(frame, &Present::default()), SUCCESS);
    });
    std::fs::read(folder.join(name)).unwrap()
}

/// The samples of the last pixel, and the primaries and the curve if it names them.
fn read_png(file: Vec<u8>) -> (Vec<u8>, Option<[u8; 2]>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut bytes).unwrap();
    let points = reader.info().coding_independent_code_points;
    (bytes.split_off(bytes.len() / 6 * 5), points.map(|it| [it.color_primaries, it.transfer_function]))
}

#[test]
fn formats_come_in_the_scenarios_order_and_colour_spaces_only_on_request() {
    let outcome = scenario("formats = ['r16g16b16a16-sfloat scrgb', 'a2r10g10b10-unorm']").run(|| {
        let listed = |options: Options| {
            let gpu = open(&options.presenting_to(&Window::Headless));
            let surface = gpu.surface(&Window::Headless).unwrap();
            let formats = surface.formats().unwrap();
            for &vk::SurfaceFormatKHR { format, color_space } in &formats {
                let mut swapchain =
                    surface.swapchain(&SwapchainInfo { format, color_space, ..Default::default() }).unwrap();
                assert_eq!(swapchain.show_color([1.0; 4], &Present::default()), SUCCESS);
            }
            Vec::from_iter(formats.iter().map(|it| (it.format, it.color_space)))
        };
        let (half, deep) = (
            (Format::R16G16B16A16_SFLOAT, Space::EXTENDED_SRGB_LINEAR_EXT),
            (Format::A2R10G10B10_UNORM_PACK32, Space::SRGB_NONLINEAR),
        );
        assert_eq!(listed(options()), [deep]);
        assert_eq!(
            listed(options().with_instance_extensions(&[vk::EXT_SWAPCHAIN_COLORSPACE_EXTENSION])),
            [half, deep]
        );
        let surface =
            open(&Options::default().presenting_to(&Window::Headless)).surface(&Window::Headless).unwrap();
        assert_eq!(
            surface.swapchain(&SwapchainInfo::default()).err(),
            Some(vk::ErrorCode::INITIALIZATION_FAILED)
        );
    });
    assert_eq!(
        outcome.stderr,
        "tickpipe: the surface does not support the format B8G8R8A8_UNORM in SRGB_NONLINEAR\n"
    );
}

#[test]
fn a_capture_keeps_every_bit() {
    let png = |format, space, word: u32| read_png(capture(format, space, [0, word], "frame-000001.png"));
    assert_eq!(png(Format::R8G8B8A8_SRGB, Space::SRGB_NONLINEAR, 0x0403_0201), (vec![1, 2, 3], None));
    let word = 1023 << 20 | 513 << 10 | 1;
    let (low, middle, high) = ([0x00, 0x40], [0x80, 0x60], [0xff, 0xff]);
    assert_eq!(
        png(Format::A2R10G10B10_UNORM_PACK32, Space::HDR10_ST2084_EXT, word),
        ([high, middle, low].concat(), Some([9, 16]))
    );
    assert_eq!(
        png(Format::A2B10G10R10_UNORM_PACK32, Space::DISPLAY_P3_NONLINEAR_EXT, word),
        ([low, middle, high].concat(), Some([12, 13]))
    );

    let bottom = [12.5, -0.25, 6.1035156e-5];
    let halves = [[0.0; 4], [bottom[0], bottom[1], bottom[2], 1.0]]
        .map(|it| it.map(|value| half::f16::from_f32(value).to_bits()));
    let file =
        capture(Format::R16G16B16A16_SFLOAT, Space::EXTENDED_SRGB_LINEAR_EXT, halves, "frame-000001.pfm");
    let floats = file
        .strip_prefix(b"PF\n3 2\n-1.0\n")
        .unwrap()
        .as_chunks()
        .0
        .iter()
        .map(|bytes| f32::from_le_bytes(*bytes));
    assert_eq!(Vec::from_iter(floats), [[bottom; 3], [[0.0; 3]; 3]].as_flattened().as_flattened());
}

#[test]
fn the_trace_has_the_format_and_each_change_of_metadata_with_its_frame() {
    hdr10().env("TICKPIPE_TRACE", trace_path()).run(|| {
        let mut screen = screen_of(Format::A2B10G10R10_UNORM_PACK32, Space::HDR10_ST2084_EXT);
        screen.run(1);
        for peak in [1000.0, 1000.0, f32::NAN] {
            let metadata = vk::HdrMetadataEXT::builder()
                .display_primary_red(vk::XYColorEXT { x: 0.708, y: 0.292 })
                .max_luminance(peak)
                .max_content_light_level(600.0);
            // SAFETY: the swapchain is alive.
            unsafe { screen.gpu.set_hdr_metadata_ext(&[*screen.handle], &[metadata]) };
            screen.run(2);
        }
    });
    assert_eq!(
        fields(&lines(&trace_path(), "swapchain")[0], &["format", "color_space", "alpha", "transform"]),
        json!(["a2b10g10r10-unorm", "hdr10", "opaque", "identity"])
    );
    let told = lines(&trace_path(), "hdr-metadata");
    let told =
        told.iter().map(|line| fields(line, &["frame", "red", "max_luminance", "max_content_light_level"]));
    assert_eq!(
        Vec::from_iter(told),
        [json!([2, [0.708, 0.292], 1000.0, 600.0]), json!([6, [0.708, 0.292], 0.0, 600.0])]
    );
}

#[test]
fn a_present_is_suboptimal_while_the_picture_is_not_turned_as_the_window_is() {
    use vk::SurfaceTransformFlagsKHR as Turn;
    scenario("transform = 'rotate-90'\nevent = {frame = 4, transform = 'identity'}").run(|| {
        let (mut screen, suboptimal) = (Screen::open(), Ok(vk::SuccessCode::SUBOPTIMAL_KHR));
        let limits = screen.surface.capabilities().unwrap();
        assert_eq!((limits.current_transform, limits.supported_transforms.bits()), (Turn::ROTATE_90, 0b1111));
        let frame = screen.acquire().unwrap();
        assert_eq!((frame.suboptimal, screen.present(frame, &Present::default())), (false, suboptimal));
        screen.info.transform = Turn::ROTATE_90;
        screen.recreate().unwrap();
        screen.run(2);
        assert_eq!(screen.try_show(Present::default()), suboptimal);
        assert_eq!(screen.surface.capabilities().unwrap().current_transform, Turn::IDENTITY);
    });
}
