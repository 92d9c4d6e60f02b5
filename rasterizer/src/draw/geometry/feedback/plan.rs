//! Which words of a vertex's row go where in which buffer.

use std::ops::Range;

use tickpipe_shader::spirv::Captures;

use super::FeedbackBuffers;
use super::captured::Run;
use crate::draw::geometry::output::rows::Wires;

pub(in crate::draw::geometry) struct FeedbackPlan {
    wires: Wires,
    pub row_words: usize,
    targets: Vec<Target>,
}

struct Target {
    buffer: usize,
    stream: u32,
    /// Not zero.
    stride: usize,
    /// Words of a row that also lie side by side in the buffer, and their byte offset there.
    spans: Vec<(Range<usize>, usize)>,
}

impl FeedbackPlan {
    pub(in crate::draw::geometry) fn new(captures: &Captures) -> Self {
        let (mut wires, mut targets) = (Wires::default(), Vec::new());
        for (buffer, capture) in captures.iter().enumerate().filter(|(_, capture)| !capture.words.is_empty())
        {
            let span = |words: &[(u32, _)]| {
                let first = wires.0.len();
                wires.0.extend(words.iter().map(|&(_, wire)| wire));
                (first..wires.0.len(), words[0].0 as usize)
            };
            let spans = capture.words.chunk_by(|word, next| word.0 + 4 == next.0).map(span).collect();
            targets.push(Target { buffer, stream: capture.stream, stride: capture.stride as usize, spans });
        }
        Self { row_words: wires.row_words(), wires, targets }
    }

    pub(in crate::draw::geometry) fn wires(&self) -> Wires {
        self.wires.clone()
    }

    /// Writes as many whole primitives as all of the stream's buffers have room for, and tells how many.
    pub(super) fn write(&self, buffers: &mut FeedbackBuffers, run: &Run, rows: &[u32]) -> usize {
        let targets = || self.targets.iter().filter(|target| target.stream == run.stream);
        let room = |target: &Target| {
            let buffer = buffers[target.buffer];
            Some(
                buffer.memory?.len().saturating_sub(buffer.offset as usize)
                    / (target.stride * run.corners_each),
            )
        };
        let primitives = targets().filter_map(room).min().unwrap_or(0).min(run.primitives);
        for target in targets() {
            let buffer = &mut buffers[target.buffer];
            let Some(memory) = buffer.memory else { continue };
            for row in rows.chunks_exact(self.row_words).take(primitives * run.corners_each) {
                for (words, offset) in &target.spans {
                    memory.write(buffer.offset as usize + offset, bytemuck::cast_slice(&row[words.clone()]));
                }
                buffer.offset += target.stride as u32;
            }
        }
        primitives
    }
}
