//! What several of these tests need.

use std::ffi::CString;
use std::sync::LazyLock;

use tickpipe_tests::*;
use vulkanalia::vk::ExtDebugUtilsExtensionInstanceCommands;

pub(crate) const RGBA: vk::Format = vk::Format::R8G8B8A8_UNORM;
pub(crate) const BLACK: [u8; 4] = [0; 4];
pub(crate) const RED: [u8; 4] = [255, 0, 0, 255];
pub(crate) const GREEN: [u8; 4] = [0, 255, 0, 255];
pub(crate) const BLUE: [u8; 4] = [0, 0, 255, 255];

pub(crate) const PUSHED_COLOR: &str = "
    layout(push_constant) uniform Push { vec4 pushed; };
    layout(location = 0) out vec4 color;
    void main() { color = pushed; }";

/// Adds one to the first word of its buffer.
pub(crate) const INCREMENT: &str = "
    layout(binding = 0) buffer Counter { uint counter; };
    void main() { atomicAdd(counter, 1); }";

/// Runs for as long as the first word of its buffer is zero.
pub(crate) const SPIN: &str = "
    layout(binding = 0) volatile buffer Gate { uint gate; uint turns; };
    void main() { while (gate == 0) turns++; }";

pub(crate) fn floats(color: [u8; 4]) -> [f32; 4] {
    color.map(|channel| f32::from(channel) / 255.0)
}

pub(crate) fn rect(x: i32, y: i32, width: u32, height: u32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x, y }, extent: vk::Extent2D { width, height } }
}

pub(crate) fn target(gpu: &Gpu) -> Image {
    gpu.image(ImageInfo::new(RGBA, 8, 8))
}

/// A pipeline whose three vertices fill the viewport, with state as changed by `edit`.
pub(crate) fn full_screen(gpu: &Gpu, fragment: &str, edit: impl FnOnce(&mut GraphicsState)) -> Pipeline {
    let (vertex, fragment) = (vertex_shader(FULL_SCREEN_TRIANGLE), fragment_shader(fragment));
    let mut state = GraphicsState::new(&vertex, &fragment, &[RGBA]);
    edit(&mut state);
    gpu.graphics_pipeline(&state)
}

/// Draws with a [`PUSHED_COLOR`] pipeline.
pub(crate) fn fill(commands: &Commands, pipeline: &Pipeline, color: [u8; 4]) {
    commands.bind(pipeline, &[]);
    commands.push_constants(pipeline, &floats(color));
    commands.draw(0..3, 0..1);
}

pub(crate) static PLAIN_SHADERS: LazyLock<[Vec<u32>; 2]> =
    LazyLock::new(|| [vertex_shader(FULL_SCREEN_TRIANGLE), fragment_shader(PUSHED_COLOR)]);

/// Compiles, draws and reads back a picture that is big enough to be shared among threads.
pub(crate) fn draw_and_check(gpu: &Gpu) {
    let image = gpu.image(ImageInfo::new(RGBA, 160, 160));
    let [vertex, fragment] = &*PLAIN_SHADERS;
    let pipeline = gpu.graphics_pipeline(&GraphicsState::new(vertex, fragment, &[RGBA]));
    gpu.run(|commands| {
        commands
            .render(&Pass::new(&[Attachment::clear(&image, [0.0; 4])]), || fill(commands, &pipeline, GREEN));
    });
    assert!(image.read::<[u8; 4]>() == [GREEN; 160 * 160]);
}

/// The driver with no loader or layer to hide its answers or to stop bad input.
pub(crate) fn direct_driver() -> &'static Driver {
    static DRIVER: LazyLock<Driver> = LazyLock::new(|| {
        // This sets environment variables, which must not happen while another test reads them.
        driver();
        Driver::direct(&library()).unwrap()
    });
    &DRIVER
}

pub(crate) fn direct_gpu() -> Gpu {
    let options = Options::default().with_instance_extensions(&[vk::EXT_DEBUG_UTILS_EXTENSION]);
    Gpu::open(direct_driver(), &options).unwrap()
}

pub(crate) fn set_name<H: Handle<Repr = u64>>(gpu: &Gpu, handle: H, name: &str) {
    let name = CString::new(name).unwrap();
    let info = vk::DebugUtilsObjectNameInfoEXT::builder()
        .object_type(H::TYPE)
        .object_handle(handle.as_raw())
        .object_name(name.as_bytes_with_nul());
    unsafe { gpu.instance().set_debug_utils_object_name_ext(gpu.handle(), &info) }.unwrap();
}

pub(crate) fn timeline(gpu: &Gpu, initial_value: u64) -> Owned<vk::Semaphore> {
    let mut kind = vk::SemaphoreTypeCreateInfo::builder()
        .semaphore_type(vk::SemaphoreType::TIMELINE)
        .initial_value(initial_value);
    gpu.own(
        unsafe { gpu.create_semaphore(&vk::SemaphoreCreateInfo::builder().push_next(&mut kind), None) }
            .unwrap(),
    )
}

