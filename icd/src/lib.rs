//! The Vulkan API: loader interface, objects, command recording and the queue.
