//! Reads a trace line by line, in constant memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use serde::Deserialize;

use super::{Header, Line, Outcome, VERSION};
use crate::text::Encoding;

/// The header holds the scenario, which is 1 MiB at most before JSON escapes it.
const LINE_LIMIT: usize = 8 << 20;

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

/// What the first line has in every version.
#[derive(Deserialize)]
struct Opening {
    header: Versioned,
}

#[derive(Deserialize)]
struct Versioned {
    version: u64,
}

/// An iterator over the lines after the header.
pub struct Reader {
    input: Box<dyn BufRead>,
    encoding: Encoding,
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
        let mut input = Box::new(BufReader::with_capacity(1 << 16, input));
        let encoding = Encoding::detect(input.fill_buf()?);
        let mut reader = Self {
            input,
            encoding,
            header: Header::default(),
            buffer: Vec::new(),
            line: 0,
            cut_off_at: None,
        };
        if !reader.fill_buffer()? {
            return Err(TraceError::Empty);
        }
        Ok(Self { header: reader.read_header()?, ..reader })
    }

    fn read_header(&self) -> Result<Header, TraceError> {
        let refuse = |error: serde_json::Error| {
            if error.is_eof() || !self.content().starts_with(b"{\"header\"") {
                return TraceError::NoHeader;
            }
            self.malformed(&error.to_string())
        };
        // The version is looked at first: a newer header may have any other shape.
        let Opening { header: Versioned { version } } =
            serde_json::from_slice(self.content()).map_err(refuse)?;
        if version > u64::from(VERSION) {
            return Err(TraceError::Newer(version));
        }
        match serde_json::from_slice(self.content()).map_err(refuse)? {
            Line::Header(header) => Ok(header),
            _ => Err(TraceError::NoHeader),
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
            self.encoding.read_line(&mut self.input, LINE_LIMIT, &mut self.buffer)?;
            match self.buffer.len() {
                0 => return Ok(false),
                LINE_LIMIT.. => return Err(self.malformed("a line may be 8 MiB at most")),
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
            Ok(Line::Present(present)) if present.outcome == Outcome::Shown && present.scanout.is_none() => {
                return Err(self.malformed("a frame that was shown has no `scanout`"));
            }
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
