//! What a JPEG file's segments say of its frame, its tables and its scans.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::extent::Extent;
use crate::picture::color::profile::{ColorModel, Profile};
use crate::picture::container::directory::EXIF_PREFIX;
use crate::picture::container::jpeg::{SCAN, Segments, frame_header, starts_frame};
use crate::picture::decode::{DecodeRequest, Refusal};
use crate::picture::size::area;

/// Encoders write about ten scans. Each costs a pass over the whole image, however short it is.
const MAX_SCANS: usize = 256;
const ICC_PREFIX: &[u8] = b"ICC_PROFILE\0";

/// The quantisation steps of a block, by vertical and then horizontal frequency.
pub(crate) type BlockSteps = [[u16; 8]; 8];

/// A file's structure. Its slices point into the file.
#[derive(Default)]
pub(super) struct Jpeg<'a> {
    pub size: (u32, u32),
    pub progressive: bool,
    pub arithmetic: bool,
    pub components: Vec<Component>,
    pub scans: Vec<Scan<'a>>,
    /// The file up to the end of its last scan.
    pub bytes: &'a [u8],
    /// Whether the end marker was found.
    pub ended: bool,
    /// Whether the file stops inside a scan, with no marker after it.
    pub is_cut: bool,
    /// The stretches of `bytes` that stray markers have made unreadable.
    pub strays: Vec<Range<usize>>,
    pub exif: Option<&'a [u8]>,
    jfif: bool,
    adobe_transform: Option<u8>,
    /// Pieces of the ICC profile, each after its sequence number and the count.
    icc: Vec<&'a [u8]>,
}

#[derive(Clone, Copy)]
pub(super) struct Component {
    pub id: u8,
    /// Blocks across and down in each minimum coded unit, from 1 to 4.
    pub sampling: (usize, usize),
    pub quantiser: usize,
}

