//! HEIC and AVIF: one container, around frames of HEVC or of AV1.
//!
//! A `layer` finds the coded frames of an image, `av1` or `hevc` decodes each to a `frame`, and `render` puts the `view`
//! of them together, unless a `thumbnail` will do.
//!
//! The container's own turns and mirrorings give the orientation. An EXIF orientation only repeats them.

#[cfg(feature = "avif")]
mod av1;
mod frame;
#[cfg(feature = "heic")]
mod hevc;
mod layer;
mod render;
mod thumbnail;
mod view;

#[cfg(feature = "heic")]
use crate::picture::container::format::Format;
use crate::picture::container::heif::{Container, is_bare_sequence};
use crate::picture::decode::{DecodeRequest, Picture, Refusal};
use layer::HeifLayer;

pub(crate) fn decode(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    if is_bare_sequence(bytes) {
        #[cfg(feature = "heic")]
        if Format::of(bytes)? == Format::Heic {
            return decode_hevc_sequence(bytes, request);
        }
        return Err(Refusal::unsupported("an AVIF sequence with no still image"));
    }
    let container = Container::parse(bytes)?;
    let color = HeifLayer::resolve(&container, container.primary, request)?;
    let opacity = color.alpha(request)?;
    if request.allows_stand_in
        && opacity.is_none()
        && let Some(picture) = thumbnail::stand_in(&container, &color, request)
    {
        return Ok(picture);
    }
    render::render(&color, opacity, request)
}

#[cfg(feature = "heic")]
fn decode_hevc_sequence(bytes: &[u8], request: DecodeRequest) -> Result<Picture, Refusal> {
    use crate::picture::color::profile::Profile;
    use crate::picture::decode::{Alpha, Reducer};

    let size = hevc::probe(bytes)?;
    request.admit(size)?;
    let _memory = request.reserve(size, layer::DECODING * crate::picture::size::area(size))?;
    let frame = hevc::decode_file(bytes)?;
    let cicp = frame.cicp.unwrap_or(frame::Cicp::UNSPECIFIED);
    frame.check_coding(cicp)?;
    let profile = Profile::from_cicp(cicp.primaries, cicp.transfer);
    let mut reducer =
        Reducer::new(frame.size, request.side, Alpha::Opaque, profile)?.leaving(request.unconverted);
    let mut row = std::array::from_fn(|_| vec![0.0; frame.size.0 as usize]);
    for y in 0..frame.size.1 as usize {
        frame.write_row(y, cicp, &mut row, 0);
        reducer.push_planes(row.each_ref().map(Vec::as_slice));
    }
    reducer.finish()
}

#[cfg(test)]
mod tests {
    use super::view::View;
    use super::*;
    use crate::picture::Limits;
    use crate::picture::specimens::files;

    #[test]
    fn damaged_boxes_cause_no_panic_and_no_view_outside_the_image() {
        let (mut rng, request) = (fastrand::Rng::with_seed(1), DecodeRequest::exact(8, &Limits::default()));
        let mut resolved = 0;
        for (name, original) in files("cards").into_iter().filter(|(_, bytes)| &bytes[4..8] == b"ftyp") {
            for _ in 0..1000 {
                let mut bytes = original.clone();
                for _ in 0..rng.usize(1..4) {
                    bytes[rng.usize(..original.len().min(700))] = [0, 1, 255, rng.u8(..)][rng.usize(..4)];
                }
                let Ok(container) = Container::parse(&bytes) else { continue };
                let mut data = container.items.values().filter_map(|item| container.data(item).ok());
                assert!(data.all(|data| data.len() <= bytes.len()), "{name}");
                let Ok(layer) = HeifLayer::resolve(&container, container.primary, request) else { continue };
                let (size, _) = (layer.stated_size(), layer.alpha(request));
                let [columns, rows] = View::new(size, &layer.properties()).kept;
                assert!(!columns.is_empty() && columns.end <= size.0 as usize, "{name}");
                assert!(!rows.is_empty() && rows.end <= size.1 as usize, "{name}");
                resolved += 1;
            }
        }
        assert!(resolved > 1000);
    }
}
