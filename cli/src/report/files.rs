//! Writing a report's files, and never over a trace.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::analysis::{Recording, is_same_file};
use crate::progress::Watched;

pub(crate) type Output = BufWriter<Watched<File>>;

pub(crate) fn write_file<'a>(
    path: &Path,
    sources: impl IntoIterator<Item = &'a Recording>,
    write: impl FnOnce(&mut Output) -> io::Result<()>,
) -> Result<()> {
    spare_traces(path, sources)?;
    fill(path, File::create(path), write)
}

/// Several commands may add to one job's summary.
pub(crate) fn append_markdown<'a>(
    path: &Path,
    sources: impl IntoIterator<Item = &'a Recording>,
    lines: &[String],
) -> Result<()> {
    spare_traces(path, sources)?;
    fill(path, File::options().create(true).append(true).open(path), |file| {
        writeln!(file, "{}\n", lines.join("\n"))
    })
}

fn spare_traces<'a>(path: &Path, sources: impl IntoIterator<Item = &'a Recording>) -> Result<()> {
    let is_a_source = sources.into_iter().any(|recording| is_same_file(path, &recording.path));
    ensure!(!is_a_source, "{} is the trace itself; name another file", path.display());
    Ok(())
}

fn fill(
    path: &Path,
    file: io::Result<File>,
    write: impl FnOnce(&mut Output) -> io::Result<()>,
) -> Result<()> {
    let written = file.map(Watched::new).map(BufWriter::new).and_then(|mut file| {
        write(&mut file)?;
        file.flush()
    });
    written.with_context(|| format!("cannot write {}", path.display()))
}
