//! Turns shader source into SPIR-V with the Khronos tools, keeping the results between runs.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::process::Command;

use vulkanalia::vk::ShaderStageFlags as Stage;

use crate::files;

pub fn vertex_shader(source: &str) -> Vec<u32> {
    shader_for(Stage::VERTEX, source)
}

pub fn fragment_shader(source: &str) -> Vec<u32> {
    shader_for(Stage::FRAGMENT, source)
}

pub fn compute_shader(source: &str) -> Vec<u32> {
    shader_for(Stage::COMPUTE, source)
}

pub fn shader_for(stage: Stage, source: &str) -> Vec<u32> {
    let name = ["vert", "tesc", "tese", "geom", "frag", "comp"][stage.bits().trailing_zeros() as usize];
    glsl(source, &["-S", name, "--target-env", "vulkan1.1"])
}

/// Compiles GLSL with these arguments to glslangValidator. `#version 460` is implied.
pub fn glsl(source: &str, arguments: &[&str]) -> Vec<u32> {
    let version = if source.contains("#version") { "" } else { "#version 460\n" };
    translate("glslangValidator", arguments, &format!("{version}{source}"))
}

/// Assembles SPIR-V text for a target such as `vulkan1.1` or `spv1.6`.
pub fn assemble(source: &str, target: &str) -> Vec<u32> {
    translate("spirv-as", &["--target-env", target], source)
}

fn translate(tool: &str, arguments: &[&str], source: &str) -> Vec<u32> {
    let mut hasher = DefaultHasher::new();
    (tool, arguments, source).hash(&mut hasher);
    let path = files::directory("shaders").join(format!("{:016x}.spv", hasher.finish()));
    if !path.exists() {
        let (input, draft) = (files::draft_of(&path.with_extension("txt")), files::draft_of(&path));
        fs::write(&input, source).unwrap();
        let output = Command::new(tool).args(arguments).arg(&input).arg("-o").arg(&draft).output();
        let output = output.unwrap_or_else(|error| panic!("cannot run {tool}: {error}"));
        fs::remove_file(&input).unwrap();
        let complaints = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "{tool} refused the shader:\n{complaints}\n{}", numbered(source));
        fs::rename(&draft, &path).unwrap();
    }
    fs::read(&path).unwrap().as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
}

fn numbered(source: &str) -> String {
    source.lines().zip(1..).map(|(line, number)| format!("{number:4} {line}\n")).collect()
}
