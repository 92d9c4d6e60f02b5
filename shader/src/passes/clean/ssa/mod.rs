//! Puts a function in SSA form, folding constants and branches as it goes.
//!
//! One walk keeps the current value of every variable, so a `get` costs nothing and a `set` is only noted.
//! Where paths join, a variable whose value differs between them gets a *phi*: a fresh variable that is
//! set at the end of each path and read once after the join. A value that is used outside the construct
//! that defines it is treated as a variable too, so afterwards no value is.

mod slots;

use rustc_hash::FxHashSet;
use slots::{Mark, Slot, Slots};

use crate::ir::{Function, Label, Op, Type, Value, VariableId};
use crate::passes::rewriter::Rewriter;

/// Phis have an input for every variable on every path, which can be the square of a function's length.
const MOST_PHI_INPUTS: usize = 2_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("its branches and loops carry more than {MOST_PHI_INPUTS} values between them")]
pub struct TooComplex;

pub(crate) fn run(function: &mut Function) -> Result<(), TooComplex> {
    let closers = function.closers();
    let mut rewriter = Rewriter::rebuilding(function);
    rewriter.e.function.variables.clear();
    let mut pass = Pass {
        slots: Slots::new(function, &closers),
        r: rewriter,
        closers,
        position: 0,
        is_reachable: true,
        open: Vec::new(),
        depths: vec![0; function.label_count],
        edits: Vec::new(),
        phi_inputs: 0,
    };
    while pass.position < function.body.len() && (pass.is_reachable || !pass.open.is_empty()) {
        pass.step(function.body[pass.position]);
        if pass.phi_inputs > MOST_PHI_INPUTS {
            return Err(TooComplex);
        }
    }
    *function = pass.finish();
    Ok(())
}

struct Pass<'a> {
    r: Rewriter<'a>,
    slots: Slots,
    closers: Vec<usize>,
    position: usize,
    is_reachable: bool,
    open: Vec<Construct>,
    /// Where each label's construct is in `open`.
    depths: Vec<usize>,
    /// Changes to the part of the new body that is already written, by position.
    edits: Vec<(usize, Edit)>,
    phi_inputs: usize,
}

enum Edit {
    InsertBefore(Value),
    Remove,
}

struct Construct {
    kind: Kind,
    /// The old positions of the current arm's closer, and of the `end`.
    closer: usize,
    end: usize,
    has_else: bool,
    /// The new instruction that opens it, and its position. Later values are defined inside it.
    opener: Value,
    start: usize,
    entry: Mark,
    scanned: Mark,
    /// The slots that have changed on some path to the end, and are used after it.
    changed: Vec<Slot>,
    is_changed: FxHashSet<Slot>,
    paths: Vec<Path>,
}

enum Kind {
    If,
    /// An `if` with a constant condition: only one arm is copied.
    Folded,
    Block,
    /// With the phis of its start.
    Loop(Vec<(Slot, VariableId)>),
}

/// One way to reach the end of a construct.
struct Path {
    /// Where in the new body its `set`s belong.
    position: usize,
    /// For as many of the changed slots as were known then.
    values: Vec<Option<Value>>,
    /// Whether no other construct lies between it and the end.
    is_direct: bool,
}

