//! The fixed-function stages, against values that the tests work out for themselves.

mod advanced_blending;
mod assembly;
mod blending;
mod clipping;
mod containment;
mod coverage;
mod depth_range;
mod depth_stencil;
mod extensions;
mod interpolation;
mod line_styles;
mod lines_and_points;
mod local_read;
mod multisampling;
mod ordering;
mod passes;
mod sample_locations;
mod sequels;
mod shortcuts;
mod sketch;
mod stages;
