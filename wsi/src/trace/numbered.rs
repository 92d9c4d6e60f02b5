//! Finding the traces that went to `NAME.2.EXT`, `NAME.3.EXT`... because `NAME.EXT` was taken.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::{Reader, TraceError};
use crate::host::numbered;

/// The traces that the driver wrote in place of `wanted`, in the order in which it began them.
///
/// The driver leaves no number out. So one past a gap, such as `game.144.jsonl`, was named by a person,
/// unless its header says otherwise.
pub fn numbered_traces(wanted: &Path) -> Vec<PathBuf> {
    let mut traces = Vec::new();
    for (number, without_gaps) in numbers_in_use(wanted).into_iter().zip(2..) {
        let path = numbered(wanted, number);
        // Opening a pipe would wait for its writer.
        let belongs = path.is_file()
            && match Reader::open(&path) {
                Ok(reader) => number == without_gaps || reader.header().numbered,
                Err(error) => number == without_gaps && matches!(error, TraceError::Newer(_)),
            };
        traces.extend(belongs.then_some(path));
    }
    traces
}

fn numbers_in_use(wanted: &Path) -> BTreeSet<u64> {
    let entries =
        fs::read_dir(Path::new(".").join(wanted).with_file_name("")).into_iter().flatten().flatten();
    let number_of = |entry: fs::DirEntry| {
        let name = entry.file_name();
        let is_its = |number: &u64| *number >= 2 && numbered(wanted, *number).file_name() == Some(&name);
        name.to_string_lossy().rsplit('.').take(2).filter_map(|part| part.parse().ok()).find(is_its)
    };
    entries.filter_map(number_of).collect()
}
