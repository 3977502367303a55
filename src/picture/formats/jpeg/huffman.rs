//! JPEG's entropy coding: the bit stream, its codes, and a table that passes over several codes at once.

/// The bits that index the table of single codes. More covers longer codes, and takes longer to fill.
const FAST_BITS: u32 = 10;
/// The bits that index the table of runs of codes. Two such tables must share the first cache with the data.
const SKIP_BITS: u32 = 12;

/// The advance of the code that ends a block: beyond any sum of a position and a true advance.
pub(super) const END_OF_BLOCK: u8 = 128;

/// Copies the bytes up to the next restart marker into `plain`, without their stuffing. Returns that marker's
/// number, if there is one, and leaves `data` just after it.
pub(super) fn unstuff(data: &mut &[u8], plain: &mut Vec<u8>) -> Option<u8> {
    plain.clear();
    let mut restart = None;
    while restart.is_none() && !data.is_empty() {
        let (run, rest) = data.split_at(memchr::memchr(0xFF, data).unwrap_or(data.len()));
        plain.extend_from_slice(run);
        let after = rest.iter().position(|&byte| byte != 0xFF).unwrap_or(rest.len());
        match rest.get(after) {
            Some(0) => plain.push(0xFF),
            marker => restart = marker.map(|marker| marker & 7),
        }
        *data = rest.get(after + 1..).unwrap_or_default();
    }
    plain.extend([0; PADDING]);
    restart
}

/// Zeros after the data, so that its last bytes can be loaded as part of a word.
const PADDING: usize = 8;

/// Reads what [`unstuff`] wrote, highest bit first. Past the end come zeros, and `overran` tells.
pub(super) struct Bits<'a> {
    data: &'a [u8],
    /// The first byte that `count` does not include.
    next: usize,
    /// The coming bits, at the top.
    window: u64,
    count: u32,
}

impl<'a> Bits<'a> {
    pub fn new(data: &'a [u8]) -> Self {
        Self { data, next: 0, window: 0, count: 0 }
    }

    /// Makes at least 56 bits ready. Bits loaded twice land on themselves, so no branch depends on `count`.
    #[inline(always)]
    pub fn refill(&mut self) {
        if let Some(word) = self.data.get(self.next..).and_then(<[u8]>::first_chunk) {
            self.window |= u64::from_be_bytes(*word) >> self.count;
        }
        self.next += (63 - self.count as usize) >> 3;
        self.count |= 56;
    }

    #[inline(always)]
    fn peek(&self, bits: u32) -> usize {
        (self.window >> (64 - bits)) as usize
    }

    #[inline(always)]
    fn skip(&mut self, bits: u8) {
        self.window = self.window.wrapping_shl(bits.into());
        self.count -= u32::from(bits);
    }

    #[inline(always)]
    pub fn bit(&mut self) -> i16 {
        self.refill();
        let bit = self.peek(1);
        self.skip(1);
        bit as i16
    }

    /// Passes over `code`, and returns the signed number that follows it.
    #[inline(always)]
    pub fn value(&mut self, code: Code) -> i32 {
        let all_ones = (1 << code.size()) - 1;
        let raw = self.window.wrapping_shr(64 - u32::from(code.bits())) as i32 & all_ones;
        self.skip(code.bits());
        // A leading zero marks a negative number. Signs are random, so this must not become a branch.
        raw - (((2 * raw - all_ones) >> 31) & all_ones)
    }

    /// Whether whole bytes are unread that are not padding.
    pub fn has_more_codes(&self) -> bool {
        let unread = self.data.get(self.next - self.count as usize / 8..).unwrap_or_default();
        unread.iter().any(|byte| !matches!(byte, 0 | 0xFF))
    }

    #[inline(always)]
    pub fn overran(&self) -> bool {
        8 * self.next - self.count as usize > 8 * (self.data.len() - PADDING)
    }
}

/// What one Huffman code stands for, in one word so that it stays in one register. Zero is no code.
#[derive(Clone, Copy, Default)]
pub(super) struct Code(u32);

impl Code {
    /// The length of the code and its value together: at most 31.
    #[inline(always)]
    fn bits(self) -> u8 {
        self.0 as u8
    }

    /// The length of the value.
    #[inline(always)]
    fn size(self) -> u8 {
        (self.0 >> 8) as u8
    }

    /// How far an AC code moves through the block: its zeros and one coefficient, or [`END_OF_BLOCK`].
    #[inline(always)]
    pub fn advance(self) -> u8 {
        (self.0 >> 24) as u8
    }
}

