//! A compute rasteriser that draws a sheet's tiles into the atlas. It takes a few tiles at a time, a
//! *slice*, so that a bake can be spread over several frames.

#[cfg(test)]
mod twin;

use bytemuck::{Pod, Zeroable};
use encase::ShaderType;
use glam::{UVec2, Vec4};
use wgpu::BufferUsages;

use super::{Atlas, Sheet};
use crate::gpu::{Buffer, Constant, GROUP_SIZE, Gpu, Kernel, Named, Recorder, Shader, groups_for};
use crate::mesh::{Materials, Mesh, VERTEX_CONSTANTS};

/// The texels in the smallest tile. Every tile's count is a multiple of this.
const BLOCK_TEXELS: u32 = 64;
const SAMPLES_PER_SIDE: u32 = 2;
const SAMPLE_DEPTH_BITS: u32 = 12;
const QUEUE_CAPACITY: u32 = 1 << 16;
const LARGE_TRIANGLE_GROUPS: u32 = 256;
/// These two limit the scratch memory, and how long one dispatch runs.
const MAX_TEXELS_PER_SLICE: u32 = 1 << 17;
const MAX_THREADS_PER_SLICE: u32 = 1 << 22;
/// A texel costs about as much as this many triangles.
const WORK_PER_TEXEL: f64 = 5.0;

const CONSTANTS: &[&[Constant]] = &[
    VERTEX_CONSTANTS,
    &[
        Constant::U32("BLOCK_TEXELS", BLOCK_TEXELS),
        Constant::U32("SAMPLES_PER_SIDE", SAMPLES_PER_SIDE),
        Constant::U32("QUEUE_CAPACITY", QUEUE_CAPACITY),
        Constant::U32("SAMPLE_DEPTH_BITS", SAMPLE_DEPTH_BITS),
    ],
];
const DRAW_SMALL: Shader = Shader { path: "impostor/draw_small.wgsl", constants: CONSTANTS };
const DRAW_LARGE: Shader = Shader { path: "impostor/draw_large.wgsl", constants: CONSTANTS };
const RESOLVE: Shader = Shader { path: "impostor/resolve.wgsl", constants: CONSTANTS };
const REDUCE: Shader = Shader { path: "impostor/reduce.wgsl", constants: CONSTANTS };
const DILATE: Shader = Shader { path: "impostor/dilate.wgsl", constants: CONSTANTS };

/// See `shaders/impostor/tile.inc.wgsl` for the fields.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct GpuTile {
    x_row: Vec4,
    y_row: Vec4,
    z_row: Vec4,
    origin: UVec2,
    size: UVec2,
    first_triangle: u32,
    triangle_count: u32,
    wood_count: u32,
    first_texel: u32,
    first_thread: u32,
    padding: [u32; 3],
}

#[derive(Debug, Default, ShaderType)]
struct Slice {
    texel_count: u32,
    mip: u32,
    first_normal_mip: u32,
}

type Texel = [u32; 2];

/// A sheet on its way into the atlas.
pub struct Bake {
    pub sheet: Sheet,
    source: Mesh,
    origin: UVec2,
    tiles_done: usize,
}

