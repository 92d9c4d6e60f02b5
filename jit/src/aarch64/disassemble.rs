//! Machine code as text.

use std::fmt::Write;

use yaxpeax_arch::{Decoder, U8Reader};
use yaxpeax_arm::armv8::a64::InstDecoder;

use crate::allocate::Image;

pub(crate) fn disassemble(image: &Image) -> String {
    let mut text = String::new();
    for (word, address) in image.bytes[image.start..].chunks(4).zip((image.start..).step_by(4)) {
        _ = writeln!(text, "  {address:5x}  {}", instruction(word));
    }
    text
}

pub(super) fn instruction(word: &[u8]) -> String {
    InstDecoder::default()
        .decode(&mut U8Reader::new(word))
        .map_or_else(|_| "(bad)".into(), |it| it.to_string())
}