/// The tables that are in force at some point of the file.
#[derive(Clone, Copy, Default)]
pub(super) struct Tables<'a> {
    /// For DC and AC, by slot: sixteen counts and then the symbols.
    pub huffman: [[Option<&'a [u8]>; 4]; 2],
    /// By slot: 64 steps in zigzag order, of one or two bytes each.
    pub quantisers: [Option<&'a [u8]>; 4],
    /// Units between restart markers, or zero.
    pub restart_interval: usize,
}

pub(super) struct Scan<'a> {
    /// Each component's id, and its two Huffman slots in one byte.
    pub components: &'a [[u8; 2]],
    /// The first and last coefficient, in zigzag order.
    pub band: (u8, u8),
    /// The lowest bit that earlier scans sent (zero for none), and the lowest that this one sends.
    pub bits: (u8, u8),
    pub tables: Tables<'a>,
    /// The entropy-coded bytes, with their stuffing and restart markers.
    pub data: &'a [u8],
    /// How many restart markers it holds.
    pub restarts: usize,
}

impl<'a> Jpeg<'a> {
    /// Reads up to the end marker, so that whatever is appended (a video, a gain map) is never looked at.
    pub fn parse(bytes: &'a [u8], request: DecodeRequest) -> Result<Self, Refusal> {
        let mut jpeg = Self::default();
        let outcome = jpeg.read_segments(bytes, request);
        if !(jpeg.ended || jpeg.has_every_scan()) {
            // Once every scan is there, a missing end marker and whatever stands in its place do not matter.
            return Err(outcome.err().unwrap_or(Refusal::Truncated));
        }
        // Huffman coding spends a bit on each block, and some component has a block for every 256 pixels.
        if jpeg.scans.is_empty() || (!jpeg.arithmetic && area(jpeg.size) / 256 > 8 * jpeg.coded_length()) {
            return Err(Refusal::Truncated);
        }
        Ok(jpeg)
    }

    fn read_segments(&mut self, bytes: &'a [u8], request: DecodeRequest) -> Result<(), Refusal> {
        let mut tables = Tables::default();
        let mut segments = Segments::of(bytes);
        while let Some((marker, body)) = segments.next() {
            let rest = segments.rest;
            match (marker, body) {
                (0xC4, _) => tables.define_huffman(body).ok_or_else(|| malformed("Huffman table"))?,
                (0xDB, _) => tables.define_quantisers(body).ok_or_else(|| malformed("quantisation table"))?,
                (0xDD, &[high, low]) => tables.restart_interval = u16::from_be_bytes([high, low]).into(),
                (_, [_, 0, 0, ..]) if starts_frame(marker) && states_height_later(rest) => {
                    return Err(Refusal::unsupported("JPEG whose height follows its pixels (DNL)"));
                }
                _ if starts_frame(marker) => self.start_frame(marker, body, request)?,
                (0xC3 | 0xC5..=0xC7 | 0xCB | 0xCD..=0xCF | 0xDE | 0xF7, _) if self.scans.is_empty() => {
                    return Err(Refusal::unsupported("lossless or hierarchical JPEG"));
                }
                (SCAN, _) => {
                    let scan = self.start_scan(body, tables)?;
                    segments.rest = self.add_scan(scan, rest, bytes.len() - rest.len());
                    self.bytes = &bytes[..bytes.len() - segments.rest.len()];
                }
                _ => self.note(marker, body),
            }
        }
        self.ended = segments.ended;
        Ok(())
    }

    fn start_frame(&mut self, marker: u8, body: &[u8], request: DecodeRequest) -> Result<(), Refusal> {
        let Some((precision, size, &[count, ref rest @ ..])) = frame_header(body) else {
            return Err(malformed("frame header"));
        };
        if !self.components.is_empty() || rest.len() != 3 * usize::from(count) {
            return Err(malformed("frame header"));
        }
        self.size = size;
        request.admit(self.size)?;
        if precision != 8 || !matches!(count, 1 | 3 | 4) {
            return Err(Refusal::unsupported(format_args!("JPEG with {count} channels of {precision} bits")));
        }
        (self.progressive, self.arithmetic) = (marker & 3 == 2, marker & 8 != 0);
        for &[id, sampling, quantiser] in rest.as_chunks().0 {
            let sampling = (usize::from(sampling >> 4), usize::from(sampling & 15));
            if !matches!(sampling, (1..=4, 1..=4)) {
                return Err(malformed("frame header"));
            }
            // A lone component is never interleaved, so its sampling means nothing.
            let sampling = if count == 1 { (1, 1) } else { sampling };
            self.components.push(Component { id, sampling, quantiser: quantiser.into() });
        }
        Ok(())
    }

    fn start_scan(&self, body: &'a [u8], tables: Tables<'a>) -> Result<Scan<'a>, Refusal> {
        let [count @ 1..=4, components @ .., first, last, bits] = body else {
            return Err(malformed("scan header"));
        };
        if self.components.is_empty() || components.len() != 2 * usize::from(*count) {
            return Err(malformed("scan header"));
        }
        if self.scans.len() == MAX_SCANS {
            return Err(Refusal::unsupported(format_args!("JPEG with more than {MAX_SCANS} scans")));
        }
        let (band, bits) =
            if self.progressive { ((*first, *last), (bits >> 4, bits & 15)) } else { ((0, 63), (0, 0)) };
        Ok(Scan { components: components.as_chunks().0, band, bits, tables, data: &[], restarts: 0 })
    }

    /// Takes the scan's data from `rest`, which starts at `position` in the file, and returns what follows it.
    fn add_scan(&mut self, scan: Scan<'a>, rest: &'a [u8], position: usize) -> &'a [u8] {
        let Extent { length, restarts, strays } = Extent::of(rest, self.intervals(&scan));
        let (data, rest) = rest.split_at(length);
        self.strays.extend(strays.into_iter().map(|stray| position + stray.start..position + stray.end));
        self.is_cut = rest.is_empty();
        self.scans.push(Scan { data, restarts, ..scan });
        rest
    }

    /// Into how many parts restart markers should divide a scan.
    pub fn intervals(&self, scan: &Scan) -> usize {
        if scan.tables.restart_interval == 0 {
            return 1;
        }
        let alone = self
            .components
            .iter()
            .find(|component| matches!(scan.components, [[id, _]] if *id == component.id));
        let (across, down) = self.units(alone.map_or((1, 1), |component| component.sampling));
        (across * down).div_ceil(scan.tables.restart_interval)
    }

    /// The file up to the end of its last scan, less what stray markers have made unreadable.
    pub fn readable_bytes(&self) -> Cow<'a, [u8]> {
        if self.strays.is_empty() {
            return self.bytes.into();
        }
        let starts = std::iter::once(0).chain(self.strays.iter().map(|stray| stray.end));
        let ends = self.strays.iter().map(|stray| stray.start).chain([self.bytes.len()]);
        starts.zip(ends).flat_map(|(start, end)| &self.bytes[start..end]).copied().collect()
    }

    /// Whether some component is in no scan at all.
    pub fn lacks_a_component(&self) -> bool {
        let is_sent = |id| self.scans.iter().flat_map(|scan| scan.components).any(|sent| sent[0] == id);
        !self.components.iter().all(|component| is_sent(component.id))
    }

    fn note(&mut self, marker: u8, body: &'a [u8]) {
        match marker {
            0xE0 if body.starts_with(b"JFIF\0") => self.jfif = true,
            0xE1 if body.starts_with(EXIF_PREFIX) => self.exif = self.exif.or(Some(body)),
            0xE2 if self.icc.len() < 255 => self.icc.extend(body.strip_prefix(ICC_PREFIX)),
            0xEE if body.starts_with(b"Adobe") => self.adobe_transform = body.get(11).copied(),
            _ => {}
        }
    }

    /// Whether the scan headers promise the last bit of every coefficient of every component.
    fn has_every_scan(&self) -> bool {
        !self.scans.is_empty()
            && self.components.iter().all(|component| {
                let finishes =
                    |scan: &&Scan| scan.bits.1 == 0 && scan.components.iter().any(|c| c[0] == component.id);
                let bands: Vec<_> = self.scans.iter().filter(finishes).map(|scan| scan.band).collect();
                (0..64).all(|coefficient| {
                    bands.iter().any(|&(first, last)| (first..=last).contains(&coefficient))
                })
            })
    }

    pub fn model(&self) -> ColorModel {
        match self.components.len() {
            1 => ColorModel::Grey,
            3 => ColorModel::Rgb,
            _ => ColorModel::Cmyk,
        }
    }

    /// Whether the components are luma and two chromas. The signs are weighed in libjpeg's order.
    pub fn is_ycbcr(&self) -> bool {
        let named_rgb = self.components.iter().map(|component| component.id).eq(*b"RGB");
        self.model() == ColorModel::Rgb
            && (self.jfif || self.adobe_transform.map_or(!named_rgb, |code| code != 0))
    }

    pub fn profile(&self) -> Option<Arc<Profile>> {
        let mut pieces = self.icc.clone();
        pieces.sort_by_key(|piece| piece.first().copied());
        let pieces: Vec<_> = pieces.iter().filter_map(|piece| piece.get(2..)).collect();
        if pieces.is_empty() { None } else { Profile::from_icc(&pieces.concat(), self.model()) }
    }

    /// The quantisation steps of a component.
    pub fn steps(&self, component: usize) -> Option<BlockSteps> {
        let slot = self.components.get(component)?.quantiser;
        let table = self.scans.iter().find_map(|scan| *scan.tables.quantisers.get(slot)?)?;
        let mut steps = [[1; 8]; 8];
        for (step, (across, down)) in table.chunks_exact(table.len() / 64).zip(zigzag()) {
            let step = step.iter().fold(0, |step, &byte| step << 8 | u16::from(byte));
            steps[down][across] = step.max(1);
        }
        Some(steps)
    }

    /// The largest sampling factors, which give the size of a minimum coded unit in blocks.
    pub fn unit(&self) -> (usize, usize) {
        self.components.iter().fold((1, 1), |unit, c| (unit.0.max(c.sampling.0), unit.1.max(c.sampling.1)))
    }

    /// A scan's units across and down. `density` is the sampling of a lone component, and else one each way.
    pub fn units(&self, density: (usize, usize)) -> (usize, usize) {
        let (width, height, unit) = (self.size.0 as usize, self.size.1 as usize, self.unit());
        ((width * density.0).div_ceil(8 * unit.0), (height * density.1).div_ceil(8 * unit.1))
    }

    /// The blocks of a component across and down, padded to whole units.
    pub fn blocks(&self, component: &Component) -> (usize, usize) {
        let units = self.units((1, 1));
        (units.0 * component.sampling.0, units.1 * component.sampling.1)
    }

    pub fn coded_length(&self) -> u64 {
        self.scans.iter().map(|scan| scan.data.len() as u64).sum()
    }

    pub fn block_count(&self) -> u64 {
        self.components.iter().map(|c| self.blocks(c)).map(|(across, down)| (across * down) as u64).sum()
    }
}

