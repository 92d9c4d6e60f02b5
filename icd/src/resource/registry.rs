//! The resources that a queue must be able to find although no command names them.

use std::any::Any;
use std::sync::{Arc, Mutex, Weak};

use tickpipe_rasterizer::binding::AddressTable;
use tickpipe_rasterizer::image::Image;

use crate::error::Result;
use crate::lock::lock;

/// Keeps an image's memory alive.
pub(crate) type Owner = Arc<dyn Any + Send + Sync>;

#[derive(Default)]
pub(crate) struct Registry {
    /// Made when the first buffer needs a device address, and kept from then on.
    addresses: Mutex<Option<Arc<AddressTable>>>,
    /// Compressed images whose blocks a shader or a render pass can write. Samplers read a decoded
    /// copy, which the queue refreshes at barriers.
    block_images: Mutex<Vec<(Image, Weak<dyn Any + Send + Sync>)>>,
}

impl Registry {
    pub(crate) fn address_table(&self) -> Result<Arc<AddressTable>> {
        let mut slot = lock(&self.addresses);
        let table = slot.take().map_or_else(|| AddressTable::new().map(Arc::new), Ok)?;
        Ok(Arc::clone(slot.insert(table)))
    }

    pub(crate) fn address_table_if_used(&self) -> Option<Arc<AddressTable>> {
        lock(&self.addresses).clone()
    }

    /// The image is forgotten once no one else holds its `owner`.
    pub(super) fn add_block_image(&self, image: Image, owner: Owner) {
        lock(&self.block_images).push((image, Arc::downgrade(&owner)));
    }

    pub(crate) fn block_images(&self) -> Vec<(Image, Owner)> {
        let mut images = lock(&self.block_images);
        images.retain(|(_, owner)| owner.strong_count() > 0);
        images.iter().filter_map(|(image, owner)| Some((*image, owner.upgrade()?))).collect()
    }
}
