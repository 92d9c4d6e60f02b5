//! What the driver and the viewer of `tickpipe run --show` say to each other.
//!
//! Each surface without a window of its own has a `line`: a Unix socket on which one packet is one
//! [`Message`] in JSON. The viewer maps the swapchain's images, so no pixel goes over it, and answers with a byte.

mod line;

use std::io::{self, IoSlice, IoSliceMut};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use rustix::net::{
    self, AddressFamily, RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, SocketAddrUnix, SocketFlags, SocketType,
};
use serde::{Deserialize, Serialize};

use crate::picture::{Look, Placement};
use crate::scenario::Size;
use crate::window::Layout;
pub(crate) use line::Line;

/// Holds the name of an abstract socket.
pub const SOCKET_VARIABLE: &str = "TICKPIPE_VIEWER_SOCKET";
/// The most entries in each list of a [`Progress`], so that it fits a packet.
pub(crate) const LIST_LIMIT: usize = 256;
const PACKET_LIMIT: usize = 64 << 10;
/// For the files of a swapchain's images.
const CONTROL_BYTES: usize = rustix::cmsg_space!(ScmRights(crate::scenario::IMAGE_LIMIT as usize));

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Message {
    /// Comes with the file of each image. It is answered when the window is open.
    Swapchain(Swapchain),
    /// It is answered when the window system has the picture.
    Show {
        swapchain: u64,
        image: usize,
        placement: Option<Placement>,
    },
    /// On a virtual clock it is answered when time may go on, and else not at all.
    Progress(Progress),
    Destroyed {
        swapchain: u64,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Swapchain {
    pub swapchain: u64,
    /// What the surface is, for people.
    pub title: String,
    pub layout: Layout,
    pub look: Look,
    /// Of the window or the monitor that the program believes it has.
    pub surface_size: Size,
    pub clock_is_virtual: bool,
}

/// What has happened since the last of these. Times are the display's.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Progress {
    /// On a virtual clock there is just one.
    pub vblanks: Vec<u64>,
    /// The shortest refresh cycle.
    pub period: u64,
    pub finished: Vec<Finished>,
    /// As it was at the last of the vblanks, oldest first.
    pub queue: Vec<Queued>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Finished {
    pub frame: u64,
    /// Its scanout, or when it was dropped.
    pub time: u64,
    /// How many vblanks late it was; `None` if it was never shown.
    pub missed: Option<u64>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Queued {
    pub frame: u64,
    pub is_ready: bool,
}

impl Message {
    /// Never waits.
    fn send(&self, socket: BorrowedFd, files: &[BorrowedFd]) -> io::Result<()> {
        let mut space = [MaybeUninit::uninit(); CONTROL_BYTES];
        let mut control = SendAncillaryBuffer::new(&mut space);
        if !files.is_empty() {
            control.push(SendAncillaryMessage::ScmRights(files));
        }
        let text = serde_json::to_vec(self)?;
        net::sendmsg(
            socket,
            &[IoSlice::new(&text)],
            &mut control,
            SendFlags::NOSIGNAL | SendFlags::DONTWAIT,
        )?;
        Ok(())
    }

    /// Waits for the next one, and gives its files too. `None` when the line is closed.
    pub fn receive(socket: impl AsFd) -> io::Result<Option<(Self, Vec<OwnedFd>)>> {
        let (mut text, mut space) = ([0; PACKET_LIMIT], [MaybeUninit::uninit(); CONTROL_BYTES]);
        let mut control = RecvAncillaryBuffer::new(&mut space);
        let receive = || {
            net::recvmsg(&socket, &mut [IoSliceMut::new(&mut text)], &mut control, RecvFlags::CMSG_CLOEXEC)
        };
        let length = match rustix::io::retry_on_intr(receive) {
            Ok(packet) if packet.bytes > 0 => packet.bytes,
            Ok(_) | Err(rustix::io::Errno::CONNRESET) => return Ok(None),
            Err(error) => return Err(error.into()),
        };
        let mut files = Vec::new();
        for part in control.drain() {
            if let RecvAncillaryMessage::ScmRights(rights) = part {
                files.extend(rights);
            }
        }
        Ok(Some((serde_json::from_slice(&text[..length])?, files)))
    }
}

/// The viewer's end, on which it accepts lines.
pub fn listen(name: &str) -> io::Result<OwnedFd> {
    const BACKLOG: i32 = 128;
    let (socket, address) = socket_for(name)?;
    net::bind(&socket, &address)?;
    net::listen(&socket, BACKLOG)?;
    Ok(socket)
}

fn socket_for(name: &str) -> io::Result<(OwnedFd, SocketAddrUnix)> {
    let socket = net::socket_with(AddressFamily::UNIX, SocketType::SEQPACKET, SocketFlags::CLOEXEC, None)?;
    Ok((socket, SocketAddrUnix::new_abstract_name(name.as_bytes())?))
}
