//! A small Vulkan client, shared by the demo, the tests and the benchmarks.
