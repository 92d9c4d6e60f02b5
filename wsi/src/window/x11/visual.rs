//! Which windows can take our images as they are.

use x11rb::protocol::xproto::{ImageOrder, Setup, VisualClass};

/// What is wrong with the other windows, and the usual remedy.
pub const UNSUPPORTED_VISUAL: &str = "an X11 window needs 8-bit RGB in 32-bit pixels, which is a depth of 24 or 32 (Xvfb: -screen 0 1280x1024x24)";

/// Whether windows of this visual store their pixels as our images do: blue, green, red and one more byte.
pub fn supports_visual(server: &Setup, id: u32) -> bool {
    let has_32_bit_pixels = |depth: u8| {
        server.pixmap_formats.iter().any(|format| format.depth == depth && format.bits_per_pixel == 32)
    };
    let depths = server.roots.iter().flat_map(|screen| &screen.allowed_depths);
    let mut visuals = depths.filter(|depth| has_32_bit_pixels(depth.depth)).flat_map(|depth| &depth.visuals);
    server.image_byte_order == ImageOrder::LSB_FIRST
        && visuals.any(|visual| {
            visual.visual_id == id
                && [VisualClass::TRUE_COLOR, VisualClass::DIRECT_COLOR].contains(&visual.class)
                && (visual.red_mask, visual.green_mask, visual.blue_mask) == (0xff_0000, 0xff00, 0xff)
        })
}
