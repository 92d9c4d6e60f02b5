//! Sharing the rows of a transfer among the workers.

use std::hash::Hash;
use std::ops::Range;

use tickpipe_shader::builder::{Builder, Lanes, Ptr, Span, U32, Words};
use tickpipe_shader::ir::Function;

use crate::fields::{field, pointer};
use crate::format::Format;
use crate::image::Stack;
use crate::sample::store_texel;
use crate::workers::Worker;
use crate::{Error, Renderer};

/// How many bytes a job writes. Less is done before another thread has woken up.
#[derive(Clone, Copy)]
pub(super) enum JobSize {
    Copy = 512 << 10,
    Convert = 64 << 10,
    /// Counted in compressed bytes.
    Decode = 16 << 10,
}

/// What a converting routine is called with, once for each row.
#[repr(C)]
struct Arguments<T> {
    row: *mut u8,
    row_bytes: u32,
    y: u32,
    plane: u32,
    source: *const T,
}

impl Renderer {
    /// Calls `work` with the plane and the row number of each row of the target.
    pub(super) fn for_each_row(
        &mut self,
        target: &Stack,
        size: JobSize,
        work: impl Fn(u32, u32, &mut Worker) + Sync,
    ) -> Result<(), Error> {
        let height = target.height as usize;
        let rows_per_job = (size as usize).div_ceil(target.row_bytes().max(1));
        self.for_each_part(height * target.planes as usize, rows_per_job, |rows, worker| {
            for row in rows {
                work((row / height) as u32, (row % height) as u32, worker);
            }
        })
    }

    /// Cuts `0..count` into jobs of `per_job` or a little more.
    pub(super) fn for_each_part(
        &mut self,
        count: usize,
        per_job: usize,
        work: impl Fn(Range<usize>, &mut Worker) + Sync,
    ) -> Result<(), Error> {
        let jobs = (count / per_job).max(1);
        self.workers.for_each(jobs, |job, worker| {
            work(job * per_job..if job + 1 == jobs { count } else { (job + 1) * per_job }, worker);
            Ok(())
        })
    }

    /// Fills the target with texels that generated code works out from `source`.
    ///
    /// `texel` gets a pointer to the source and the column, row and plane in the target, and gives packed
    /// words. The column may pass the row's end; what it gives there is dropped.
    ///
    /// # Safety
    /// The code that `texel` builds must depend on `key` and the target's format alone, and must be safe
    /// to run on `source`.
    pub(super) unsafe fn convert<Key: Hash + Eq + Clone + Send + 'static, T: Sync>(
        &mut self,
        key: Key,
        source: &T,
        target: &Stack,
        texel: impl for<'b> Fn(Ptr<'b>, [U32<'b>; 3]) -> Words<'b>,
    ) -> Result<(), Error> {
        let routine = self.routines.get(&(key, target.format), || row_routine::<T>(target.format, texel))?;
        self.for_each_row(target, JobSize::Convert, |plane, y, worker| {
            let row = target.row(plane, y);
            let arguments = Arguments { row: row.as_ptr(), row_bytes: row.len() as u32, y, plane, source };
            // SAFETY: the routine writes only within the row, and the caller answers for what it reads.
            // It has no checkpoint, so it always finishes.
            let _ = unsafe { routine.run(&mut worker.frame, (&raw const arguments).cast(), &worker.abort) };
        })
    }
}

fn row_routine<T>(format: Format, texel: impl for<'b> Fn(Ptr<'b>, [U32<'b>; 3]) -> Words<'b>) -> Function {
    let b = Builder::new(format!("transfer to {format:?}"), Lanes::Eight);
    let row = Span {
        base: pointer!(b.arguments(), Arguments<T>, row),
        size: field!(b.arguments(), Arguments<T>, row_bytes),
    };
    let (y, plane) = (field!(b.arguments(), Arguments<T>, y), field!(b.arguments(), Arguments<T>, plane));
    b.for_range(0, row.size / format.bytes(), 8, |first| {
        let x = first + b.lane_index();
        let words = texel(pointer!(b.arguments(), Arguments<T>, source), [x, y, plane]);
        store_texel(row, x * format.bytes(), format, &words);
    });
    b.finish()
}
