//! From a layer of colour, and perhaps one of alpha, to a picture.

use std::ops::Range;
use std::sync::Arc;

use super::frame::{Cicp, RgbRow};
use super::layer::{HeifLayer, Rows};
use super::view::View;
use crate::picture::color::profile::{ColorModel, Profile};
use crate::picture::decode::{Alpha, DecodeRequest, Picture, Reducer, Refusal};

/// The upright picture.
pub(super) fn render(
    color: &HeifLayer,
    opacity: Option<(HeifLayer, Alpha)>,
    request: DecodeRequest,
) -> Result<Picture, Refusal> {
    let working = color.working_memory() + opacity.as_ref().map_or(0, |(layer, _)| layer.working_memory());
    let _memory = request.reserve(color.stated_size(), working)?;
    let mut rows = color.rows(Cicp::UNSPECIFIED)?;
    let view = View::new(rows.size, &color.properties());
    let alpha = opacity.as_ref().map_or(Alpha::Opaque, |(_, alpha)| *alpha);
    let mut reducer = Reducer::new(view.size(), request.side, alpha, profile(color.icc(), &rows))?
        .leaving(request.unconverted);
    match &opacity {
        Some((layer, _)) => push_with_alpha(&mut rows, &view, layer, &mut reducer)?,
        None => push_opaque(&mut rows, &view, &mut reducer)?,
    }
    Ok(reducer.finish()?.turned(view.orientation()))
}

pub(super) fn profile(icc: Option<&[u8]>, rows: &Rows) -> Option<Arc<Profile>> {
    match icc {
        Some(icc) => Profile::from_icc(icc, if rows.is_grey() { ColorModel::Grey } else { ColorModel::Rgb }),
        None => Profile::from_cicp(rows.cicp.primaries, rows.cicp.transfer),
    }
}

pub(super) fn push_opaque(rows: &mut Rows, view: &View, reducer: &mut Reducer) -> Result<(), Refusal> {
    let (mut row, [columns, lines]) = (RgbRow::default(), &view.kept);
    for y in lines.clone() {
        rows.read(y, &mut row)?;
        reducer.push_planes(row.each_ref().map(|channel| &channel[columns.clone()]));
    }
    Ok(())
}

fn push_with_alpha(
    rows: &mut Rows,
    view: &View,
    opacity: &HeifLayer,
    reducer: &mut Reducer,
) -> Result<(), Refusal> {
    let mut alphas = opacity.rows(Cicp { full_range: true, ..Cicp::UNSPECIFIED })?;
    // Writers differ on whether alpha repeats the crop. At another resolution it needs its own.
    let own =
        if alphas.size == rows.size { view.clone() } else { View::new(alphas.size, &opacity.properties()) };
    let ([columns, lines], [alpha_columns, alpha_lines]) = (&view.kept, &own.kept);
    let pairs: Vec<_> = columns.clone().map(|x| (x, matching(x, columns, alpha_columns))).collect();
    let (mut row, mut alpha_row, mut pixels) = (RgbRow::default(), RgbRow::default(), Vec::new());
    for y in lines.clone() {
        rows.read(y, &mut row)?;
        alphas.read(matching(y, lines, alpha_lines), &mut alpha_row)?;
        pixels.clear();
        pixels.extend(
            pairs.iter().map(|&(x, alpha_x)| [row[0][x], row[1][x], row[2][x], alpha_row[1][alpha_x]]),
        );
        reducer.push(&pixels);
    }
    Ok(())
}

/// The position in `to` that is as far along as `position` is in `from`.
fn matching(position: usize, from: &Range<usize>, to: &Range<usize>) -> usize {
    to.start + ((position - from.start) as u64 * to.len() as u64 / from.len() as u64) as usize
}
