//! Transform feedback on the queue's thread. A counter holds a byte offset into its binding.

use tickpipe_rasterizer::draw::FeedbackBuffer;

use super::bound::Bound;
use super::{Executor, Replayed};
use crate::command::{DrawCall, Feedback};

impl Executor {
    pub(super) fn feedback(&mut self, bound: &mut Bound, command: &Feedback) -> Replayed {
        self.require_pass(true, "transform feedback")?;
        match *command {
            Feedback::Begin(counters) => {
                self.renderer.begin_feedback(std::array::from_fn(|binding| FeedbackBuffer {
                    memory: bound.feedback_buffers[binding],
                    offset: counters[binding].and_then(|counter| counter.read(0)).unwrap_or(0),
                }));
                Ok(())
            }
            Feedback::End(counters) => self.render(|renderer| {
                for (counter, buffer) in counters.into_iter().zip(renderer.end_feedback()?) {
                    counter.inspect(|counter| counter.write(0, &buffer.offset.to_ne_bytes()));
                }
                Ok(())
            }),
            Feedback::Draw { counter, skipped_bytes, stride, instance_count, first_instance } => {
                let bytes = counter.read::<u32>(0).unwrap_or(0).saturating_sub(skipped_bytes);
                let vertices = bytes.checked_div(stride).unwrap_or(0);
                self.draw(bound, DrawCall::direct([vertices, instance_count, 0, first_instance]), 0)
            }
        }
    }
}
