//! Reading the texels around a position.
//!
//! Each lane needs a load of its own, so loads are the main cost of sampling. The two texels of a row are
//! nearly always neighbours in memory: one load takes both, and lanes at an edge are mended afterwards.

use tickpipe_shader::builder::{Bool, F32, I32, U32, Words};
use vulkanalia_sys as vk;

use super::level::Level;
use super::wrap::{Axis, Coordinate, Reach, Second};
use super::{Dimensions, Sampler, Texture, cube};
use crate::format::read_words;

/// A position in an image, at no particular level.
#[derive(Clone, Copy)]
pub(super) struct Place<'b> {
    pub position: [F32<'b>; 3],
    pub offset: Option<[I32<'b>; 3]>,
    /// The layer; for a cube, that of its first face.
    pub layer: Option<U32<'b>>,
    pub face: Option<U32<'b>>,
    /// Whether the lanes are known to be quads of pixels.
    pub is_in_quads: bool,
}

pub(super) struct Footprint<'b> {
    /// One texel for the nearest filter; else two along each axis, x changing fastest.
    pub texels: Vec<Words<'b>>,
    /// For each axis that has two texels, the second's share in the low byte.
    pub weights: Vec<U32<'b>>,
}

/// A footprint that has been found, and not yet read.
pub(super) enum Site<'b> {
    Wrapped(Rows<'b>),
    /// It may cross to another face of a cube.
    Seamless(OnFace<'b>),
}

pub(super) struct Rows<'b> {
    /// The offset of each, y changing fastest.
    rows: Vec<U32<'b>>,
    pub axes: Vec<Axis<'b>>,
    is_nearest: bool,
    is_in_quads: bool,
}

