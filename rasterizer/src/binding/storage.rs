//! The memory of a descriptor set.
//!
//! Some sets may be updated while a queue reads them. An address from one descriptor with a size from another would
//! lead out of bounds, and even a valid shader's idle lanes may name any descriptor. So the queue *holds* such a set
//! while it uses it, and updates meanwhile go to drafts, which take effect when it lets go. No valid program can
//! tell: work that is pending must not use what is updated.

use std::alloc::{self, Layout};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use bytemuck::Pod;
use rustc_hash::FxHashMap;

use crate::Error;
use crate::lock::lock;
use crate::memory::SLACK;

const DRAFT_WORDS: usize = 64;

/// New contents for stretches of the memory, by their number.
type Drafts = FxHashMap<usize, [u32; DRAFT_WORDS]>;

pub(super) struct Storage {
    /// Atomic only so that a program which breaks Vulkan's rules on updates breaks none of Rust's.
    words: Box<[AtomicU32]>,
    /// Only a set that can be held has the lock, and it has drafts only while it is held.
    drafts: Option<Mutex<Option<Drafts>>>,
}

/// Keeps what shaders see of a set as it is, until it is dropped.
pub struct Hold<'a>(&'a Storage);

impl Storage {
    /// Zeros. In a large set, pages that are never written take no memory.
    pub(super) fn new(bytes: u32, can_be_held: bool) -> Result<Self, Error> {
        let length = (bytes as usize + SLACK) / 4;
        let layout = Layout::array::<AtomicU32>(length).map_err(|_| Error::OutOfMemory)?;
        // SAFETY: thanks to the slack, the layout is never empty.
        let start = unsafe { alloc::alloc_zeroed(layout) };
        if start.is_null() {
            return Err(Error::OutOfMemory);
        }
        // SAFETY: the block has the layout of this slice, and zeros are valid words.
        let words = unsafe { Box::from_raw(std::ptr::slice_from_raw_parts_mut(start.cast(), length)) };
        Ok(Self { words, drafts: can_be_held.then(Mutex::default) })
    }

    pub(super) fn address(&self) -> u64 {
        self.words.as_ptr().expose_provenance() as u64
    }

    /// `None` if the set needs no holding, or is held already. A device has one queue, so there is one holder.
    pub(super) fn hold(&self) -> Option<Hold<'_>> {
        let mut drafts = self.lock_drafts().filter(|drafts| drafts.is_none())?;
        *drafts = Some(Drafts::default());
        Some(Hold(self))
    }

    pub(super) fn store<T: Pod>(&self, offset: u32, value: &T) {
        let words = bytemuck::bytes_of(value).as_chunks().0.iter().map(|&bytes| u32::from_ne_bytes(bytes));
        let mut guard = self.lock_drafts();
        let mut drafts = guard.as_deref_mut().and_then(Option::as_mut);
        for (index, word) in (offset as usize / 4..).zip(words) {
            let Some(drafts) = &mut drafts else {
                self.words[index].store(word, Relaxed);
                continue;
            };
            let number = index / DRAFT_WORDS;
            drafts.entry(number).or_insert_with(|| self.new_draft(number))[index % DRAFT_WORDS] = word;
        }
    }

    /// What was last stored, whether or not shaders see it yet.
    pub(super) fn load<T: Pod>(&self, offset: u32) -> T {
        let mut value = T::zeroed();
        let guard = self.lock_drafts();
        let drafts = guard.as_deref().and_then(Option::as_ref);
        for (index, bytes) in
            (offset as usize / 4..).zip(bytemuck::bytes_of_mut(&mut value).as_chunks_mut().0)
        {
            let draft = drafts.and_then(|drafts| drafts.get(&(index / DRAFT_WORDS)));
            let word =
                draft.map_or_else(|| self.words[index].load(Relaxed), |draft| draft[index % DRAFT_WORDS]);
            *bytes = word.to_ne_bytes();
        }
        value
    }

    /// A copy of what shaders see.
    pub(super) fn duplicate(&self) -> Result<Self, Error> {
        let copy = Self::new((4 * self.words.len() - SLACK) as u32, self.drafts.is_some())?;
        for (target, word) in copy.words.iter().zip(&self.words) {
            target.store(word.load(Relaxed), Relaxed);
        }
        Ok(copy)
    }

    fn lock_drafts(&self) -> Option<MutexGuard<'_, Option<Drafts>>> {
        self.drafts.as_ref().map(lock)
    }

    fn new_draft(&self, number: usize) -> [u32; DRAFT_WORDS] {
        let words = &self.words[number * DRAFT_WORDS..];
        std::array::from_fn(|index| words.get(index).map_or(0, |word| word.load(Relaxed)))
    }
}

impl Drop for Hold<'_> {
    fn drop(&mut self) {
        let Some(mut drafts) = self.0.lock_drafts() else { return };
        for (number, draft) in drafts.take().unwrap_or_default() {
            for (target, word) in self.0.words[number * DRAFT_WORDS..].iter().zip(draft) {
                target.store(word, Relaxed);
            }
        }
    }
}
