//! The numbers in an expanded row: their width, their kind, their byte order and their prediction.

use super::compression::Compression;
use crate::error::Refusal;
use crate::picture::color::sample::Sample;
use crate::picture::container::directory::Directory;
use crate::picture::container::tag;

/// More channels than this are a measurement rather than a picture, and each costs memory.
const MAX_CHANNELS: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Number {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Predictor {
    None,
    /// Each sample is stored less the one to its left.
    Horizontal,
    /// The bytes of a row are sorted by significance, and each is stored less the one before.
    Float,
}

pub(super) struct Samples {
    /// In each pixel.
    pub count: usize,
    pub bits: usize,
    number: Number,
    predictor: Predictor,
    big_endian: bool,
}

impl Samples {
    pub fn of(directory: &Directory, compression: Compression) -> Result<Self, Refusal> {
        let unsupported = |what: &str| Err(Refusal::unsupported(format_args!("TIFF with {what}")));
        let count = directory.number(tag::SAMPLES).unwrap_or(1);
        let common = |tag| {
            let first = directory.number(tag).unwrap_or(1);
            directory.numbers(tag).take(count).all(|other| other == first).then_some(first)
        };
        let (Some(bits), Some(format)) = (common(tag::BITS), common(tag::SAMPLE_FORMAT)) else {
            return unsupported("channels of unlike depth or kind");
        };
        let number = match (format, bits) {
            (1 | 4, 1..=16 | 32 | 64) => Number::Unsigned,
            (2, 8 | 16 | 32 | 64) => Number::Signed,
            (3, 16 | 32 | 64) => Number::Float,
            (1..=4, _) => return unsupported(&format!("such samples of {bits} bits")),
            _ => return unsupported("complex numbers"),
        };
        let suits_compression = match compression {
            Compression::Fax(_) => (count, bits) == (1, 1),
            Compression::Jpeg => bits == 8,
            _ => true,
        };
        if count > MAX_CHANNELS || !suits_compression {
            return unsupported(&format!("{count} channels of {bits} bits"));
        }
        // The tag belongs to these two compressions, and means nothing beside another.
        let is_predicted = matches!(compression, Compression::Lzw | Compression::Deflate);
        let predictor = match directory.number(tag::PREDICTOR).filter(|_| is_predicted) {
            None | Some(1) => Predictor::None,
            Some(2) if bits.is_multiple_of(8) => Predictor::Horizontal,
            Some(3) if number == Number::Float => Predictor::Float,
            Some(code) => return unsupported(&format!("predictor {code} for samples of {bits} bits")),
        };
        let big_endian = directory.big_endian || predictor == Predictor::Float;
        Ok(Self { count, bits, number, predictor, big_endian })
    }

    pub fn are_bytes(&self) -> bool {
        self.bits == 8 && self.number == Number::Unsigned
    }

    /// Turns differences back into samples, in a row that has this many channels.
    pub fn undo_prediction(&self, row: &mut [u8], channels: usize) {
        match (self.predictor, self.bits / 8) {
            (Predictor::None, _) => {}
            (Predictor::Horizontal, 1) => sum_bytes(row, channels),
            (Predictor::Horizontal, 2) => self.sum_words::<2>(row, channels),
            (Predictor::Horizontal, 4) => self.sum_words::<4>(row, channels),
            (Predictor::Horizontal, _) => self.sum_words::<8>(row, channels),
            (Predictor::Float, size) => {
                sum_bytes(row, channels);
                let sorted = row.to_vec();
                for (place, bytes) in sorted.chunks_exact(sorted.len() / size).enumerate() {
                    row[place..]
                        .iter_mut()
                        .step_by(size)
                        .zip(bytes)
                        .for_each(|(byte, sorted)| *byte = *sorted);
                }
            }
        }
    }

    fn sum_words<const N: usize>(&self, row: &mut [u8], channels: usize) {
        let (words, _) = row.as_chunks_mut::<N>();
        for n in channels..words.len() {
            let sum = self.word(words[n]).wrapping_add(self.word(words[n - channels])).to_le_bytes();
            words[n] = std::array::from_fn(|place| sum[if self.big_endian { N - 1 - place } else { place }]);
        }
    }

    #[inline(always)]
    fn word<const N: usize>(&self, bytes: [u8; N]) -> u64 {
        let append = |word: u64, &byte| word << 8 | u64::from(byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
    }

    /// Writes the samples of `row`, scaled to 16 bits, to every `step`th of `levels`.
    pub fn unpack(&self, row: &[u8], levels: &mut [u16], step: usize) {
        match (step, self.bits) {
            (1, 1) => write_bilevel(row, levels),
            // With no step in it, the loop vectorises.
            (1, _) => self.write(row, levels.iter_mut()),
            _ => self.write(row, levels.iter_mut().step_by(step)),
        }
    }

    fn write<'a>(&self, row: &[u8], levels: impl Iterator<Item = &'a mut u16>) {
        let real = |value: f32| (value * 65535.0 + 0.5) as u16;
        match (self.number, self.bits) {
            (Number::Unsigned, 8) => self.scale::<1>(row, levels, |n| n as u16 * 257),
            (Number::Unsigned, 16) => self.scale::<2>(row, levels, |n| n as u16),
            (Number::Unsigned, 32) => self.scale::<4>(row, levels, |n| (n >> 16) as u16),
            (Number::Unsigned, 64) => self.scale::<8>(row, levels, |n| (n >> 48) as u16),
            (Number::Unsigned, bits) => write_packed(row, bits, levels),
            (Number::Signed, 8) => {
                self.scale::<1>(row, levels, |n| real(f32::from(n as i8) / f32::from(i8::MAX)))
            }
            (Number::Signed, 16) => {
                self.scale::<2>(row, levels, |n| real(f32::from(n as i16) / f32::from(i16::MAX)))
            }
            (Number::Signed, 32) => self.scale::<4>(row, levels, |n| real(n as i32 as f32 / i32::MAX as f32)),
            (Number::Signed, _) => self.scale::<8>(row, levels, |n| real(n as i64 as f32 / i64::MAX as f32)),
            (Number::Float, 16) => {
                self.scale::<2>(row, levels, |n| real(half::f16::from_bits(n as u16).to_f32()))
            }
            (Number::Float, 32) => self.scale::<4>(row, levels, |n| real(f32::from_bits(n as u32))),
            (Number::Float, _) => self.scale::<8>(row, levels, |n| real(f64::from_bits(n) as f32)),
        }
    }

    #[inline(always)]
    fn scale<'a, const N: usize>(
        &self,
        row: &[u8],
        levels: impl Iterator<Item = &'a mut u16>,
        level: impl Fn(u64) -> u16,
    ) {
        levels.zip(row.as_chunks::<N>().0).for_each(|(target, &bytes)| *target = level(self.word(bytes)));
    }
}

