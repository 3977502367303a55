//! Camera RAW, by the preview that the camera or the converter put in the file. No sensor data is decoded.

use super::{jpeg, tiff};
use crate::picture::contain::refusing_panics;
use crate::picture::container::raw::{Preview, PreviewData, Survey, no_preview, survey};
use crate::picture::decode::{ANALYSIS_SIDE, DecodeRequest, Picture, Refusal};
use crate::picture::size::{area, have_one_shape, longer};

/// The longer side of the smallest preview that is used. The thumbnails below it are coarse, and most have black bars.
const LEAST_SIDE: u32 = 2 * ANALYSIS_SIDE;
/// A preview with a longer side of this much has no bars. If its shape is not the sensor's, the camera was set to crop.
const UNBARRED_SIDE: u32 = 1024;
/// How far the shape of a preview may be from that of the sensor, which has a margin, and from that of another preview.
const SENSOR_TOLERANCE: f64 = 0.04;
const PREVIEW_TOLERANCE: f64 = 0.01;

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    let survey = survey(bytes);
    let mut refusal = None;
    for preview in in_order_of_trial(&survey, request) {
        match decode_preview(&survey, preview, request) {
            // Another preview can stand in for a damaged one.
            Err(fault @ (Refusal::Damaged(_) | Refusal::Truncated)) => _ = refusal.get_or_insert(fault),
            outcome => return outcome,
        }
    }
    Err(refusal.unwrap_or_else(|| if survey.is_cut { Refusal::Truncated } else { no_preview() }))
}

/// The largest preview that shows the picture and no bars.
fn principal<'a, 'b>(survey: &'b Survey<'a>) -> Option<&'b Preview<'a>> {
    let shows_picture = |preview: &&Preview| {
        let has_shape = survey.size.is_none_or(|size| have_one_shape(size, preview.size, SENSOR_TOLERANCE));
        longer(preview.size) >= if has_shape { LEAST_SIDE } else { UNBARRED_SIDE }
    };
    survey.previews.iter().filter(shows_picture).max_by_key(|preview| area(preview.size))
}

/// The previews that have enough detail, cheapest first, and then the others, best first.
fn in_order_of_trial<'a, 'b>(survey: &'b Survey<'a>, request: DecodeRequest) -> Vec<&'b Preview<'a>> {
    let Some(principal) = principal(survey) else { return Vec::new() };
    let is_alike = |preview: &&Preview| {
        longer(preview.size) >= LEAST_SIDE && have_one_shape(preview.size, principal.size, PREVIEW_TOLERANCE)
    };
    let mut previews: Vec<_> = survey.previews.iter().filter(is_alike).collect();
    previews.sort_by_key(|preview| area(preview.size));
    let needed = if request.allows_stand_in { request.least_detail() } else { u32::MAX };
    let too_small = previews.iter().take_while(|preview| longer(preview.size) < needed).count();
    previews[..too_small].reverse();
    previews.rotate_left(too_small);
    previews
}

fn decode_preview(survey: &Survey, preview: &Preview, request: DecodeRequest) -> Result<Picture, Refusal> {
    let size = if request.allows_stand_in { full_size(survey, preview) } else { preview.size };
    request.admit(size)?;
    let (picture, own_orientation) = match preview.content {
        // libjpeg reports damage by unwinding.
        PreviewData::Jpeg(bytes) => refusing_panics(|| jpeg::decode_as_stored(bytes, request))?,
        PreviewData::Tiff(directory) => {
            (tiff::decode_as_stored(directory, request)?, directory.orientation())
        }
        #[cfg(feature = "jxl")]
        PreviewData::Jxl(directory) => {
            (super::jxl_chunks::decode_chunks(&directory, preview.size, request)?, directory.orientation())
        }
    };
    Ok(picture.standing_for(size).turned(survey.orientation.unwrap_or(own_orientation)))
}

/// The size of the photo. The principal preview has it if that is as large as the sensor but for its margin, or shows
/// another part.
fn full_size(survey: &Survey, preview: &Preview) -> (u32, u32) {
    let principal = principal(survey).unwrap_or(preview).size;
    let is_larger = |size: &(u32, u32)| f64::from(principal.0) < (1.0 - SENSOR_TOLERANCE) * f64::from(size.0);
    survey
        .size
        .filter(|&size| have_one_shape(size, principal, SENSOR_TOLERANCE))
        .filter(is_larger)
        .unwrap_or(principal)
}
