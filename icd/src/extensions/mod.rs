//! Extensions: listing them, and checking those that a program enables.
//!
//! A command that is listed in a table but has no entry point of its own is an older name of the core
//! command without the suffix.

mod display;
mod promoted;
mod state;
mod table;

use std::ffi::c_char;

pub(crate) use display::display_extensions_with;

use crate::error::{Error, Result};
use crate::ffi::{Enumeration, entry_points, text};
use crate::vk;

entry_points! {
    PFN_vkEnumerateInstanceExtensionProperties => enumerate_instance_extensions(layer, [properties]),
    PFN_vkEnumerateInstanceLayerProperties => enumerate_layers([properties]),
    PFN_vkEnumerateDeviceLayerProperties => enumerate_layers(_, [properties]),
}

pub(crate) struct Extension {
    pub(crate) name: &'static str,
    version: u32,
    commands: &'static [&'static str],
    /// The extensions whose commands it brings too.
    includes: &'static [&'static str],
}

impl Extension {
    pub(crate) const fn new(name: &'static str, version: u32) -> Self {
        Self { name, version, commands: &[], includes: &[] }
    }

    /// Names the commands that the extension brings.
    pub(crate) const fn commands(self, commands: &'static [&'static str]) -> Self {
        Self { commands, ..self }
    }

    const fn with_commands_of(self, includes: &'static [&'static str]) -> Self {
        Self { includes, ..self }
    }

    pub(crate) fn command_names(&self) -> impl Iterator<Item = &'static str> {
        self.commands.iter().copied()
    }

    pub(crate) fn brings(&self, command: &str) -> bool {
        let included = |name: &&str| device_extensions().any(|it| it.name == *name && it.brings(command));
        self.commands.contains(&command) || self.includes.iter().any(included)
    }

    fn properties(&self) -> vk::ExtensionProperties {
        let extension_name = vk::StringArray::from_bytes(self.name.as_bytes());
        vk::ExtensionProperties { extension_name, spec_version: self.version }
    }
}

pub(crate) fn instance_extensions() -> impl Iterator<Item = &'static Extension> + Clone {
    table::INSTANCE_EXTENSIONS.iter().chain(display::INSTANCE_EXTENSIONS)
}

pub(crate) fn device_extensions() -> impl Iterator<Item = &'static Extension> + Clone {
    let promoted = promoted::BY_VERSION.iter().copied().flatten();
    let others =
        [table::DEVICE_EXTENSIONS, table::IMAGES_AND_PIXELS, table::SHARING, state::DEVICE_EXTENSIONS];
    promoted.chain(others.into_iter().flatten()).chain(display::DEVICE_EXTENSIONS)
}

/// The commands of the device's extensions that a version of Vulkan has adopted, each with that version.
pub(crate) fn promoted_commands() -> impl Iterator<Item = (&'static str, u32)> {
    promoted::BY_VERSION.iter().zip(1..).flat_map(|(extensions, minor)| {
        let names = extensions.iter().flat_map(Extension::command_names);
        names.map(move |name| (name, vk::make_version(1, minor, 0)))
    })
}

/// The extensions that a program has switched on.
pub(crate) struct EnabledExtensions(Vec<&'static Extension>);

impl EnabledExtensions {
    pub(crate) unsafe fn choose(
        offered: impl Iterator<Item = &'static Extension> + Clone,
        names: &[*const c_char],
    ) -> Result<Self> {
        let find = |&name: &*const c_char| {
            // SAFETY: each name is a C string.
            let name = unsafe { text(name) };
            offered.clone().find(|extension| extension.name == name).ok_or_else(|| {
                let explanation = format!("the extension {name:?} is not supported");
                Error::new(vk::Result::ERROR_EXTENSION_NOT_PRESENT, explanation)
            })
        };
        names.iter().map(find).collect::<Result<_>>().map(Self)
    }

    pub(crate) fn contain(&self, name: &str) -> bool {
        self.0.iter().any(|extension| extension.name == name)
    }

    pub(crate) fn bring(&self, command: &str) -> bool {
        self.0.iter().any(|extension| extension.brings(command))
    }
}

fn enumerate_instance_extensions(
    layer: Option<&c_char>,
    properties: Enumeration<vk::ExtensionProperties>,
) -> Result<()> {
    // `vkCreateInstance` reports bad settings.
    let settings = tickpipe_wsi::Settings::from_env().ok();
    let hidden = |name| settings.as_ref().is_some_and(|settings| settings.scenario.hides_extension(name));
    list_extensions(instance_extensions().filter(|extension| !hidden(extension.name)), layer, properties)
}

pub(crate) fn list_extensions(
    extensions: impl Iterator<Item = &'static Extension>,
    layer: Option<&c_char>,
    properties: Enumeration<vk::ExtensionProperties>,
) -> Result<()> {
    // Layers are the loader's business: a driver has none.
    if layer.is_some() {
        return Err(vk::Result::ERROR_LAYER_NOT_PRESENT.into());
    }
    properties.fill(extensions.map(Extension::properties))
}

fn enumerate_layers(properties: Enumeration<vk::LayerProperties>) -> Result<()> {
    properties.fill([])
}
