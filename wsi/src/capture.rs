//! Saves chosen frames as PNG files.

use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use crate::host::{Background, Sink, WarnOnce, claim_file, warn};
use crate::scenario::Size;
use crate::window::Pixels;

/// Pictures are large, so a program that outruns the encoder is held up rather than buffered.
const BACKLOG: usize = 4;

#[derive(Debug)]
pub(crate) struct Capture(Background<Picture>);

#[derive(Debug)]
struct Picture {
    name: String,
    size: Size,
    rgb: Vec<u8>,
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
    pub(crate) fn save(&self, frame: u64, place: usize, image: &Pixels) {
        let name = match place {
            0 => format!("frame-{frame:06}.png"),
            _ => format!("frame-{frame:06}-{}.png", place + 1),
        };
        let size = image.size();
        let mut rgb = Vec::new();
        if rgb.try_reserve_exact(size.width as usize * size.height as usize * 3).is_err() {
            return warn(format_args!("there is no memory to capture {name}"));
        }
        for y in 0..size.height {
            rgb.extend(image.row(y).chunks_exact(4).flat_map(|bgra| [bgra[2], bgra[1], bgra[0]]));
        }
        self.0.write(Picture { name, size, rgb });
    }

    pub(crate) fn flush(&self) {
        self.0.flush();
    }
}

impl Sink for Folder {
    type Item = Picture;

    fn write(&mut self, picture: Picture) -> io::Result<()> {
        let wanted = self.path.join(picture.name);
        let (file, path) = claim_file(&wanted)?;
        if path != wanted {
            self.name_taken.warn(format_args!("{wanted:?} is taken, so this picture goes to {path:?}"));
        }
        let mut encoder = png::Encoder::new(BufWriter::new(file), picture.size.width, picture.size.height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&picture.rgb)?;
        Ok(writer.finish()?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
