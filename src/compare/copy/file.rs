//! One file, decoded as far as its comparisons need.

use std::cell::RefCell;
use std::rc::Rc;

use crate::compare::align::Raster;
use crate::picture::{
    Coding, Format, Gamut, Limits, Picture, Refusal, Reservation, Unconverted, reserve_for_comparing,
};

/// The longer side of the overview, on which turns and trims are found.
const OVERVIEW_SIDE: u32 = 96;
/// The longer side of the preview, on which most different pictures are told apart. A 12 MP JPEG gives this
/// much from the means of its blocks, at a fifth of the cost of all its pixels.
const PREVIEW_SIDE: u32 = 480;
/// The most pixels that are held of one file. More would see smaller changes in the largest files, for more
/// memory.
const MAX_PIXELS: u64 = 26_000_000;
/// What a comparison takes for each pixel that is held: itself, and its share of the grids. The turned copy
/// that a few comparisons make is not counted.
const BYTES_PER_PIXEL: u64 = 7;

/// An image file that is to be compared with another.
///
/// It keeps what it has decoded, for the next way round that is tried. Those pixels count against the memory budget,
/// and other threads may be waiting for them: hold two at a time, and start no parallel work meanwhile.
pub(super) struct ComparedFile<'a> {
    pub bytes: &'a [u8],
    pub limits: Limits,
    pub coding: Coding,
    /// The full size, as displayed.
    pub size: [usize; 2],
    pub gamut: Option<Gamut>,
    pub is_damaged: bool,
    unconverted: Unconverted,
    pub overview: Raster,
    pub preview: Raster,
    detailed: RefCell<Option<Rc<Detailed>>>,
}

/// The pixels on which the verdict is reached.
pub(super) struct Detailed {
    pub raster: Raster,
    /// The longer side that was asked for.
    side: u32,
    _memory: Reservation<'static>,
}

impl<'a> ComparedFile<'a> {
    /// Decodes a large JPEG as far as its preview, and any other file whole, as that costs no more.
    pub fn new(bytes: &'a [u8], unconverted: Unconverted, limits: &Limits) -> Result<Self, Refusal> {
        let (coding, (width, height)) = (Coding::of(bytes)?, Picture::stated_size(bytes)?);
        let size = [width as usize, height as usize];
        let decode = |side| Picture::unconverted_from_bytes(bytes, side, unconverted, limits);
        let file = if coding.format == Format::Jpeg && width.max(height) >= 2 * PREVIEW_SIDE {
            Self::with_preview(bytes, limits, coding, decode(PREVIEW_SIDE)?)?
        } else {
            let side = largest_side(size);
            let memory = reserve(size, side)?;
            Self::holding(bytes, limits, coding, decode(side)?, memory)?
        };
        Ok(Self { unconverted, ..file })
    }

    /// Whether its pixels are in its own gamut, and not in sRGB.
    pub fn is_unconverted(&self) -> bool {
        self.gamut.is_some_and(|gamut| self.unconverted.includes(&gamut))
    }

    /// A further page or frame of this file.
    pub(super) fn page(&self, picture: Picture) -> Result<Self, Refusal> {
        let (width, height) = picture.reduced_size();
        let memory = reserve([width as usize, height as usize], width.max(height))?;
        Self::holding(&[], &self.limits, self.coding.clone(), picture, memory)
    }

    fn holding(
        bytes: &'a [u8],
        limits: &Limits,
        coding: Coding,
        picture: Picture,
        memory: Reservation<'static>,
    ) -> Result<Self, Refusal> {
        let file = Self::with_preview(bytes, limits, coding, picture.reduced(PREVIEW_SIDE)?)?;
        let detailed = Detailed { raster: Raster::of(picture), side: u32::MAX, _memory: memory };
        Ok(Self { detailed: Some(detailed.into()).into(), ..file })
    }

    fn with_preview(
        bytes: &'a [u8],
        limits: &Limits,
        coding: Coding,
        preview: Picture,
    ) -> Result<Self, Refusal> {
        Ok(Self {
            bytes,
            limits: *limits,
            coding,
            size: [preview.width() as usize, preview.height() as usize],
            gamut: preview.gamut,
            is_damaged: preview.warning().is_some(),
            unconverted: Unconverted::None,
            overview: Raster::of(preview.reduced(OVERVIEW_SIDE)?),
            preview: Raster::of(preview),
            detailed: RefCell::default(),
        })
    }

    /// Pixels of which each stands for at most `step` of the file's own each way, as far as memory allows.
    /// They depend on nothing else, so that no verdict depends on the comparisons before it.
    pub(super) fn detailed(&self, step: usize) -> Result<Rc<Detailed>, Refusal> {
        let step = [8, 4, 2].into_iter().find(|&cheap| cheap <= step).unwrap_or(1);
        let side = largest_side(self.size).min((self.size[0].max(self.size[1]) / step) as u32);
        let mut held = self.detailed.borrow_mut();
        if let Some(detailed) = held.take().filter(|held| [side, u32::MAX].contains(&held.side)) {
            return Ok(held.insert(detailed).clone());
        }
        let memory = reserve(self.size, side)?;
        let raster =
            Raster::of(Picture::unconverted_from_bytes(self.bytes, side, self.unconverted, &self.limits)?);
        Ok(held.insert(Detailed { raster, side, _memory: memory }.into()).clone())
    }
}

/// The longer side at which a picture has no more than [`MAX_PIXELS`].
pub(super) fn largest_side([width, height]: [usize; 2]) -> u32 {
    let share = (MAX_PIXELS as f64 / (width as f64 * height as f64)).sqrt().min(1.0);
    (width.max(height) as f64 * share) as u32
}

fn reserve([width, height]: [usize; 2], side: u32) -> Result<Reservation<'static>, Refusal> {
    let shorter = f64::from(side) * width.min(height) as f64 / width.max(height) as f64;
    reserve_for_comparing(BYTES_PER_PIXEL * (f64::from(side) * shorter) as u64)
}
