//! The same workloads on any drivers, side by side.