pub(crate) fn signal(gpu: &Gpu, semaphore: vk::Semaphore, value: u64) {
    unsafe { gpu.signal_semaphore(&vk::SemaphoreSignalInfo::builder().semaphore(semaphore).value(value)) }
        .unwrap();
}

pub(crate) fn wait_for_value(
    gpu: &Gpu,
    semaphore: vk::Semaphore,
    value: u64,
    timeout: u64,
) -> VkResult<vk::SuccessCode> {
    let (semaphores, values) = ([semaphore], [value]);
    unsafe {
        gpu.wait_semaphores(
            &vk::SemaphoreWaitInfo::builder().semaphores(&semaphores).values(&values),
            timeout,
        )
    }
}

/// Submits `commands` to run once a timeline has reached `after`, and then to set it to `then`.
pub(crate) fn submit_between(commands: &Commands, timeline: vk::Semaphore, after: u64, then: u64) {
    let stage = vk::PipelineStageFlags2::ALL_COMMANDS;
    let at = |value| [vk::SemaphoreSubmitInfo::builder().semaphore(timeline).value(value).stage_mask(stage)];
    let (waits, signals) = (at(after), at(then));
    let buffers = [vk::CommandBufferSubmitInfo::builder().command_buffer(commands.handle)];
    let info = vk::SubmitInfo2::builder()
        .wait_semaphore_infos(&waits)
        .command_buffer_infos(&buffers)
        .signal_semaphore_infos(&signals);
    let gpu = commands.gpu();
    unsafe { gpu.queue_submit2(*gpu.queue(), &[info], vk::Fence::null()) }.unwrap();
}

pub(crate) fn event(gpu: &Gpu) -> Owned<vk::Event> {
    gpu.own(unsafe { gpu.create_event(&vk::EventCreateInfo::default(), None) }.unwrap())
}

pub(crate) fn wait_for_host_event(commands: &Commands, event: vk::Event) {
    let barriers = [vk::MemoryBarrier2::builder()
        .src_stage_mask(vk::PipelineStageFlags2::HOST)
        .dst_stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)];
    let dependency = vk::DependencyInfo::builder().memory_barriers(&barriers);
    unsafe { commands.gpu().cmd_wait_events2(commands.handle, &[event], &[dependency]) };
}

pub(crate) fn query_pool(gpu: &Gpu, query_type: vk::QueryType, count: u32) -> Owned<vk::QueryPool> {
    let info = vk::QueryPoolCreateInfo::builder().query_type(query_type).query_count(count);
    let pool = gpu.own(unsafe { gpu.create_query_pool(&info, None) }.unwrap());
    unsafe { gpu.reset_query_pool(*pool, 0, count) };
    pool
}

/// A compute pipeline with one storage buffer, ready to be dispatched.
pub(crate) struct Kernel {
    pub(crate) pipeline: Pipeline,
    pub(crate) set: DescriptorSet,
    pub(crate) buffer: Buffer,
}

impl Kernel {
    pub(crate) fn new(gpu: &Gpu, source: &str, contents: &[u32]) -> Self {
        let buffer = gpu.buffer(contents);
        let set = gpu.descriptor_set(&[Binding::Storage(&buffer)]);
        Self { pipeline: gpu.compute_pipeline(&compute_shader(source), &[&set]), set, buffer }
    }

    pub(crate) fn bind(&self, commands: &Commands) {
        commands.bind(&self.pipeline, &[&self.set]);
    }

    pub(crate) fn dispatch(&self, commands: &Commands) {
        self.bind(commands);
        commands.dispatch([1, 1, 1]);
    }

    pub(crate) fn words(&self) -> Vec<u32> {
        self.buffer.read()
    }
}

/// Fails unless `stderr` is one line from the driver that holds all of `words`.
#[track_caller]
pub(crate) fn assert_one_line(stderr: &str, words: &[&str]) {
    assert!(stderr.starts_with("tickpipe: ") && stderr.lines().count() == 1, "not one line: {stderr:?}");
    for word in words {
        assert!(stderr.contains(word), "{word:?} is not in {stderr:?}");
    }
}

pub(crate) fn heap_size(gpu: &Gpu) -> u64 {
    unsafe { gpu.instance().get_physical_device_memory_properties(gpu.physical_device()) }.memory_heaps[0]
        .size
}

/// One of the structures that extend the device's properties.
pub(crate) fn properties<T>(gpu: &Gpu) -> T
where
    T: Default + vk::Cast<Target = T> + vk::ExtendsPhysicalDeviceProperties2,
{
    let mut structure = T::default();
    let mut head = vk::PhysicalDeviceProperties2::builder().push_next(&mut structure);
    unsafe { gpu.instance().get_physical_device_properties2(gpu.physical_device(), &mut head) };
    structure
}

pub(crate) fn image_info(format: vk::Format, side: u32) -> vk::ImageCreateInfo {
    vk::ImageCreateInfo {
        image_type: vk::ImageType::_2D,
        format,
        extent: vk::Extent3D { width: side, height: side, depth: 1 },
        mip_levels: 1,
        array_layers: 1,
        samples: vk::SampleCountFlags::_1,
        usage: vk::ImageUsageFlags::SAMPLED,
        ..Default::default()
    }
}
