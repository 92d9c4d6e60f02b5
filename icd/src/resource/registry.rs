//! The resources that a queue must be able to find although no command names them.

use std::sync::{Arc, Mutex, Weak};

use tickpipe_rasterizer::binding::AddressTable;

use crate::error::Result;
use crate::ffi::{Object, Shared};
use crate::lock::lock;
use crate::resource::image::Image;

#[derive(Default)]
pub(crate) struct Registry {
    /// Made when the first buffer needs a device address, and kept from then on.
    addresses: Mutex<Option<Arc<AddressTable>>>,
    /// Compressed images whose blocks a shader or a render pass can write. Samplers read a decoded
    /// copy, which the queue refreshes at barriers.
    block_images: Mutex<Vec<Weak<Object<Image>>>>,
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

    pub(crate) fn add_block_image(&self, image: &Shared<Image>) {
        lock(&self.block_images).push(Arc::downgrade(image));
    }

    pub(crate) fn block_images(&self) -> Vec<Shared<Image>> {
        let mut images = lock(&self.block_images);
        images.retain(|image| image.strong_count() > 0);
        images.iter().filter_map(Weak::upgrade).collect()
    }
}
