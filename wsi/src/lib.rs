//! The display: vblank model, scheduler, presentation thread, windows, scenarios and traces.