impl Bake {
    pub fn new(sheet: Sheet, source: Mesh, origin: UVec2) -> Self {
        Self { sheet, source, origin, tiles_done: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.tiles_done == self.sheet.tiles.len()
    }

    /// Takes the next tiles: at least one, and more while `work` lasts. Their cost is taken off `work`.
    fn take_slice(&mut self, work: &mut f64) -> SliceLayout {
        let mut layout = SliceLayout::default();
        for tile in &self.sheet.tiles[self.tiles_done..] {
            let part = &self.source.parts[tile.part];
            let (texels, triangle_count) =
                (tile.size.element_product(), (part.foliage.end - part.wood.start) / 3);
            let cost = f64::from(triangle_count) + WORK_PER_TEXEL * f64::from(texels);
            let fits = layout.texel_count() + texels <= MAX_TEXELS_PER_SLICE
                && layout.thread_count() < MAX_THREADS_PER_SLICE
                && cost <= *work;
            if !fits && !layout.tiles.is_empty() {
                break;
            }
            *work -= cost;
            let samples = (tile.size * SAMPLES_PER_SIDE).as_vec2();
            let row = |axis: usize, scale: f32| {
                let per_m = tile.axes[axis] / tile.axes[axis].length_squared() * scale / 2.0;
                per_m.extend(scale.abs() / 2.0 - per_m.dot(tile.centre))
            };
            layout.push(GpuTile {
                x_row: row(0, samples.x),
                y_row: row(1, -samples.y),
                z_row: row(2, 1.0),
                origin: self.origin + tile.origin,
                size: tile.size,
                first_triangle: part.wood.start / 3,
                triangle_count,
                wood_count: part.wood.len() as u32 / 3,
                ..GpuTile::default()
            });
        }
        self.tiles_done += layout.tiles.len();
        layout
    }
}

/// A slice's tiles, and the tables that take a thread to its tile.
#[derive(Default)]
struct SliceLayout {
    tiles: Vec<GpuTile>,
    tile_of_block: Vec<u32>,
    tile_of_group: Vec<u32>,
}

impl SliceLayout {
    fn texel_count(&self) -> u32 {
        self.tile_of_block.len() as u32 * BLOCK_TEXELS
    }

    fn thread_count(&self) -> u32 {
        self.tile_of_group.len() as u32 * GROUP_SIZE
    }

    fn push(&mut self, tile: GpuTile) {
        let index = self.tiles.len() as u32;
        self.tiles.push(GpuTile {
            first_texel: self.texel_count(),
            first_thread: self.thread_count(),
            ..tile
        });
        self.tile_of_block
            .extend(std::iter::repeat_n(index, (tile.size.element_product() / BLOCK_TEXELS) as usize));
        self.tile_of_group
            .extend(std::iter::repeat_n(index, tile.triangle_count.div_ceil(GROUP_SIZE) as usize));
    }
}

/// A slice's tiles on the GPU, with the texels of the mip that is being made.
struct Scratch {
    texel_count: u32,
    first_normal_mip: u32,
    tiles: Buffer,
    tile_of_block: Buffer,
    texels: Buffer,
}

pub struct Baker {
    gpu: Gpu,
    draw_small: Kernel,
    draw_large: Kernel,
    resolve: Kernel,
    reduce: Kernel,
    dilate: Kernel,
    queue: Buffer,
}

impl Baker {
    /// Limits how long one submission runs, and how much scratch memory it holds.
    #[cfg(feature = "export")]
    pub const WORK_PER_SUBMISSION: f64 = 8e6;

    pub fn new(gpu: &Gpu) -> Self {
        let [draw_small, draw_large, resolve, reduce, dilate] =
            [DRAW_SMALL, DRAW_LARGE, RESOLVE, REDUCE, DILATE].map(|shader| Kernel::new(gpu, &shader));
        let queue =
            gpu.buffer::<UVec2>("large triangles", 1 + QUEUE_CAPACITY as usize, BufferUsages::empty());
        Self { gpu: gpu.clone(), draw_small, draw_large, resolve, reduce, dilate, queue }
    }

    /// Bakes until the sheet is done or `work`, counted in triangles drawn, is spent.
    pub fn advance(
        &self,
        recorder: &mut Recorder,
        bake: &mut Bake,
        materials: &Materials,
        atlas: &Atlas,
        work: &mut f64,
    ) {
        let slices = std::iter::from_fn(|| (!bake.is_done() && *work > 0.0).then(|| bake.take_slice(work)));
        let slices: Vec<SliceLayout> = slices.collect();
        let Some(most_texels) = slices.iter().map(SliceLayout::texel_count).max() else { return };
        // The slices share one buffer, because fresh memory is slow to touch.
        let samples = self.sample_buffer(most_texels);
        for layout in slices {
            let scratch = self.scratch(&layout);
            self.draw(recorder, layout, &scratch, &samples, &bake.source, materials);
            self.filter(recorder, scratch, bake.sheet.mips, atlas);
        }
    }

