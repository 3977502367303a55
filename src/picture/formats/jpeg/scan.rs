//! Decodes Huffman-coded scans, to every sample or to the mean of each block.
//!
//! None, from any function here, means that the file breaks a rule or ends early.

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::huffman::{Bits, Codes, END_OF_BLOCK, Skips, unstuff};
use super::plane::PlaneLayout;
use super::structure::{Jpeg, Scan, zigzag};
use crate::picture::color::sample::nearest_byte;

/// The 8x8 pattern of each coefficient, in zigzag order.
#[repr(align(64))]
struct Patterns([[f32; 64]; 64]);

static PATTERNS: LazyLock<Patterns> = LazyLock::new(|| {
    let frequencies = zigzag();
    // Rounded from double precision, which hides the last bit of the platform's cosine.
    let waves: [[f32; 8]; 8] = std::array::from_fn(|frequency| {
        let angle = |x: usize| ((2 * x + 1) * frequency) as f64 * std::f64::consts::PI / 16.0;
        std::array::from_fn(|x| if frequency == 0 { 0.125_f64.sqrt() } else { angle(x).cos() / 2.0 } as f32)
    });
    Patterns(std::array::from_fn(|coefficient| {
        let (across, down) = frequencies[coefficient];
        std::array::from_fn(|n| waves[across][n % 8] * waves[down][n / 8])
    }))
});

/// One of the blocks that make up a scan's unit.
struct Slot<T> {
    component: usize,
    /// The block's position in the first unit, and how that moves with each unit to the right and downwards.
    origin: usize,
    right: usize,
    down: usize,
    /// What is needed to read it.
    tools: T,
}

/// The order in which a scan holds its blocks.
struct Order<T> {
    units: (usize, usize),
    slots: Vec<Slot<T>>,
}

impl<T: Copy> Order<T> {
    /// `tools` is asked for each component of the scan, with the slots of its DC and AC tables.
    fn of(
        jpeg: &Jpeg,
        scan: &Scan,
        layout: &PlaneLayout,
        tools: impl Fn(usize, usize, usize) -> Option<T>,
    ) -> Option<Self> {
        let interleaved = scan.components.len() > 1;
        let mut order = Self { units: (0, 0), slots: Vec::new() };
        for &[id, tables] in scan.components {
            let component = jpeg.components.iter().position(|component| component.id == id)?;
            let (dc, ac) = (usize::from(tables >> 4), usize::from(tables & 15));
            if dc.max(ac) > 3 || order.slots.iter().any(|slot| slot.component == component) {
                return None;
            }
            let (tools, plane) = (tools(component, dc, ac)?, &layout.planes[component]);
            let sampling = jpeg.components[component].sampling;
            let (span, density) = if interleaved { (sampling, (1, 1)) } else { ((1, 1), sampling) };
            order.units = jpeg.units(density);
            let offset = |across: usize, down: usize| layout.block * (down * plane.stride + across);
            order.slots.extend((0..span.0 * span.1).map(|n| Slot {
                component,
                origin: plane.range.start + offset(n % span.0, n / span.0),
                right: offset(span.0, 0),
                down: offset(0, span.1),
                tools,
            }));
        }
        Some(order)
    }

    /// Calls `read` for each block, with its position in the layout and the last DC value of its component.
    #[inline(always)]
    fn walk(
        &self,
        scan: &Scan,
        mut read: impl FnMut(&mut Bits, T, usize, &mut i32) -> Option<()>,
    ) -> Option<()> {
        let total = self.units.0 * self.units.1;
        let interval = if scan.tables.restart_interval == 0 { total } else { scan.tables.restart_interval };
        let (mut data, mut plain) = (scan.data, Vec::with_capacity(scan.data.len() + 8));
        let (mut x, mut y) = (0, 0);
        for first in (0..total).step_by(interval) {
            let restart = unstuff(&mut data, &mut plain);
            if first + interval < total && restart != Some((first / interval % 8) as u8) {
                return None;
            }
            let (mut bits, mut last_dc) = (Bits::new(&plain), [0; 4]);
            for _ in first..total.min(first + interval) {
                for slot in &self.slots {
                    let position = slot.origin + x * slot.right + y * slot.down;
                    read(&mut bits, slot.tools, position, &mut last_dc[slot.component % 4])?;
                }
                if bits.overran() {
                    return None;
                }
                (x, y) = if x + 1 < self.units.0 { (x + 1, y) } else { (0, y + 1) };
            }
            // Codes that are left over before a restart marker show that those before them were misread.
            if first + interval < total && bits.has_more_codes() {
                return None;
            }
        }
        Some(())
    }
}

/// The scan's tables of one class (0 for DC, 1 for AC) by slot, where it defines them soundly.
fn codes(scan: &Scan, class: usize) -> [Option<Box<Codes>>; 4] {
    scan.tables.huffman[class].map(|table| Codes::new(table?, class == 0))
}

/// Each component's quantiser steps, from the table in force at its first scan.
fn quantisers(jpeg: &Jpeg) -> Option<Vec<[f32; 64]>> {
    let steps = jpeg.components.iter().map(|component| {
        let scan = jpeg.scans.iter().find(|scan| scan.components.iter().any(|c| c[0] == component.id))?;
        let table = (*scan.tables.quantisers.get(component.quantiser)?)?;
        let wide = |n: usize| u16::from_be_bytes([table[2 * n], table[2 * n + 1]]).into();
        Some(std::array::from_fn(|n| if table.len() == 64 { table[n].into() } else { wide(n) }))
    });
    steps.collect()
}

