//! Shaded vertices, as they wait for the tiles.
//!
//! A vertex's record is four words of position, and then its varyings:
//!
//! | Word | Holds |
//! |---|---|
//! | 0, 1 | x and y on the screen, in subpixels |
//! | 2 | depth |
//! | 3 | 1 / w |

use crate::Error;

pub(in crate::draw) const DEPTH: usize = 2;
pub(in crate::draw) const INVERSE_W: usize = 3;
pub(in crate::draw) const POSITION_WORDS: usize = 4;

/// The byte offset of a record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub(in crate::draw) struct Vertex(pub u32);

impl Vertex {
    fn word(self) -> usize {
        self.0 as usize / 4
    }
}

#[derive(Default)]
pub(in crate::draw) struct Records {
    /// Only the first `used` hold records; the rest are kept so that they need no clearing again.
    words: Vec<u32>,
    used: usize,
}

impl Records {
    pub(in crate::draw) fn as_ptr(&self) -> *const u32 {
        self.words.as_ptr()
    }

    pub(in crate::draw) fn bytes(&self) -> usize {
        self.used * 4
    }

    pub(in crate::draw) fn clear(&mut self) {
        self.used = 0;
    }

    /// Makes room for `words` more, and gives the first record there.
    pub(in crate::draw) fn allocate(&mut self, words: usize) -> Result<(Vertex, &mut [u32]), Error> {
        let (start, end) = (self.used, self.used + words);
        if end > self.words.len() {
            self.words.try_reserve(end - self.words.len())?;
            self.words.resize(end, 0);
        }
        self.used = end;
        let offset = i32::try_from(end * 4).map(|_| start * 4).map_err(|_| Error::OutOfMemory)?;
        Ok((Vertex(offset as u32), &mut self.words[start..end]))
    }

    /// Gives back everything from `first` on.
    pub(in crate::draw) fn release_from(&mut self, first: Vertex) {
        self.used = first.word();
    }

    pub(in crate::draw) fn duplicate(&mut self, vertex: Vertex, words: usize) -> Result<Vertex, Error> {
        let (copy, _) = self.allocate(words)?;
        self.words.copy_within(vertex.word()..vertex.word() + words, copy.word());
        Ok(copy)
    }

    pub(in crate::draw) fn position(&self, vertex: Vertex) -> [i32; 2] {
        let words = &self.words[vertex.word()..vertex.word() + 2];
        [words[0] as i32, words[1] as i32]
    }

    pub(in crate::draw) fn set_position(&mut self, vertex: Vertex, [x, y]: [i32; 2]) {
        self.words[vertex.word()..][..2].copy_from_slice(&[x as u32, y as u32]);
    }

    pub(in crate::draw) fn word(&self, vertex: Vertex, word: usize) -> u32 {
        self.words[vertex.word() + word]
    }

    pub(in crate::draw) fn set_word(&mut self, vertex: Vertex, word: usize, value: u32) {
        self.words[vertex.word() + word] = value;
    }

    pub(in crate::draw) fn float(&self, vertex: Vertex, word: usize) -> f32 {
        f32::from_bits(self.word(vertex, word))
    }

    pub(in crate::draw) fn set_float(&mut self, vertex: Vertex, word: usize, value: f32) {
        self.set_word(vertex, word, value.to_bits());
    }
}