    /// Bakes all that is left, in submissions short enough for any driver.
    #[cfg(feature = "export")]
    pub fn finish(&self, recorder: &mut Recorder, bake: &mut Bake, materials: &Materials, atlas: &Atlas) {
        loop {
            self.advance(recorder, bake, materials, atlas, &mut { Self::WORK_PER_SUBMISSION });
            if bake.is_done() {
                return;
            }
            recorder.flush();
        }
    }

    fn sample_buffer(&self, texel_count: u32) -> Buffer {
        let sample_count = texel_count * SAMPLES_PER_SIDE * SAMPLES_PER_SIDE;
        self.gpu.buffer::<[u32; 2]>("samples", sample_count as usize, BufferUsages::empty())
    }

    fn scratch(&self, layout: &SliceLayout) -> Scratch {
        Scratch {
            texel_count: layout.texel_count(),
            first_normal_mip: 0,
            tiles: self.gpu.upload("tiles", &layout.tiles),
            tile_of_block: self.gpu.upload("tile of block", &layout.tile_of_block),
            texels: self.gpu.buffer::<Texel>("texels", layout.texel_count() as usize, BufferUsages::empty()),
        }
    }

    /// Rasterises the slice into samples, and averages those into the scratch texels.
    fn draw(
        &self,
        recorder: &mut Recorder,
        mut layout: SliceLayout,
        scratch: &Scratch,
        samples: &Buffer,
        source: &Mesh,
        materials: &Materials,
    ) {
        let groups = groups_for(layout.thread_count() as usize);
        // The last row of groups may run past the end; those find no triangle in the last tile.
        layout.tile_of_group.resize((groups[0] * groups[1]) as usize, layout.tiles.len() as u32 - 1);
        let tile_of_group = self.gpu.upload("tile of group", &layout.tile_of_group);
        let resources: [Named<'_>; 7] = [
            ("tiles", &scratch.tiles),
            ("tile_of_group", &tile_of_group),
            ("vertices", &source.vertices),
            ("indices", &source.indices),
            ("samples", samples),
            ("queue", &self.queue),
            ("materials", &materials.texture),
        ];

        recorder.encoder.clear_buffer(samples, 0, None);
        recorder.encoder.clear_buffer(&self.queue, 0, Some(4));
        let mut pass = recorder.compute("draw");
        self.draw_small.run(&mut pass, &resources, groups);
        self.draw_large.run(&mut pass, &resources, [LARGE_TRIANGLE_GROUPS, 1]);
        drop(pass);
        scratch.for_each_texel(recorder, "resolve", &self.resolve, 0, &resources);
    }

