//! Drawing: formats, sampling, geometry, binning, tiles, compute and transfers.
