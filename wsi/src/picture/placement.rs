//! Which pixel of an image each pixel of a window shows: always the nearest.

use serde::{Deserialize, Serialize};

use crate::scenario::{Size, Transform};

/// `VkSwapchainPresentScalingCreateInfoKHR`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scaling {
    pub fit: Fit,
    /// Across and down.
    pub gravity: [Gravity; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fit {
    OneToOne,
    AspectRatioStretch,
    #[default]
    Stretch,
}

/// Where a picture lies in a window that is larger or smaller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Gravity {
    #[default]
    Min,
    Centered,
    Max,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rectangle {
    pub corner: [i32; 2],
    pub size: Size,
}

/// A part of the upright image, and the part of the window that it fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    pub from: Rectangle,
    pub to: Rectangle,
}

/// The columns or rows of a window that show the image.
pub(super) struct Axis {
    pub(super) first: usize,
    /// A column's and a row's add up to the place of a pixel in the image, however that is turned.
    pub(super) offsets: Vec<usize>,
}

impl Scaling {
    pub(super) fn place(self, image: Size, window: Size) -> Placement {
        let scaled = |side: u32, new: u32, old: u32| {
            ((u64::from(side) * u64::from(new) + u64::from(old / 2)) / u64::from(old)).max(1) as u32
        };
        let height_at_full_width = scaled(image.height, window.width, image.width);
        let size = match self.fit {
            Fit::OneToOne => image,
            Fit::Stretch => window,
            Fit::AspectRatioStretch if height_at_full_width <= window.height => {
                Size { height: height_at_full_width, ..window }
            }
            Fit::AspectRatioStretch => {
                Size { width: scaled(image.width, window.height, image.height), ..window }
            }
        };
        let [across, down] = self.gravity;
        let corner = [across.offset(size.width, window.width), down.offset(size.height, window.height)];
        Placement { from: Rectangle { corner: [0, 0], size: image }, to: Rectangle { corner, size } }
    }
}

impl Gravity {
    fn offset(self, picture: u32, window: u32) -> i32 {
        let room = window as i32 - picture as i32;
        match self {
            Self::Min => 0,
            Self::Centered => room / 2,
            Self::Max => room,
        }
    }
}

impl Placement {
    /// Across and down.
    pub(super) fn axes(self, image: Size, transform: Transform, window: Size) -> [Axis; 2] {
        let (width, height) = (image.width as usize, image.height as usize);
        let offset = |axis: usize, place: usize| match (transform, axis) {
            (Transform::Identity, 0) | (Transform::Rotate270, 1) => place,
            (Transform::Identity, _) | (Transform::Rotate90, 0) => place * width,
            (Transform::Rotate180, 0) | (Transform::Rotate90, _) => width - 1 - place,
            (Transform::Rotate180 | Transform::Rotate270, _) => (height - 1 - place) * width,
        };
        [0, 1].map(|axis| {
            let side = |size: Size| i64::from([size.width, size.height][axis]);
            let (from, to) = (i64::from(self.from.corner[axis]), i64::from(self.to.corner[axis]));
            let upright = side(transform.turn(image));
            let (taken, filled) = (side(self.from.size).min(upright), side(self.to.size));
            let covered = to.clamp(0, side(window))..(to + filled).clamp(0, side(window));
            let nearest = |pixel: i64| from + (2 * (pixel - to) + 1) * taken / (2 * filled);
            Axis {
                first: covered.start as usize,
                offsets: covered
                    .map(|pixel| offset(axis, nearest(pixel).clamp(0, upright - 1) as usize))
                    .collect(),
            }
        })
    }
}