    /// Makes the mips, and dilates each into the atlas.
    fn filter(&self, recorder: &mut Recorder, mut scratch: Scratch, mips: u32, atlas: &Atlas) {
        scratch.first_normal_mip = atlas.normal_detail as u32;
        for mip in 0..mips {
            if mip > 0 {
                let count = (scratch.texel_count >> (2 * mip)) as usize;
                let smaller = self.gpu.buffer::<Texel>("texels", count, BufferUsages::empty());
                let finer = std::mem::replace(&mut scratch.texels, smaller);
                scratch.for_each_texel(recorder, "mips", &self.reduce, mip, &[("finer", &finer)]);
            }
            let planes: [Named<'_>; 2] = [
                ("atlas_colour", &atlas.colour.plane(mip, 0)),
                (
                    "atlas_normal_depth",
                    &atlas.normal_depth.plane(mip.saturating_sub(scratch.first_normal_mip), 0),
                ),
            ];
            scratch.for_each_texel(recorder, "dilate", &self.dilate, mip, &planes);
        }
    }
}

impl Scratch {
    fn for_each_texel(
        &self,
        recorder: &mut Recorder,
        name: &'static str,
        kernel: &Kernel,
        mip: u32,
        more: &[Named<'_>],
    ) {
        let texel_count = self.texel_count >> (2 * mip);
        let slice = recorder.uniform(&Slice { texel_count, mip, first_normal_mip: self.first_normal_mip });
        let shared: [Named<'_>; 4] = [
            ("slice", &slice),
            ("tiles", &self.tiles),
            ("tile_of_block", &self.tile_of_block),
            ("texels", &self.texels),
        ];
        kernel.run(&mut recorder.compute(name), &[&shared, more].concat(), groups_for(texel_count as usize));
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::gpu::layout_check::{Module, assert_pod, assert_uniform};
    use crate::gpu::{Timing, for_tests};

    pub const SHADERS: [Shader; 5] = [DRAW_SMALL, DRAW_LARGE, RESOLVE, REDUCE, DILATE];

    #[test]
    fn shared_structs_match_the_shaders() {
        let module = Module::parse(REDUCE);
        assert_pod!(
            module,
            GpuTile {
                x_row,
                y_row,
                z_row,
                origin,
                size,
                first_triangle,
                triangle_count,
                wood_count,
                first_texel,
                first_thread
            }
        );
        assert_uniform!(module, Slice { texel_count, mip, first_normal_mip });
    }

    /// Filters 8 by 8 tiles that lie side by side, and returns a mip of the atlas's colour.
    fn filtered(tiles: &[[[u8; 4]; 64]], mip: u32) -> image::RgbaImage {
        let gpu = for_tests();
        let (baker, mut recorder) = (Baker::new(gpu), Recorder::new(gpu, Timing::Off));
        let atlas = Atlas::new(gpu, 64, 0, crate::impostor::NormalDetail::Full);
        let mut layout = SliceLayout::default();
        for index in 0..tiles.len() as u32 {
            layout.push(GpuTile {
                origin: UVec2::new(8 * index, 0),
                size: UVec2::splat(8),
                ..GpuTile::default()
            });
        }
        let scratch = baker.scratch(&layout);
        let texels: Vec<Texel> =
            tiles.as_flattened().iter().map(|&rgba| [u32::from_le_bytes(rgba), 0]).collect();
        gpu.write(&scratch.texels, 0, &texels);
        baker.filter(&mut recorder, scratch, 4, &atlas);
        recorder.submit();
        gpu.read_picture(&atlas.colour, mip).unwrap()
    }

    #[test]
    fn dilation_reproduces_vagtborgs_worked_example() {
        let before = [[0, 0, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 3, 2, 0], [0, 0, 3, 2, 0], [0, 0, 0, 1, 0]];
        let after = [[0, 1, 1, 1, 0], [0, 2, 1, 2, 2], [0, 2, 3, 2, 2], [0, 3, 3, 2, 2], [0, 3, 2, 1, 2]];
        let alpha = |value: u8| if value > 0 { 255 } else { 0 };
        let mut tile = [[0; 4]; 64];
        for (x, y) in (0..25).map(|n| (n % 5, n / 5)) {
            tile[8 * y + x] = [before[y][x], before[y][x], before[y][x], alpha(before[y][x])];
        }
        let picture = filtered(&[tile], 0);
        for (x, y) in (0..25).map(|n| (n % 5, n / 5)) {
            let expected = [after[y][x], after[y][x], after[y][x], alpha(before[y][x])];
            assert_eq!(picture.get_pixel(x as u32, y as u32).0, expected, "at {x}, {y}");
        }
    }

    #[test]
    fn neither_dilation_nor_mips_cross_a_tile_border() {
        let (red, empty, blue) = ([255, 0, 0, 255], [0; 4], [0, 0, 255, 255]);
        for mip in 0..4 {
            let picture = filtered(&[[red; 64], [empty; 64], [blue; 64]], mip);
            let side = 8 >> mip;
            for (x, y) in (0..3 * side * side).map(|n| (n % (3 * side), n / (3 * side))) {
                assert_eq!(picture.get_pixel(x, y).0, [red, empty, blue][(x / side) as usize], "mip {mip}");
            }
        }
    }
}
