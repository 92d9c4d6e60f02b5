//! Replays command buffers on the rasterizer, on the queue's thread.
//!
//! Outside a pass each command is finished before the next begins. Inside one, draws are only binned;
//! their pixels, and the queries that count them, are finished when the pass ends or meets a barrier. A run of passes
//! into the same attachments may count as one.

mod bound;
mod failure;
mod feedback;
mod graphics;
mod queries;
mod watchdog;

use std::sync::Arc;

use tickpipe_rasterizer::compute::Dispatch;
use tickpipe_rasterizer::draw::{Count, Draw, Indices, Pass};
use tickpipe_rasterizer::state::DepthRange;
use tickpipe_rasterizer::{self as rasterizer, Renderer};
use tickpipe_wsi::start_thread;

use self::bound::Bound;
use self::failure::Failure;
use self::queries::Queries;
use self::watchdog::Watchdog;
use crate::command::{Command, DrawCall, IndirectDraws, Recording, Transfer};
use crate::error::{Error, Result};
use crate::ffi::Object;
use crate::host_memory;
use crate::resource::registry::Registry;
use crate::settings::Settings;
use crate::sync::{Event, Monitor};
use crate::vk;

pub(crate) struct Executor {
    renderer: Renderer,
    watchdog: Watchdog,
    monitor: Arc<Monitor>,
    registry: Arc<Registry>,
    depth_range: DepthRange,
    queries: Queries,
    /// The number of views of the pass that is open.
    open_pass: Option<u32>,
    /// Whether the renderer already has the pass that is about to begin.
    is_continuing: bool,
    /// Whether conditional rendering has begun, and its condition did not hold.
    is_skipping: bool,
}

type Rendered = std::result::Result<(), rasterizer::Error>;
type Replayed = std::result::Result<(), Failure>;

impl Executor {
    pub(crate) fn new(
        settings: &Settings,
        depth_range: DepthRange,
        monitor: &Arc<Monitor>,
        registry: &Arc<Registry>,
    ) -> Self {
        Self {
            renderer: Renderer::new(settings.renderer, monitor.abort_flag(), start_thread),
            watchdog: Watchdog::new(settings.shader_timeout, monitor.abort_flag()),
            monitor: Arc::clone(monitor),
            registry: Arc::clone(registry),
            depth_range,
            queries: Queries::default(),
            open_pass: None,
            is_continuing: false,
            is_skipping: false,
        }
    }

    pub(crate) fn run(&mut self, recording: &Recording) -> Result<()> {
        self.watchdog.start();
        self.is_skipping = false;
        let mut bound = Bound::new(self.registry.address_table_if_used());
        bound.state.depth_range = self.depth_range;
        let replayed = self.replay(recording, &mut bound);
        // Nothing may be left in the renderer that refers to what the recording owns.
        let replayed = replayed.and_then(|()| self.end_pass());
        replayed.or_else(|failure| {
            // After a loss, the abort flag is up for that reason and there is nothing more to say.
            self.monitor.check_device()?;
            Err(failure.explain(recording, self.watchdog.timeout()))
        })
    }

