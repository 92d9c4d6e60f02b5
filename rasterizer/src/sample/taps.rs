//! The taps of one lookup: one bilinear tap, a line of them, or the same at two levels.
//!
//! A line of taps is a loop around one copy of the code, which keeps routines small and quick to compile.

use tickpipe_shader::builder::{Builder, U32, Variable};

use super::filter::{Filter, Terms};
use super::footprint::{Place, Reader};
use super::level::Level;
use super::lod::Line;
use super::wrap::{FRACTION_BITS, ONE, Reach};
use super::{Sampler, Texture};

/// All that the taps of one lookup share.
pub(super) struct Taps<'b> {
    pub texture: Texture<'b>,
    pub sampler: Sampler<'b>,
    pub place: Place<'b>,
    pub reach: Reach<'b>,
    pub filter: Filter<'b>,
}

impl<'b> Taps<'b> {
    fn reader(&self, level: Level<'b>) -> Reader<'b> {
        let needs_clean_texels = matches!(self.filter, Filter::Float(format) if format.may_hold_nan());
        Reader { texture: self.texture, sampler: self.sampler, level, needs_clean_texels }
    }

    fn at(&self, level: Level<'b>, place: &Place<'b>) -> Terms<'b> {
        let reader = self.reader(level);
        self.filter.blend(&reader.read(&reader.find(place, self.reach)))
    }

    /// An image without levels is often drawn one to one, as in post-processing. Taps then lie on the centre of a
    /// texel, or at least of a row, and three quarters or half of the footprint have no weight.
    pub(super) fn at_base_level(&self) -> Terms<'b> {
        let reader = self.reader(self.texture.level(None));
        let is_shadow = matches!(self.filter, Filter::Comparison { .. });
        let Some(site) = reader.find_if_clamped(&self.place, self.reach).filter(|_| !is_shadow) else {
            return self.at(reader.level, &self.place);
        };
        let (b, [across, down]) = (self.texture.builder(), [0, 1].map(|axis| site.axes[axis].weight));
        let color = Mean::new(b, self.filter);
        b.begin_if(((across | down) & 0xff).eq(0).all());
        let only = self.filter.terms(&reader.read_first(&site));
        // Only an infinity, a NaN or a negative zero could tell that a lane has blended with no weight.
        color.set(&if reader.needs_clean_texels { self.filter.mix(&only, &only, b.u32(0)) } else { only });
        b.begin_else();
        let upper = self.filter.blend(&reader.read_row(&site, 0));
        color.set(&upper);
        let is_between_rows = (down & 0xff).ne(0);
        b.when(if reader.needs_clean_texels { is_between_rows } else { is_between_rows.any() }, || {
            let lower = self.filter.blend(&reader.read_row(&site, 1));
            color.set(&self.filter.mix(&upper, &lower, down));
        });
        b.end();
        color.get()
    }

    /// The mean of taps spread evenly along the line, or one tap if there is none.
    pub(super) fn along(&self, level: Level<'b>, line: Option<Line<'b>>) -> Terms<'b> {
        let Some(line) = line else { return self.at(level, &self.place) };
        let b = self.texture.builder();
        let spacing = 1.0 / line.taps;
        let step = line.span.map(|span| span * spacing);
        let start = [0, 1].map(|axis| (step[axis] - line.span[axis]).mul_add(0.5, self.place.position[axis]));
        let mean = Mean::new(b, self.filter);
        let done = b.variable(b.f32(0.0));
        b.repeat(|end| {
            let [x, y] = [0, 1].map(|axis| done.get().mul_add(step[axis], start[axis]));
            let color = self.at(level, &Place { position: [x, y, y], ..self.place });
            let count = done.get() + 1.0;
            mean.add(&color, (done.get() * ONE / count).round_to_i32().as_u32());
            done.set(count);
            b.exit_if(count.ge(line.taps), end);
        });
        mean.get()
    }

    /// `fixed` is a level whose fraction is the share of the next. The second level is skipped if no lane
    /// has a fraction. A lane that has none, but runs beside one that has, reads its first level again.
    pub(super) fn between_levels(&self, fixed: U32<'b>, line: Option<Line<'b>>) -> Terms<'b> {
        let levels = [fixed >> FRACTION_BITS, (fixed + (ONE as u32 - 1)) >> FRACTION_BITS];
        if line.is_none() && !self.texture.wants_short_code {
            self.side_by_side(levels, -fixed)
        } else {
            self.in_turn(levels, -fixed, line)
        }
    }

    /// Finding texels is a long chain of short steps. Two such chains side by side take no longer than one, which makes
    /// the whole lookup a fifth quicker than a loop would be.
    fn side_by_side(&self, [fine, coarse]: [U32<'b>; 2], kept: U32<'b>) -> Terms<'b> {
        let readers = [fine, coarse].map(|level| self.reader(self.texture.level(Some(level))));
        let sites = readers.each_ref().map(|reader| reader.find(&self.place, self.reach));
        let tap = |which: usize| self.filter.blend(&readers[which].read(&sites[which]));
        let mean = Mean::starting_with(self.filter, &tap(0));
        self.texture.builder().when(fine.ne(coarse).any(), || mean.add(&tap(1), kept));
        mean.get()
    }

    fn in_turn(
        &self,
        [fine, coarse]: [U32<'b>; 2],
        kept_of_fine: U32<'b>,
        line: Option<Line<'b>>,
    ) -> Terms<'b> {
        let b = self.texture.builder();
        let has_one_level = fine.eq(coarse);
        let mean = Mean::new(b, self.filter);
        let (level, kept, taps) =
            (b.variable(fine), b.variable(b.u32(0)), b.variable(line.map_or(b.f32(1.0), |line| line.taps)));
        let is_last_turn = b.variable(has_one_level.all());
        b.repeat(|end| {
            let this_line = line.map(|line| Line { taps: taps.get(), ..line });
            mean.add(&self.along(self.texture.level(Some(level.get())), this_line), kept.get());
            b.exit_if(is_last_turn.get(), end);
            is_last_turn.set(true);
            level.set(coarse);
            kept.set(kept_of_fine);
            // The next level's texels are twice as long, so half the taps cover the line.
            taps.set(has_one_level.select(taps.get(), (taps.get() * 0.5).ceil()));
        });
        mean.get()
    }
}

/// A running mean of colours.
struct Mean<'b> {
    filter: Filter<'b>,
    terms: Vec<Variable<'b, U32<'b>>>,
}

impl<'b> Mean<'b> {
    fn new(b: &'b Builder, filter: Filter<'b>) -> Self {
        Self::starting_with(filter, &Terms::from_elem(b.u32(0), filter.term_count()))
    }

    fn starting_with(filter: Filter<'b>, color: &Terms<'b>) -> Self {
        Self { filter, terms: color.iter().map(|&term| term.builder().variable(term)).collect() }
    }

    fn get(&self) -> Terms<'b> {
        self.terms.iter().map(|term| term.get()).collect()
    }

    fn set(&self, color: &Terms<'b>) {
        self.terms.iter().zip(color).for_each(|(term, &value)| term.set(value));
    }

    fn add(&self, color: &Terms<'b>, kept: U32<'b>) {
        self.set(&self.filter.accumulate(&self.get(), color, kept));
    }
}