impl Pass<'_> {
    fn step(&mut self, old: Value) {
        let instruction = &self.r.old[old];
        match instruction.op {
            Op::Get(variable) => {
                let value = self.read(Slots::of_variable(variable));
                self.r.replace(old, value);
            }
            Op::Set(variable) => {
                let value = self.operand(instruction.operands[0]);
                self.slots.assign(Slots::of_variable(variable), value);
            }
            Op::If => self.open_if(instruction.operands[0]),
            Op::Else => self.begin_else(),
            Op::Block(label) => self.open_labelled(Kind::Block, instruction.op, label),
            Op::Loop(label) => self.open_loop(label),
            Op::End => self.close(),
            Op::Exit(label) => {
                self.add_path(self.depths[label.index()]);
                self.r.copy(old);
                self.is_reachable = false;
            }
            op => {
                let mut operands = instruction.operands;
                operands.iter_mut().for_each(|operand| *operand = self.operand(*operand));
                self.r.copy_as(old, op, &operands);
            }
        }
        if let Some(slot) = self.slots.of_escaping(old) {
            self.slots.assign(slot, self.r.value(old));
        }
        self.position = match self.open.last() {
            Some(construct) if !self.is_reachable => construct.closer,
            _ => self.position + 1,
        };
    }

    #[inline]
    fn operand(&mut self, old: Value) -> Value {
        match self.slots.of_escaping(old) {
            Some(slot) => self.read(slot),
            None => self.r.value(old),
        }
    }

    fn read(&mut self, slot: Slot) -> Value {
        self.or_zero(slot, self.slots.current(slot))
    }

    fn or_zero(&mut self, slot: Slot, value: Option<Value>) -> Value {
        value.unwrap_or_else(|| self.r.e.intern(Op::Constant(0), self.slots.ty(slot)))
    }

    /// Opens a construct, whose opening instruction is the next to be emitted.
    fn push(&mut self, kind: Kind) {
        let closer = self.closers[self.position];
        let has_else = self.r.old.op_at(closer) == Op::Else;
        self.open.push(Construct {
            kind,
            closer,
            end: if has_else { self.closers[closer] } else { closer },
            has_else,
            opener: Value::new(self.r.e.function.instructions.len()),
            start: self.r.e.function.body.len(),
            entry: self.slots.mark(),
            scanned: self.slots.mark(),
            changed: Vec::new(),
            is_changed: FxHashSet::default(),
            paths: Vec::new(),
        });
    }

    fn open_if(&mut self, condition: Value) {
        let condition = self.operand(condition);
        let Some(truth) = self.r.e.function.constant(condition) else {
            self.push(Kind::If);
            return self.r.e.statement(Op::If, &[condition]);
        };
        self.push(Kind::Folded);
        let construct = self.open.last_mut().expect("it was just opened");
        if truth == 0 {
            self.position = construct.closer.min(construct.end - 1);
            construct.closer = construct.end;
        }
        // What is left of the arm is no rarer than its surroundings.
        self.position += usize::from(self.r.old.op_at(self.position + 1) == Op::Cold);
    }

    fn begin_else(&mut self) {
        let depth = self.open.len() - 1;
        self.open[depth].closer = self.open[depth].end;
        if matches!(self.open[depth].kind, Kind::Folded) {
            self.position = self.open[depth].end - 1;
        } else {
            self.switch_arms(depth);
        }
    }

    fn switch_arms(&mut self, depth: usize) {
        self.add_path(depth);
        self.slots.roll_back(self.open[depth].entry);
        self.r.e.statement(Op::Else, &[]);
        self.is_reachable = true;
    }

    fn open_labelled(&mut self, kind: Kind, op: Op, label: Label) {
        self.depths[label.index()] = self.open.len();
        self.push(kind);
        self.r.e.statement(op, &[]);
    }

    fn open_loop(&mut self, label: Label) {
        let mut phis = Vec::new();
        for slot in self.slots.carried_by_loop(self.r.old, self.position..self.closers[self.position]) {
            let (phi, initial) = (self.r.e.variable(self.slots.ty(slot)), self.read(slot));
            self.r.e.set(phi, initial);
            phis.push((slot, phi));
        }
        self.phi_inputs += 2 * phis.len();
        self.open_labelled(Kind::Loop(phis.clone()), Op::Loop(label), label);
        for (slot, phi) in phis {
            self.slots.assign(slot, self.r.e.get(phi));
        }
    }

    /// Notes that the end of the construct at `depth` can be reached from here.
    fn add_path(&mut self, depth: usize) {
        if !self.is_reachable {
            return;
        }
        let is_direct = self.open[depth + 1..].iter().rev().all(|inner| matches!(inner.kind, Kind::Folded));
        let construct = &mut self.open[depth];
        let inputs_before = construct.paths.len() * construct.changed.len();
        for slot in self.slots.assigned_since(construct.scanned) {
            if self.slots.is_used_after(slot, construct.end) && construct.is_changed.insert(slot) {
                construct.changed.push(slot);
            }
        }
        construct.scanned = self.slots.mark();
        let values = construct.changed.iter().map(|&slot| self.slots.current(slot)).collect();
        construct.paths.push(Path { position: self.r.e.function.body.len(), values, is_direct });
        self.phi_inputs += construct.paths.len() * construct.changed.len() - inputs_before;
    }

    fn close(&mut self) {
        let depth = self.open.len() - 1;
        match &mut self.open[depth].kind {
            Kind::Folded => return drop(self.open.pop()),
            Kind::Loop(phis) => {
                for (slot, phi) in std::mem::take(phis) {
                    if self.is_reachable {
                        let value = self.read(slot);
                        self.r.e.set(phi, value);
                    }
                }
            }
            Kind::Block => self.add_path(depth),
            Kind::If => {
                if !self.open[depth].has_else {
                    self.switch_arms(depth);
                }
                self.add_path(depth);
            }
        }
        let construct = self.open.pop().expect("constructs nest");
        self.join(&construct);
    }

    /// Ends a construct, and gives each slot the value that it has after the end.
    fn join(&mut self, construct: &Construct) {
        self.slots.roll_back(construct.entry);
        self.is_reachable = !construct.paths.is_empty();
        let end = self.r.e.function.body.len();
        self.r.e.statement(Op::End, &[]);
        // A block that runs straight through is no block.
        let dissolves =
            matches!((&construct.kind, &construct.paths[..]), (Kind::Block, [path]) if path.is_direct);
        if dissolves {
            let last_positions = construct.paths[0].position..=end;
            self.edits
                .extend(last_positions.chain([construct.start]).map(|position| (position, Edit::Remove)));
        }
        for (index, &slot) in construct.changed.iter().enumerate() {
            let before = self.slots.current(slot);
            let on = |path: &Path| path.values.get(index).copied().unwrap_or(before);
            let first = on(&construct.paths[0]);
            let is_visible =
                |value: Value| value < construct.opener || self.r.e.function[value].op.is_constant();
            if construct.paths.iter().all(|path| on(path) == first)
                && (dissolves || first.is_none_or(is_visible))
            {
                first.into_iter().for_each(|value| self.slots.assign(slot, value));
                continue;
            }
            let phi = self.r.e.variable(self.slots.ty(slot));
            for path in &construct.paths {
                let value = self.or_zero(slot, on(path));
                let set = self.r.e.function.define(Op::Set(phi), Type::Nothing, &[value]);
                self.edits.push((path.position, Edit::InsertBefore(set)));
            }
            self.slots.assign(slot, self.r.e.get(phi));
        }
    }

    fn finish(mut self) -> Function {
        let mut function = self.r.finish();
        self.edits.sort_by_key(|&(position, _)| position);
        let mut body = Vec::with_capacity(function.body.len() + self.edits.len());
        let mut copied = 0;
        for (position, edit) in self.edits {
            body.extend_from_slice(&function.body[copied.min(position)..position]);
            copied = copied.max(position);
            match edit {
                Edit::InsertBefore(set) => body.push(set),
                Edit::Remove => copied = position + 1,
            }
        }
        body.extend_from_slice(&function.body[copied..]);
        function.body = body;
        function
    }
}
