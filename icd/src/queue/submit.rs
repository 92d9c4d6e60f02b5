//! `vkQueueSubmit`.
