//! Machine code as text.

use std::fmt::Write;

use iced_x86::{Decoder, DecoderOptions, FastFormatter};

use crate::allocate::Image;

pub(crate) fn disassemble(image: &Image) -> String {
    let mut formatter = FastFormatter::new();
    formatter.options_mut().set_space_after_operand_separator(true);
    formatter.options_mut().set_use_hex_prefix(true);
    formatter.options_mut().set_uppercase_hex(false);
    let mut text = String::new();
    for instruction in
        Decoder::with_ip(64, &image.bytes[image.start..], image.start as u64, DecoderOptions::NONE)
    {
        _ = write!(text, "  {:5x}  ", instruction.ip());
        formatter.format(&instruction, &mut text);
        text.push('\n');
    }
    text
}
