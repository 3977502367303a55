//! A small signature laid out for vector code, and its compact stored form.

use fearless_simd::{f32x16, i16x16, prelude::*};

use crate::transport::signature::{SMALL, SPARE_BITS, Signature, TOTAL_MASS};
use crate::transport::simd::{Lanes, numbers};

/// Stored coordinates are whole multiples of this.
pub(crate) const GRID: f32 = 1.0 / 128.0;

/// Stored masses are this many bits coarser than a signature's, which makes them fit 16 bits.
pub(crate) const STORED_MASS_SHIFT: u32 = TOTAL_MASS.trailing_zeros() - 15;

/// Up to [`SMALL`] weighted points. Lanes past the last point repeat the first, without mass.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Cloud {
    pub len: usize,
    pub axes: Vec<Lanes<f32>>,
    /// Whole numbers that add up to [`Cloud::MASS`], so `f32` adds them exactly.
    pub masses: Lanes<f32>,
}

impl Cloud {
    pub const MASS: f32 = (TOTAL_MASS >> SPARE_BITS) as f32;

    pub fn of(signature: &Signature) -> Self {
        let mut cloud = Self::default();
        cloud.load(signature);
        cloud
    }

    /// Replaces what it holds by `signature`, in the same memory.
    pub fn load(&mut self, signature: &Signature) {
        self.len = signature.len();
        self.axes.clear();
        self.axes.extend(signature.point(0).iter().map(|&first| Lanes([first; SMALL])));
        self.masses = Lanes::ZERO;
        for (lane, (point, mass)) in signature.points().zip(signature.masses()).enumerate() {
            self.masses.0[lane] = (mass >> SPARE_BITS) as f32;
            self.axes.iter_mut().zip(point).for_each(|(axis, &x)| axis.0[lane] = x);
        }
    }

    /// Fills the first `V` vectors with what `Cloud::of(&packed.unpack())` holds.
    #[inline(always)]
    pub fn unpack<S: Simd, const V: usize>(&mut self, simd: S, packed: Packed) {
        let Packed { values, stride, dimensions } = packed;
        if self.axes.len() != dimensions {
            self.axes.resize(dimensions, Lanes::ZERO);
        }
        self.len = 0;
        for part in 0..V {
            let masses = widen(simd, &values[16 * part..]).abs();
            let used = numbers(simd, part).simd_lt(stride as i32) & masses.simd_gt(0.0);
            let scale = (1 << (STORED_MASS_SHIFT - SPARE_BITS)) as f32;
            self.masses.store(part, used.select(masses * scale, f32x16::splat(simd, 0.0)));
            self.len += used.to_bitmask().count_ones() as usize;
            for (number, axis) in self.axes.iter_mut().enumerate() {
                let run = &values[(number + 1) * stride..];
                let first = f32x16::splat(simd, f32::from(run[0]));
                axis.store(part, used.select(widen(simd, &run[16 * part..]), first) * GRID);
            }
        }
    }
}

#[inline(always)]
pub(crate) fn widen<S: Simd>(simd: S, values: &[i16]) -> f32x16<S> {
    let (low, high) = i16x16::from_slice(simd, &values[..16]).widen();
    low.combine(high).to_float()
}

/// A stored signature: `stride` masses, then `stride` coordinates for each axis, unused places zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packed<'a> {
    /// Followed by [`Packed::OVERHANG`] more values of any kind, so that whole vectors can be loaded.
    pub values: &'a [i16],
    pub stride: usize,
    pub dimensions: usize,
}

impl<'a> Packed<'a> {
    /// Its masses and coordinates, without what follows them.
    #[inline(always)]
    pub(crate) fn own_values(self) -> &'a [i16] {
        &self.values[..self.stride * (self.dimensions + 1)]
    }

    pub const OVERHANG: usize = SMALL;

    /// Whether a signature's points and masses can be stored without any change.
    pub(crate) fn holds(signature: &Signature) -> bool {
        let on_grid = |&x: &f32| f32::from((x / GRID) as i16) * GRID == x;
        signature.len() <= SMALL
            && signature.masses().iter().all(|mass| mass.trailing_zeros() >= STORED_MASS_SHIFT)
            && signature.points().flatten().all(on_grid)
    }

    /// Appends the stored form of a signature that lies on the stored grid and has at most `stride` points.
    pub fn write(signature: &Signature, stride: usize, out: &mut Vec<i16>) {
        let mut run = |values: &mut dyn Iterator<Item = i16>| {
            out.extend(values.chain(std::iter::repeat(0)).take(stride))
        };
        // The mass of a lone point, 2¹⁵, wraps to its negative; readers take the magnitude.
        run(&mut signature.masses().iter().map(|mass| (mass >> STORED_MASS_SHIFT) as i16));
        for axis in 0..signature.dimensions() {
            run(&mut signature.points().map(|point| (point[axis] / GRID) as i16));
        }
    }

    /// Appends the same signature at another stride.
    pub fn rewrite(self, stride: usize, out: &mut Vec<i16>) {
        for run in self.values.chunks(self.stride).take(self.dimensions + 1) {
            let end = out.len() + stride;
            out.extend_from_slice(run);
            out.resize(end, 0);
        }
    }

    /// Whether the masses come first and add up, which the solver relies on to end.
    #[inline]
    pub fn is_sound(self) -> bool {
        let (mut total, mut after_gap) = (0, false);
        for (&mass, &next) in self.values[..self.stride].iter().zip(&self.values[1..self.stride]) {
            total += u32::from(mass.unsigned_abs());
            after_gap |= (mass == 0) & (next != 0);
        }
        total += u32::from(self.values[self.stride - 1].unsigned_abs());
        !after_gap && total == TOTAL_MASS >> STORED_MASS_SHIFT
    }

    pub fn len(self) -> usize {
        self.values[..self.stride].iter().filter(|&&mass| mass != 0).count()
    }

    pub fn unpack(self) -> Signature {
        let mass = |&mass: &i16| u32::from(mass.unsigned_abs()) << STORED_MASS_SHIFT;
        let masses: Vec<u32> = self.values[..self.len()].iter().map(mass).collect();
        let mut coordinates = Vec::with_capacity(masses.len() * self.dimensions);
        for point in 0..masses.len() {
            coordinates.extend(
                (1..=self.dimensions).map(|axis| f32::from(self.values[axis * self.stride + point]) * GRID),
            );
        }
        Signature::from_masses(self.dimensions, coordinates, masses)
    }
}
