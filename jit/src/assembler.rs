//! Collects a routine's code, and fills in the distances once they are known. Each target adds its instructions.
//!
//! The image of a routine is its constant data, then its usual code, then its cold code.

/// How a processor's instructions refer to other places in the image.
pub(crate) trait Relocate {
    /// The size of a jump without a condition.
    const JUMP_BYTES: usize;

    /// Writes a distance into the four bytes that were left for it.
    fn patch(field: &mut [u8; 4], distance: i32);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    Hot,
    Cold,
}

/// A place in the code that can be jumped to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target(u32);

/// A distance that is filled in when the layout is known.
struct Fixup {
    section: Section,
    at: usize,
    /// Where the processor counts from.
    from: usize,
    to: Destination,
}

pub(crate) enum Destination {
    Code(Target),
    Data(i32),
}

pub(crate) struct Assembler<M> {
    pub(crate) machine: M,
    section: Section,
    /// The current section's code, and the other's.
    code: Vec<u8>,
    other_code: Vec<u8>,
    targets: Vec<Option<(Section, usize)>>,
    fixups: Vec<Fixup>,
}

impl<M: Relocate> Assembler<M> {
    pub(crate) fn new(machine: M, expected_instructions: usize) -> Self {
        Self {
            machine,
            section: Section::Hot,
            code: Vec::with_capacity(8 * expected_instructions),
            other_code: Vec::new(),
            targets: Vec::new(),
            fixups: Vec::new(),
        }
    }

    /// Gives the section that was current.
    pub(crate) fn switch_to(&mut self, section: Section) -> Section {
        if section != self.section {
            std::mem::swap(&mut self.code, &mut self.other_code);
        }
        std::mem::replace(&mut self.section, section)
    }

    pub(crate) fn section(&self) -> Section {
        self.section
    }

    pub(crate) fn position(&self) -> usize {
        self.code.len()
    }

    pub(crate) fn byte(&mut self, byte: u8) {
        self.code.push(byte);
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.code.extend_from_slice(bytes);
    }

    pub(crate) fn target(&mut self) -> Target {
        self.targets.push(None);
        Target(self.targets.len() as u32 - 1)
    }

    pub(crate) fn bind(&mut self, target: Target) {
        self.targets[target.0 as usize] = Some((self.section, self.code.len()));
    }

    /// Takes back the last instruction if it is a jump to `target` that began at `position`.
    pub(crate) fn drop_jump(&mut self, position: usize, target: Target) -> bool {
        let is_that_jump = |fixup: &mut Fixup| {
            matches!(fixup.to, Destination::Code(to) if to == target)
                && fixup.section == self.section
                && fixup.at >= position
        };
        let is_dropped =
            self.code.len() == position + M::JUMP_BYTES && self.fixups.pop_if(is_that_jump).is_some();
        if is_dropped {
            self.code.truncate(position);
        }
        is_dropped
    }

    /// The next four bytes will hold the distance to `to`, counted from `origin` bytes after their start.
    pub(crate) fn refer(&mut self, to: Destination, origin: usize) {
        let at = self.code.len();
        self.fixups.push(Fixup { section: self.section, at, from: at + origin, to });
    }

    /// Appends the code to `image`, which holds the data, and gives the offsets of `entries` in it.
    pub(crate) fn finish<const N: usize>(mut self, image: &mut Vec<u8>, entries: [Target; N]) -> [usize; N] {
        self.switch_to(Section::Hot);
        let starts = [image.len(), image.len() + self.code.len()];
        image.extend_from_slice(&self.code);
        image.extend_from_slice(&self.other_code);
        let place = |target: Target| {
            let (section, offset) =
                self.targets[target.0 as usize].expect("every target that is used is bound");
            starts[section as usize] + offset
        };
        for fixup in &self.fixups {
            let start = starts[fixup.section as usize];
            let to = match fixup.to {
                Destination::Code(target) => place(target) as i32,
                Destination::Data(offset) => offset,
            };
            let distance = to - (start + fixup.from) as i32;
            M::patch(image[start + fixup.at..].first_chunk_mut().expect("the field was written"), distance);
        }
        entries.map(place)
    }
}