fn sum_bytes(row: &mut [u8], channels: usize) {
    // With the number of channels known, the sums stay in registers.
    fn sum_pixels<const N: usize>(row: &mut [u8]) {
        let mut sums = [0_u8; N];
        for pixel in row.as_chunks_mut::<N>().0 {
            sums = std::array::from_fn(|channel| sums[channel].wrapping_add(pixel[channel]));
            *pixel = sums;
        }
    }
    match channels {
        1 => sum_pixels::<1>(row),
        3 => sum_pixels::<3>(row),
        4 => sum_pixels::<4>(row),
        _ => (channels..row.len()).for_each(|n| row[n] = row[n].wrapping_add(row[n - channels])),
    }
}

fn write_bilevel(row: &[u8], levels: &mut [u16]) {
    let spread = |byte: u8| -> [u16; 8] {
        std::array::from_fn(|bit| u16::MAX * u16::from(u16::from(byte) & (0x80 >> bit) != 0))
    };
    let (eights, rest) = levels.as_chunks_mut();
    rest.copy_from_slice(&spread(row[row.len() - 1])[..rest.len()]);
    eights.iter_mut().zip(row).for_each(|(eight, &byte)| *eight = spread(byte));
}

/// For samples that do not fill whole bytes. They are packed highest bit first, in either byte order.
fn write_packed<'a>(row: &[u8], bits: usize, levels: impl Iterator<Item = &'a mut u16>) {
    let top = (1_u32 << bits) - 1;
    // The scale has 16 fractional bits, and is rounded up so that the top stays the top.
    let scale = (u64::from(u16::MAX) << 16).div_ceil(top.into());
    let (mut bytes, mut window, mut held) = (row.iter(), 0_u32, 0);
    for level in levels {
        while held < bits {
            (window, held) = (window << 8 | u32::from(*bytes.next().unwrap_or(&0)), held + 8);
        }
        held -= bits;
        *level = ((u64::from(window >> held & top) * scale) >> 16) as u16;
    }
}

/// An 8-bit sample that counts as it would scaled to 16 bits, so that a picture is rounded alike in every layout.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Byte(u8);

// SAFETY: it is a transparent wrapper of a byte, for which zero is valid.
unsafe impl bytemuck::Zeroable for Byte {}
// SAFETY: it is a transparent wrapper of a byte, so it has no padding and every pattern of bits is valid.
unsafe impl bytemuck::Pod for Byte {}

impl From<Byte> for f32 {
    #[inline(always)]
    fn from(Byte(level): Byte) -> Self {
        f32::from(level) * 257.0
    }
}

impl Sample for Byte {
    const FULL: Self = Self(u8::MAX);
}
