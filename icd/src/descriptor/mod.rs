//! Descriptors: layouts, pools, sets, and the ways of writing to a set.

pub(crate) mod layout;
pub(crate) mod set;
pub(crate) mod template;
pub(crate) mod update;

pub(crate) use layout::{DescriptorSetLayout, PipelineLayout};
pub(crate) use set::DescriptorSet;
pub(crate) use template::UpdateTemplate;
