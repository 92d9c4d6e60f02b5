//! Why replay can end early, and the line that says so.

use std::time::Duration;

use tickpipe_rasterizer as rasterizer;

use crate::command::{Command, Setting};
use crate::error::Error;
use crate::vk;

pub(super) enum Failure {
    Renderer(rasterizer::Error),
    /// The watchdog's time ran out, but no shader had to be stopped.
    TooSlow,
    Other(Error),
}

impl From<rasterizer::Error> for Failure {
    fn from(error: rasterizer::Error) -> Self {
        Self::Renderer(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl Failure {
    pub(super) fn explain(self, recording: &[Command], limit: Duration) -> Error {
        let too_slow = |what: String| {
            format!("{what} was still running after {limit:?} (TICKPIPE_SHADER_TIMEOUT sets this limit)")
        };
        let cause = match self {
            Self::Renderer(rasterizer::Error::Aborted { label }) => {
                too_slow(name_pipeline(recording, label).unwrap_or("a pipeline".into()))
            }
            Self::TooSlow => too_slow("a command".into()),
            Self::Renderer(error) => error.to_string(),
            Self::Other(error) => error.to_string(),
        };
        Error::new(vk::Result::ERROR_DEVICE_LOST, format!("the device is lost: {cause}"))
    }
}

fn name_pipeline(commands: &[Command], label: u64) -> Option<String> {
    commands.iter().find_map(|command| match command {
        Command::Set(Setting::Pipeline(pipeline)) if pipeline.label == label => Some(pipeline.to_string()),
        Command::Set(Setting::Shader(stage, Some(shader))) if shader.label == label => match *stage {
            vk::ShaderStageFlags::COMPUTE => Some(shader.to_string()),
            _ => Some(format!("a draw with {shader}")),
        },
        Command::Execute(secondary) => name_pipeline(secondary, label),
        _ => None,
    })
}
