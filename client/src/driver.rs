//! The ways to reach a driver: through the system's loader, or directly.

use std::mem::ManuallyDrop;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use libloading::Library;
use vulkanalia::Entry;
use vulkanalia::loader::LIBRARY;

use crate::prelude::*;

/// The newest version of the interface between loader and driver.
const LOADER_INTERFACE_VERSION: u32 = 7;

/// A loaded Vulkan library. It stays loaded until the process ends.
#[derive(Clone, Debug)]
pub struct Driver {
    pub entry: Entry,
}

impl Driver {
    /// The system's loader, with whichever drivers the environment selects.
    pub fn system() -> Result<Self> {
        let library = load(Path::new(LIBRARY))?;
        // SAFETY: the Vulkan specification gives this symbol this type.
        Ok(Self::from_entry_point(unsafe { *library.get("vkGetInstanceProcAddr")? }))
    }

    /// The system's loader, with only the driver that `manifest` describes.
    ///
    /// # Safety
    /// The loader takes its orders from the environment, so no other thread may be reading that.
    pub unsafe fn from_manifest(manifest: &Path) -> Result<Self> {
        ensure!(manifest.is_file(), "there is no driver manifest at {}", manifest.display());
        for variable in ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"] {
            // SAFETY: the caller's promise.
            unsafe { std::env::set_var(variable, manifest) };
        }
        Self::system()
    }

    /// A driver's library with no loader in between, and so with no layers.
    pub fn direct(library: &Path) -> Result<Self> {
        type Negotiate = unsafe extern "system" fn(*mut u32) -> vk::Result;
        let library = load(library)?;
        let mut version = LOADER_INTERFACE_VERSION;
        // SAFETY: the loader's driver interface gives these symbols these types.
        unsafe {
            let negotiate = library.get::<Negotiate>("vk_icdNegotiateLoaderICDInterfaceVersion")?;
            ensure!(negotiate(&mut version) == vk::Result::SUCCESS, "the driver refused to negotiate");
            Ok(Self::from_entry_point(*library.get("vk_icdGetInstanceProcAddr")?))
        }
    }

    fn from_entry_point(get_instance_proc_addr: vk::PFN_vkGetInstanceProcAddr) -> Self {
        // SAFETY: the function belongs to a library that is never unloaded.
        Self { entry: unsafe { Entry::from_commands(&vk::StaticCommands { get_instance_proc_addr }) } }
    }

    pub fn instance_extensions(&self) -> VkResult<Vec<vk::ExtensionName>> {
        // SAFETY: the call takes no object.
        let properties = unsafe { self.entry.enumerate_instance_extension_properties(None) }?;
        Ok(properties.iter().map(|extension| extension.extension_name).collect())
    }
}

fn load(path: &Path) -> Result<ManuallyDrop<Library>> {
    // SAFETY: Vulkan libraries have no initialisers with preconditions.
    let library = unsafe { Library::new(path) }.with_context(|| format!("cannot load {}", path.display()))?;
    Ok(ManuallyDrop::new(library))
}