    fn replay<'a>(&mut self, commands: &'a [Command], bound: &mut Bound<'a>) -> Replayed {
        for (place, command) in commands.iter().enumerate() {
            self.watchdog.next_command(self.renderer.waiting_passes());
            match command {
                Command::Set(setting) => bound.apply(setting),
                Command::BeginPass(pass) => {
                    bound.graphics.begin_pass();
                    self.begin_pass(pass)?
                }
                Command::Draw(call, index) => self.draw(bound, call.clone(), *index)?,
                Command::DrawIndirect(draws) => self.draw_indirect(bound, draws)?,
                Command::Feedback(command) => self.feedback(bound, command)?,
                Command::ClearAttachment(_) if self.is_skipping => {}
                Command::ClearAttachment(clear) => {
                    self.render(|renderer| renderer.clear_attachment(clear))?
                }
                Command::EndPass => self.end_or_continue_pass(&commands[place + 1..])?,
                Command::Dispatch { base, count } => self.dispatch(bound, *base, *count)?,
                Command::DispatchIndirect(count) => {
                    self.dispatch(bound, [0; 3], count.read(0).unwrap_or_default())?
                }
                Command::Transfer(transfer) => self.transfer(transfer)?,
                Command::Barrier => self.barrier()?,
                Command::BeginCondition(condition) => self.is_skipping = !condition.holds(),
                Command::EndCondition => self.is_skipping = false,
                Command::ChangeEvent { event, is_set } => {
                    event.change(*is_set, self.monitor.work.now(), &self.monitor)
                }
                Command::WaitForEvent(event) => self.wait_for(event)?,
                Command::Query(pool, query) => self.queries.apply(pool, query, self.open_pass, &self.monitor),
                Command::Execute(secondary) => self.replay(secondary, bound)?,
            }
        }
        Ok(())
    }

    /// Runs one job of the renderer under the watchdog's eye.
    fn render(&mut self, job: impl FnOnce(&mut Renderer) -> Rendered) -> Replayed {
        self.watchdog.watch(|| job(&mut self.renderer))?;
        if host_memory::is_nearly_gone() {
            return Err(Error::out_of_memory().into());
        }
        if self.watchdog.has_fired() { Err(Failure::TooSlow) } else { Ok(()) }
    }

    /// Like [`Self::render`], for a job that takes time on the virtual clock.
    fn work(&mut self, job: impl FnOnce(&mut Renderer) -> Rendered) -> Replayed {
        self.render(job)?;
        self.monitor.work.model_work();
        Ok(())
    }

    fn require_pass(&self, wanted: bool, what: &str) -> Result<()> {
        if self.open_pass.is_some() == wanted {
            return Ok(());
        }
        Err(Error::misuse(format!(
            "{what} is recorded {} a render pass",
            if wanted { "outside" } else { "inside" }
        )))
    }

    fn begin_pass(&mut self, pass: &Pass) -> Replayed {
        self.require_pass(false, "the start of a render pass")?;
        self.open_pass = Some(pass.view_mask.count_ones().max(1));
        if std::mem::take(&mut self.is_continuing) {
            return Ok(());
        }
        self.render(|renderer| renderer.begin_pass(pass))
    }

    /// If nothing but state and barriers comes before the next pass, the renderer may draw both as one.
    fn end_or_continue_pass(&mut self, rest: &[Command]) -> Replayed {
        if let Some(Command::BeginPass(next)) =
            rest.iter().find(|it| !matches!(it, Command::Set(_) | Command::Barrier))
            && self.renderer.continue_as(next)
        {
            (self.open_pass, self.is_continuing) = (None, true);
            self.monitor.work.model_work();
            return self.decode_stored_blocks();
        }
        self.end_pass()
    }

    fn end_pass(&mut self) -> Replayed {
        if self.open_pass.take().is_some() {
            self.work(Renderer::end_pass)?;
            self.decode_stored_blocks()?;
            self.queries.finish_deferred(&self.monitor);
        }
        Ok(())
    }

    fn draw(&mut self, bound: &mut Bound, call: DrawCall, draw_index: u32) -> Replayed {
        self.require_pass(true, "a draw")?;
        if self.is_skipping {
            return Ok(());
        }
        let pipeline = bound.graphics.pipeline()?;
        let (samples_passed, tally) = (self.queries.occlusion_counter(), self.queries.tally());
        let draw = Draw {
            pipeline,
            state: &bound.state,
            bindings: &bound.graphics_bindings,
            vertex_buffers: &bound.vertex_buffers,
            indices: call
                .vertex_offset
                .map(|vertex_offset| Indices { buffer: bound.index_buffer, vertex_offset }),
            elements: call.elements,
            instances: call.instances,
            draw_index,
            samples_passed: samples_passed.as_ref(),
            tally: tally.as_ref(),
        };
        self.render(|renderer| renderer.draw(&draw))
    }

    /// Draws whose parameters lie outside their buffer are left out.
    fn draw_indirect(&mut self, bound: &mut Bound, draws: &IndirectDraws) -> Replayed {
        let count = draws.count.map_or(u32::MAX, |count| count.read(0).unwrap_or(0));
        for index in 0..count.min(draws.max_count) {
            let offset = index as usize * draws.stride as usize;
            let call = match draws.is_indexed {
                true => draws.parameters.read(offset).map(DrawCall::indexed),
                false => draws.parameters.read(offset).map(DrawCall::direct),
            };
            let Some(call) = call else { break };
            self.draw(bound, call, index)?;
        }
        Ok(())
    }

    fn dispatch(&mut self, bound: &Bound, base: [u32; 3], count: [u32; 3]) -> Replayed {
        self.require_pass(false, "a dispatch")?;
        if self.is_skipping {
            return Ok(());
        }
        let (program, label) =
            bound.compute.ok_or_else(|| Error::misuse("a dispatch is recorded with no pipeline bound"))?;
        let dispatch = Dispatch { program, bindings: &bound.compute_bindings, base, count, label };
        self.work(|renderer| renderer.dispatch(&dispatch))?;
        if let Some(tally) = self.queries.tally() {
            let factors = count.into_iter().chain(program.info().workgroup_size).map(u64::from);
            let invocations = Count::Statistic(vk::QueryPipelineStatisticFlags::COMPUTE_SHADER_INVOCATIONS);
            tally.add(invocations, factors.fold(1, u64::wrapping_mul));
        }
        self.decode_stored_blocks()
    }

    fn transfer(&mut self, transfer: &Transfer) -> Replayed {
        self.require_pass(false, "a transfer")?;
        self.work(|renderer| match transfer {
            Transfer::CopyBuffer(source, target) => renderer.copy_buffer(*source, *target),
            Transfer::UpdateBuffer(data, target) => {
                target.write(0, data);
                Ok(())
            }
            Transfer::FillBuffer(value, target) => renderer.fill_buffer(*target, *value),
            Transfer::BufferToImage(source, target, region) => {
                renderer.copy_buffer_to_image(*source, target, region)
            }
            Transfer::ImageToBuffer(source, target, region) => {
                renderer.copy_image_to_buffer(source, *target, region)
            }
            Transfer::CopyImage(source, target, region) => renderer.copy_image(source, target, region),
            Transfer::Blit(source, target, region, filter) => {
                renderer.blit_image(source, target, region, *filter)
            }
            Transfer::Resolve(source, target, region) => renderer.resolve_image(source, target, region),
            Transfer::ClearColor(value, target, range) => renderer.clear_color_image(target, *value, range),
            Transfer::ClearDepthStencil(value, target, range) => {
                renderer.clear_depth_stencil_image(target, *value, range)
            }
        })
    }

    /// Outside a pass, all that came before is finished already.
    fn barrier(&mut self) -> Replayed {
        if self.open_pass.is_some() {
            self.render(Renderer::flush_pass)?;
            self.decode_stored_blocks()?;
        }
        Ok(())
    }

    fn decode_stored_blocks(&mut self) -> Replayed {
        let views = self.registry.block_views();
        views.iter().try_for_each(|view| self.render(|renderer| renderer.decode_stores(view)))
    }

    fn wait_for(&self, event: &Object<Event>) -> Result<()> {
        let work = &self.monitor.work;
        let is_set = || event.is_set_at(work.now());
        let obstacle =
            || (!is_set()).then(|| format!("the queue is waiting for {event}, which only the host can set"));
        self.monitor.wait_for_host(is_set, obstacle)
    }
}
