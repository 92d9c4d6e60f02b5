//! Telling a polling loop, for which virtual time has to move, from a program that only asks in passing.

/// The program may poll this often in a row without news.
const FREE_POLLS: u32 = 16;

/// What a poll is about: the same for all polls of one [`Signal`](super::Signal).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Question {
    pub(super) subject: usize,
    pub(super) topic: Topic,
}

/// How often a frame may ask the same question in vain, whatever it submits in between.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    /// A surface or swapchain, which only time can change.
    Display = FREE_POLLS as isize,
    /// An engine may look through hundreds of fences in one frame.
    Device = 1024,
}

#[derive(Debug, Default)]
pub(super) struct VainPolls {
    in_a_row: u32,
    this_frame: Vec<(Question, u32)>,
}

impl VainPolls {
    /// Counts a poll that found nothing, and tells whether it is part of a loop.
    pub(super) fn count(&mut self, question: Question) -> bool {
        self.in_a_row = self.in_a_row.saturating_add(1);
        let known = self.this_frame.iter().position(|(other, _)| *other == question);
        let (_, count) = match known {
            Some(index) => &mut self.this_frame[index],
            None => self.this_frame.push_mut((question, 0)),
        };
        *count = count.saturating_add(1);
        self.in_a_row > FREE_POLLS || *count > question.topic as u32
    }

    /// An answer ends a loop. Short of one, it does not excuse the questions that are still open.
    pub(super) fn note_answer(&mut self, question: Question) {
        if self.in_a_row > FREE_POLLS {
            self.in_a_row = 0;
        }
        self.this_frame.retain(|(other, count)| *other != question || *count <= question.topic as u32);
    }

    /// The program has submitted or signalled something.
    pub(super) fn note_work(&mut self) {
        self.in_a_row = 0;
    }

    /// The program has presented, or waited for time to pass.
    pub(super) fn clear(&mut self) {
        self.in_a_row = 0;
        self.this_frame.clear();
    }
}
