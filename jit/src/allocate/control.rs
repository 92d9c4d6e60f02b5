//! Branches and joins.

use tickpipe_shader::ir::Label;

use super::registers::RegisterFile;
use super::{Allocator, Emit};
use crate::assembler::{Section, Target};
use crate::machine::{Condition, Kind};

/// An `if`, block or loop that is being emitted.
pub(super) struct Construct {
    shape: Shape,
    /// The position of its `end`, and the code after that.
    end: usize,
    after: Target,
    /// The section of the code around it.
    section: Section,
    /// The registers at its start. For a loop, at the start of every iteration.
    entry: RegisterFile,
    /// The registers after its end, once a path has got there.
    joined: Option<RegisterFile>,
}

pub(super) enum Shape {
    /// The first arm of an `if`. The second begins at this target.
    Then(Target),
    /// The second arm, which begins at this target. The first arm's jump over it is at this position.
    Else(Target, Option<usize>),
    /// An `if` that only sets phis and exits, on this condition.
    ConditionalExit(Condition),
    Block,
    /// A loop, which begins at this target.
    Loop(Target),
}

impl<M: Emit> Allocator<'_, M> {
    fn closer(&self, position: usize) -> usize {
        self.liveness.closers[position] as usize
    }

    fn kind_at(&self, position: usize) -> Kind<M> {
        self.program.insts[position].kind
    }

    pub(super) fn push(&mut self, shape: Shape, label: Option<Label>) {
        let closer = self.closer(self.position);
        let end = if self.kind_at(closer) == Kind::Else { self.closer(closer) } else { closer };
        if let Some(label) = label {
            self.depths[label.index()] = self.open.len();
        }
        let (after, section) = (self.asm.target(), self.asm.section());
        self.open.push(Construct { shape, end, after, section, entry: self.file.clone(), joined: None });
    }

    pub(super) fn open_block(&mut self, label: Label) {
        self.push(Shape::Block, Some(label));
    }

    pub(super) fn open_if(&mut self, condition: Condition) {
        let closer = self.closer(self.position);
        let only_exits = self.kind_at(closer) == Kind::End
            && matches!(self.kind_at(closer - 1), Kind::Exit(_))
            && (self.position + 1..closer - 1).all(|at| self.kind_at(at) == Kind::Set);
        if only_exits && self.asm.section() == Section::Hot {
            return self.push(Shape::ConditionalExit(condition), None);
        }
        let otherwise = self.asm.target();
        self.push(Shape::Then(otherwise), None);
        if self.begins_cold_arm() {
            let then = self.asm.target();
            M::jump_if(&mut self.asm, condition, then);
            self.asm.switch_to(Section::Cold);
            self.asm.bind(then);
        } else {
            M::jump_if(&mut self.asm, condition.opposite(), otherwise);
        }
    }

    fn begins_cold_arm(&self) -> bool {
        self.asm.section() == Section::Hot
            && self.program.insts.get(self.position + 1).is_some_and(|next| next.kind == Kind::Cold)
    }

    pub(super) fn begin_else(&mut self) {
        let depth = self.open.len() - 1;
        let Shape::Then(otherwise) = self.open[depth].shape else {
            unreachable!("an `else` follows a first arm")
        };
        let (home, after) = (self.open[depth].section, self.open[depth].after);
        let is_else_cold = self.kind_at(self.position) == Kind::Else && self.begins_cold_arm();
        let mut jump = None;
        if self.is_reachable {
            self.arrive(depth);
            if !is_else_cold {
                jump = (self.asm.section() == home).then_some(self.asm.position());
                M::jump(&mut self.asm, after);
            }
        }
        self.asm.switch_to(if is_else_cold { Section::Cold } else { home });
        self.asm.bind(otherwise);
        self.open[depth].shape = Shape::Else(otherwise, jump);
        self.restore(self.open[depth].entry.clone());
        self.is_reachable = true;
    }

    pub(super) fn exit(&mut self, label: Label) {
        let depth = self.depths[label.index()];
        let after = self.open[depth].after;
        self.is_reachable = false;
        let Some(&Construct { shape: Shape::ConditionalExit(condition), .. }) = self.open.last() else {
            self.arrive(depth);
            return M::jump(&mut self.asm, after);
        };
        // Any moves go out of line, so that staying costs one branch that is not taken.
        self.asm.switch_to(Section::Cold);
        let (detour, start) = (self.asm.target(), self.asm.position());
        self.asm.bind(detour);
        self.arrive(depth);
        let needs_detour = self.asm.position() > start;
        if needs_detour {
            M::jump(&mut self.asm, after);
        }
        self.asm.switch_to(Section::Hot);
        M::jump_if(&mut self.asm, condition, if needs_detour { detour } else { after });
    }

    /// Ends a path to the end of the construct at `depth`.
    fn arrive(&mut self, depth: usize) {
        let joined = self.open[depth].joined.take().unwrap_or_else(|| self.plan_join(&self.open[depth]));
        joined.contents().for_each(|(register, reg)| {
            if self.register_of(reg).is_none() {
                self.whereabouts[reg.index()].register = Some(register);
            }
        });
        self.conform(&joined, self.open[depth].end + 1);
        self.open[depth].joined = Some(joined);
    }

    /// The registers at a join, as the first path to it would like them.
    fn plan_join(&self, construct: &Construct) -> RegisterFile {
        // A cold arm adapts to the others.
        let mut joined =
            if self.asm.section() != construct.section && self.liveness.is_cold[self.position - 1] {
                construct.entry.clone()
            } else {
                self.file.clone()
            };
        // The other paths should not have to load what this one happened to.
        let stored = joined.stored;
        joined.retain(|register, reg| {
            self.liveness.lives[reg.index()].end as usize > construct.end
                && (stored & register.bit() == 0 || construct.entry.holds(register, reg))
        });
        let mut homeless = Vec::new();
        for &(phi, value) in &self.sets {
            match self.register_of(value).filter(|register| joined.occupied & register.bit() == 0) {
                Some(register) => joined.put(register, phi),
                None => homeless.push(phi),
            }
        }
        for phi in homeless {
            self.choose(phi, !joined.occupied).into_iter().for_each(|register| joined.put(register, phi));
        }
        joined
    }

    pub(super) fn close(&mut self) {
        let depth = self.open.len() - 1;
        if matches!(self.open[depth].shape, Shape::Then(_)) {
            self.begin_else();
        }
        match self.open[depth].shape {
            Shape::ConditionalExit(_) => self.open[depth].joined = Some(self.open[depth].entry.clone()),
            Shape::Loop(start) => {
                if self.is_reachable {
                    self.conform(&self.open[depth].entry.clone(), self.position);
                    M::jump(&mut self.asm, start);
                }
                self.loops.pop();
            }
            _ if self.is_reachable => self.arrive(depth),
            _ => {}
        }
        let construct = self.open.pop().expect("constructs nest");
        if self.asm.section() != construct.section {
            M::jump(&mut self.asm, construct.after);
            self.asm.switch_to(construct.section);
        } else if let Shape::Else(otherwise, Some(jump)) = construct.shape
            && self.asm.drop_jump(jump, construct.after)
        {
            self.asm.bind(otherwise);
        }
        self.asm.bind(construct.after);
        self.is_reachable = construct.joined.is_some();
        self.restore(construct.joined.unwrap_or_default());
    }
}
