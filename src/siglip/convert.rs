//! From the published floats to the weights that the towers use in place, holding one tensor at a time.

use half::f16;

use super::pairs::ROWS;
use super::product::{Product, pack};
use super::safetensors::Safetensors;
use super::tensors::{ALIGNMENT, FineLinear, Linear, Shape, Tensors};
use super::towers::{TextTower, VisionTower};

/// The largest weight in 16 bits: its products with all 768 levels of a patch fit 31.
const FINE_LEVELS: f32 = 8191.0;

/// The values of a long tensor that are held at once.
const AT_ONCE: usize = 1 << 20;

/// Takes the next bytes. It may keep a failure to itself, and report it at the end.
type Sink<'a> = &'a mut dyn FnMut(&[u8]);

pub(crate) fn convert_vision(source: &mut Safetensors, shape: Shape, sink: Sink) -> Result<(), String> {
    VisionTower::read(&mut Converter { source, sink }, shape).map(drop)
}

pub(crate) fn convert_text(source: &mut Safetensors, shape: Shape, sink: Sink) -> Result<(), String> {
    TextTower::read(&mut Converter { source, sink }, shape).map(drop)
}

/// Writes each tensor that is asked for, and hands out empty ones.
struct Converter<'a, 'b, 'c> {
    source: &'a mut Safetensors<'b>,
    sink: Sink<'c>,
}

impl Converter<'_, '_, '_> {
    fn write<T: bytemuck::Pod>(&mut self, values: &[T]) {
        let length = size_of_val(values);
        (self.sink)(bytemuck::cast_slice(values));
        (self.sink)(&[0; ALIGNMENT][..length.next_multiple_of(ALIGNMENT) - length]);
    }
}

impl Tensors<'static> for Converter<'_, '_, '_> {
    fn floats(&mut self, name: &str, count: usize) -> Result<&'static [f32], String> {
        let values = self.source.values(name, 0..count)?;
        self.write(&values);
        Ok(&[])
    }

    fn halves(&mut self, name: &str, count: usize) -> Result<&'static [u16], String> {
        for first in (0..count).step_by(AT_ONCE) {
            let values = self.source.values(name, first..count.min(first + AT_ONCE))?;
            self.write(&Vec::from_iter(values.into_iter().map(|value| f16::from_f32(value).to_bits())));
        }
        Ok(&[])
    }

    fn product(
        &mut self,
        Linear { name, rows, columns, all_columns }: Linear,
    ) -> Result<Product<'static>, String> {
        let whole =
            self.source.values(&format!("{name}weight"), rows.start * all_columns..rows.end * all_columns)?;
        let weights =
            Vec::from_iter(whole.chunks_exact(all_columns).map(|row| &row[columns.clone()])).concat();
        let biases = if columns.start == 0 {
            self.source.values(&format!("{name}bias"), rows)?
        } else {
            vec![0.0; rows.len()]
        };
        self.write(&pack(&weights, &biases));
        Ok(Product::default())
    }

    fn fine(&mut self, name: &str, outputs: usize, inputs: usize) -> Result<FineLinear<'static>, String> {
        let weights = self.source.values(name, 0..outputs * inputs)?;
        let (mut words, mut scales) = (vec![[[0i16; 2]; ROWS]; outputs / ROWS * inputs / 2], Vec::new());
        for (output, row) in weights.chunks_exact(inputs).enumerate() {
            let scale =
                row.iter().fold(f32::MIN_POSITIVE, |largest, weight| weight.abs().max(largest)) / FINE_LEVELS;
            for (input, weight) in row.iter().enumerate() {
                words[(output / ROWS * inputs + input) / 2][output % ROWS][input % 2] =
                    (weight / scale).round() as i16;
            }
            scales.push(scale);
        }
        self.write(&words);
        self.write(&scales);
        Ok(FineLinear::default())
    }
}
