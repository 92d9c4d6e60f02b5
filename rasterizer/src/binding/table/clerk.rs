//! Carries out the image instructions that one thread's shaders leave in its mailbox.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use bytemuck::Zeroable;
use rustc_hash::FxHashMap;
use tickpipe_jit::{Frame, Outcome, Routine};
use tickpipe_shader::builder::Builder;
use tickpipe_shader::ir::Function;

use super::mailbox::{Form, Letter, Mailbox, Width};
use super::quads::{Pair, needed_pair};
use crate::Error;
use crate::fields::{part, pointer};
use crate::lock::lock;
use crate::routines::{self, Routines};
use crate::sample::{Sampler, SamplerData, Texture, ViewData};

pub(crate) struct Clerk {
    /// Just one. Pointers into a vector, unlike those into a box, outlast borrows of the clerk.
    mailbox: Vec<Mailbox>,
    frame: Frame,
    /// The routines that this thread has used, which it finds without a lock.
    known: FxHashMap<Key, Arc<Routine>>,
    shared: Arc<Mutex<Routines>>,
}

/// The bits of a [`Form`] and of the descriptors' keys, which hash faster than their fields.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Key {
    form: (u32, u32, u32),
    needs_only_a_pair: bool,
    view: u64,
    sampler: u64,
}

#[repr(C)]
struct Arguments {
    mailbox: *mut Mailbox,
    view: *const ViewData,
    sampler: *const SamplerData,
    pair: [u32; 2],
}

impl Clerk {
    pub(crate) fn new(shared: Arc<Mutex<Routines>>) -> Self {
        Self {
            mailbox: vec![Mailbox::zeroed()],
            frame: Frame::default(),
            known: FxHashMap::default(),
            shared,
        }
    }

    pub(crate) fn mailbox(&mut self) -> *mut Mailbox {
        self.mailbox.as_mut_ptr()
    }

    /// Takes a routine that has just come to `outcome` on to its end or its next barrier.
    ///
    /// # Safety
    /// As for [`Routine::resume`]. The routine has this clerk's mailbox, and the sets that it was given are alive.
    #[inline]
    pub(crate) unsafe fn attend(
        &mut self,
        mut outcome: Outcome,
        (routine, frame, arguments): (&Routine, &mut Frame, *const u8),
        abort: &AtomicBool,
    ) -> Result<Outcome, Error> {
        while outcome == Outcome::Suspended && self.has_mail() {
            // SAFETY: the caller's promise.
            unsafe {
                self.answer(abort)?;
                outcome = routine.resume(frame, arguments, abort);
            }
        }
        Ok(outcome)
    }

    fn has_mail(&self) -> bool {
        // SAFETY: the mailbox exists, and the routine that writes to it is suspended.
        unsafe { (*self.mailbox.as_ptr()).form[0] != 0 }
    }

    /// # Safety
    /// The addresses in the mailbox lead to descriptors, which do not change meanwhile.
    unsafe fn answer(&mut self, abort: &AtomicBool) -> Result<(), Error> {
        let pointer = self.mailbox();
        // SAFETY: the mailbox exists, and the routine that writes to it is suspended.
        let mailbox = unsafe { &mut *pointer };
        let pair = needed_pair(mailbox.active, mailbox.covered);
        let arguments = Arguments {
            view: pointer_in(mailbox.view),
            sampler: pointer_in(mailbox.sampler),
            mailbox: pointer,
            pair: pair.unwrap_or_default(),
        };
        // SAFETY: the caller's promise. Each descriptor begins with its key.
        let key_at = |key: *const u64| if key.is_null() { 0 } else { unsafe { key.read_unaligned() } };
        let (view, sampler) = (key_at(arguments.view.cast()), key_at(arguments.sampler.cast()));
        let key = Key { form: mailbox.form.into(), needs_only_a_pair: pair.is_some(), view, sampler };
        mailbox.form[0] = 0;
        let routine = match self.known.get(&key) {
            Some(routine) => routine,
            None => {
                if self.known.len() >= routines::CAPACITY {
                    self.known.clear();
                }
                self.known.entry(key).or_insert(lock(&self.shared).get(&key, || build(key))?)
            }
        };
        // SAFETY: the routine was built for this form and for the keys of these descriptors.
        match unsafe { routine.run(&mut self.frame, (&raw const arguments).cast(), abort) } {
            Outcome::OutOfMemory => Err(Error::OutOfMemory),
            _ => Ok(()),
        }
    }
}

fn pointer_in<T>([low, high, offset]: [u32; 3]) -> *const T {
    std::ptr::with_exposed_provenance((u64::from(low) | u64::from(high) << 32) as usize + offset as usize)
}

fn build(key: Key) -> Function {
    let mut form: Form = bytemuck::checked::cast::<[u32; 3], _>(key.form.into());
    if key.needs_only_a_pair && form.width == Width::Sixteen {
        form.width = Width::Pair;
    }
    let b = Builder::new("table lookup", form.lanes());
    let arguments = b.arguments();
    let texture = Texture {
        key: bytemuck::cast(key.view),
        data: pointer!(arguments, Arguments, view),
        dimensions: form.dimensions,
        is_arrayed: form.is_arrayed,
        wants_short_code: false,
    };
    let sampler = Sampler { key: bytemuck::cast(key.sampler), data: pointer!(arguments, Arguments, sampler) };
    let pair = (form.width == Width::Pair).then(|| Pair(part!(arguments, Arguments, pair).read_words(0)));
    Letter { mailbox: pointer!(arguments, Arguments, mailbox), form, pair }.answer(&texture, &sampler);
    b.finish()
}
