//! The vertices that one worker holds for transform feedback.

use crate::Error;
use crate::draw::geometry::input::distinct::Primitives;

#[derive(Default)]
pub(in crate::draw) struct Captured {
    /// A row for each corner of each primitive.
    words: Vec<u32>,
    runs: Vec<Run>,
}

/// Primitives that follow one another in one stream.
pub(super) struct Run {
    pub step: u32,
    pub stream: u32,
    pub primitives: usize,
    pub corners_each: usize,
    first_word: usize,
}

impl Captured {
    pub(in crate::draw::geometry) fn clear(&mut self) {
        self.words.clear();
        self.runs.clear();
    }

    pub(in crate::draw::geometry) fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.runs[..])
    }

    pub(in crate::draw::geometry) fn add(
        &mut self,
        step: u32,
        stream: u32,
        primitives: &Primitives,
        rows: &[u32],
        row_words: usize,
    ) -> Result<(), Error> {
        let (corners_each, first_word) = (primitives.corners_each, self.words.len());
        self.runs.try_reserve(1)?;
        self.runs.push(Run { step, stream, primitives: primitives.count(), corners_each, first_word });
        self.words.try_reserve(primitives.corners.len() * row_words)?;
        for &slot in &primitives.corners {
            self.words.extend_from_slice(&rows[slot as usize * row_words..][..row_words]);
        }
        Ok(())
    }

    /// Each run, with the words from its first on.
    pub(super) fn runs(&self) -> impl Iterator<Item = (&Run, &[u32])> {
        self.runs.iter().map(|run| (run, &self.words[run.first_word..]))
    }
}
