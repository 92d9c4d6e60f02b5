//! From a swapchain's image to the picture that a person sees: upright, of the window's size, and in the
//! 8-bit sRGB that windows take.
//!
//! `texel` unpacks a pixel, `color` brings it into sRGB, and `placement` says where it goes. None of this
//! runs for an image that a window can take as it is.

mod color;
mod placement;
pub(crate) mod texel;

use serde::{Deserialize, Serialize};

use crate::scenario::{ColorSpace, PixelFormat, Size, Transform};
use color::Converter;
use placement::Axis;
pub use placement::{Fit, Gravity, Placement, Rectangle, Scaling};

/// What the alpha channel means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Alpha {
    #[default]
    Opaque,
    PreMultiplied,
    PostMultiplied,
}

/// How a swapchain's images are to be shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Look {
    pub color_space: ColorSpace,
    pub alpha: Alpha,
    /// How far the program has turned its picture.
    pub transform: Transform,
    /// If the program expects the window to have another size.
    pub scaling: Option<Scaling>,
}

impl Look {
    /// Whether a window of the same size can take such an image as it is.
    pub(crate) fn is_plain(self, format: PixelFormat) -> bool {
        matches!(format, PixelFormat::Bgra8 | PixelFormat::Bgra8Srgb)
            && self.color_space == ColorSpace::Srgb
            && self.alpha != Alpha::PostMultiplied
            && self.transform == Transform::Identity
    }
}

/// Rows without padding.
#[derive(Clone, Copy)]
pub struct Image<'a> {
    pub bytes: &'a [u8],
    pub size: Size,
}

/// Rows of `0xAARRGGBB`, with premultiplied alpha.
pub struct Canvas<'a> {
    pub pixels: &'a mut [u32],
    pub size: Size,
}

/// Paints the images of one swapchain.
pub struct Painter {
    format: PixelFormat,
    look: Look,
    /// `None` if the values are those of 8-bit sRGB already.
    converter: Option<Converter>,
}

impl Painter {
    pub fn new(format: PixelFormat, look: Look) -> Self {
        let is_srgb8 = texel::largest_code(format) == 0xff && look.color_space == ColorSpace::Srgb;
        Self { format, look, converter: (!is_srgb8).then(|| Converter::new(format, look.color_space)) }
    }

    /// Without a `placement` the whole image is shown, as its scaling says.
    pub fn paint(&self, image: Image, placement: Option<Placement>, canvas: Canvas) {
        let upright = self.look.transform.turn(image.size);
        let placement =
            placement.unwrap_or_else(|| self.look.scaling.unwrap_or_default().place(upright, canvas.size));
        let job = Job {
            axes: placement.axes(image.size, self.look.transform, canvas.size),
            alpha: self.look.alpha,
            canvas,
        };
        let words = image.bytes.as_chunks::<4>().0;
        match (&self.converter, self.format) {
            (None, PixelFormat::Bgra8 | PixelFormat::Bgra8Srgb) if job.alpha != Alpha::PostMultiplied => {
                job.fill(words, u32::from_le_bytes, |pixels, run| {
                    bytemuck::cast_slice_mut(pixels).copy_from_slice(run)
                });
            }
            (None, PixelFormat::Bgra8 | PixelFormat::Bgra8Srgb) => job.run(words, u32::from_le_bytes),
            (None, _) => job.run(words, |rgba| swap_red_and_blue(u32::from_le_bytes(rgba))),
            (Some(converter), PixelFormat::RgbaHalf) => {
                job.run(image.bytes.as_chunks().0, |halves| converter.to_srgb(texel::halves(halves)));
            }
            (Some(converter), format) => job.run(words, |word| converter.to_srgb(texel::codes(format, word))),
        }
    }
}

struct Job<'a> {
    /// Across and down.
    axes: [Axis; 2],
    alpha: Alpha,
    canvas: Canvas<'a>,
}

impl Job<'_> {
    fn run<Texel: Copy>(self, texels: &[Texel], convert: impl Fn(Texel) -> u32) {
        match self.alpha {
            Alpha::PostMultiplied => self.convert_each(texels, |texel| premultiply(convert(texel))),
            Alpha::Opaque | Alpha::PreMultiplied => self.convert_each(texels, convert),
        }
    }

    fn convert_each<Texel: Copy>(self, texels: &[Texel], convert: impl Fn(Texel) -> u32) {
        self.fill(texels, &convert, |pixels, run| {
            pixels.iter_mut().zip(run).for_each(|(pixel, texel)| *pixel = convert(*texel))
        });
    }

    /// `convert_run` does the same as `convert`, for a row that is neither scaled nor turned.
    fn fill<Texel: Copy>(
        self,
        texels: &[Texel],
        convert: impl Fn(Texel) -> u32,
        convert_run: impl Fn(&mut [u32], &[Texel]),
    ) {
        let [across, down] = &self.axes;
        let blank = if self.alpha == Alpha::Opaque { 0xff00_0000 } else { 0 };
        let is_one_run = across.offsets.is_sorted_by(|left, right| left + 1 == *right);
        for (y, row) in self.canvas.pixels.chunks_exact_mut(self.canvas.size.width as usize).enumerate() {
            let start = y.checked_sub(down.first).and_then(|y| down.offsets.get(y));
            let Some((start, leftmost)) = start.zip(across.offsets.first()) else {
                row.fill(blank);
                continue;
            };
            let (left, rest) = row.split_at_mut(across.first);
            let (covered, right) = rest.split_at_mut(across.offsets.len());
            left.fill(blank);
            right.fill(blank);
            if is_one_run {
                convert_run(covered, &texels[start + leftmost..][..across.offsets.len()]);
            } else {
                for (pixel, offset) in covered.iter_mut().zip(&across.offsets) {
                    *pixel = convert(texels[start + offset]);
                }
            }
        }
    }
}

fn swap_red_and_blue(pixel: u32) -> u32 {
    pixel & 0xff00_ff00 | (pixel & 0xff) << 16 | (pixel >> 16) & 0xff
}

fn premultiply(pixel: u32) -> u32 {
    let [blue, green, red, alpha] = pixel.to_le_bytes();
    let times_alpha = |value: u8| ((u32::from(value) * u32::from(alpha) + 127) / 255) as u8;
    u32::from_le_bytes([times_alpha(blue), times_alpha(green), times_alpha(red), alpha])
}
