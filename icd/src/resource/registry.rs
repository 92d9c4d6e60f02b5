//! The resources that a queue must be able to find although no command names them.

use std::sync::{Arc, Mutex};

use tickpipe_rasterizer::binding::AddressTable;
use tickpipe_rasterizer::image::{BlockView, ImageView};
use tickpipe_wsi::lock;

use crate::error::Result;

#[derive(Default)]
pub(crate) struct Registry {
    /// Made when the first buffer needs a device address, and kept from then on.
    addresses: Mutex<Option<Arc<AddressTable>>>,
    /// Each lasts as long as the device, since a stale descriptor may point at it. One that nobody else holds is free.
    block_views: Mutex<Vec<Arc<BlockView>>>,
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

    pub(super) fn add_block_view(&self, view: ImageView) -> Arc<BlockView> {
        let mut views = lock(&self.block_views);
        let index = views.iter().position(|view| Arc::strong_count(view) == 1).unwrap_or(views.len());
        match views.get_mut(index).and_then(Arc::get_mut) {
            Some(free) => *free = BlockView::new(view),
            None => views.push(Arc::new(BlockView::new(view))),
        }
        Arc::clone(&views[index])
    }

    /// The views through which shaders may have written the blocks of a compressed image.
    pub(crate) fn block_views(&self) -> Vec<Arc<BlockView>> {
        lock(&self.block_views).iter().filter(|view| Arc::strong_count(view) > 1).cloned().collect()
    }
}
