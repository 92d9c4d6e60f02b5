//! Text as people save and type it.

use std::io::{self, BufRead, Read};

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
///
/// Bytes of a legacy code page become U+FFFD: harmless in a comment, and refused in a value.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let text = match Encoding::detect(bytes) {
        Encoding::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
        Encoding::Utf16(unit) => {
            let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
            String::from_utf16_lossy(&units)
        }
    };
    text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) enum Encoding {
    Utf8,
    /// With the function that reads one code unit.
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    /// Our formats begin with ASCII, so a zero among the first two bytes marks UTF-16 too.
    pub(crate) fn detect(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, ..] | [1..=255, 0, ..] => Self::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] | [0, 1..=255, ..] => Self::Utf16(u16::from_be_bytes),
            _ => Self::Utf8,
        }
    }

    /// Adds the next line to an empty `line` as UTF-8, with its `\n`. Stops early after `limit` bytes.
    pub(crate) fn read_line(
        &self,
        input: &mut impl BufRead,
        limit: usize,
        line: &mut Vec<u8>,
    ) -> io::Result<()> {
        let Self::Utf16(unit) = self else {
            return input.take(limit as u64).read_until(b'\n', line).map(drop);
        };
        let (mut units, mut pair) = (Vec::new(), [0; 2]);
        while units.len() < limit && units.last() != Some(&u16::from(b'\n')) {
            match input.read_exact(&mut pair) {
                Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => break,
                read => units.push(read.map(|()| unit(pair))?),
            }
        }
        line.extend_from_slice(String::from_utf16_lossy(&units).as_bytes());
        Ok(())
    }
}

/// Drops what does not tell names apart, so that `OUT_OF_DATE` and `out-of-date` are the same.
pub(crate) fn fold(name: &str) -> String {
    name.chars()
        .filter(|c| !matches!(c, '-' | '_') && !c.is_whitespace())
        .flat_map(char::to_lowercase)
        .collect()
}

/// The candidate that is spelled most like `name`.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> &'a str {
    let name: String = fold(name).chars().take(64).collect();
    let likeness = |candidate: &&str| strsim::jaro_winkler(&name, &fold(candidate));
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))).unwrap_or_default()
}

/// A user's text, fit for a one-line message.
pub(crate) fn quote(text: &str) -> String {
    const LONGEST: usize = 120;
    let shown: String = text.chars().take(LONGEST).collect();
    if shown.len() < text.len() { format!("{shown:?}...") } else { format!("{shown:?}") }
}
