//! What a workload computed, and whether two drivers agree on it.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use anyhow::{Context, Result};
use bytemuck::{Pod, cast_slice, pod_read_unaligned};
use serde::{Deserialize, Serialize};
use tickpipe_client::Image;

/// A pixel is far off if some channel differs by more than this.
const FAR: u8 = 32;
/// Relative to the value, or to 1 if that is larger.
const FLOAT_ERROR_LIMIT: f32 = 1e-4;

/// How much two drivers' pictures may differ. A pixel's error is that of its worst channel.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Tolerance {
    /// In steps of 1/255.
    mean_error: f64,
    far_share: f64,
}

impl Tolerance {
    /// Vulkan leaves rounding and the exact level of detail to the driver.
    pub(crate) const USUAL: Self = Self { mean_error: 2.5, far_share: 0.01 };
    /// It leaves all of anisotropic filtering to the driver. lavapipe and SwiftShader are 5.8 and 3.2%
    /// apart; plain trilinear filtering is over 10 and 6% from either.
    pub(crate) const ANISOTROPIC: Self = Self { mean_error: 7.0, far_share: 0.04 };
}

pub(crate) enum Output {
    Picture { width: u32, tolerance: Tolerance, pixels: Vec<[u8; 4]> },
    Floats(Vec<f32>),
    Integers(Vec<u32>),
}

/// How to read an output's bytes.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Shape {
    Picture { width: u32, tolerance: Tolerance },
    Floats,
    Integers,
}

pub(crate) struct Agreement {
    pub(crate) is_close: bool,
    pub(crate) description: String,
}

impl Output {
    pub(crate) fn picture(image: &Image) -> Self {
        Self::picture_within(image, Tolerance::USUAL)
    }

    pub(crate) fn picture_within(image: &Image, tolerance: Tolerance) -> Self {
        Self::Picture { width: image.info.width, tolerance, pixels: image.read() }
    }

    pub(crate) fn to_bytes(&self) -> (Shape, &[u8]) {
        match self {
            &Self::Picture { width, tolerance, ref pixels } => {
                (Shape::Picture { width, tolerance }, cast_slice(pixels))
            }
            Self::Floats(values) => (Shape::Floats, cast_slice(values)),
            Self::Integers(values) => (Shape::Integers, cast_slice(values)),
        }
    }

    pub(crate) fn from_bytes(shape: Shape, bytes: &[u8]) -> Self {
        match shape {
            Shape::Picture { width, tolerance } => {
                Self::Picture { width, tolerance, pixels: values_of(bytes) }
            }
            Shape::Floats => Self::Floats(values_of(bytes)),
            Shape::Integers => Self::Integers(values_of(bytes)),
        }
    }

    /// Saves a picture's colours as `NAME.png`. Other outputs are not saved.
    pub(crate) fn save(&self, directory: &Path, name: &str) -> Result<()> {
        let Self::Picture { width, pixels, .. } = self else { return Ok(()) };
        let path = directory.join(format!("{name}.png"));
        let file = std::fs::create_dir_all(directory).and_then(|()| File::create(&path));
        let file = file.with_context(|| format!("cannot write {}", path.display()))?;
        let mut encoder = png::Encoder::new(BufWriter::new(file), *width, pixels.len() as u32 / width);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let colors: Vec<u8> = pixels.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect();
        Ok(encoder.write_header()?.write_image_data(&colors)?)
    }

    pub(crate) fn compare(&self, reference: &Self) -> Agreement {
        let (bytes, reference_bytes) = (self.to_bytes().1, reference.to_bytes().1);
        let (is_close, description) = match (self, reference) {
            _ if bytes == reference_bytes => (true, "identical".into()),
            _ if bytes.len() != reference_bytes.len() => (false, "another size".into()),
            (Self::Picture { pixels, tolerance, .. }, Self::Picture { pixels: reference, .. }) => {
                compare_pixels(pixels, reference, *tolerance)
            }
            (Self::Floats(values), Self::Floats(reference)) => compare_floats(values, reference),
            _ => (false, "other values".into()),
        };
        Agreement { is_close, description }
    }
}

fn values_of<T: Pod>(bytes: &[u8]) -> Vec<T> {
    bytes.chunks_exact(size_of::<T>()).map(pod_read_unaligned).collect()
}

fn compare_pixels(pixels: &[[u8; 4]], reference: &[[u8; 4]], tolerance: Tolerance) -> (bool, String) {
    let (mut total_error, mut far_pixels) = (0_u64, 0_u32);
    for (pixel, expected) in pixels.iter().zip(reference) {
        let error = (0..4).map(|channel| pixel[channel].abs_diff(expected[channel])).fold(0, u8::max);
        total_error += u64::from(error);
        far_pixels += u32::from(error > FAR);
    }
    let count = pixels.len() as f64;
    let (mean_error, far_share) = (total_error as f64 / count, f64::from(far_pixels) / count);
    let is_close = mean_error <= tolerance.mean_error && far_share <= tolerance.far_share;
    (is_close, format!("mean error {mean_error:.2}, {:.2}% far", far_share * 100.0))
}

fn compare_floats(values: &[f32], reference: &[f32]) -> (bool, String) {
    let error = |(value, expected): (&f32, &f32)| ((value - expected) / expected.abs().max(1.0)).abs();
    // In this order a NaN is the largest error of all.
    let worst = values.iter().zip(reference).map(error).max_by(f32::total_cmp).unwrap_or(0.0);
    (worst <= FLOAT_ERROR_LIMIT, format!("worst error {worst:.0e}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn picture(pixel: impl Fn(usize) -> u8) -> Output {
        Output::Picture {
            width: 100,
            tolerance: Tolerance::USUAL,
            pixels: (0..1000).map(|index| [0, pixel(index), 0, 255]).collect(),
        }
    }

    #[test]
    fn pictures_may_differ_in_rounding_but_not_in_tint_or_content() {
        let reference = picture(|_| 100);
        assert!(picture(|_| 101).compare(&reference).is_close);
        assert!(!picture(|_| 104).compare(&reference).is_close);
        assert!(!picture(|index| if index < 20 { 140 } else { 100 }).compare(&reference).is_close);
    }

    #[test]
    fn one_wrong_number_is_a_disagreement() {
        let reference = Output::Floats(vec![1000.0, 2.0]);
        assert!(Output::Floats(vec![1000.01, 2.0]).compare(&reference).is_close);
        assert!(!Output::Floats(vec![1000.0, 2.01]).compare(&reference).is_close);
        assert!(!Output::Floats(vec![-f32::NAN, 2.0]).compare(&reference).is_close);
        assert!(!Output::Integers(vec![7]).compare(&Output::Integers(vec![8])).is_close);
    }
}
