//! One AV1 frame, through rusty_av1d.

use rusty_av1d::pixel::YUVRange;
use rusty_av1d::{
    Decoder, InloopFilterType, Picture, PixelLayout, PlanarImageComponent as Component, Rav1dError, Settings,
};

use super::frame::{Cicp, Frame, FramePlane};
use crate::error::Refusal;
use crate::picture::contain::refusing_panics;

/// Which version of a layered image is shown.
#[derive(Clone, Copy)]
pub(super) struct Selection {
    pub operating_point: u8,
    /// Counted from the coarsest. None for the finest.
    pub layer: Option<usize>,
    /// Whether to leave out the filters that smooth the edges of blocks, and the film grain.
    pub is_unfiltered: bool,
}

pub(super) fn decode(data: Vec<u8>, selection: Selection, max_pixels: u64) -> Result<Frame, Refusal> {
    // The decoder meets many kinds of invalid data with a panic.
    let outcome = refusing_panics(|| Ok(selected_picture(data, selection, max_pixels)));
    let picture = outcome.unwrap_or(Err(Rav1dError::Other)).map_err(refusal)?;
    let (size, layout) = ((picture.width(), picture.height()), picture.pixel_layout());
    let halved = (matches!(layout, PixelLayout::I420 | PixelLayout::I422), layout == PixelLayout::I420);
    let bits = picture.bits_per_component().map_or(8, |bits| bits.0.into());
    let plane = |component, halved: (bool, bool)| {
        let [width, height] = [(size.0, halved.0), (size.1, halved.1)]
            .map(|(n, half)| n.div_ceil(1 + u32::from(half)) as usize);
        let mut samples = Vec::with_capacity(width * height);
        for row in picture.plane(component).chunks(picture.stride(component) as usize).take(height) {
            if bits == 8 {
                samples.extend(row[..width].iter().map(|&sample| u16::from(sample)));
            } else {
                samples.extend(row.as_chunks().0[..width].iter().map(|&pair| u16::from_ne_bytes(pair)));
            }
        }
        FramePlane { samples, width, bits }
    };
    Ok(Frame {
        size,
        luma: plane(Component::Y, (false, false)),
        chroma: (layout != PixelLayout::I400)
            .then(|| [plane(Component::U, halved), plane(Component::V, halved)]),
        halved,
        cicp: Some(Cicp {
            primaries: picture.color_primaries() as u8,
            transfer: picture.transfer_characteristic() as u8,
            matrix: picture.matrix_coefficients() as u8,
            full_range: picture.color_range() == YUVRange::Full,
        }),
    })
}

fn refusal(error: Rav1dError) -> Refusal {
    match error {
        Rav1dError::OutOfMemory => Refusal::OutOfMemory,
        Rav1dError::OutOfRange => Refusal::damaged("an AV1 frame is larger than its header says"),
        Rav1dError::TryAgain => Refusal::damaged("the AV1 data holds no whole frame"),
        _ => Refusal::damaged("invalid AV1 data"),
    }
}

fn selected_picture(data: Vec<u8>, selection: Selection, max_pixels: u64) -> Result<Picture, Rav1dError> {
    let mut settings = Settings::new();
    // Files are decoded side by side already, and a panic on another thread could not be caught.
    settings.set_n_threads(1);
    settings.set_max_frame_delay(1);
    settings.set_operating_point(selection.operating_point % 32);
    settings.set_all_layers(selection.layer.is_some());
    if selection.is_unfiltered {
        settings.set_inloop_filters(InloopFilterType::empty());
        settings.set_apply_grain(false);
    }
    settings.set_frame_size_limit(max_pixels.try_into().unwrap_or(u32::MAX));
    let mut decoder = Decoder::with_settings(&settings)?;
    match decoder.send_data(data.into(), None, None, None) {
        Ok(()) | Err(Rav1dError::TryAgain) => {}
        Err(error) => return Err(error),
    }
    for _ in 0..selection.layer.unwrap_or(0) {
        decoder.get_picture()?;
    }
    decoder.get_picture()
}
