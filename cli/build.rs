//! Compiles the demo's shaders from WGSL to SPIR-V, so that building needs no tool but cargo.

use std::error::Error;
use std::path::Path;
use std::{env, fs};

use naga::valid::{Capabilities, ValidationFlags, Validator};

const SOURCE: &str = "src/demo/scene.wgsl";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={SOURCE}");
    let source = fs::read_to_string(SOURCE)?;
    let module = naga::front::wgsl::parse_str(&source).map_err(|error| error.emit_to_string(&source))?;
    let info = Validator::new(ValidationFlags::all(), Capabilities::IMMEDIATES).validate(&module)?;
    let words = naga::back::spv::write_vec(&module, &info, &naga::back::spv::Options::default(), None)?;
    fs::write(Path::new(&env::var("OUT_DIR")?).join("scene.rs"), format!("{words:?}"))?;
    Ok(())
}
