//! Serving one surface, from its first swapchain until it is destroyed or its window closed.

use std::collections::HashMap;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use anyhow::{Context, Result, bail};
use tickpipe_wsi::picture::Painter;
use tickpipe_wsi::viewer::{Message, Swapchain};
use tickpipe_wsi::window::Pixels;

use super::desk::Desk;
use super::pane::Pane;
use crate::terminal;

/// A swapchain's images, mapped.
struct Source {
    description: Swapchain,
    painter: Painter,
    images: Vec<Pixels>,
}

pub(super) fn serve(line: UnixStream, desk: &Desk) {
    let serve = || {
        let Some(first) = Message::receive(&line)? else { return Ok(()) };
        let Message::Swapchain(swapchain) = &first.0 else { bail!("its driver is of another release") };
        let pane = desk.open(&swapchain.title, swapchain.surface_size, line.try_clone()?)?;
        let outcome = follow(&line, &pane, desk, first);
        desk.close(pane);
        outcome
    };
    if let Err(error) = serve() {
        terminal::warn(format_args!("--show: a surface cannot be shown: {error:#}"));
    }
}

fn follow(mut line: &UnixStream, pane: &Pane, desk: &Desk, first: (Message, Vec<OwnedFd>)) -> Result<()> {
    let mut sources = HashMap::new();
    let mut next = Some(first);
    while let Some((message, files)) = next {
        let wants_answer = match message {
            Message::Swapchain(description) => {
                let images = files.into_iter().map(|file| Pixels::of_file(description.layout, file));
                let images = images.collect::<Result<_, _>>()?;
                pane.expect(&description);
                let painter = Painter::new(description.layout.format, description.look);
                sources.insert(description.swapchain, Source { description, painter, images });
                true
            }
            Message::Show { swapchain, image, placement } => {
                let Source { description, painter, images } =
                    sources.get(&swapchain).context("an unknown swapchain")?;
                let image = images.get(image).context("an unknown image")?.image();
                pane.show(description, |canvas| painter.paint(image, placement, canvas))?;
                true
            }
            Message::Progress(progress) => pane.follow(progress, || desk.wake()),
            Message::Destroyed { swapchain } => {
                sources.remove(&swapchain);
                false
            }
        };
        if wants_answer && line.write_all(b"\n").is_err() {
            break;
        }
        if wants_answer {
            desk.wake();
        }
        next = Message::receive(line)?;
    }
    Ok(())
}