pub(super) struct OnFace<'b> {
    layer: Option<U32<'b>>,
    face: U32<'b>,
    /// The first texel, which may lie one step before the face, and the face's last column and row.
    first: [I32<'b>; 2],
    last: U32<'b>,
    weights: [U32<'b>; 2],
    /// The offsets of the two pairs of texels, unless the footprint `crosses` an edge.
    pairs: [U32<'b>; 2],
    crosses: Bool<'b>,
}

/// Reads footprints from one level.
pub(super) struct Reader<'b> {
    pub texture: Texture<'b>,
    pub sampler: Sampler<'b>,
    pub level: Level<'b>,
    /// Whether a texel without weight must still hold a real value. Most filters do not care,
    /// but zero times NaN is NaN.
    pub needs_clean_texels: bool,
}

impl<'b> Reader<'b> {
    pub(super) fn find(&self, place: &Place<'b>, reach: Reach<'b>) -> Site<'b> {
        match (place.face.filter(|_| self.is_seamless()), reach) {
            (None, _) | (_, Reach::Nearest) => Site::Wrapped(self.find_wrapped(place, reach)),
            (Some(face), _) => Site::Seamless(self.find_seamless(place, face, reach)),
        }
    }

    pub(super) fn read(&self, site: &Site<'b>) -> Footprint<'b> {
        match site {
            Site::Wrapped(rows) => self.read_wrapped(rows),
            Site::Seamless(on_face) => self.read_seamless(on_face),
        }
    }

    fn is_seamless(&self) -> bool {
        self.texture.dimensions == Dimensions::Cube && !self.sampler.key.has_seams()
    }

    /// `None` unless the footprint is two rows of one plane, both clamped to the edge.
    pub(super) fn find_if_clamped(&self, place: &Place<'b>, reach: Reach<'b>) -> Option<Rows<'b>> {
        let is_clamped =
            |axis: usize| self.sampler.key.address_mode(axis) == vk::SamplerAddressMode::CLAMP_TO_EDGE;
        let is_bilinear = self.texture.dimensions == Dimensions::Two && matches!(reach, Reach::Linear);
        (is_bilinear && is_clamped(0) && is_clamped(1)).then(|| self.find_wrapped(place, reach))
    }

    /// The upper (0) or the lower (1) row, as a footprint of one axis.
    pub(super) fn read_row(&self, Rows { rows, axes, .. }: &Rows<'b>, which: usize) -> Footprint<'b> {
        Footprint { texels: self.read_rows(&[rows[which]], &axes[0]), weights: vec![axes[0].weight] }
    }

    pub(super) fn read_first(&self, Rows { rows, axes, .. }: &Rows<'b>) -> Words<'b> {
        self.texel(rows[0] + self.level.column(axes[0].indices[0]))
    }

    /// Hardware cannot guess a slanted walk through an image, but the quad shows where it leads: this asks
    /// for the texels of the pixels 8 rows further down. A wrong guess costs time and nothing else.
    fn prefetch(&self, offset: U32<'b>, texel: U32<'b>) {
        let one_row_down = offset.permute(|lane| lane | 2) - offset.permute(|lane| lane & !2);
        self.texture.texels().prefetch(offset + (one_row_down << 3), texel);
    }

    fn coordinate(&self, place: &Place<'b>, axis: usize) -> Coordinate<'b> {
        Coordinate {
            value: place.position[axis],
            is_normalized: !self.sampler.key.is_unnormalized(),
            offset: place.offset.map(|offset| offset[axis]),
            mode: if self.is_seamless() {
                vk::SamplerAddressMode::CLAMP_TO_EDGE
            } else {
                self.sampler.key.address_mode(axis)
            },
        }
    }

    fn plane(&self, layer: Option<U32<'b>>, face: Option<U32<'b>>) -> U32<'b> {
        let index = layer.into_iter().chain(face).reduce(|layer, face| layer + face);
        self.level.plane(index.map(|index| index.min(self.level.size[2] - 1)))
    }

    fn find_wrapped(&self, place: &Place<'b>, reach: Reach<'b>) -> Rows<'b> {
        let wrap = |axis: usize| self.coordinate(place, axis).wrap(self.level.size[axis], reach);
        let axes: Vec<Axis<'b>> = (0..self.texture.dimensions.axes()).map(wrap).collect();
        let per_axis = if matches!(reach, Reach::Nearest) { 1 } else { 2 };

        let mut rows = match axes.get(2) {
            Some(z) => z.indices[..per_axis].iter().map(|&slice| self.level.plane(Some(slice))).collect(),
            None => vec![self.plane(place.layer, place.face)],
        };
        if let Some(y) = axes.get(1) {
            let rows_of =
                |plane: U32<'b>| y.indices[..per_axis].iter().map(move |&y| plane + self.level.row(y));
            rows = rows.into_iter().flat_map(rows_of).collect();
        }
        Rows { rows, axes, is_nearest: per_axis == 1, is_in_quads: place.is_in_quads }
    }

    fn read_wrapped(&self, site @ Rows { rows, axes, .. }: &Rows<'b>) -> Footprint<'b> {
        let (mut texels, weights) = match site.is_nearest {
            true => (vec![self.read_first(site)], Vec::new()),
            false => (self.read_rows(rows, &axes[0]), axes.iter().map(|axis| axis.weight).collect()),
        };
        if site.is_in_quads {
            self.prefetch(rows[rows.len() - 1] + self.level.column(axes[0].indices[0]), texels[0][0]);
        }
        self.paint_border(&mut texels, axes);
        Footprint { texels, weights }
    }

    fn read_rows(&self, rows: &[U32<'b>], x: &Axis<'b>) -> Vec<Words<'b>> {
        let [first, second] = x.indices;
        let at = |row: U32<'b>, column: U32<'b>| row + self.level.column(column);
        if self.texture.key.format.bytes() > 8 {
            return rows
                .iter()
                .flat_map(|&row| x.indices.map(|column| self.texel(at(row, column))))
                .collect();
        }

        let pairs: Vec<[Words<'b>; 2]> = rows.iter().map(|&row| self.pair(at(row, first))).collect();
        let seconds = pairs.iter().map(|[_, next]| next.clone());
        let seconds: Vec<Words<'b>> = match x.second {
            Second::Weightless if !self.needs_clean_texels => seconds.collect(),
            Second::Weightless | Second::Same => {
                pairs.iter().map(|[own, next]| select(first.eq(second), own, next)).collect()
            }
            Second::WrappedWhere(wraps) => replace_if_any(wraps, seconds.collect(), || {
                let mend =
                    |(&row, [_, next]): (&U32<'b>, &[Words<'b>; 2])| select(wraps, &self.texel(row), next);
                rows.iter().zip(&pairs).map(mend).collect()
            }),
            Second::Anywhere => replace_if_any(second.ne(first + 1), seconds.collect(), || {
                rows.iter().map(|&row| self.texel(at(row, second))).collect()
            }),
        };
        pairs.into_iter().zip(seconds).flat_map(|([first, _], second)| [first, second]).collect()
    }

    fn find_seamless(&self, place: &Place<'b>, face: U32<'b>, reach: Reach<'b>) -> OnFace<'b> {
        let size = self.level.size[0].min(self.level.size[1]);
        let last = size - 1;
        let [(x, x_weight), (y, y_weight)] =
            [0, 1].map(|axis| self.coordinate(place, axis).locate(size, reach));
        // A position of exactly 1 has a nearest texel past the end, which belongs to this face.
        let [x, y] = [x, y].map(|index| index.min(last.as_i32()));

        let [column, row] = [x, y].map(|index| index.as_u32().min(last));
        let plane = self.plane(place.layer, Some(face));
        let pairs =
            [row, (row + 1).min(last)].map(|row| plane + self.level.row(row) + self.level.column(column));
        let (weights, crosses) = ([x_weight, y_weight], column.max(row).eq(last));
        OnFace { layer: place.layer, face, first: [x, y], last, weights, pairs, crosses }
    }

    fn read_seamless(
        &self,
        &OnFace { layer, face, first: [x, y], last, weights, pairs, crosses }: &OnFace<'b>,
    ) -> Footprint<'b> {
        let inside = pairs.into_iter().flat_map(|offset| self.pair(offset)).collect();
        let texels = replace_if_any(crosses, inside, || {
            let neighbours = cube::neighbours_of(face);
            let corners = [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]].map(|corner| {
                let [column, row, face] = cube::cross_edge(corner, face, neighbours, last);
                self.texel(self.plane(layer, Some(face)) + self.level.row(row) + self.level.column(column))
            });
            corners.into()
        });
        Footprint { texels, weights: weights.into() }
    }

    fn paint_border(&self, texels: &mut [Words<'b>], axes: &[Axis<'b>]) {
        for (index, texel) in texels.iter_mut().enumerate() {
            let outside = |(bit, axis): (usize, &Axis<'b>)| Some(axis.in_border?[index >> bit & 1]);
            if let Some(in_border) = axes.iter().enumerate().filter_map(outside).reduce(|a, b| a | b) {
                *texel = select(in_border, &self.sampler.border(self.texture.key.format), texel);
            }
        }
    }

    fn texel(&self, offset: U32<'b>) -> Words<'b> {
        read_words(self.texture.texels(), offset, self.texture.key.format.words())
    }

    /// A texel and what follows it in memory. After the image's last texel that is the allocation's slack.
    fn pair(&self, offset: U32<'b>) -> [Words<'b>; 2] {
        let format = self.texture.key.format;
        match format.bytes() {
            bytes @ (1 | 2) => {
                let both = self.texture.texels().read(offset);
                [both, both >> (8 * bytes)].map(|word| Words::from_slice(&[word]))
            }
            4 | 8 => {
                let both = read_words(self.texture.texels(), offset, 2 * format.words());
                let (first, second) = both.split_at(format.words());
                [first.into(), second.into()]
            }
            bytes => [self.texel(offset), self.texel(offset + bytes)],
        }
    }
}

fn select<'b>(condition: Bool<'b>, chosen: &Words<'b>, otherwise: &Words<'b>) -> Words<'b> {
    chosen.iter().zip(otherwise).map(|(&chosen, &otherwise)| condition.select(chosen, otherwise)).collect()
}

/// Reads texels the slow way if a lane needs it. The slow way must be right for every lane.
fn replace_if_any<'b>(
    is_needed: Bool<'b>,
    texels: Vec<Words<'b>>,
    slow: impl FnOnce() -> Vec<Words<'b>>,
) -> Vec<Words<'b>> {
    let b = is_needed.builder();
    let variables: Vec<Vec<_>> =
        texels.iter().map(|texel| texel.iter().map(|&word| b.variable(word)).collect()).collect();
    b.when(is_needed.any(), || {
        b.cold();
        for (variable, word) in variables.iter().flatten().zip(slow().into_iter().flatten()) {
            variable.set(word);
        }
    });
    variables.iter().map(|texel| texel.iter().map(|variable| variable.get()).collect()).collect()
}
