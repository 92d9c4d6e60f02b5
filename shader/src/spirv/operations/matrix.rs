//! Linear algebra.

use spirv::Op;

use super::{Declarations, Numbers, Operands, Words, bits, numbers};
use crate::builder::Float;
use crate::spirv::error::{Result, require};
use crate::spirv::instruction::{Id, Instruction};

/// At least one row and one column, stored column by column.
#[derive(Clone)]
pub(super) struct Matrix<F> {
    elements: Numbers<F>,
    rows: usize,
}

pub(super) fn evaluate<'b, F: Float<'b>>(
    declarations: &dyn Declarations,
    operands: &impl Operands<'b>,
    instruction: &Instruction,
) -> Result<Words<'b>> {
    let may_fuse = declarations.shortcuts(instruction)?.may_fuse;
    let operand = |index| Matrix::<F>::read(declarations, operands, instruction.id(index)?);
    let result = match instruction.op {
        Op::Transpose => operand(2)?.transposed(),
        Op::Dot | Op::VectorTimesMatrix => operand(2)?.transposed().times(&operand(3)?, may_fuse)?,
        Op::OuterProduct => operand(2)?.times(&operand(3)?.transposed(), may_fuse)?,
        _ => operand(2)?.times(&operand(3)?, may_fuse)?,
    };
    Ok(bits(result.elements))
}

/// The sum of the products of at least one pair.
pub(super) fn sum_of_products<'b, F: Float<'b>>(
    mut pairs: impl Iterator<Item = (F, F)>,
    may_fuse: bool,
) -> F {
    let (x, y) = pairs.next().expect("vectors are not empty");
    pairs.fold(x * y, |sum, (x, y)| if may_fuse { x.mul_add(y, sum) } else { sum + x * y })
}

impl<'b, F: Float<'b>> Matrix<F> {
    /// A vector is one column.
    pub(super) fn read(
        declarations: &dyn Declarations,
        operands: &impl Operands<'b>,
        id: Id,
    ) -> Result<Self> {
        if let Some(rows) = declarations.rows_of(operands.type_of(id)?)? {
            return Ok(Self { elements: numbers(&operands.words(id)?), rows });
        }
        let elements: Numbers<F> = numbers(&operands.vector(id)?);
        Ok(Self { rows: elements.len(), elements })
    }

    fn from_fn(columns: usize, rows: usize, element: impl Fn(usize, usize) -> F) -> Self {
        Self {
            elements: (0..columns * rows).map(|index| element(index / rows, index % rows)).collect(),
            rows,
        }
    }

    fn columns(&self) -> usize {
        self.elements.len() / self.rows
    }

    fn at(&self, column: usize, row: usize) -> F {
        self.elements[column * self.rows + row]
    }

    fn transposed(&self) -> Self {
        Self::from_fn(self.rows, self.columns(), |column, row| self.at(row, column))
    }

    fn times(&self, right: &Self, may_fuse: bool) -> Result<Self> {
        require!(self.columns() == right.rows, "the operands' sizes do not match");
        Ok(Self::from_fn(right.columns(), self.rows, |column, row| {
            sum_of_products(
                (0..right.rows).map(|inner| (self.at(inner, row), right.at(column, inner))),
                may_fuse,
            )
        }))
    }

    pub(super) fn square(self) -> Result<Self> {
        require!(self.rows == self.columns() && self.rows > 1, "the matrix is not square");
        Ok(self)
    }

    /// By expansion along the first column. Minors that repeat are merged by the passes.
    pub(super) fn determinant(&self) -> F {
        match self.rows {
            1 => self.at(0, 0),
            rows => sum_of_products((0..rows).map(|row| (self.at(0, row), self.cofactor(0, row))), true),
        }
    }

    fn cofactor(&self, column: usize, row: usize) -> F {
        let skip = |index: usize, gap: usize| index + usize::from(index >= gap);
        let minor =
            Self::from_fn(self.rows - 1, self.rows - 1, |c, r| self.at(skip(c, column), skip(r, row)));
        if (column + row).is_multiple_of(2) { minor.determinant() } else { -minor.determinant() }
    }

    pub(super) fn inverse(&self) -> Words<'b> {
        let scale = self.at(0, 0).like(1.0) / self.determinant();
        bits(Self::from_fn(self.rows, self.rows, |column, row| self.cofactor(row, column) * scale).elements)
    }
}
