//! Cube maps: the face that a direction points at, and the texels across its edges.

use tickpipe_shader::builder::{Bool, F32, I32, U32};

const SIGN: u32 = 1 << 31;

/// A direction, projected on its face.
#[derive(Clone, Copy)]
pub(super) struct Projection<'b> {
    is_y_major: Bool<'b>,
    is_z_major: Bool<'b>,
    /// The sign bit of the major axis.
    sign: U32<'b>,
    /// The position on the face, in `-1..=1`.
    centred: [F32<'b>; 2],
    inverse_major: F32<'b>,
}

impl<'b> Projection<'b> {
    pub(super) fn new(direction: [F32<'b>; 3]) -> Self {
        let [x, y, z] = direction;
        // A tie goes to z, then to y.
        let is_z_major = z.abs().ge(x.abs().max(y.abs()));
        let is_y_major = y.abs().ge(x.abs()) & !is_z_major;
        let major = is_z_major.select(z, is_y_major.select(y, x));
        let inverse_major = 1.0 / major.abs();
        let face = Self { is_y_major, is_z_major, sign: major.bits() & SIGN, centred: [x, y], inverse_major };
        let [s, t, _] = face.turn(direction);
        Self { centred: [s * inverse_major, t * inverse_major], ..face }
    }

    /// The layer within the cube: +x, -x, +y, -y, +z, -z.
    pub(super) fn face(&self) -> U32<'b> {
        let b = self.sign.builder();
        self.is_z_major.select(b.u32(4), self.is_y_major.select(b.u32(2), b.u32(0))) | (self.sign >> 31)
    }

    /// The position on the face, in `0..=1`.
    pub(super) fn position(&self) -> [F32<'b>; 2] {
        let half = self.sign.builder().f32(0.5);
        self.centred.map(|centred| centred.mul_add(half, half))
    }

    /// The change of position that a small change of direction makes, by the quotient rule.
    pub(super) fn gradient(&self, change: [F32<'b>; 3]) -> [F32<'b>; 2] {
        let [s, t, outward] = self.turn(change);
        let scale = self.inverse_major * 0.5;
        [(s - self.centred[0] * outward) * scale, (t - self.centred[1] * outward) * scale]
    }

    /// A vector in the face's own axes: across, down and outward.
    fn turn(&self, [x, y, z]: [F32<'b>; 3]) -> [F32<'b>; 3] {
        let signed = |value: F32<'b>| (value.bits() ^ self.sign).as_f32();
        [
            self.is_y_major.select(x, signed(self.is_z_major.select(x, -z))),
            self.is_y_major.select(signed(z), -y),
            signed(self.is_z_major.select(z, self.is_y_major.select(y, x))),
        ]
    }
}

/// The outward, across and down axes of each face. Axis 1 is x, 2 is y and 3 is z; the sign is the direction.
const FACES: [[i8; 3]; 6] = [[1, -3, -2], [-1, 3, -2], [2, 1, 3], [-2, 1, -3], [3, 1, -2], [-3, -1, -2]];

// An entry of the table of edges is the neighbouring face and these flags.
const FACE: u32 = 7;
/// The shared edge is a row of the neighbour, not a column.
const IS_ROW: u32 = 8;
/// It is the last row or column, not the first.
const IS_LAST: u32 = 16;
/// The neighbour counts along it the other way.
const IS_REVERSED: u32 = 32;

/// What lies beyond the left, right, top and bottom edge of a face, a byte each.
fn neighbours([outward, across, down]: [i8; 3]) -> u32 {
    let edges = [(-across, down), (across, down), (-down, across), (down, across)];
    u32::from_le_bytes(edges.map(|(beyond, along)| {
        let face = FACES.iter().position(|face| face[0] == beyond).expect("each direction has a face");
        let [_, its_across, its_down] = FACES[face];
        let is_row = its_down.abs() == outward.abs();
        let (towards_us, its_along) = if is_row { (its_down, its_across) } else { (its_across, its_down) };
        let flags = [(IS_ROW, is_row), (IS_LAST, towards_us == outward), (IS_REVERSED, its_along != along)];
        flags.iter().fold(face as u32, |entry, &(flag, is_set)| entry | (flag * u32::from(is_set))) as u8
    }))
}

/// The neighbours of each lane's face, for [`cross_edge`].
pub(super) fn neighbours_of(face: U32<'_>) -> U32<'_> {
    face.builder().table(&FACES.map(neighbours)).read(face * 4)
}

/// The column, row and face of a texel that may lie one step off its face, whose last index is `last`.
/// Beyond a corner there is no texel, and one of the three that meet there stands in.
pub(super) fn cross_edge<'b>(
    texel: [I32<'b>; 2],
    face: U32<'b>,
    neighbours: U32<'b>,
    last: U32<'b>,
) -> [U32<'b>; 3] {
    let b = face.builder();
    let [x, y] = texel.map(|index| index.max(0).min(last.as_i32()));
    let (is_beside, is_above_or_below) = (x.ne(texel[0]), y.ne(texel[1]));
    let is_before = (is_beside.select(texel[0], texel[1]) >> 31).as_u32();
    let entry = neighbours >> (is_beside.select(b.u32(8), b.u32(24)) - (is_before & 8));
    let has = |flag: u32| (entry & flag).eq(flag);

    let along = is_beside.select(y, x).as_u32();
    let along = has(IS_REVERSED).select(last - along, along);
    let edge = has(IS_LAST).select(last, b.u32(0));
    let crosses = is_beside | is_above_or_below;
    [
        crosses.select(has(IS_ROW).select(along, edge), x.as_u32()),
        crosses.select(has(IS_ROW).select(edge, along), y.as_u32()),
        crosses.select(entry & FACE, face),
    ]
}
