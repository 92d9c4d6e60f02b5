//! The execution modes of tessellation and geometry shaders.

use spirv::ExecutionMode;

use super::Stage;
use crate::spirv::error::{Result, refuse, require};
use crate::spirv::instruction::Instruction;
use crate::spirv::limits::{MAX_GEOMETRY_INVOCATIONS, MAX_GEOMETRY_VERTICES, MAX_PATCH_VERTICES};

/// The shape that the tessellator cuts up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Domain {
    Triangle,
    Quad,
    Isolines,
}

/// How the tessellator divides an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Spacing {
    Equal,
    FractionalEven,
    FractionalOdd,
}

/// What a geometry shader's vertices form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Strips {
    #[default]
    Points,
    Lines,
    Triangles,
}

/// Either tessellation shader may give a mode and leave the rest to the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Modes {
    pub domain: Option<Domain>,
    pub spacing: Option<Spacing>,
    pub is_clockwise: Option<bool>,
    pub makes_points: bool,
    /// The vertices of an output patch, or the most that a geometry shader emits.
    pub output_vertices: Option<u32>,
    /// How often a geometry shader runs for each primitive.
    pub invocations: Option<u32>,
    pub strips: Strips,
}

impl Modes {
    pub(in crate::spirv) fn read(
        &mut self,
        mode: ExecutionMode,
        instruction: &Instruction,
        stage: Stage,
    ) -> Result<()> {
        use ExecutionMode::*;
        let count = |most: u32| {
            let count = instruction.word(2)?;
            require!(count <= most, "{mode:?} {count} is past the limit of {most}");
            Ok(Some(count))
        };
        match mode {
            Triangles => self.domain = Some(Domain::Triangle),
            Quads => self.domain = Some(Domain::Quad),
            Isolines => self.domain = Some(Domain::Isolines),
            SpacingEqual => self.spacing = Some(Spacing::Equal),
            SpacingFractionalEven => self.spacing = Some(Spacing::FractionalEven),
            SpacingFractionalOdd => self.spacing = Some(Spacing::FractionalOdd),
            VertexOrderCw | VertexOrderCcw => self.is_clockwise = Some(mode == VertexOrderCw),
            PointMode => self.makes_points = true,
            OutputVertices if stage == Stage::Geometry => {
                self.output_vertices = count(MAX_GEOMETRY_VERTICES)?
            }
            OutputVertices => self.output_vertices = count(MAX_PATCH_VERTICES)?,
            Invocations => self.invocations = count(MAX_GEOMETRY_INVOCATIONS)?,
            OutputPoints => self.strips = Strips::Points,
            OutputLineStrip => self.strips = Strips::Lines,
            OutputTriangleStrip => self.strips = Strips::Triangles,
            // The topology says the same.
            InputPoints | InputLines | InputLinesAdjacency | InputTrianglesAdjacency => {}
            _ => refuse!("the execution mode {mode:?} is not supported"),
        }
        Ok(())
    }

    /// These modes, and the other tessellation shader's where these are silent.
    pub fn or(self, other: Self) -> Self {
        Self {
            domain: self.domain.or(other.domain),
            spacing: self.spacing.or(other.spacing),
            is_clockwise: self.is_clockwise.or(other.is_clockwise),
            makes_points: self.makes_points || other.makes_points,
            output_vertices: self.output_vertices.or(other.output_vertices),
            ..self
        }
    }
}