pub(super) struct Codes {
    short: [Code; 1 << FAST_BITS],
    /// Longer codes in ascending order, each after the end of the range of 16-bit windows that start with it.
    long: Vec<(usize, Code)>,
}

impl Codes {
    /// From sixteen counts and their symbols. None if they are more than a prefix code can hold.
    pub fn new(table: &[u8], is_dc: bool) -> Option<Box<Self>> {
        let (counts, symbols) = table.split_at_checked(16)?;
        let lengths = (1..=16_u8).zip(counts).flat_map(|(length, &n)| std::iter::repeat_n(length, n.into()));
        let mut codes =
            Box::new(Self { short: [Code::default(); _], long: Vec::with_capacity(symbols.len()) });
        let mut start = 0;
        for (length, &symbol) in lengths.zip(symbols) {
            let (zeros, size) = (symbol >> 4, symbol & 15);
            let advance = if size == 0 && zeros != 15 { END_OF_BLOCK } else { zeros + 1 };
            let code = Code(u32::from_le_bytes([length + size, size, 0, advance]));
            let end = start + (1 << (16 - length));
            if end > 1 << 16 || (is_dc && zeros != 0) {
                return None;
            }
            if u32::from(length) <= FAST_BITS {
                codes.short[start >> (16 - FAST_BITS)..end >> (16 - FAST_BITS)].fill(code);
            } else {
                codes.long.push((end, code));
            }
            start = end;
        }
        Some(codes)
    }

    /// The code that comes next in `bits`, which are left as they are.
    #[inline(always)]
    pub fn peek(&self, bits: &Bits) -> Option<Code> {
        let code = self.short[bits.peek(FAST_BITS)];
        if code.0 != 0 {
            return Some(code);
        }
        let code = self.find_long(bits.peek(16));
        (code.0 != 0).then_some(code)
    }

    #[cold]
    fn find_long(&self, window: usize) -> Code {
        self.long.iter().find(|(end, _)| window < *end).map_or(Code(0), |(_, code)| *code)
    }
}

/// For each window of the stream, the sum of all the AC codes that it settles, up to the end of a block.
/// The last code's value may lie outside the window, since only its length matters.
pub(super) struct Skips {
    runs: [CodeRun; 1 << SKIP_BITS],
    codes: Box<Codes>,
}

#[derive(Clone, Copy, Default)]
struct CodeRun {
    bits: u8,
    advance: u8,
}

impl Skips {
    pub fn new(codes: Box<Codes>) -> Box<Self> {
        let runs = std::array::from_fn(|index| {
            let mut bits = Bits { window: (index as u64) << (64 - SKIP_BITS), count: 63, ..Bits::new(&[]) };
            let mut run = CodeRun::default();
            while let Some(code) = codes.peek(&bits)
                && u32::from(run.bits + code.bits() - code.size()) <= SKIP_BITS
                && run.advance + code.advance() % END_OF_BLOCK < 64
            {
                run = CodeRun { bits: run.bits + code.bits(), advance: run.advance + code.advance() };
                bits.skip(code.bits());
                if code.advance() == END_OF_BLOCK {
                    break;
                }
            }
            // A window inside one long code settles nothing: overshoot, so that it is read singly.
            if run.bits == 0 { CodeRun { bits: 0, advance: 64 } } else { run }
        });
        Box::new(Self { runs, codes })
    }

    /// Passes over the 63 AC coefficients of a block.
    #[inline(always)]
    pub fn skip_block(&self, bits: &mut Bits) -> Option<()> {
        let mut position = 1;
        loop {
            bits.refill();
            // A run is at most SKIP_BITS + 15 long, so one refill serves two.
            let mut run = self.runs[bits.peek(SKIP_BITS)];
            if position + u32::from(run.advance) < 64 {
                position += u32::from(run.advance);
                bits.skip(run.bits);
                run = self.runs[bits.peek(SKIP_BITS)];
                if position + u32::from(run.advance) < 64 {
                    position += u32::from(run.advance);
                    bits.skip(run.bits);
                    continue;
                }
            }
            if (position + u32::from(run.advance)).wrapping_sub(END_OF_BLOCK.into()) < 64 {
                bits.skip(run.bits);
                return Some(());
            }
            // A full block has no end code, so a run that reaches the last coefficient may be reading the next.
            bits.refill();
            let code = self.codes.peek(bits)?;
            bits.skip(code.bits());
            position += u32::from(code.advance());
            if position >= 64 {
                return (position == 64 || code.advance() == END_OF_BLOCK).then_some(());
            }
        }
    }
}
