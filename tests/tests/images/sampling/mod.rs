//! What a sampler makes of a coordinate.

mod borders;
mod bounds;
mod cubes;
mod filtering;
mod mipmaps;
mod reduction;