#[inline(always)]
fn read_dc(bits: &mut Bits, codes: &Codes, last: &mut i32) -> Option<i32> {
    bits.refill();
    *last = last.wrapping_add(bits.value(codes.peek(bits)?));
    Some(*last)
}

/// The image at an eighth of its size. AC codes are passed over unread, and so are whole AC scans.
pub(super) fn block_means(jpeg: &Jpeg, layout: &PlaneLayout, level: Level) -> Option<Vec<u8>> {
    let mut values = vec![0_i16; layout.length];
    for scan in jpeg.scans.iter().filter(|scan| scan.band.0 == 0) {
        if jpeg.progressive {
            read_progressive_dc(jpeg, scan, layout, &mut values)?;
            continue;
        }
        let (dc, ac) = (codes(scan, 0), codes(scan, 1).map(|codes| codes.map(Skips::new)));
        let order = Order::of(jpeg, scan, layout, |_, d, a| dc[d].as_deref().zip(ac[a].as_deref()))?;
        let values = values.as_mut_slice();
        dispatch!(level, _ => order.walk(scan, #[inline(always)] |bits, (dc, ac), position, last| {
            values[position] = read_dc(bits, dc, last)? as i16;
            ac.skip_block(bits)
        }))?;
    }
    let mut means = Vec::with_capacity(layout.length);
    for (plane, steps) in layout.planes.iter().zip(quantisers(jpeg)?) {
        let mean = |&dc| nearest_byte(f32::from(dc) * (steps[0] / 8.0) + 128.0);
        means.extend(values[plane.range.clone()].iter().map(mean));
    }
    Some(means)
}

/// The first DC scan of a component holds its high bits, and each later one a further bit.
fn read_progressive_dc(jpeg: &Jpeg, scan: &Scan, layout: &PlaneLayout, values: &mut [i16]) -> Option<()> {
    let (dc, (earlier, shift)) = (codes(scan, 0), scan.bits);
    if scan.band.1 != 0 || shift > 13 {
        return None;
    }
    Order::of(jpeg, scan, layout, |_, d, _| Some(dc[d].as_deref()))?.walk(scan, |bits, dc, position, last| {
        if earlier == 0 {
            values[position] = (read_dc(bits, dc?, last)? << shift) as i16;
        } else {
            values[position] |= bits.bit() << shift;
        }
        Some(())
    })
}

/// Every sample of a sequential file.
pub(super) fn samples(jpeg: &Jpeg, layout: &PlaneLayout, level: Level) -> Option<Vec<u8>> {
    let (steps, patterns, mut samples) = (quantisers(jpeg)?, &*PATTERNS, vec![0; layout.length]);
    for scan in &jpeg.scans {
        let (dc, ac, samples) = (codes(scan, 0), codes(scan, 1), samples.as_mut_slice());
        let tools = |c: usize, d: usize, a: usize| {
            Some((dc[d].as_deref()?, ac[a].as_deref()?, &steps[c], layout.planes[c].stride))
        };
        let order = Order::of(jpeg, scan, layout, tools)?;
        dispatch!(level, simd => order.walk(scan, #[inline(always)] |bits, (dc, ac, steps, stride), at, last| {
            let mean = read_dc(bits, dc, last)? as f32 * (steps[0] / 8.0) + 128.0;
            let block = read_block(simd, bits, ac, steps, patterns, mean)?;
            for (y, row) in block.as_chunks::<8>().0.iter().enumerate() {
                samples[at + y * stride..][..8].copy_from_slice(row);
            }
            Some(())
        }))?;
    }
    Some(samples)
}

/// The inverse transform as a sum of patterns, one for each coefficient as it is read. Most coefficients are
/// zero and cost nothing, and the others' vector work hides behind the wait for the next code.
#[inline(always)]
fn read_block<S: Simd>(
    simd: S,
    bits: &mut Bits,
    codes: &Codes,
    steps: &[f32; 64],
    patterns: &Patterns,
    mean: f32,
) -> Option<[u8; 64]> {
    let mut sums = [f32x16::splat(simd, mean); 4];
    let mut position = 0;
    while position < 63 {
        bits.refill();
        let code = codes.peek(bits)?;
        let value = bits.value(code);
        position += usize::from(code.advance());
        if position > 63 {
            (code.advance() == END_OF_BLOCK).then_some(())?;
            break;
        }
        let amplitude = value as f32 * steps[position];
        for (sum, pattern) in sums.iter_mut().zip(patterns.0[position].as_chunks::<16>().0) {
            *sum += f32x16::from_slice(simd, pattern) * amplitude;
        }
    }
    let (mut values, mut block) = ([0.0; 64], [0; 64]);
    for (sum, values) in sums.iter().zip(values.as_chunks_mut::<16>().0) {
        sum.store_slice(values);
    }
    for (byte, &value) in block.iter_mut().zip(&values) {
        *byte = nearest_byte(value);
    }
    Some(block)
}
