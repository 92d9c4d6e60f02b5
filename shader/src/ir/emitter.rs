//! Appends instructions to a function, simplifying each on the way in. The builder and the passes both
//! write through it, so whatever one of them exposes is folded at once.

use rustc_hash::FxHashMap;

use super::expressions::Expressions;
use super::*;

pub(crate) struct Emitter {
    pub(crate) function: Function,
    words: FxHashMap<u32, Value>,
    other_constants: FxHashMap<(Op, Type), Value>,
    vectors: FxHashMap<LaneWords, VectorId>,
    expressions: Option<Expressions>,
}

impl Emitter {
    /// Goes on writing `function`.
    pub(crate) fn new(function: Function) -> Self {
        let vectors =
            function.vectors.iter().enumerate().map(|(index, &lanes)| (lanes, VectorId::new(index)));
        let (mut words, mut other_constants) = (FxHashMap::default(), FxHashMap::default());
        for (index, instruction) in function.instructions.iter().enumerate() {
            match (instruction.op, instruction.ty) {
                (Op::Constant(bits), Type::Word) => _ = words.entry(bits).or_insert(Value::new(index)),
                (op, ty) if op.is_constant() => {
                    _ = other_constants.entry((op, ty)).or_insert(Value::new(index))
                }
                _ => {}
            }
        }
        Self { words, other_constants, vectors: vectors.collect(), expressions: None, function }
    }

    /// From now on, a pure instruction that is already in scope is not emitted again.
    pub(crate) fn share_expressions(&mut self, expected: usize) {
        self.expressions = Some(Expressions::new(expected));
    }

    /// Emits an instruction, or finds something simpler that has the same value.
    pub(crate) fn emit(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        if let Some(simpler) = self.simplify(op, ty, operands) {
            return simpler;
        }
        // A vote depends on the active lanes too, which its operands do not show.
        if let Some(expressions) = &mut self.expressions
            && op.is_pure()
            && !op.is_vote()
            && let Some(earlier) = expressions.find_or_note(&self.function, op, operands)
        {
            return earlier;
        }
        self.append(op, ty, operands)
    }

    /// Emits an instruction as it is.
    #[inline]
    fn append(&mut self, op: Op, ty: Type, operands: &[Value]) -> Value {
        if let Some(expressions) = &mut self.expressions {
            expressions.pass(op);
        }
        let value = self.function.define(op, ty, operands);
        self.function.body.push(value);
        value
    }

    /// Emits an instruction that yields nothing.
    pub(crate) fn statement(&mut self, op: Op, operands: &[Value]) {
        self.append(op, Type::Nothing, operands);
    }

    /// The one value of an operation for which [`Op::is_constant`] holds.
    pub(crate) fn intern(&mut self, op: Op, ty: Type) -> Value {
        match (op, ty) {
            (Op::Constant(bits), Type::Word) => self.word(bits),
            _ => *self.other_constants.entry((op, ty)).or_insert_with(|| self.function.define(op, ty, &[])),
        }
    }

    pub(crate) fn word(&mut self, bits: u32) -> Value {
        *self.words.entry(bits).or_insert_with(|| self.function.define(Op::Constant(bits), Type::Word, &[]))
    }

    pub(crate) fn bool(&mut self, truth: bool) -> Value {
        self.intern(Op::Constant(if truth { TRUE } else { 0 }), Type::Bool)
    }

    /// The constant that has `bits(lane)` in each lane.
    pub(crate) fn per_lane(&mut self, ty: Type, mut bits: impl FnMut(usize) -> u32) -> Value {
        let count = self.function.lanes.count() as usize;
        let lanes: LaneWords = std::array::from_fn(|lane| if lane < count { bits(lane) } else { 0 });
        if lanes[..count].iter().all(|&lane| lane == lanes[0]) {
            return self.intern(Op::Constant(lanes[0]), ty);
        }
        let vectors = &mut self.function.vectors;
        let vector = *self.vectors.entry(lanes).or_insert_with(|| {
            vectors.push(lanes);
            VectorId::new(vectors.len() - 1)
        });
        self.intern(Op::Vector(vector), ty)
    }

    pub(crate) fn table(&mut self, words: &[u32]) -> Value {
        match self.function.tables.iter().rposition(|table| **table == *words) {
            Some(index) => self.intern(Op::Table(TableId::new(index)), Type::Pointer),
            None => self.new_table(words),
        }
    }

    pub(crate) fn new_table(&mut self, words: &[u32]) -> Value {
        self.function.tables.push(words.into());
        self.intern(Op::Table(TableId::new(self.function.tables.len() - 1)), Type::Pointer)
    }

    pub(crate) fn unary(&mut self, op: Unary, a: Value) -> Value {
        self.emit(Op::Unary(op), Type::Word, &[a])
    }

    pub(crate) fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.emit(Op::Binary(op), self.function[a].ty, &[a, b])
    }

    pub(crate) fn with_constant(&mut self, op: Binary, a: Value, bits: u32) -> Value {
        let b = self.intern(Op::Constant(bits), self.function[a].ty);
        self.binary(op, a, b)
    }

    pub(crate) fn not(&mut self, a: Value) -> Value {
        self.with_constant(Binary::Xor, a, TRUE)
    }

    pub(crate) fn compare(&mut self, comparison: Comparison, a: Value, b: Value) -> Value {
        self.emit(Op::Compare(comparison), Type::Bool, &[a, b])
    }

    pub(crate) fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.emit(Op::Select, self.function[if_true].ty, &[condition, if_true, if_false])
    }

    pub(crate) fn offset(&mut self, pointer: Value, bytes: Value) -> Value {
        self.emit(Op::Offset, Type::Pointer, &[pointer, bytes])
    }

    pub(crate) fn label(&mut self) -> Label {
        self.function.label_count += 1;
        Label::new(self.function.label_count - 1)
    }

    pub(crate) fn variable(&mut self, ty: Type) -> VariableId {
        self.function.variables.push(ty);
        VariableId::new(self.function.variables.len() - 1)
    }

    pub(crate) fn get(&mut self, variable: VariableId) -> Value {
        self.append(Op::Get(variable), self.function.variables[variable.index()], &[])
    }

    pub(crate) fn set(&mut self, variable: VariableId, value: Value) {
        self.statement(Op::Set(variable), &[value]);
    }

    /// Emits `if condition { then }`.
    pub(crate) fn when(&mut self, condition: Value, then: impl FnOnce(&mut Self)) {
        self.statement(Op::If, &[condition]);
        then(self);
        self.statement(Op::End, &[]);
    }

    pub(crate) fn vote(&mut self, op: Op, condition: Value) -> Value {
        self.emit(op, Type::Bool, &[condition])
    }

    /// Emits a load, and gives its words.
    pub(crate) fn load(&mut self, load: Load, operands: [Value; 4]) -> Operands {
        if load.words == 1 {
            return Operands::new(&[self.emit(Op::Load(load), Type::Word, &operands)]);
        }
        let loaded = self.emit(Op::Load(load), Type::Words, &operands);
        let mut words = Operands::default();
        for index in 0..load.words {
            words.push(self.emit(Op::Extract(index), Type::Word, &[loaded]));
        }
        words
    }
}
