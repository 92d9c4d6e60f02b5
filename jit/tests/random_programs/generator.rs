//! Writes a random but well-defined routine from a seed.

use tickpipe_shader::builder::{Array, Bool, Builder, Label, Lanes, U32, Variable};
use tickpipe_shader::ir::Function;

use crate::layout::{INPUT, OUTPUT, OUTPUT_VECTORS};

/// SplitMix64.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn next(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) as u32
    }

    pub(crate) fn below(&mut self, limit: usize) -> u32 {
        self.next() % limit as u32
    }

    pub(crate) fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub(crate) fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len()) as usize]
    }

    /// Favours the words at which operations have their special cases.
    pub(crate) fn word(&mut self) -> u32 {
        const EDGES: [u32; 8] =
            [0, 1, u32::MAX, 1 << 31, i32::MAX as u32, 0x7f80_0000, 0xff80_0000, 0x4f00_0000];
        match self.below(8) {
            0 => self.pick(&EDGES),
            1 => self.next() | 0x7f80_0000,
            2 => 1 << self.below(32),
            3 | 4 => self.below(40),
            5 => (self.below(2000) as f32 / 8.0 - 100.0).to_bits(),
            _ => self.next(),
        }
    }
}

/// What a routine's arithmetic consists of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mix {
    Everything,
    /// Long runs of operations on floats, through which NaNs travel.
    MostlyFloats,
}

pub(crate) struct Generator<'b> {
    pub(crate) mix: Mix,
    pub(crate) b: &'b Builder,
    pub(crate) random: Random,
    /// The values whose definitions dominate the current place.
    pub(crate) words: Vec<U32<'b>>,
    /// Those of them that are the same in all lanes.
    pub(crate) uniforms: Vec<U32<'b>>,
    pub(crate) arrays: Vec<Array<'b>>,
    variables: Vec<Variable<'b, U32<'b>>>,
    flag: Variable<'b, Bool<'b>>,
    labels: Vec<Label>,
    exit_count: usize,
    pub(crate) depth: usize,
    loop_depth: usize,
    statements_left: usize,
}

pub(crate) fn generate(seed: u64, statements: usize, mix: Mix) -> Function {
    let mut random = Random(seed);
    let b = Builder::new(format!("seed {seed}"), random.pick(&[Lanes::Eight, Lanes::Sixteen]));
    let arguments = b.arguments();
    let mut g = Generator {
        mix,
        b: &b,
        words: (0..4).map(|index| arguments.load_lanes(INPUT + 64 * index)).chain([b.lane_index()]).collect(),
        uniforms: (0..4).map(|index| arguments.read(INPUT + 4 * index)).collect(),
        arrays: (0..random.below(3)).map(|_| b.array(1 + random.below(20))).collect(),
        variables: Vec::new(),
        flag: b.variable(b.bool(false)),
        labels: Vec::new(),
        exit_count: 0,
        depth: 0,
        loop_depth: 0,
        statements_left: statements,
        random,
    };
    for _ in 0..g.random.pick(&[1, 3, 6, 24]) {
        let initial = g.word();
        g.variables.push(b.variable(initial));
    }
    while g.statements_left > 0 {
        g.statement();
    }
    let results = g
        .variables
        .iter()
        .map(Variable::get)
        .chain([g.flag.get().select(1, 2)])
        .chain(g.words.into_iter().rev());
    for (index, word) in (0..OUTPUT_VECTORS).zip(results) {
        arguments.store_lanes(OUTPUT + 64 * index, word);
    }
    b.finish()
}

