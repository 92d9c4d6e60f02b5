//! The harness must be able to fail, or every other test's silence means nothing.

use std::time::Duration;

use tickpipe_tests::*;

#[test]
fn a_compute_shader_runs() {
    let gpu = gpu();
    let numbers = gpu.buffer(&[1_u32, 2, 3]);
    let source = "layout(binding = 0) buffer Numbers { uint numbers[]; };
                  void main() { numbers[gl_GlobalInvocationID.x] *= 2; }";
    dispatch(&gpu, &compute_shader(source), &[Binding::Storage(&numbers)], [3, 1, 1]);
    assert_eq!(numbers.read::<u32>(), [2, 4, 6]);
}

#[test]
fn a_texture_is_drawn() {
    let gpu = gpu();
    let info = ImageInfo::new(vk::Format::R8G8B8A8_UNORM, 2, 1);
    let texels = [[255_u8, 0, 0, 255], [0, 0, 255, 255]];
    let texture = gpu.image_with(info, &texels);
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let shader = fragment_shader(
        "layout(binding = 0) uniform sampler2D picture;
         layout(location = 0) in vec2 uv;
         layout(location = 0) out vec4 color;
         void main() { color = texture(picture, uv); }",
    );
    let bindings = [Binding::Texture(*texture.view, *sampler)];
    let image = draw_full_screen(&gpu, &shader, &bindings, ImageInfo { width: 8, height: 8, ..info });
    Picture::of(&image).assert_matches(0, |x, _| texels[x as usize / 4]);
}

#[test]
fn a_presented_image_reaches_the_window() {
    let server = Xvfb::start();
    let client = server.connect();
    let window = client.create_window(32, 32);
    let gpu = open(&options().presenting_to(&window.for_vulkan()));
    let surface = gpu.surface(&window.for_vulkan()).unwrap();
    let mut swapchain = surface.swapchain(&SwapchainInfo::default()).unwrap();
    for _ in 0..5 {
        swapchain.show_color([1.0, 0.0, 0.0, 1.0], &Present::default()).unwrap();
    }
    wait_until("the window is red", || (window.screenshot().at(5, 5) == [255, 0, 0, 255]).then_some(()));
}

#[test]
#[should_panic(expected = "the validation layer objected")]
fn a_validation_message_fails_the_test() {
    let info = vk::SamplerCreateInfo { min_lod: 2.0, max_lod: 1.0, ..Default::default() };
    gpu().sampler_from(&info);
}

#[test]
#[should_panic(expected = "1 pixels differ; (1, 0)")]
fn a_wrong_pixel_fails_the_test() {
    Picture::from_fn(2, 1, |x, _| [2 * x as u8; 4]).assert_matches(1, |_, _| [0; 4]);
}

#[test]
fn each_child_has_its_own_environment_and_stderr() {
    for word in ["one", "two"] {
        let outcome = Child::new().env("WORD", word).run(|| {
            eprintln!("{word}");
            std::env::var("WORD").unwrap()
        });
        assert_eq!((outcome.value.as_str(), outcome.stderr.trim()), (word, word));
    }
}

#[test]
#[should_panic(expected = "the child failed")]
fn a_crashed_child_fails_the_test() {
    Child::new().run::<()>(|| std::process::exit(3));
}

#[test]
#[should_panic(expected = "the child hung")]
fn a_hung_child_fails_the_test() {
    Child::new().time_limit(Duration::from_millis(100)).run(|| std::thread::sleep(Duration::MAX));
}

#[test]
fn weston_leaves_nothing_behind() {
    let socket = Weston::start().socket.clone();
    assert!(!socket.exists());
}
