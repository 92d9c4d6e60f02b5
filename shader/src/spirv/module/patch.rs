//! The outputs of a tessellation control shader.

use spirv::StorageClass;

use super::Module;
use crate::spirv::PatchLayout;
use crate::spirv::error::Result;
use crate::spirv::operations::Declarations;

impl Module {
    pub(super) fn lay_out_patch(&self) -> Result<PatchLayout> {
        let mut layout = PatchLayout::default();
        for (index, global) in
            self.globals.iter().enumerate().filter(|(_, it)| it.class == StorageClass::Output)
        {
            // Each invocation has a vertex to write, even if the array was declared too short.
            let invocations = global.vertices.and(self.entry.modes.output_vertices).unwrap_or(0);
            let declared = self.ty(self.pointee(global.pointer_type)?)?.words;
            let wires = global.ports.iter().map(|port| port.wire()).zip(global.port_scalars.iter().copied());
            layout.add(
                index,
                declared.max(invocations * global.ports.len() as u32),
                global.vertices,
                wires,
            )?;
        }
        Ok(layout)
    }
}
