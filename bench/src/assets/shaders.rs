//! Turns the sources in `shaders/` into SPIR-V: GLSL through glslang, WGSL through naga.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, anyhow, ensure};
use naga::back::spv;
use naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use naga::valid::{Capabilities, ValidationFlags, Validator};

/// The value of `SALT` in GLSL: as good as 1, and easy to find among the words of a module.
const SALT: f32 = 1.000_123;

/// Compiles a GLSL file of `shaders/`, whose extension gives its stage.
macro_rules! glsl {
    ($file:literal) => {
        $crate::assets::shaders::compile_glsl(
            $file,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $file)),
        )
    };
}
pub(crate) use glsl;

/// The files that others include, each before those that it includes itself.
const INCLUDES: [(&str, &str); 4] = [
    ("graph.glsl", include_str!("../../shaders/graph.glsl")),
    ("mesh_inputs.glsl", include_str!("../../shaders/mesh_inputs.glsl")),
    ("lighting.glsl", include_str!("../../shaders/lighting.glsl")),
    ("world.glsl", include_str!("../../shaders/world.glsl")),
];

/// Results are kept between runs, since starting glslang takes longer than a quick measurement.
pub(crate) fn compile_glsl(file_name: &str, source: &str) -> Result<Vec<u32>> {
    let mut source = format!("#version 460\n#define SALT {SALT}\n{source}");
    for (name, text) in INCLUDES {
        source = source.replace(&format!("#include \"{name}\""), text);
    }
    let mut hasher = DefaultHasher::new();
    source.hash(&mut hasher);
    let directory = cache_directory()?;
    let kept = directory.join(format!("{file_name}.{:016x}.spv", hasher.finish()));
    if !kept.exists() {
        let drafts = tempfile::tempdir_in(&directory)?;
        fs::write(drafts.path().join(file_name), source)?;
        let output = Command::new("glslangValidator")
            .args(["--target-env", "vulkan1.1", file_name, "-o", "draft.spv"])
            .current_dir(&drafts)
            .output()
            .context("cannot run glslangValidator (Debian: glslang-tools)")?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        fs::rename(drafts.path().join("draft.spv"), &kept)?;
    }
    Ok(fs::read(kept)?.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect())
}

fn cache_directory() -> Result<PathBuf> {
    let caches = env::var_os("XDG_CACHE_HOME").map(PathBuf::from);
    let caches = caches.or_else(|| Some(env::home_dir()?.join(".cache"))).unwrap_or_else(env::temp_dir);
    let directory = caches.join("tickpipe-bench");
    fs::create_dir_all(&directory).with_context(|| format!("cannot create {}", directory.display()))?;
    Ok(directory)
}

/// The module with the last bits of its `SALT` changed: it draws the same, but no cache has seen it.
pub(crate) fn salted(code: &[u32], variant: u32) -> Vec<u32> {
    let mut code = code.to_vec();
    let salt = code.iter_mut().find(|word| **word == SALT.to_bits()).expect("the shader uses SALT");
    *salt += variant;
    code
}

/// Translates WGSL as wgpu does for a device with no robustness features: with clamped indices,
/// bounded loops, guarded divisions and zeroed workgroup memory.
pub(crate) fn compile_wgsl(source: &str) -> Result<Vec<u32>> {
    let module =
        naga::front::wgsl::parse_str(source).map_err(|error| anyhow!(error.emit_to_string(source)))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module)?;
    let options = spv::Options {
        lang_version: (1, 3),
        flags: spv::WriterFlags::empty(),
        bounds_check_policies: BoundsCheckPolicies {
            index: BoundsCheckPolicy::Restrict,
            buffer: BoundsCheckPolicy::Restrict,
            image_load: BoundsCheckPolicy::Restrict,
            binding_array: BoundsCheckPolicy::Unchecked,
        },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::Native,
        force_loop_bounding: true,
        ..spv::Options::default()
    };
    Ok(spv::write_vec(&module, &info, &options, None)?)
}
