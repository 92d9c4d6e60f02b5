//! Planar images: their planes as plain images, and their conversion to RGB.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each is a call into Vulkan")]

use tickpipe_tests::*;
use vk::{
    ChromaLocation, ImageAspectFlags as Aspect, ImageUsageFlags as Usage,
    SamplerYcbcrModelConversion as Model, SamplerYcbcrRange as Range,
};

use crate::probe::{Color, Point, Random, Scalar, assert_close};

const SIZE: [usize; 2] = [10, 6];
const ASPECTS: [Aspect; 3] = [Aspect::PLANE_0, Aspect::PLANE_1, Aspect::PLANE_2];
const GENERAL: vk::ImageLayout = vk::ImageLayout::GENERAL;
const NV12: vk::Format = vk::Format::G8_B8R8_2PLANE_420_UNORM;

fn video_gpu() -> Gpu {
    gpu_with(|options| {
        options.extensions.push(vk::EXT_YCBCR_2PLANE_444_FORMATS_EXTENSION.name);
        options
            .feature_structures
            .push(vk::StructureType::PHYSICAL_DEVICE_YCBCR_2_PLANE_444_FORMATS_FEATURES_EXT);
    })
}

struct Plane {
    size: [usize; 2],
    channels: usize,
    bytes: Vec<u8>,
}

/// A planar image of random bits, which are read by what its format's name says.
struct Frame {
    gpu: Gpu,
    format: vk::Format,
    bits: u32,
    planes: Vec<Plane>,
    image: Owned<vk::Image>,
    memory: Owned<vk::DeviceMemory>,
}

