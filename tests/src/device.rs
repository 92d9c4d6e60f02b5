//! Opening the driver under test, and the two shortest ways to run a shader on it.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use tickpipe_client::prelude::*;

use crate::{files, vertex_shader};

/// A vertex shader whose three vertices cover the viewport. `uv` runs from 0 to 1 across it.
pub const FULL_SCREEN_TRIANGLE: &str = "
    layout(location = 0) out vec2 uv;
    void main() {
        uv = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2.0;
        gl_Position = vec4(uv * 2.0 - 1.0, 0.0, 1.0);
    }";

/// The library that cargo built for these tests.
pub fn library() -> PathBuf {
    files::program_directory().join("libvulkan_tickpipe.so")
}

/// The manifest of the driver under test.
pub fn manifest() -> &'static Path {
    static MANIFEST: LazyLock<PathBuf> = LazyLock::new(|| match std::env::var_os("TEST_DRIVER") {
        Some(path) => fs::canonicalize(path).expect("TEST_DRIVER names a driver's manifest"),
        None => write_manifest(),
    });
    &MANIFEST
}

fn write_manifest() -> PathBuf {
    let mut manifest: serde_json::Value = serde_json::from_str(include_str!("../../icd.json")).unwrap();
    manifest["ICD"]["library_path"] = library().to_str().unwrap().into();
    let path = files::directory("").join("icd.json");
    let draft = files::draft_of(&path);
    fs::write(&draft, manifest.to_string()).unwrap();
    fs::rename(&draft, &path).unwrap();
    path
}

/// The system's loader, with only the driver under test behind it.
pub fn driver() -> &'static Driver {
    static DRIVER: LazyLock<Driver> = LazyLock::new(|| {
        // SAFETY: Rust's own readers of the environment take a lock. The loader and the driver do
        // not, but no test reaches them before this has finished.
        unsafe {
            // The machine's implicit layers, such as Mesa's device chooser, are not under test.
            std::env::set_var("VK_LOADER_LAYERS_DISABLE", "~implicit~");
            // Old loaders hide instance extensions that they do not know.
            std::env::set_var("VK_LOADER_DISABLE_INST_EXT_FILTER", "1");
            Driver::from_manifest(manifest()).expect("the Vulkan loader (Debian: libvulkan1)")
        }
    });
    &DRIVER
}

/// The tests' usual options: any message from the validation layer fails the test.
pub fn options() -> Options {
    // Debian 12's layer does not know the two formats of Vulkan 1.4.
    let allowed_messages = vec!["(1000470000) does not fall within", "(1000470001) does not fall within"];
    Options { validation: true, allowed_messages, ..Options::default() }
}

pub fn gpu() -> Gpu {
    open(&options())
}

/// A device opened with the usual options, as changed by `edit`.
pub fn gpu_with(edit: impl FnOnce(&mut Options)) -> Gpu {
    let mut options = options();
    edit(&mut options);
    open(&options)
}

/// A device with the usual options, and with these extensions and their features.
pub fn gpu_having(extensions: &[(vk::Extension, vk::StructureType)]) -> Gpu {
    gpu_with(|options| {
        options.extensions.extend(extensions.iter().map(|(extension, _)| extension.name));
        options.feature_structures.extend(extensions.iter().map(|&(_, features)| features));
    })
}

/// A device with these extensions and feature structures. They are newer than Debian 12's validation layer, so
/// it is left out.
pub fn newer_gpu(extensions: &[vk::Extension], features: &[vk::StructureType]) -> Gpu {
    open(&Options { feature_structures: features.into(), ..Options::default() }.with_extensions(extensions))
}

/// A device with VK_KHR_maintenance5 and VK_KHR_maintenance6.
pub fn maintained_gpu() -> Gpu {
    use vk::StructureType as Type;
    newer_gpu(
        &[vk::KHR_MAINTENANCE5_EXTENSION, vk::KHR_MAINTENANCE6_EXTENSION, vk::KHR_PUSH_DESCRIPTOR_EXTENSION],
        &[Type::PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, Type::PHYSICAL_DEVICE_MAINTENANCE_6_FEATURES],
    )
}

/// A device opened with exactly these options. `Options::default()` has no validation.
pub fn open(options: &Options) -> Gpu {
    Gpu::open(driver(), options).expect("opening the device")
}

/// Runs a compute shader with `bindings` as set 0, and waits for it.
pub fn dispatch<'a>(gpu: &Gpu, shader: impl Into<Shader<'a>>, bindings: &[Binding], groups: [u32; 3]) {
    let set = gpu.descriptor_set(bindings);
    let pipeline = gpu.compute_pipeline(shader, &[&set]);
    gpu.run(|commands| {
        commands.bind(&pipeline, &[&set]);
        commands.dispatch(groups);
    });
}

/// Clears a new image to zero, then runs a fragment shader over it with `bindings` as set 0.
pub fn draw_full_screen<'a>(
    gpu: &Gpu,
    shader: impl Into<Shader<'a>>,
    bindings: &[Binding],
    target: ImageInfo,
) -> Image {
    let image = gpu.image(target);
    let set = (!bindings.is_empty()).then(|| gpu.descriptor_set(bindings));
    let sets: Vec<_> = set.iter().collect();
    let (vertex, fragment): (_, Shader) = (vertex_shader(FULL_SCREEN_TRIANGLE), shader.into());
    let mut state = GraphicsState::new(&vertex, fragment, &[target.format]).with_sets(&sets);
    state.multisample.rasterization_samples = target.samples;
    let pipeline = gpu.graphics_pipeline(&state);
    gpu.run(|commands| {
        commands.render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || {
            commands.bind(&pipeline, &sets);
            commands.draw(0..3, 0..1);
        });
    });
    image
}