impl<'a> Tables<'a> {
    fn define_huffman(&mut self, mut body: &'a [u8]) -> Option<()> {
        // Fewer bytes than a table's counts are padding.
        while let (Some(&slot), Some(counts)) = (body.first(), body.get(1..17)) {
            let symbols: usize = counts.iter().map(|&count| usize::from(count)).sum();
            let table;
            (table, body) = body[1..].split_at_checked(16 + symbols)?;
            *self.huffman.get_mut(usize::from(slot >> 4))?.get_mut(usize::from(slot & 15))? = Some(table);
        }
        Some(())
    }

    fn define_quantisers(&mut self, mut body: &'a [u8]) -> Option<()> {
        while let [slot, rest @ ..] = body {
            let table;
            (table, body) = rest.split_at_checked(if slot >> 4 == 0 { 64 } else { 128 })?;
            *self.quantisers.get_mut(usize::from(slot & 15))? = Some(table);
        }
        Some(())
    }
}

/// The frequency of each coefficient, across and down, in the order in which they are stored.
pub(super) fn zigzag() -> [(usize, usize); 64] {
    let mut frequencies = std::array::from_fn(|n| (n % 8, n / 8));
    frequencies
        .sort_by_key(|&(across, down)| (across + down, if (across + down) % 2 == 0 { across } else { down }));
    frequencies
}

/// Whether a DNL segment, which has a fixed length, follows.
fn states_height_later(rest: &[u8]) -> bool {
    memchr::memmem::find(rest, b"\xff\xdc\x00\x04").is_some()
}

fn malformed(part: &str) -> Refusal {
    Refusal::damaged(format_args!("a malformed JPEG {part}"))
}
