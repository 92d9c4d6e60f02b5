//! Pictures that save themselves as PNG when they are not what a test expected.

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::{Path, PathBuf};

use tickpipe_client::prelude::*;

use crate::scratch_directory;

/// Red, green, blue and alpha in eight bits each, row by row from the top.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<[u8; 4]>,
}

impl Picture {
    /// Reads back an image with four 8-bit channels.
    pub fn of(image: &Image) -> Self {
        let mut pixels = image.read::<[u8; 4]>();
        if matches!(image.info.format, vk::Format::B8G8R8A8_UNORM | vk::Format::B8G8R8A8_SRGB) {
            pixels.iter_mut().for_each(|pixel| pixel.swap(0, 2));
        }
        Self { width: image.info.width, height: image.info.height, pixels }
    }

    pub fn from_fn(width: u32, height: u32, pixel: impl Fn(u32, u32) -> [u8; 4]) -> Self {
        let pixels = (0..width * height).map(|index| pixel(index % width, index / width)).collect();
        Self { width, height, pixels }
    }

    /// Reads an 8-bit RGB or RGBA PNG.
    pub fn load(path: &Path) -> Self {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(path).unwrap()));
        decoder.set_transformations(png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        Self { width: frame.width, height: frame.height, pixels: bytes.as_chunks().0.to_vec() }
    }

    pub fn at(&self, x: u32, y: u32) -> [u8; 4] {
        assert!(x < self.width && y < self.height);
        self.pixels[(y * self.width + x) as usize]
    }

    /// Saves `NAME.png` in the test's scratch directory.
    pub fn save(&self, name: &str) -> PathBuf {
        let path = scratch_directory().join(format!("{name}.png"));
        let mut encoder =
            png::Encoder::new(BufWriter::new(File::create(&path).unwrap()), self.width, self.height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.write_header().unwrap().write_image_data(self.pixels.as_flattened()).unwrap();
        path
    }

    /// Fails unless every channel of every pixel is within `tolerance` of `expected(x, y)`.
    #[track_caller]
    pub fn assert_matches(&self, tolerance: u8, expected: impl Fn(u32, u32) -> [u8; 4]) {
        let expected = Self::from_fn(self.width, self.height, expected);
        let differs = |&index: &usize| {
            let (found, wanted) = (self.pixels[index], expected.pixels[index]);
            found.iter().zip(wanted).any(|(found, wanted)| found.abs_diff(wanted) > tolerance)
        };
        let wrong: Vec<_> = (0..self.pixels.len()).filter(differs).collect();
        if let Some(&first) = wrong.first() {
            let (x, y) = (first as u32 % self.width, first as u32 / self.width);
            expected.save("expected");
            panic!(
                "{} pixels differ; ({x}, {y}) is {:?}, not {:?}. See {} and expected.png beside it",
                wrong.len(),
                self.at(x, y),
                expected.at(x, y),
                self.save("found").display(),
            );
        }
    }
}
