//! What a window manager does to a window that is covered or minimised.
//!
//! All of it is really done, so the X server itself sends the events. Nothing else is managed: a manager
//! that answered the program's own requests would do so at a moment that differs from run to run.

use anyhow::{Result, ensure};
use tickpipe_wsi::screen::Visibility;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{
    Atom, AtomEnum, CONFIGURE_NOTIFY_EVENT, ConfigureNotifyEvent, ConfigureWindowAux, ConnectionExt as _,
    CreateWindowAux, EventMask, InputFocus, MapState, PropMode, StackMode, Window, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use x11rb::{COPY_DEPTH_FROM_PARENT, COPY_FROM_PARENT, CURRENT_TIME, NONE};

/// The values of `WM_STATE`, from the ICCCM.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Normal = 1,
    Iconic = 3,
}

/// What has been done to a top-level window, and has to be undone.
pub(super) struct Hiding {
    window: Window,
    way: Way,
}

enum Way {
    Covered {
        by: Window,
    },
    Minimised {
        focus: Option<Window>,
    },
    /// The program had not mapped it.
    Withdrawn,
}

impl Hiding {
    /// Hides the top-level window that is `window`, or has it inside.
    pub(super) fn begin(x: &RustConnection, window: Window, visibility: Visibility) -> Result<Option<Self>> {
        let window = top_level(x, window)?;
        let way = match visibility {
            Visibility::Shown => return Ok(None),
            _ if x.get_window_attributes(window)?.reply()?.map_state == MapState::UNMAPPED => Way::Withdrawn,
            Visibility::Covered => Way::Covered { by: cover(x, window)? },
            Visibility::Minimised => {
                let focus = x.get_input_focus()?.reply()?.focus;
                set_state(x, window, State::Iconic)?;
                x.unmap_window(window)?.check()?;
                Way::Minimised { focus: top_level(x, focus).is_ok_and(|top| top == window).then_some(focus) }
            }
        };
        Ok(Some(Self { window, way }))
    }

    pub(super) fn end(self, x: &RustConnection) -> Result<()> {
        match self.way {
            Way::Covered { by } => return Ok(x.destroy_window(by)?.check()?),
            Way::Minimised { focus } => {
                set_state(x, self.window, State::Normal)?;
                x.map_window(self.window)?.check()?;
                if let Some(focus) = focus {
                    x.set_input_focus(InputFocus::PARENT, focus, CURRENT_TIME)?.ignore_error();
                }
            }
            Way::Withdrawn => {}
        }
        repeat_geometry(x, self.window)
    }
}

fn top_level(x: &RustConnection, mut window: Window) -> Result<Window> {
    loop {
        let tree = x.query_tree(window)?.reply()?;
        ensure!(window != tree.root, "the root window cannot be hidden");
        if tree.parent == tree.root {
            return Ok(window);
        }
        window = tree.parent;
    }
}

/// Lays a new window just over this one. It has no background, so the last picture stays on the screen.
fn cover(x: &RustConnection, window: Window) -> Result<Window> {
    let (place, cover) = (x.get_geometry(window)?.reply()?, x.generate_id()?);
    x.create_window(
        COPY_DEPTH_FROM_PARENT,
        cover,
        place.root,
        place.x,
        place.y,
        place.width,
        place.height,
        place.border_width,
        WindowClass::INPUT_OUTPUT,
        COPY_FROM_PARENT,
        &CreateWindowAux::new().override_redirect(1),
    )?
    .check()?;
    x.configure_window(cover, &ConfigureWindowAux::new().sibling(window).stack_mode(StackMode::ABOVE))?
        .check()?;
    x.map_window(cover)?.check()?;
    Ok(cover)
}

/// Older toolkits read `WM_STATE`, and newer ones look for `_NET_WM_STATE_HIDDEN`.
fn set_state(x: &RustConnection, window: Window, state: State) -> Result<()> {
    let atom = |name: &str| -> Result<Atom> { Ok(x.intern_atom(false, name.as_bytes())?.reply()?.atom) };
    let (wm_state, net_state, hidden) =
        (atom("WM_STATE")?, atom("_NET_WM_STATE")?, atom("_NET_WM_STATE_HIDDEN")?);
    let icon = NONE;
    x.change_property32(PropMode::REPLACE, window, wm_state, wm_state, &[state as u32, icon])?.check()?;

    let earlier = x.get_property(false, window, net_state, AtomEnum::ATOM, 0, u16::MAX.into())?.reply()?;
    let others = earlier.value32().into_iter().flatten().filter(|flag| *flag != hidden);
    let flags: Vec<Atom> = others.chain((state == State::Iconic).then_some(hidden)).collect();
    Ok(x.change_property32(PropMode::REPLACE, window, net_state, AtomEnum::ATOM, &flags)?.check()?)
}

/// Vulkan has called the window empty, and some programs ask again only when they hear of its size.
fn repeat_geometry(x: &RustConnection, window: Window) -> Result<()> {
    let place = x.get_geometry(window)?.reply()?;
    let event = ConfigureNotifyEvent {
        response_type: CONFIGURE_NOTIFY_EVENT,
        event: window,
        window,
        x: place.x,
        y: place.y,
        width: place.width,
        height: place.height,
        border_width: place.border_width,
        ..ConfigureNotifyEvent::default()
    };
    Ok(x.send_event(false, window, EventMask::STRUCTURE_NOTIFY, event)?.check()?)
}
