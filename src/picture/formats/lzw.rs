//! The LZW of TIFF and of GIF.
//!
//! Every entry of the table is a stretch of what has been written already, so a code is expanded by one copy. Decoders
//! that write to a stream cannot do that, and follow a chain of entries instead.

const MAX_WIDTH: u32 = 12;
/// Short stretches are copied as this many bytes, which is one move. Later codes write over the excess.
const SHORT: usize = 16;

/// Fills `rows`. None if a code is invalid, or the data ends first. What follows the last row does not matter.
pub(super) fn expand_tiff(data: &[u8], rows: &mut Vec<u8>) -> Option<()> {
    // Before TIFF 5, codes were written as in GIF. The clear code, with which a chunk starts, shows which.
    let is_old = matches!(data, [0, second, ..] if second & 1 == 1);
    if is_old { expand::<true>(data, 8, rows) } else { expand::<false>(data, 8, rows) }
}

/// The same, where the codes that stand for one byte have `literal_bits` bits.
pub(super) fn expand_gif(data: &[u8], literal_bits: u8, rows: &mut Vec<u8>) -> Option<()> {
    (2..=8).contains(&literal_bits).then(|| expand::<true>(data, literal_bits.into(), rows))?
}

fn expand<const AS_GIF: bool>(data: &[u8], literal_bits: u32, rows: &mut Vec<u8>) -> Option<()> {
    let length = rows.len();
    // The table's entries for single bytes lie beyond the rows, so that all codes are expanded in one way.
    rows.extend([0; SHORT].into_iter().chain(0..=u8::MAX).chain([0; SHORT]));
    let outcome = run::<AS_GIF>(data, literal_bits, rows, length);
    rows.truncate(length);
    outcome
}

fn run<const AS_GIF: bool>(data: &[u8], literal_bits: u32, buffer: &mut [u8], length: usize) -> Option<()> {
    let clear = 1 << literal_bits;
    let (end, cleared) = (clear + 1, (literal_bits + 1, clear + 2));
    // The start and the length of each entry. One more than codes can name takes what a full table has no room for.
    let mut table = vec![(0, 0); (1 << MAX_WIDTH) + 1];
    table.iter_mut().take(clear).enumerate().for_each(|(byte, entry)| *entry = (length + SHORT + byte, 1));
    let (mut bit, mut written, (mut width, mut entries)) = (0, 0, cleared);
    while written < length {
        let code = code_at::<AS_GIF>(data, bit, width)?;
        bit += width as usize;
        if code == clear {
            (width, entries) = cleared;
            continue;
        }
        if code == end || code >= entries {
            return None;
        }
        let (start, count) = table[code];
        if count <= SHORT && code + 1 < entries {
            buffer.copy_within(start..start + SHORT, written);
        } else {
            // The newest entry ends with the first byte that is written now.
            let (known, last) = ((count - 1).min(length - written), start + count - 1);
            buffer.copy_within(start..start + known, written);
            buffer[written + known] = buffer[last];
        }
        // The next entry is this stretch and the byte that will follow it.
        table[entries] = (written, count + 1);
        // TIFF widens its codes one entry before it must.
        width += u32::from(entries + usize::from(!AS_GIF) == 1 << width && width < MAX_WIDTH);
        (written, entries) = (written + count, (entries + 1).min(1 << MAX_WIDTH));
    }
    Some(())
}

#[inline(always)]
fn code_at<const AS_GIF: bool>(data: &[u8], bit: usize, width: u32) -> Option<usize> {
    let rest = data.get(bit / 8..)?;
    let bytes = match rest.first_chunk() {
        Some(bytes) => *bytes,
        None if bit + width as usize <= 8 * data.len() => std::array::from_fn(|n| *rest.get(n).unwrap_or(&0)),
        None => return None,
    };
    let code = if AS_GIF {
        u32::from_le_bytes(bytes) >> (bit % 8) & ((1 << width) - 1)
    } else {
        u32::from_be_bytes(bytes) << (bit % 8) >> (32 - width)
    };
    Some(code as usize)
}

#[cfg(test)]
mod tests {
    use weezl::BitOrder;
    use weezl::encode::Encoder;

    use super::*;

    #[test]
    fn what_another_encoder_wrote_comes_back_in_either_order_of_bits() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..60 {
            let (levels, longest_run) = (rng.u8(1..), [1, 4, 300][round % 3]);
            let runs = (0..rng.usize(1..30_000) / longest_run + 1)
                .flat_map(|_| vec![rng.u8(..levels); rng.usize(1..=longest_run)]);
            let plain: Vec<u8> = runs.collect();
            for mut encoder in
                [Encoder::with_tiff_size_switch(BitOrder::Msb, 8), Encoder::new(BitOrder::Lsb, 8)]
            {
                let coded = encoder.encode(&plain).unwrap();
                for length in [plain.len(), plain.len() / 2] {
                    let mut rows = vec![0; length];
                    assert!(
                        expand_tiff(&coded, &mut rows).is_some() && rows == plain[..length],
                        "round {round}"
                    );
                }
                assert_eq!(expand_tiff(&coded, &mut vec![0; plain.len() + 1]), None);
            }
        }
    }
}