impl Frame {
    fn new(gpu: &Gpu, format: vk::Format, edit: impl FnOnce(&mut vk::ImageCreateInfo)) -> Self {
        let name = format!("{format:?}");
        let bits: u32 = name[1..].split(['X', '_']).next().unwrap().parse().unwrap();
        let chroma = [SIZE[0] >> u8::from(!name.contains("444")), SIZE[1] >> u8::from(name.contains("420"))];
        let shapes = if name.contains("2PLANE") {
            vec![(SIZE, 1), (chroma, 2)]
        } else {
            vec![(SIZE, 1), (chroma, 1), (chroma, 1)]
        };
        let mut random = Random::new();
        let plane = |(size, channels): ([usize; 2], usize)| Plane {
            size,
            channels,
            bytes: random.bytes(size[0] * size[1] * channels * bits.div_ceil(8) as usize),
        };
        let mut info = vk::ImageCreateInfo::builder()
            .image_type(vk::ImageType::_2D)
            .format(format)
            .extent(extent(SIZE))
            .mip_levels(1)
            .array_layers(1)
            .samples(vk::SampleCountFlags::_1)
            .usage(Usage::SAMPLED | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
            .build();
        edit(&mut info);
        let image = gpu.own(unsafe { gpu.create_image(&info, None) }.unwrap());
        let memory = gpu.allocate(unsafe { gpu.get_image_memory_requirements(*image) });
        unsafe { gpu.bind_image_memory(*image, *memory, 0) }.unwrap();
        let frame = Self {
            gpu: gpu.clone(),
            format,
            bits,
            planes: shapes.into_iter().map(plane).collect(),
            image,
            memory,
        };
        frame.upload();
        frame
    }

    fn upload(&self) {
        let buffers: Vec<_> = self.planes.iter().map(|plane| self.gpu.buffer(&plane.bytes)).collect();
        self.gpu.run(|commands| unsafe {
            let barriers = [vk::ImageMemoryBarrier2::builder()
                .image(*self.image)
                .new_layout(GENERAL)
                .subresource_range(whole(Aspect::COLOR))];
            self.gpu.cmd_pipeline_barrier2(
                commands.handle,
                &vk::DependencyInfo::builder().image_memory_barriers(&barriers),
            );
            commands.barrier();
            for (index, buffer) in buffers.iter().enumerate() {
                self.gpu.cmd_copy_buffer_to_image(
                    commands.handle,
                    *buffer.handle,
                    *self.image,
                    GENERAL,
                    &[self.region(index)],
                );
            }
        });
    }

    fn region(&self, plane: usize) -> vk::BufferImageCopy {
        let image_subresource =
            vk::ImageSubresourceLayers { aspect_mask: ASPECTS[plane], layer_count: 1, ..Default::default() };
        vk::BufferImageCopy {
            image_subresource,
            image_extent: extent(self.planes[plane].size),
            ..Default::default()
        }
    }

    fn download(&self, plane: usize) -> Vec<u8> {
        let buffer = self.gpu.zeroed_buffer(self.planes[plane].bytes.len());
        self.gpu.run(|commands| unsafe {
            self.gpu.cmd_copy_image_to_buffer(
                commands.handle,
                *self.image,
                GENERAL,
                *buffer.handle,
                &[self.region(plane)],
            );
        });
        buffer.read()
    }

    fn view(
        &self,
        format: vk::Format,
        aspect: Aspect,
        next: *const std::ffi::c_void,
    ) -> Owned<vk::ImageView> {
        let (image, view_type, subresource_range) = (*self.image, vk::ImageViewType::_2D, whole(aspect));
        let info = vk::ImageViewCreateInfo {
            next,
            image,
            view_type,
            format,
            subresource_range,
            ..Default::default()
        };
        self.gpu.own(unsafe { self.gpu.create_image_view(&info, None) }.unwrap())
    }

    fn sample(&self, conversion: &vk::SamplerYcbcrConversionCreateInfo, points: &[Point]) -> Vec<Color> {
        let (gpu, filter, edge) =
            (&self.gpu, conversion.chroma_filter, vk::SamplerAddressMode::CLAMP_TO_EDGE);
        let conversion = gpu.own(unsafe { gpu.create_sampler_ycbcr_conversion(conversion, None) }.unwrap());
        let mut named = vk::SamplerYcbcrConversionInfo::builder().conversion(*conversion).build();
        let view = self.view(self.format, Aspect::COLOR, (&raw const named).cast());
        let info =
            vk::SamplerCreateInfo::builder().mag_filter(filter).min_filter(filter).push_next(&mut named);
        let sampler = gpu.sampler_from(&info.address_mode_u(edge).address_mode_v(edge).address_mode_w(edge));
        let shader = compute_shader(
            "layout(binding = 0) uniform sampler2D frame; layout(binding = 1) buffer Points { vec4 points[]; };
             void main() { uint i = gl_GlobalInvocationID.x; points[i] = textureLod(frame, points[i].xy, 0); }",
        );
        let buffer = gpu.buffer(points);
        let bindings = [Binding::ImmutableTexture(*view, &sampler), Binding::Storage(&buffer)];
        dispatch(gpu, &shader, &bindings, [points.len() as u32, 1, 1]);
        Scalar::Float.read(&buffer)
    }

    /// The code of luma (0), Cb (1) or Cr (2) at a texel of its own plane, clamped to the edge.
    fn code(&self, component: usize, at: [f64; 2]) -> f64 {
        let index = component.min(self.planes.len() - 1);
        let Plane { size, channels, bytes } = &self.planes[index];
        let [x, y] = [0, 1].map(|axis| (at[axis] as usize).min(size[axis] - 1));
        let place = (y * size[0] + x) * channels + component - index;
        match self.bits {
            8 => bytes[place].into(),
            bits => (u16::from_le_bytes(bytes.as_chunks().0[place]) >> (16 - bits)).into(),
        }
    }

    fn filtered(
        &self,
        component: usize,
        conversion: &vk::SamplerYcbcrConversionCreateInfo,
        point: Point,
    ) -> f64 {
        let size = self.planes[component.min(1)].size;
        let at = [0, 1].map(|axis| f64::from(point[axis]) * size[axis] as f64);
        if conversion.chroma_filter == vk::Filter::NEAREST {
            return self.code(component, at);
        }
        let locations = [conversion.x_chroma_offset, conversion.y_chroma_offset];
        let is_cosited =
            |axis: usize| size[axis] < SIZE[axis] && locations[axis] == ChromaLocation::COSITED_EVEN;
        let [x, y] = [0, 1].map(|axis| at[axis] - if is_cosited(axis) { 0.25 } else { 0.5 });
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]]
            .map(|[right, down]| [x.floor() + right, y.floor() + down]);
        corners
            .map(|[i, j]| (1.0 - (i - x).abs()) * (1.0 - (j - y).abs()) * self.code(component, [i, j]))
            .iter()
            .sum()
    }

    fn expected(&self, conversion: &vk::SamplerYcbcrConversionCreateInfo, point: Point) -> Color {
        let [y, mut cb, mut cr] = [0, 1, 2].map(|component| self.filtered(component, conversion, point));
        if conversion.components.r == vk::ComponentSwizzle::B {
            (cb, cr) = (cr, cb);
        }
        let (largest, step) = (f64::from((1 << self.bits) - 1), f64::from(1 << (self.bits - 8)));
        if conversion.ycbcr_model == Model::RGB_IDENTITY {
            return [cr / largest, y / largest, cb / largest, 1.0];
        }
        let is_narrow = conversion.ycbcr_range == Range::ITU_NARROW;
        let y = if is_narrow { (y / step - 16.0) / 219.0 } else { y / largest };
        let [cb, cr] =
            [cb, cr].map(|code| (code - 128.0 * step) / if is_narrow { 224.0 * step } else { largest });
        let [red_cr, green_cb, green_cr, blue_cb] = match conversion.ycbcr_model {
            Model::YCBCR_601 => [1.402, 0.344136, 0.714136, 1.772],
            Model::YCBCR_709 => [1.5748, 0.187324, 0.468124, 1.8556],
            Model::YCBCR_2020 => [1.4746, 0.164553, 0.571353, 1.8814],
            _ => return [cr, y, cb, 1.0],
        };
        [y + red_cr * cr, y - green_cb * cb - green_cr * cr, y + blue_cb * cb, 1.0]
    }

    #[track_caller]
    fn assert_converts(&self, conversion: vk::SamplerYcbcrConversionCreateInfo) {
        let conversion = vk::SamplerYcbcrConversionCreateInfo { format: self.format, ..conversion };
        let points = Random::new().points(64, -0.1, 1.1);
        let expected: Vec<_> = points.iter().map(|&point| self.expected(&conversion, point)).collect();
        let tolerance = if conversion.chroma_filter == vk::Filter::LINEAR { 0.012 } else { 1e-5 };
        assert_close(&self.sample(&conversion, &points), &expected, tolerance, conversion);
    }
}

