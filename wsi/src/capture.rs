//! Saves chosen frames with every bit of their colours: as PNG, or as PFM if they are floats.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::host::{Background, Sink, WarnOnce, claim_file, warn};
use crate::picture::texel;
use crate::scenario::{ColorSpace, PixelFormat};
use crate::window::{Layout, Pixels};

/// Pictures are large, so a program that outruns the encoder is held up rather than buffered.
const BACKLOG: usize = 4;

#[derive(Debug)]
pub(crate) struct Capture(Background<Picture>);

#[derive(Debug)]
struct Picture {
    name: String,
    layout: Layout,
    color_space: ColorSpace,
    bytes: Vec<u8>,
}

struct Folder {
    path: PathBuf,
    name_taken: WarnOnce,
}

impl Capture {
    /// Makes the folder, or warns and gives `None`.
    pub(crate) fn open(path: &Path) -> Option<Self> {
        let folder = Folder { path: path.to_owned(), name_taken: WarnOnce::default() };
        std::fs::create_dir_all(path)
            .and_then(|()| Background::start(format!("pictures to {path:?}"), BACKLOG, folder))
            .map_err(|error| warn(format_args!("cannot write pictures to {path:?}: {error}")))
            .ok()
            .map(Self)
    }

    /// Copies the image now and encodes it later. `place` is its place in the present call.
    pub(crate) fn save(&self, frame: u64, place: usize, image: &Pixels, color_space: ColorSpace) {
        let layout = image.layout();
        let extension = if layout.format == PixelFormat::RgbaHalf { "pfm" } else { "png" };
        let name = match place {
            0 => format!("frame-{frame:06}.{extension}"),
            _ => format!("frame-{frame:06}-{}.{extension}", place + 1),
        };
        let mut bytes = Vec::new();
        if bytes.try_reserve_exact(image.bytes().len()).is_err() {
            return warn(format_args!("there is no memory to capture {name}"));
        }
        bytes.extend_from_slice(image.bytes());
        self.0.write(Picture { name, layout, color_space, bytes });
    }

    pub(crate) fn flush(&self) {
        self.0.flush();
    }
}

impl Sink for Folder {
    type Item = Picture;

    fn write(&mut self, picture: Picture) -> io::Result<()> {
        let wanted = self.path.join(&picture.name);
        let (file, path) = claim_file(&wanted)?;
        if path != wanted {
            self.name_taken.warn(format_args!("{wanted:?} is taken, so this picture goes to {path:?}"));
        }
        match picture.layout.format {
            PixelFormat::RgbaHalf => picture.write_pfm(BufWriter::new(file)),
            _ => picture.write_png(BufWriter::new(file)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Picture {
    fn write_png(self, file: BufWriter<File>) -> io::Result<()> {
        let Layout { size, format, .. } = self.layout;
        let is_deep = texel::largest_code(format) > 0xff;
        let mut encoder = png::Encoder::new(file, size.width, size.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_depth(if is_deep { png::BitDepth::Sixteen } else { png::BitDepth::Eight });
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        if is_deep {
            writer.write_chunk(png::chunk::sBIT, &[10; 3])?;
        }
        if let Some([primaries, curve]) = code_points(self.color_space) {
            let (rgb, full_range) = (0, 1);
            writer.write_chunk(png::chunk::cICP, &[primaries, curve, rgb, full_range])?;
        }
        let mut samples = Vec::new();
        samples.try_reserve_exact(size.pixels() * if is_deep { 6 } else { 3 })?;
        for &pixel in self.bytes.as_chunks().0 {
            let codes = texel::codes(format, pixel).codes;
            if is_deep {
                // The top bits are repeated below, so that 1023 becomes white.
                samples.extend_from_slice(
                    codes.map(|code| (code << 6 | code >> 4).to_be_bytes()).as_flattened(),
                );
            } else {
                samples.extend_from_slice(&codes.map(|code| code as u8));
            }
        }
        writer.write_image_data(&samples)?;
        Ok(writer.finish()?)
    }

    /// A negative scale says that the floats are little-endian. The bottom row comes first.
    fn write_pfm(self, mut file: BufWriter<File>) -> io::Result<()> {
        let Layout { size, format, .. } = self.layout;
        write!(file, "PF\n{} {}\n-1.0\n", size.width, size.height)?;
        for &pixel in self.bytes.as_chunks().0.rchunks(size.width as usize).flatten() {
            let floats = texel::halves(pixel).codes.map(|code| texel::value(format, code).to_le_bytes());
            file.write_all(floats.as_flattened())?;
        }
        file.flush()
    }
}

/// The numbers of the primaries and the curve in ITU-T H.273. A PNG without them is sRGB.
fn code_points(color_space: ColorSpace) -> Option<[u8; 2]> {
    match color_space {
        ColorSpace::Srgb => None,
        ColorSpace::DisplayP3 => Some([12, 13]),
        ColorSpace::Scrgb => Some([1, 8]),
        ColorSpace::Hdr10 => Some([9, 16]),
    }
}
