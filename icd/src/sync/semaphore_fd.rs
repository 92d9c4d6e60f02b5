//! Semaphores that are exported and imported as file descriptors.

use std::ffi::c_int;

use super::Semaphore;
use super::payload::{FILE_SIZE, Payload};
use crate::error::{Error, Result};
use crate::ffi::{ApiObject, entry_points};
use crate::shared_file::SharedFile;
use crate::vk::{self, ExternalSemaphoreHandleTypeFlags as HandleType};

entry_points! {
    PFN_vkGetSemaphoreFdKHR => export(_, info, descriptor),
    PFN_vkImportSemaphoreFdKHR => import(_, info),
}

unsafe fn export(info: &vk::SemaphoreGetFdInfoKHR, descriptor: &mut c_int) -> Result<()> {
    // SAFETY: the semaphore is alive.
    let semaphore = unsafe { Semaphore::get(info.semaphore) };
    let payload = semaphore.payload();
    let file = payload
        .file()
        .filter(|_| info.handle_type == HandleType::OPAQUE_FD)
        .ok_or_else(|| Error::misuse(format!("{semaphore} cannot be exported as {:?}", info.handle_type)))?;
    *descriptor = file.export()?;
    Ok(())
}

unsafe fn import(info: &vk::ImportSemaphoreFdInfoKHR) -> Result<()> {
    if info.handle_type != HandleType::OPAQUE_FD {
        let explanation = format!("a semaphore cannot be imported as {:?}", info.handle_type);
        return Err(Error::new(vk::Result::ERROR_INVALID_EXTERNAL_HANDLE, explanation));
    }
    // SAFETY: the semaphore is alive, and an import hands the descriptor over.
    let (semaphore, payload) = unsafe {
        (
            Semaphore::get(info.semaphore),
            SharedFile::import(info.fd, "a semaphore", FILE_SIZE, Payload::in_file)?,
        )
    };
    semaphore.adopt(payload, info.flags);
    Ok(())
}
