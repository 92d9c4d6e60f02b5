//! Traces from this release, from newer ones and from processes that were killed.

use std::io::Cursor;

use tickpipe_wsi::trace::*;

/// Written by the first release. Later ones must read it as it is.
const VERSION_1: &str = include_str!("fixtures/trace-v1.jsonl");
const VERSION_2: &str = include_str!("fixtures/trace-v2.jsonl");
/// Of a process that hung and was killed.
const VERSION_2_KILLED: &str = include_str!("fixtures/trace-v2-killed.jsonl");
const VERSION_3: &str = include_str!("fixtures/trace-v3.jsonl");

/// The lines after the header, and the line at which the file broke off.
fn read(bytes: impl Into<Vec<u8>>) -> Result<(Vec<Line>, Option<u64>), TraceError> {
    let mut reader = Reader::new(Cursor::new(bytes.into()))?;
    Ok((reader.by_ref().collect::<Result<_, _>>()?, reader.cut_off_at()))
}

fn assert_read_whole(text: &'static str) {
    let header = Line::Header(Reader::new(text.as_bytes()).unwrap().header().clone());
    let lines = [vec![header], read(text).unwrap().0].concat();
    assert_eq!(lines.len(), text.lines().count());
    let value = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    for (line, stored) in lines.iter().zip(text.lines()) {
        let (line, stored) = (value(&serde_json::to_string(line).unwrap()), value(stored));
        let (kind, fields) = stored.as_object().unwrap().iter().next().unwrap();
        assert!(
            fields.as_object().unwrap().iter().all(|(name, value)| line[kind][name] == *value),
            "{stored}"
        );
    }
}

#[test]
fn every_format_version_is_read_whole() {
    [VERSION_1, VERSION_2, VERSION_2_KILLED, VERSION_3].into_iter().for_each(assert_read_whole);
}

#[test]
fn a_trace_cut_anywhere_is_read_up_to_there() {
    let whole = read(VERSION_1).unwrap().0;
    for length in VERSION_1.find('\n').unwrap()..VERSION_1.len() {
        let start = &VERSION_1[..length];
        let (lines, cut_off_at) = read(start).unwrap();
        let is_cut = !start.trim_end().ends_with("}}");
        assert_eq!(lines, whole[..start.lines().count() - 1 - usize::from(is_cut)]);
        assert_eq!(cut_off_at, is_cut.then_some(start.lines().count() as u64));
    }
}

#[test]
fn a_trace_that_has_been_through_windows_is_the_same() {
    let text = format!("\u{feff}{}", VERSION_1.replace('\n', "\r\n\r\n"));
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(text).unwrap(), read(VERSION_1).unwrap());
    assert_eq!(read(utf16).unwrap(), read(VERSION_1).unwrap());
}

#[test]
fn a_refusal_names_its_cause() {
    for (text, cause) in [
        (String::new(), "empty"),
        ("refresh = 60".to_owned(), "not a Tickpipe trace"),
        (r#"{"header":{"version":4,"layout":"new"}}"#.to_owned(), "format version 4, from a newer Tickpipe"),
        (VERSION_1.replacen("\"pid\":", "\"pid\" ", 1), "line 1: expected `:`"),
        (VERSION_1.replacen("\"width\":", "\"width\":-", 1), "line 2: invalid value"),
        (VERSION_1.replacen("\"scanout\":", "\"scanned\":", 1), "was shown has no `scanout`"),
        (VERSION_1.repeat(2), "a second header"),
        (format!("{VERSION_1}{}", "x".repeat(9 << 20)), "8 MiB at most"),
    ] {
        let message = read(text).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
