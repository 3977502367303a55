//! What are the towers made of? They ask for each tensor by its published name, in one order. So the same code lays
//! the converted weights out, and finds them again.

use std::ops::Range;

use super::pairs::ROWS;
use super::product::Product;

/// Every tensor of the converted weights starts on a cache line.
pub(super) const ALIGNMENT: usize = 64;

/// The sizes of a model, which both towers share.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// A multiple of 64.
    pub width: usize,
    /// How many times wider a layer is inside.
    pub expansion: usize,
    pub layers: usize,
    pub vocabulary: usize,
}

impl Shape {
    pub const BASE: Self = Self { width: 768, expansion: 4, layers: 12, vocabulary: 32000 };
}

/// A part of a linear layer, whose tensors are called `{name}weight` and `{name}bias`.
pub(super) struct Linear {
    pub name: String,
    pub rows: Range<usize>,
    /// Only the part that starts at the first column has the bias.
    pub columns: Range<usize>,
    pub all_columns: usize,
}

impl Linear {
    pub fn square(name: String, width: usize) -> Self {
        Self { name, rows: 0..width, columns: 0..width, all_columns: width }
    }
}

/// A linear layer in 16 bits, without its bias.
#[derive(Clone, Copy, Default)]
pub(super) struct FineLinear<'a> {
    /// By group of outputs, then two inputs to a word.
    pub rows: &'a [[i32; ROWS]],
    pub scales: &'a [f32],
}

/// The errors are causes, for people.
pub(super) trait Tensors<'a> {
    fn floats(&mut self, name: &str, count: usize) -> Result<&'a [f32], String>;
    /// The bits of `f16`.
    fn halves(&mut self, name: &str, count: usize) -> Result<&'a [u16], String>;
    fn product(&mut self, linear: Linear) -> Result<Product<'a>, String>;
    fn fine(&mut self, name: &str, outputs: usize, inputs: usize) -> Result<FineLinear<'a>, String>;
}

/// What is left of a tower's converted weights.
pub(super) struct TensorReader<'a>(pub &'a [u8]);

impl<'a> TensorReader<'a> {
    fn take<T: bytemuck::Pod>(&mut self, count: usize) -> Result<&'a [T], String> {
        let bytes = count * size_of::<T>();
        let taken = self.0.split_off(..bytes.next_multiple_of(ALIGNMENT));
        let values = taken.and_then(|taken| bytemuck::try_cast_slice(&taken[..bytes]).ok());
        values.ok_or_else(|| "the converted weights are those of another network".into())
    }
}

impl<'a> Tensors<'a> for TensorReader<'a> {
    fn floats(&mut self, _: &str, count: usize) -> Result<&'a [f32], String> {
        self.take(count)
    }

    fn halves(&mut self, _: &str, count: usize) -> Result<&'a [u16], String> {
        self.take(count)
    }

    fn product(&mut self, Linear { rows, columns, .. }: Linear) -> Result<Product<'a>, String> {
        Ok(Product::in_place(self.take(Product::bytes(rows.len(), columns.len()))?, rows.len()))
    }

    fn fine(&mut self, _: &str, outputs: usize, inputs: usize) -> Result<FineLinear<'a>, String> {
        Ok(FineLinear { rows: self.take(outputs / ROWS * inputs / 2)?, scales: self.take(outputs)? })
    }
}