impl<'b> Generator<'b> {
    pub(crate) fn word(&mut self) -> U32<'b> {
        match self.random.below(8) {
            0 | 1 => self.uniform(),
            2 | 3 => self.random.pick(&self.words),
            _ => self.random.pick(&self.words[self.words.len() - 4..]),
        }
    }

    pub(crate) fn uniform(&mut self) -> U32<'b> {
        if self.random.one_in(3) { self.b.u32(self.random.word()) } else { self.random.pick(&self.uniforms) }
    }

    pub(crate) fn condition(&mut self) -> Bool<'b> {
        let (x, y) =
            if self.random.one_in(3) { (self.uniform(), self.uniform()) } else { (self.word(), self.word()) };
        match self.random.below(16) {
            0 => self.flag.get(),
            1 => self.condition() & self.condition(),
            2 => self.condition() | self.condition(),
            3 => self.condition() ^ self.condition(),
            4 => !self.condition(),
            5 => self.condition().any(),
            6 => self.condition().all(),
            7 => Bool::from_ballot(x),
            8 => self.condition().select(self.condition(), self.condition()),
            9 => (x & 3).ne(y & 3),
            _ => self.comparison(x, y),
        }
    }

    fn statement(&mut self) {
        self.statements_left = self.statements_left.saturating_sub(1);
        let variable = self.random.pick(&self.variables);
        match self.random.below(32) {
            0..=2 => self.words.push(variable.get()),
            3..=5 => variable.set(variable.get() + self.word()),
            6 => variable.set(self.word()),
            7 => {
                let condition = self.condition();
                self.flag.set(condition);
            }
            8..=11 if self.depth < 6 => self.construct(),
            12 | 13 if !self.labels.is_empty() => {
                let (condition, label) = (self.condition(), self.random.pick(&self.labels));
                self.b.exit_if(condition, label);
                self.exit_count += 1;
            }
            14..=18 => self.access_memory(),
            19 if self.random.one_in(4) => self.b.suspend(),
            20..=22 => {
                let (x, y) = (self.uniform(), self.uniform());
                let result = self.arithmetic(x, y, y);
                self.uniforms.push(result);
            }
            23 => {
                let result = self.across_lanes();
                self.words.push(result);
            }
            _ => {
                let (x, y, z) = (self.word(), self.word(), self.word());
                let result = if self.random.one_in(8) {
                    self.condition().select(x, y)
                } else {
                    self.arithmetic(x, y, z)
                };
                self.words.push(result);
            }
        }
    }

    fn construct(&mut self) {
        self.depth += 1;
        match self.random.below(5) {
            0 => {
                self.labels.push(self.b.begin_block());
                self.sequence(true);
                self.labels.pop();
            }
            1 | 2 if self.loop_depth < 3 => self.counted_loop(),
            _ => {
                self.b.begin_if(self.condition());
                self.arm();
                if self.random.one_in(2) {
                    self.b.begin_else();
                    self.arm();
                }
            }
        }
        self.b.end();
        self.depth -= 1;
    }

    fn arm(&mut self) {
        if self.random.one_in(6) {
            self.b.cold();
        }
        self.sequence(false);
        if !self.labels.is_empty() && self.random.one_in(5) {
            // Enough plain work to be moved out of a loop.
            let (mut x, y) = (self.word(), self.word());
            for _ in 0..self.random.pick(&[0, 0, 12]) {
                x = (x + y) * 3;
            }
            self.random.pick(&self.variables).set(x);
            self.b.exit(self.random.pick(&self.labels));
            self.exit_count += 1;
        }
    }

    /// Some statements. If they are certain to run, their values stay in use up to the first exit.
    fn sequence(&mut self, is_certain: bool) {
        let (mut kept_words, uniforms, exit_count) = (self.words.len(), self.uniforms.len(), self.exit_count);
        for _ in 0..self.random.pick(&[0, 1, 2, 4, 8, 20]).min(self.statements_left) {
            self.statement();
            if is_certain && self.exit_count == exit_count {
                kept_words = self.words.len();
            }
        }
        self.words.truncate(kept_words);
        self.uniforms.truncate(uniforms);
    }

    fn counted_loop(&mut self) {
        let b = self.b;
        let limit = match self.random.below(3) {
            0 => b.u32(self.random.below(5)),
            1 => self.uniform() % 5,
            _ => self.word() % 5,
        };
        let starts_apart = self.random.one_in(4);
        let counter = b.variable(if starts_apart { b.lane_index() } else { b.u32(0) });
        let (label, uniforms) = (b.begin_loop(), self.uniforms.len());
        self.labels.push(label);
        self.loop_depth += 1;
        b.checkpoint();
        let index = counter.get();
        self.words.push(index);
        self.uniforms.extend((!starts_apart).then_some(index));
        self.sequence(true);
        b.exit_if(index.ge(limit), label);
        self.sequence(false);
        counter.set(index + 1);
        self.loop_depth -= 1;
        self.labels.pop();
        self.uniforms.truncate(uniforms);
    }
}
