//! Formats, images, samplers and transfers, against values that the tests work out for themselves.

mod borders;
mod bounds;
mod compressed;
mod cubes;
mod depth;
mod encoding;
mod filtering;
mod formats;
mod host_copy;
mod limits;
mod mipmaps;
mod mobile;
mod model;
mod probe;
mod reduction;
mod storage;
mod transfer;
mod views;
mod ycbcr;
