//! The driver's end of a line. Once the viewer has closed it, the surface goes on as if it had never had one.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use rustix::io::Errno;
use rustix::net::{self, RecvFlags};

use super::{Message, Progress, Swapchain, socket_for};
use crate::clock::Time;
use crate::host::wait_on_host_time;
use crate::picture::Placement;
use crate::scenario::Size;
use crate::window::socket::{self, Ready};
use crate::window::{GiveUp, Lost, Output, Pixels};

/// How long the creation of a swapchain waits for the window.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Debug)]
pub(crate) struct Line {
    socket: OwnedFd,
    is_open: AtomicBool,
    /// Answers come in order, so counting tells whose has come, even after a wait was given up.
    asked: AtomicU64,
    answered: AtomicU64,
}

impl Line {
    pub(crate) fn open(name: &str) -> io::Result<Arc<Self>> {
        let (socket, address) = socket_for(name)?;
        net::connect(&socket, &address)?;
        Ok(Arc::new(Self { socket, is_open: true.into(), asked: 0.into(), answered: 0.into() }))
    }

    pub(crate) fn is_open(&self) -> bool {
        self.is_open.load(SeqCst)
    }

    /// `None` if the images cannot be shared.
    pub(crate) fn connect(
        self: &Arc<Self>,
        swapchain: Swapchain,
        images: &[Arc<Pixels>],
    ) -> Option<Box<dyn Output>> {
        let files: Vec<_> = images.iter().map(|image| image.file()).collect::<Option<_>>()?;
        let output = ViewerOutput { line: Arc::clone(self), swapchain: swapchain.swapchain, placement: None };
        self.ask(&Message::Swapchain(swapchain), &files);
        let start = Time::host();
        // A viewer that is slower still only makes the first frame late.
        let _ = wait_on_host_time(|| self.await_answers(&|| Time::host() - start > PATIENCE));
        Some(Box::new(output))
    }

    /// A viewer that has fallen behind goes without it, so that there is room for what matters more.
    pub(crate) fn tell(&self, progress: Progress) {
        if socket::poll(self.socket.as_fd(), Ready::ToWrite, Duration::ZERO) {
            self.send(&Message::Progress(progress), &[]);
        }
    }

    /// Returns when the viewer lets time go on.
    pub(crate) fn tell_and_wait(&self, progress: Progress, give_up: GiveUp) {
        self.ask(&Message::Progress(progress), &[]);
        let _ = self.await_answers(give_up);
    }

    fn send(&self, message: &Message, files: &[BorrowedFd]) {
        if self.is_open() && message.send(self.socket.as_fd(), files).is_err() {
            self.is_open.store(false, SeqCst);
        }
    }

    fn ask(&self, message: &Message, files: &[BorrowedFd]) {
        self.asked.fetch_add(1, SeqCst);
        self.send(message, files);
    }

    fn await_answers(&self, give_up: GiveUp) -> Result<(), Lost> {
        let asked = self.asked.load(SeqCst);
        let is_over = || self.answered.load(SeqCst) >= asked || !self.is_open();
        socket::persist(give_up, |nap| {
            if !is_over() && socket::poll(self.socket.as_fd(), Ready::ToRead, nap) {
                match net::recv(&self.socket, &mut [0], RecvFlags::DONTWAIT) {
                    Ok((1, _)) => _ = self.answered.fetch_add(1, SeqCst),
                    Err(Errno::AGAIN | Errno::INTR) => {}
                    _ => self.is_open.store(false, SeqCst),
                }
            }
            Ok(is_over().then_some(()))
        })
    }
}

struct ViewerOutput {
    line: Arc<Line>,
    swapchain: u64,
    placement: Option<Placement>,
}

impl Output for ViewerOutput {
    fn place(&mut self, placement: Option<Placement>) {
        self.placement = placement;
    }

    fn send(&mut self, image: usize, _give_up: GiveUp) -> Result<(), Lost> {
        self.line.ask(&Message::Show { swapchain: self.swapchain, image, placement: self.placement }, &[]);
        Ok(())
    }

    /// The size of the viewer's window is nothing to the program.
    fn confirm(&mut self, give_up: GiveUp) -> Result<Option<Size>, Lost> {
        self.line.await_answers(give_up).map(|()| None)
    }
}

impl Drop for ViewerOutput {
    fn drop(&mut self) {
        self.line.send(&Message::Destroyed { swapchain: self.swapchain }, &[]);
    }
}
