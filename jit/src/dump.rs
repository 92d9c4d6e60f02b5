//! `TICKPIPE_DUMP`: shows the compiler's work on standard error, and names generated code for `perf`.

use std::fmt::Display;
use std::fs::OpenOptions;
use std::io::Write as _;
use std::os::unix::fs::OpenOptionsExt;
use std::sync::LazyLock;

const VARIABLE: &str = "TICKPIPE_DUMP";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Topic {
    /// The IR as it was built, and after the last pass.
    Ir,
    /// The IR after every pass.
    Passes,
    Assembly,
    /// One line for each routine: its size, and how long it took to compile.
    Time,
    /// Writes the map file in which `perf` looks up generated code.
    Perf,
    /// How much work each tile of a pass has. The rasterizer prints this.
    Tiles,
}

const TOPICS: [(&str, Topic); 6] = [
    ("ir", Topic::Ir),
    ("passes", Topic::Passes),
    ("asm", Topic::Assembly),
    ("time", Topic::Time),
    ("perf", Topic::Perf),
    ("tiles", Topic::Tiles),
];

/// A dump changes no result, so a word that is not known costs only a line.
fn read_setting() -> Vec<Topic> {
    let setting = std::env::var_os(VARIABLE).unwrap_or_default().to_string_lossy().to_lowercase();
    let topic = |word: &str| {
        let known = TOPICS.iter().find(|(name, _)| *name == word).map(|&(_, topic)| topic);
        if known.is_none() {
            let accepted = TOPICS.map(|(name, _)| name).join(", ");
            print(format_args!("{word:?} in {VARIABLE} is ignored; it accepts {accepted}"));
        }
        known
    };
    let is_separator = |c: char| c.is_whitespace() || ",;\"'\u{feff}".contains(c);
    setting.split(is_separator).filter(|word| !word.is_empty()).filter_map(topic).collect()
}

/// Whether `TICKPIPE_DUMP` asks for `tiles`.
pub fn dumps_tiles() -> bool {
    wants(Topic::Tiles)
}

pub(crate) fn wants(topic: Topic) -> bool {
    static WANTED: LazyLock<Vec<Topic>> = LazyLock::new(read_setting);
    WANTED.contains(&topic)
}

/// Writes in one piece, so that threads do not mix their text. A closed stream is no reason to fail.
pub(crate) fn print(text: impl Display) {
    _ = std::io::stderr().write_all(format!("tickpipe: {text}\n").as_bytes());
}

pub(crate) fn name_for_perf(name: &str, address: *const u8, length: usize) {
    let path = format!("/tmp/perf-{}.map", std::process::id());
    let line = format!("{:x} {length:x} tickpipe {}\n", address.addr(), name.escape_debug());
    let file = OpenOptions::new().create(true).append(true).custom_flags(libc::O_NOFOLLOW).open(&path);
    if let Err(error) = file.and_then(|mut file| file.write_all(line.as_bytes())) {
        print(format_args!("cannot write {path}: {error}"));
    }
}
