//! HEIC and AVIF: one container, around frames of HEVC or of AV1.
//!
//! The container's own turns and mirrorings give the orientation. An EXIF orientation only repeats them.

#[cfg(feature = "avif")]
mod av1;
mod container;
mod frame;
mod headers;
#[cfg(feature = "heic")]
mod hevc;
mod layer;
mod view;

use std::ops::Range;

use super::profile::{Model, Profile};
use super::{Alpha, Picture, Reducer, Refusal, Request};
use container::Container;
use frame::Cicp;
pub(super) use headers::read_headers;
use layer::Layer;
use view::View;

pub(super) fn decode(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    if container::is_bare_sequence(bytes) {
        return decode_sequence(bytes, request);
    }
    let container = Container::parse(bytes)?;
    let color = Layer::resolve(&container, container.primary, request)?;
    let (opacity, alpha) = match color.alpha() {
        Some((id, true)) => (Some(Layer::resolve(&container, id, request)?), Alpha::Premultiplied),
        Some((id, false)) => (Some(Layer::resolve(&container, id, request)?), Alpha::Straight),
        None => (None, Alpha::Opaque),
    };
    let working = color.working_memory() + opacity.as_ref().map_or(0, Layer::working_memory);
    let _memory = request.reserve(color.stated_size(), working)?;

    let mut rows = color.rows(Cicp::UNSPECIFIED)?;
    let view = View::new(rows.size, &color.properties());
    let mut opacity = match &opacity {
        Some(layer) => {
            let alphas = layer.rows(Cicp { full_range: true, ..Cicp::UNSPECIFIED })?;
            // Writers differ on whether alpha repeats the crop. At another resolution it needs its own.
            let own = if alphas.size == rows.size {
                view.clone()
            } else {
                View::new(alphas.size, &layer.properties())
            };
            Some((alphas, own.kept))
        }
        None => None,
    };
    let model = if rows.is_grey() { Model::Grey } else { Model::Rgb };
    let profile = match color.color(b"prof").or_else(|| color.color(b"rICC")) {
        Some(icc) => Profile::from_icc(icc, model),
        None => Profile::from_cicp(rows.cicp.primaries, rows.cicp.transfer),
    };

    let mut reducer = Reducer::new(view.size(), request.side, alpha, profile)?;
    let (mut row, mut alpha_row, [columns, lines]) = (Vec::new(), Vec::new(), &view.kept);
    for y in lines.clone() {
        rows.read(y, &mut row)?;
        if let Some((alphas, [alpha_columns, alpha_lines])) = &mut opacity {
            alphas.read(matching(y, lines, alpha_lines), &mut alpha_row)?;
            for x in columns.clone() {
                row[x][3] = alpha_row[matching(x, columns, alpha_columns)][1];
            }
        }
        reducer.push(&row[columns.clone()]);
    }
    Ok(reducer.finish()?.turned(view.orientation()))
}

/// The position in `to` that is as far along as `position` is in `from`.
fn matching(position: usize, from: &Range<usize>, to: &Range<usize>) -> usize {
    to.start + ((position - from.start) as u64 * to.len() as u64 / from.len() as u64) as usize
}

#[cfg(feature = "heic")]
fn decode_sequence(bytes: &[u8], request: Request) -> Result<Picture, Refusal> {
    let size = hevc::probe(bytes)?;
    request.admit(size)?;
    let _memory = request.reserve(size, layer::DECODING * super::size::area(size))?;
    let frame = hevc::decode_file(bytes)?;
    let cicp = frame.cicp.unwrap_or(Cicp::UNSPECIFIED);
    let profile = Profile::from_cicp(cicp.primaries, cicp.transfer);
    let (mut reducer, mut row) =
        (Reducer::new(frame.size, request.side, Alpha::Opaque, profile)?, Vec::new());
    for y in 0..frame.size.1 as usize {
        row.clear();
        frame.append_row(y, cicp, &mut row);
        reducer.push(&row);
    }
    reducer.finish()
}

#[cfg(not(feature = "heic"))]
fn decode_sequence(_bytes: &[u8], _request: Request) -> Result<Picture, Refusal> {
    Err(Refusal::unsupported("a sequence with no still image"))
}