fn extent([width, height]: [usize; 2]) -> vk::Extent3D {
    vk::Extent3D { width: width as u32, height: height as u32, depth: 1 }
}

fn whole(aspect_mask: Aspect) -> vk::ImageSubresourceRange {
    vk::ImageSubresourceRange { aspect_mask, level_count: 1, layer_count: 1, ..Default::default() }
}

fn television(chroma_filter: vk::Filter) -> vk::SamplerYcbcrConversionCreateInfo {
    vk::SamplerYcbcrConversionCreateInfo {
        ycbcr_model: Model::YCBCR_709,
        ycbcr_range: Range::ITU_NARROW,
        x_chroma_offset: ChromaLocation::COSITED_EVEN,
        y_chroma_offset: ChromaLocation::MIDPOINT,
        chroma_filter,
        ..Default::default()
    }
}

#[test]
fn every_planar_format_is_copied_filtered_and_converted() {
    let gpu = video_gpu();
    let formats =
        (1_000_156_000..1_000_156_034).chain(1_000_330_000..1_000_330_004).map(vk::Format::from_raw);
    let planar: Vec<_> = formats.filter(|format| format!("{format:?}").contains("PLANE")).collect();
    assert_eq!(planar.len(), 24);
    for format in planar {
        let frame = Frame::new(&gpu, format, |_| {});
        frame.assert_converts(television(vk::Filter::NEAREST));
        frame.assert_converts(television(vk::Filter::LINEAR));
        assert!(
            frame.planes.iter().enumerate().all(|(index, plane)| frame.download(index) == plane.bytes),
            "{format:?}"
        );
    }
}

