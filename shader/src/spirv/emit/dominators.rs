//! The dominator tree of the code emitted so far.
//!
//! A value may be used only where its definition dominates. The passes and the register allocator rely on that, so
//! the front end checks it rather than trusting the module.

/// One emitted copy of a block. A block that is inlined twice has two.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Point(u32);

#[derive(Clone, Copy, Default)]
struct Node {
    depth: u32,
    parent: Point,
    /// A higher ancestor, chosen as in a skew-binary list so that any climb takes logarithmic time.
    jump: Point,
}

pub(super) struct Dominators {
    nodes: Vec<Node>,
}

impl Dominators {
    /// The root is `Point::default()`.
    pub(super) fn new() -> Self {
        Self { nodes: vec![Node::default()] }
    }

    fn node(&self, point: Point) -> Node {
        self.nodes[point.0 as usize]
    }

    pub(super) fn add_child(&mut self, parent: Point) -> Point {
        let above = self.node(parent);
        let first = self.node(above.jump);
        let spans_match = above.depth - first.depth == first.depth - self.node(first.jump).depth;
        let jump = if spans_match { first.jump } else { parent };
        self.nodes.push(Node { depth: above.depth + 1, parent, jump });
        Point(self.nodes.len() as u32 - 1)
    }

    fn ancestor_at(&self, mut point: Point, depth: u32) -> Point {
        while self.node(point).depth > depth {
            let Node { parent, jump, .. } = self.node(point);
            point = if self.node(jump).depth >= depth { jump } else { parent };
        }
        point
    }

    pub(super) fn dominates(&self, upper: Point, lower: Point) -> bool {
        upper == lower || self.ancestor_at(lower, self.node(upper).depth) == upper
    }

    /// The lowest point that dominates both.
    pub(super) fn common(&self, a: Point, b: Point) -> Point {
        let depth = self.node(a).depth.min(self.node(b).depth);
        let (mut a, mut b) = (self.ancestor_at(a, depth), self.ancestor_at(b, depth));
        while a != b {
            let (left, right) = (self.node(a), self.node(b));
            (a, b) =
                if left.jump == right.jump { (left.parent, right.parent) } else { (left.jump, right.jump) };
        }
        a
    }
}
