//! Passes that follow each other on the same attachments may be drawn as one. What the barrier between them orders must
//! still happen in order.

use tickpipe_tests::*;

use crate::sketch::*;

const HALF: u32 = SIZE / 2;

/// Each body colours one half of an image in a pass of its own: the right, the left, the right. It can read the other
/// half at `mirrored`, and has a word for each pixel.
fn in_turn(bodies: &[&str]) -> Values {
    let gpu = gpu();
    let (target, words) = (image(&gpu, FLOATS), gpu.zeroed_buffer(4 * (SIZE * SIZE) as usize));
    let sampler = gpu.sampler(vk::Filter::NEAREST, vk::SamplerAddressMode::REPEAT);
    let set = gpu.descriptor_set(&[Binding::Texture(*target.view, *sampler), Binding::Storage(&words)]);
    let vertex = vertex_shader(FULL_SCREEN_TRIANGLE);
    let pipeline = |body: &&str| {
        let fragment = fragment_shader(&format!(
            "layout(binding = 0) uniform sampler2D own;
             layout(binding = 1) buffer Words {{ float words[{SIZE}][{SIZE}]; }};
             layout(location = 0) out vec4 color;
             void main() {{ ivec2 p = ivec2(gl_FragCoord.xy), mirrored = {SIZE} - 1 - p; {body} }}"
        ));
        gpu.graphics_pipeline(&GraphicsState::new(&vertex, &fragment, &[FLOATS]).with_sets(&[&set]))
    };
    let pipelines: Vec<_> = bodies.iter().map(pipeline).collect();
    gpu.run(|commands| {
        for (turn, pipeline) in (0..).zip(&pipelines) {
            let attachment =
                if turn == 0 { Attachment::clear(&target, [5.0; 4]) } else { Attachment::load(&target) };
            commands.render(&Pass::new(&[attachment]), || {
                commands.bind(pipeline, &[&set]);
                let offset = vk::Offset2D { x: if turn % 2 == 0 { HALF as i32 } else { 0 }, y: 0 };
                commands
                    .set_scissor(vk::Rect2D { offset, extent: vk::Extent2D { width: HALF, height: SIZE } });
                commands.draw(0..3, 0..1);
            });
            commands.barrier();
        }
    });
    Values(target.read())
}

fn halves(left: f32, right: f32) -> impl Fn(u32, u32) -> [f32; 4] {
    move |x, _| [if x < HALF { left } else { right }; 4]
}

#[test]
fn plain_passes_add_up() {
    in_turn(&["color = vec4(1);", "color = vec4(2);", "color = vec4(3);"]).assert_near(0.0, halves(2.0, 3.0));
}

#[test]
fn a_pass_samples_what_the_one_before_drew_and_not_what_the_next_will() {
    let reads = "color = texelFetch(own, mirrored, 0) + 1;";
    in_turn(&["color = vec4(1);", reads, "color = vec4(9);"]).assert_near(0.0, halves(2.0, 9.0));
    in_turn(&["color = vec4(1);", "color = vec4(2);", reads]).assert_near(0.0, halves(2.0, 3.0));
}

#[test]
fn a_pass_reads_what_the_one_before_stored_and_not_what_the_next_will() {
    let (reads, stores) =
        ("color = vec4(words[mirrored.y][mirrored.x]);", "words[p.y][p.x] = 7; color = vec4(1);");
    in_turn(&[stores, reads]).assert_near(0.0, halves(7.0, 1.0));
    in_turn(&[reads, stores]).assert_near(0.0, halves(1.0, 0.0));
}

#[test]
fn a_later_clear_or_another_area_is_honoured() {
    let gpu = gpu();
    let (sketch, target, corners) = (Sketch::new(&gpu), image(&gpu, FLOATS), gpu.buffer(&everything()));
    let pipeline = sketch.pipeline(FLOATS, add);
    let left = vk::Rect2D { extent: vk::Extent2D { width: HALF, height: SIZE }, ..Default::default() };
    let (clear, load) = (Attachment::clear(&target, [10.0; 4]), Attachment::load(&target));
    gpu.run(|commands| {
        for (attachment, area) in
            [(clear, None), (load, None), (clear, None), (load, Some(left)), (load, None)]
        {
            commands.render(&Pass { area, ..Pass::new(&[attachment]) }, || {
                commands.bind(&pipeline, &[]);
                commands.bind_vertex_buffers(&[&corners]);
                commands.draw(0..6, 0..1);
            });
            commands.barrier();
        }
    });
    Values(target.read()).assert_near(0.0, halves(13.0, 12.0));
}
