//! Reads a trace line by line, in constant memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use super::{Header, Line, VERSION};
use crate::text::{self, Encoding};

/// The header holds the scenario, which is 1 MiB at most before JSON escapes it.
const LINE_LIMIT: u64 = 8 << 20;
/// A trace that some tool has saved as UTF-16 is converted in memory, up to this size.
const UTF16_LIMIT: u64 = 256 << 20;

/// Why a trace cannot be read. The caller adds the file's name.
#[derive(Debug, thiserror::Error)]
pub enum TraceError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("the file is empty")]
    Empty,
    #[error("not a Tickpipe trace: it does not begin with a whole header line")]
    NoHeader,
    #[error(
        "the trace has format version {0}, from a newer Tickpipe; this one reads up to version {VERSION}"
    )]
    Newer(u64),
    #[error("line {line}: {problem}")]
    Malformed { line: u64, problem: String },
}

/// An iterator over the lines after the header.
pub struct Reader {
    input: Box<dyn BufRead>,
    header: Header,
    buffer: Vec<u8>,
    line: u64,
    cut_off_at: Option<u64>,
}

impl Reader {
    pub fn open(path: impl AsRef<Path>) -> Result<Self, TraceError> {
        Self::new(File::open(path)?)
    }

    pub fn new(input: impl Read + 'static) -> Result<Self, TraceError> {
        let input = as_utf8(BufReader::with_capacity(1 << 16, input))?;
        let mut reader =
            Self { input, header: Header::default(), buffer: Vec::new(), line: 0, cut_off_at: None };
        if !reader.fill_buffer()? {
            return Err(TraceError::Empty);
        }
        // The version is looked at first: a newer header may have any other shape.
        let first: serde_json::Value = match serde_json::from_slice(reader.content()) {
            Ok(first) => first,
            Err(error) if error.is_eof() || !reader.content().starts_with(b"{\"header\"") => {
                return Err(TraceError::NoHeader);
            }
            Err(error) => return Err(reader.malformed(&error.to_string())),
        };
        match first["header"]["version"].as_u64() {
            Some(version) if version > u64::from(VERSION) => return Err(TraceError::Newer(version)),
            None if first.get("header").is_none() => return Err(TraceError::NoHeader),
            _ => {}
        }
        match serde_json::from_value(first) {
            Ok(Line::Header(header)) => Ok(Self { header, ..reader }),
            Ok(_) => Err(TraceError::NoHeader),
            Err(error) => Err(reader.malformed(&error.to_string())),
        }
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    /// After the last line: the number of the line in which the file broke off, if it did.
    pub fn cut_off_at(&self) -> Option<u64> {
        self.cut_off_at
    }

    /// Reads the next line that is not blank, and tells whether there was one.
    fn fill_buffer(&mut self) -> Result<bool, TraceError> {
        loop {
            self.buffer.clear();
            self.line += 1;
            match self.input.by_ref().take(LINE_LIMIT).read_until(b'\n', &mut self.buffer)? as u64 {
                0 => return Ok(false),
                LINE_LIMIT => return Err(self.malformed("a line may be 8 MiB at most")),
                _ if self.content().is_empty() => {}
                _ => return Ok(true),
            }
        }
    }

    fn content(&self) -> &[u8] {
        self.buffer.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&self.buffer).trim_ascii()
    }

    fn read_line(&mut self) -> Result<Option<Line>, TraceError> {
        if !self.fill_buffer()? {
            return Ok(None);
        }
        let error = match serde_json::from_slice(self.content()) {
            Ok(Line::Header(_)) => return Err(self.malformed("a second header; a file holds one trace")),
            Ok(line) => return Ok(Some(line)),
            Err(error) => error,
        };
        let (line, unfinished) =
            (self.line, error.is_eof() || !self.buffer.ends_with(b"\n") && error.is_syntax());
        let refusal = self.malformed(&error.to_string());
        if unfinished && !self.fill_buffer()? {
            self.cut_off_at = Some(line);
            return Ok(None);
        }
        Err(refusal)
    }

    fn malformed(&self, problem: &str) -> TraceError {
        let problem = problem.replace(" at line 1 column ", " at column ");
        let problem = problem.chars().take(300).map(|c| if c.is_control() { '?' } else { c }).collect();
        TraceError::Malformed { line: self.line, problem }
    }
}

impl Iterator for Reader {
    type Item = Result<Line, TraceError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.read_line().transpose()
    }
}

fn as_utf8(mut input: impl BufRead + 'static) -> io::Result<Box<dyn BufRead>> {
    if matches!(Encoding::detect(input.fill_buf()?), Encoding::Utf8) {
        return Ok(Box::new(input));
    }
    let mut bytes = Vec::new();
    if input.take(UTF16_LIMIT).read_to_end(&mut bytes)? as u64 == UTF16_LIMIT {
        return Err(io::Error::other("a trace in UTF-16 may be 256 MiB at most; save it as UTF-8"));
    }
    Ok(Box::new(Cursor::new(text::decode(&bytes))))
}
