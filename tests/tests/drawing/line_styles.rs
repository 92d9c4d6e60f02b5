//! Wide, stippled and smooth lines.

use tickpipe_tests::*;
use vk::{LineRasterizationMode as Mode, PrimitiveTopology as Topology};

use crate::sketch::*;

#[derive(Clone, Copy)]
struct Style {
    topology: Topology,
    mode: Mode,
    width: f32,
    /// The factor and the pattern.
    stipple: Option<(u32, u16)>,
}

const PLAIN: Style =
    Style { topology: Topology::LINE_LIST, mode: Mode::BRESENHAM, width: 1.0, stipple: None };

fn line_gpu() -> Gpu {
    gpu_having(&[(
        vk::EXT_LINE_RASTERIZATION_EXTENSION,
        vk::StructureType::PHYSICAL_DEVICE_LINE_RASTERIZATION_FEATURES,
    )])
}

fn draw(gpu: &Gpu, style: Style, vertices: &[Vertex]) -> Values {
    let (line_stipple_factor, line_stipple_pattern) = style.stipple.unwrap_or_default();
    let choice = vk::PipelineRasterizationLineStateCreateInfo {
        line_rasterization_mode: style.mode,
        stippled_line_enable: style.stipple.is_some().into(),
        line_stipple_factor,
        line_stipple_pattern,
        ..Default::default()
    };
    Sketch::new(gpu).draw(vertices, |state| {
        add(state);
        state.input_assembly.topology = style.topology;
        (state.rasterization.line_width, state.rasterization.next) =
            (style.width, (&raw const choice).cast());
    })
}

#[test]
fn a_wide_line_is_measured_along_an_axis_unless_it_is_a_rectangle() {
    let gpu = line_gpu();
    let ends = [at(20.0, 20.25), at(100.0, 100.25)];
    for (mode, width, rows) in [(Mode::DEFAULT, 5.6, -2..=3), (Mode::BRESENHAM, 5.4, -2..=2)] {
        draw(&gpu, Style { mode, width, ..PLAIN }, &ends)
            .assert_covers(|x, y| (20..100).contains(&x) && rows.contains(&(y as i32 - x as i32)));
    }
    draw(&gpu, Style { mode: Mode::RECTANGULAR, width: 5.6, ..PLAIN }, &ends)
        .assert_covers(|x, y| (40..200).contains(&(x + y)) && (-3..=4).contains(&(y as i32 - x as i32)));
    draw(&gpu, Style { width: 256.0, ..PLAIN }, &[at(9.0, 0.0), at(20.0, 0.0)])
        .assert_covers(|x, _| (9..20).contains(&x));
}

#[test]
fn a_stipple_runs_on_along_a_strip_and_starts_anew_for_each_line_of_a_list() {
    const PATTERN: u16 = 0b1100_0101_1110_0011;
    let gpu = line_gpu();
    let is_lit = |counter: u32| PATTERN >> (counter / 3 % 16) & 1 == 1;
    let [a, b] = [at(110.0, 100.5), at(10.0, 100.5)];
    let [up, top] = [at(5.5, 100.0), at(5.5, 9.0)];
    for mode in [Mode::BRESENHAM, Mode::RECTANGULAR] {
        let style = Style { mode, stipple: Some((3, PATTERN)), ..PLAIN };
        draw(&gpu, style, &[a, b, up, top]).assert_covers(|x, y| match (x, y) {
            (10..110, 100) => is_lit(109 - x),
            (5, 9..100) => is_lit(99 - y),
            _ => false,
        });
        // Lines without length make the strip so long that it is cut into segments.
        let strip = [vec![a], vec![b; 20_000], vec![at(1.0, 100.5)]].concat();
        draw(&gpu, Style { topology: Topology::LINE_STRIP, ..style }, &strip)
            .assert_covers(|x, y| y == 100 && (1..110).contains(&x) && is_lit(109 - x));
    }
}

#[test]
fn a_stipple_counts_a_pixel_only_when_the_line_leaves_its_diamond() {
    let style = Style { topology: Topology::LINE_STRIP, stipple: Some((1, 0x5555)), ..PLAIN };
    // The corner is past the centre of (20, 10) both ways, but inside its diamond: that pixel is the second line's first.
    let strip = [at(10.5, 10.625), at(20.625, 10.625), at(20.625, 20.5)];
    draw(&line_gpu(), style, &strip).assert_covers(|x, y| {
        (x + y) % 2 == 0 && ((y == 10 && (10..20).contains(&x)) || (x == 20 && (10..20).contains(&y)))
    });
}

#[test]
fn a_smooth_line_s_alpha_is_the_area_that_it_covers() {
    let gpu = line_gpu();
    let overlap =
        |pixel: u32, from: f32, to: f32| (to.min(pixel as f32 + 1.0) - from.max(pixel as f32)).max(0.0);
    for (stipple, end_of_dash) in [(None, 70.5), (Some((4, 0x00ff)), 42.25)] {
        let style = Style { mode: Mode::RECTANGULAR_SMOOTH, width: 2.5, stipple, ..PLAIN };
        draw(&gpu, style, &[at(10.25, 20.5), at(70.5, 20.5)]).assert_near(1e-5, |x, y| {
            let area = overlap(x, 10.25, end_of_dash) * overlap(y, 19.25, 21.75);
            let color = area.ceil();
            [color, color, color, area]
        });
    }
}
