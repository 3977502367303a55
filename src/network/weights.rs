//! The network's shape, and its weights as `tools/weights.py` lays them out.
//!
//! The 1 x 1 convolutions, which are most of the file, are used where they lie in the program.

use std::sync::LazyLock;

use super::block::Bottleneck;
use super::depthwise::Depthwise;
use super::layout::{Channels, GROUP};
use super::pointwise::{Panel, Pointwise};

/// EfficientNet-Lite0's stages: how many blocks, their filter's side, the first one's stride, and the channels out.
const STAGES: [(usize, usize, usize, usize); 7] = [
    (1, 3, 1, 16),
    (2, 3, 2, 24),
    (2, 5, 2, 40),
    (3, 3, 2, 80),
    (3, 5, 1, 112),
    (4, 5, 2, 192),
    (1, 3, 1, 320),
];
/// How many times wider a block is inside.
const EXPANSION: usize = 6;
/// The stem's inputs, 3 x 3 pixels, and its outputs.
const STEM: (usize, usize) = (27, 32);

/// Every part of the file starts on a cache line.
#[repr(C, align(64))]
struct Aligned<T: ?Sized>(T);

static FILE: &Aligned<[u8]> = &Aligned(*include_bytes!("../../assets/content/network.bin"));

pub(super) static BLOCKS: LazyLock<Vec<Bottleneck>> = LazyLock::new(|| {
    let mut unread = Unread(&FILE.0);
    let (mut blocks, (mut inputs, mut inside)) = (Vec::new(), STEM);
    for (count, kernel, stride, outputs) in STAGES {
        for number in 0..count {
            blocks.push(Bottleneck {
                expand: unread.pointwise(inputs, inside, true),
                depthwise: unread.depthwise(inside, kernel, if number == 0 { stride } else { 1 }),
                project: unread.pointwise(inside, outputs, false),
            });
            (inputs, inside) = (outputs, outputs * EXPANSION);
        }
    }
    assert!(unread.0.is_empty(), "the embedded weights are those of another network");
    blocks
});

struct Unread(&'static [u8]);

impl Unread {
    fn bytes(&mut self, count: usize) -> &'static [u8] {
        let (taken, rest) = self.0.split_at(count.next_multiple_of(align_of::<Aligned<u8>>()));
        self.0 = rest;
        &taken[..count]
    }

    fn groups<T, const SIZE: usize>(
        &mut self,
        count: usize,
        decode: impl Fn([u8; SIZE]) -> T,
    ) -> impl Iterator<Item = [T; GROUP]> {
        let groups = self.bytes(count * GROUP * SIZE).as_chunks::<SIZE>().0.as_chunks::<GROUP>().0;
        groups.iter().map(move |group| group.map(&decode))
    }

    fn floats(&mut self, count: usize) -> Vec<Channels> {
        self.groups(count, f32::from_le_bytes).map(Channels).collect()
    }

    fn pointwise(&mut self, inputs: usize, outputs: usize, relu6: bool) -> Pointwise<'static> {
        let (inputs, outputs) = (inputs.div_ceil(GROUP), outputs.div_ceil(GROUP));
        Pointwise {
            panels: bytemuck::cast_slice(self.bytes(inputs * outputs * size_of::<Panel>())),
            start: self.groups(outputs, i32::from_le_bytes).collect(),
            scale: self.floats(outputs),
            bias: self.floats(outputs),
            relu6,
        }
    }

    fn depthwise(&mut self, channels: usize, kernel: usize, stride: usize) -> Depthwise {
        let (groups, area) = (channels / GROUP, kernel * kernel);
        let (scale, bias) = (self.floats(groups), self.floats(groups));
        let taps = self.groups(groups * area, i16::from_le_bytes).enumerate().map(|(at, whole)| {
            Channels(std::array::from_fn(|channel| f32::from(whole[channel]) * scale[at / area].0[channel]))
        });
        Depthwise { kernel, stride, taps: taps.collect(), bias }
    }
}