#[test]
fn each_model_range_location_and_swizzle_has_its_effect() {
    let (gpu, plain) = (video_gpu(), television(vk::Filter::NEAREST));
    for format in [NV12, vk::Format::G10X6_B10X6_R10X6_3PLANE_420_UNORM_3PACK16] {
        let frame = Frame::new(&gpu, format, |_| {});
        for ycbcr_model in (0..5).map(Model::from_raw) {
            for ycbcr_range in [Range::ITU_FULL, Range::ITU_NARROW] {
                frame.assert_converts(vk::SamplerYcbcrConversionCreateInfo {
                    ycbcr_model,
                    ycbcr_range,
                    ..plain
                });
            }
        }
        let mut other = television(vk::Filter::LINEAR);
        (other.x_chroma_offset, other.y_chroma_offset) =
            (ChromaLocation::MIDPOINT, ChromaLocation::COSITED_EVEN);
        (other.components.r, other.components.b) = (vk::ComponentSwizzle::B, vk::ComponentSwizzle::R);
        frame.assert_converts(other);
    }
}

#[test]
fn the_host_finds_each_plane_of_a_linear_image() {
    let gpu = video_gpu();
    let frame = Frame::new(&gpu, NV12, |info| info.tiling = vk::ImageTiling::LINEAR);
    let start =
        unsafe { gpu.map_memory(*frame.memory, 0, vk::WHOLE_SIZE, vk::MemoryMapFlags::empty()) }.unwrap();
    for (plane, aspect_mask) in frame.planes.iter().zip(ASPECTS) {
        let layout = unsafe {
            gpu.get_image_subresource_layout(
                *frame.image,
                &vk::ImageSubresource { aspect_mask, ..Default::default() },
            )
        };
        for (y, row) in (0..).zip(plane.bytes.chunks(SIZE[0])) {
            let first = start.cast::<u8>().wrapping_add((layout.offset + y * layout.row_pitch) as usize);
            assert_eq!(unsafe { std::slice::from_raw_parts(first, row.len()) }, row);
        }
    }
}

#[test]
fn a_plane_is_stored_to_and_copied_as_a_plain_image() {
    let gpu = video_gpu();
    let frame = Frame::new(&gpu, NV12, |info| {
        info.flags = vk::ImageCreateFlags::MUTABLE_FORMAT | vk::ImageCreateFlags::EXTENDED_USAGE;
        info.usage |= Usage::STORAGE;
    });
    let chroma = frame.view(vk::Format::R8G8_UINT, Aspect::PLANE_1, std::ptr::null());
    let shader = compute_shader(
        "layout(binding = 0, rg8ui) uniform uimage2D chroma;
         void main() { imageStore(chroma, imageSize(chroma) - 1, uvec4(11, 22, 0, 0)); }",
    );
    dispatch(&gpu, &shader, &[Binding::StorageImage(*chroma)], [1; 3]);
    let plain = gpu.image(ImageInfo::new(vk::Format::R8G8_UNORM, 5, 3));
    let vk::BufferImageCopy { image_subresource: src_subresource, image_extent: extent, .. } =
        frame.region(1);
    let dst_subresource = vk::ImageSubresourceLayers { aspect_mask: Aspect::COLOR, ..src_subresource };
    let region = vk::ImageCopy { src_subresource, dst_subresource, extent, ..Default::default() };
    gpu.run(|commands| unsafe {
        gpu.cmd_copy_image(commands.handle, *frame.image, GENERAL, plain.handle, GENERAL, &[region])
    });
    assert_eq!(plain.read::<[u8; 2]>().as_flattened(), [&frame.planes[1].bytes[..28], &[11, 22]].concat());
    assert_eq!(frame.download(0), frame.planes[0].bytes);
}
